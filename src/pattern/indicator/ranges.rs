//! Ranges of addresses, which may nest and overlap: a sorted array behind a bitmap.
//!
//! Take A = 0–99, B = 10–19 and C = 30–39, in that order. For 50, a binary search finds C, the last
//! that starts before it. C ends too early, so the search goes on to its outer range, A, and skips B.

use crate::Error;
use crate::arch::prefetch;
use crate::engine::saved::{Reader, SetError, Writer, require};
use crate::memory::Store;
use crate::workers::Workers;
use bytemuck::Pod;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

/// With this many bits for each range, about one address in 16 passes the bitmap in vain.
const BITS_FOR_A_RANGE: usize = 16;

/// A bitmap of /24 networks has 2 MiB. A finer one would not stay in the cache.
const MOST_BITS: u32 = 24;

/// Real lists nest a few ranges deep. A search that takes more steps uses [`Segments`] instead.
const MOST_STEPS: usize = 32;

pub trait Address: Pod + Ord + Send + Sync + From<u32> + Into<u128> {
    /// The first 32 bits.
    fn top(self) -> u32;
}

impl Address for u32 {
    fn top(self) -> u32 {
        self
    }
}

impl Address for u128 {
    fn top(self) -> u32 {
        (self >> 96) as u32
    }
}

/// The first and the last address, the id, and how many entries there are up to the nearest earlier
/// one that reaches further. An array, so that a saved set can hold it.
pub type Entry<A> = [A; 4];

pub fn entry<A: Address>(first: A, last: A, id: usize) -> Entry<A> {
    [first, last, A::from(id as u32), A::from(0)]
}

#[inline(always)]
fn number<A: Address>(field: A) -> usize {
    field.into() as u32 as usize
}

fn order<A: Address>(&[first, last, id, _]: &Entry<A>) -> (A, Reverse<A>, A) {
    (first, Reverse(last), id)
}

/// The addresses where the least id among the ranges that hold them changes, and that id.
type Segments = Vec<(u128, Option<u32>)>;

pub struct Ranges<A> {
    entries: Store<Entry<A>>,
    /// A bit for each network that a range touches.
    touched: Store<u64>,
    /// For the 64 networks of each word of `touched`, how many entries start before them.
    directory: Store<u32>,
    /// The bits of [`Address::top`] that lie inside a network.
    shift: u32,
    segments: OnceLock<Segments>,
}

impl<A: Address> Ranges<A> {
    /// Adds to `repeats` the ids of the entries that equal an earlier one.
    pub fn build(
        mut entries: Store<Entry<A>>,
        repeats: &mut Vec<u32>,
        workers: &Workers,
    ) -> Result<Self, Error> {
        workers.sort_by_key(&mut entries, order);
        drop_repeats(&mut entries, repeats)?;
        let bits = ((entries.len() * BITS_FOR_A_RANGE).max(1 << 12).ilog2() + 1).min(MOST_BITS);
        let (shift, words) = (32 - bits, 1 << (bits - 6));
        let (mut touched, mut directory) = (Store::zeroed(words)?, Store::zeroed(words + 1)?);
        let mut marked = 0;
        for index in 0..entries.len() {
            let [first, last, ..] = entries[index];
            let mut outer = index;
            while outer > 0 && entries[outer - 1][1] <= last {
                outer = number(entries[outer - 1][3]);
            }
            entries[index][3] = A::from(outer as u32);
            let [first, last] = [first, last].map(|address| (address.top() >> shift) as usize);
            directory[first / 64 + 1] += 1;
            marked = marked.max(first);
            while marked <= last {
                let count = (last + 1 - marked).min(64 - marked % 64);
                touched[marked / 64] |= u64::MAX >> (64 - count) << (marked % 64);
                marked += count;
            }
        }
        (0..words).for_each(|word| directory[word + 1] += directory[word]);
        Ok(Self { entries, touched, directory, shift, segments: OnceLock::new() })
    }

    pub fn write<'a>(&'a self, to: &mut Writer<'a>) {
        to.array(&self.entries);
        to.array(&self.touched);
        to.array(&self.directory);
    }

    pub fn read(from: &mut Reader) -> Result<Self, SetError> {
        let (entries, touched, directory) =
            (from.array()?, from.array::<u64>()?, from.array::<u32>()?);
        let words = touched.len();
        require(
            words.is_power_of_two()
                && words <= 1 << (MOST_BITS - 6)
                && directory.len() == words + 1,
        )?;
        Ok(Self {
            entries,
            touched,
            directory,
            shift: 32 - 6 - words.ilog2(),
            segments: OnceLock::new(),
        })
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The id of exactly this range.
    pub fn id_of(&self, first: A, last: A) -> Option<usize> {
        let key = |&[first, last, ..]: &Entry<A>| (first, Reverse(last));
        let index = self.entries.binary_search_by_key(&(first, Reverse(last)), key).ok()?;
        Some(number(self.entries[index][2]))
    }

    #[inline(always)]
    fn network(&self, address: A) -> usize {
        (address.top() >> self.shift) as usize
    }

    #[inline(always)]
    pub fn prefetch(&self, address: A) {
        prefetch(&self.touched, self.network(address) / 64);
    }

    /// Each entry on the way to the ranges that hold `address`, with its id if it is one of them.
    /// The arrays of a damaged saved set give any answer, but in finite time.
    #[inline(always)]
    fn steps(&self, address: A) -> impl Iterator<Item = Option<usize>> {
        let (network, mut left) = (self.network(address), 0);
        if self.touched[network / 64] >> (network % 64) & 1 == 1 {
            let [from, to] = [0, 1].map(|next| self.directory[network / 64 + next] as usize);
            let near = self.entries.get(from..to).unwrap_or_default();
            left = from + near.partition_point(|entry| entry[0] <= address);
        }
        std::iter::from_fn(move || {
            left = left.checked_sub(1)?;
            let &[_, last, id, outer] = self.entries.get(left)?;
            if last < address {
                left = left.min(number(outer));
            }
            Some((last >= address).then_some(number(id)))
        })
    }

    /// The ids of the ranges that hold `address`.
    #[inline(always)]
    pub fn holding(&self, address: A) -> impl Iterator<Item = usize> {
        let is_deep = self.steps(address).nth(MOST_STEPS).is_some();
        let is_held = !is_deep || self.least_in_segments(address).is_some();
        self.steps(address).take_while(move |_| is_held).flatten()
    }

    /// The least of those, in a time that does not grow with their number.
    #[inline(always)]
    pub fn least_holding(&self, address: A) -> Option<usize> {
        let mut steps = self.steps(address);
        let least = steps.by_ref().take(MOST_STEPS).flatten().min();
        if steps.next().is_none() { least } else { self.least_in_segments(address) }
    }

    #[cold]
    fn least_in_segments(&self, address: A) -> Option<usize> {
        let segments = self.segments.get_or_init(|| segments_of(&self.entries));
        let before = segments.partition_point(|segment| segment.0 <= address.into());
        segments[..before].last()?.1.map(|id| id as usize)
    }
}

/// A sweep over the sorted `entries`, with a heap of those that have started.
fn segments_of<A: Address>(entries: &[Entry<A>]) -> Segments {
    let ends = |&[first, last, ..]: &Entry<A>| [first.into(), last.into().wrapping_add(1)];
    let mut points: Vec<_> = entries.iter().flat_map(ends).collect();
    points.sort_unstable();
    let (mut waiting, mut started) = (entries.iter().peekable(), BinaryHeap::new());
    let mut segments: Vec<_> = points
        .into_iter()
        .map(|point| {
            while let Some(&[_, last, id, _]) = waiting.next_if(|entry| entry[0].into() <= point) {
                started.push(Reverse((number(id) as u32, last.into())));
            }
            while started.peek().is_some_and(|&Reverse((_, last))| last < point) {
                started.pop();
            }
            (point, started.peek().map(|&Reverse((id, _))| id))
        })
        .collect();
    segments.dedup_by_key(|segment| segment.1);
    segments
}

fn drop_repeats<A: Address>(
    sorted: &mut Store<Entry<A>>,
    repeats: &mut Vec<u32>,
) -> Result<(), Error> {
    let (entries, mut kept) = (&mut **sorted, 0usize);
    for index in 0..entries.len() {
        if kept > 0 && entries[kept - 1][..2] == entries[index][..2] {
            repeats.push(number(entries[index][2]) as u32);
        } else {
            entries[kept] = entries[index];
            kept += 1;
        }
    }
    sorted.set_len(kept)
}
