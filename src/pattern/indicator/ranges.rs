//! Ranges of addresses, which may nest and overlap: a sorted array behind a bitmap.

use crate::Error;
use crate::arch::prefetch;
use crate::memory::Store;
use crate::workers::Workers;
use std::cmp::Reverse;

/// With this many bits for each range, about one address in 16 passes the bitmap in vain.
const BITS_FOR_A_RANGE: usize = 16;

/// A bitmap of /24 networks has 2 MiB. A finer one would not stay in the cache.
const MOST_BITS: u32 = 24;

pub trait Address: Copy + Ord + Send {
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

#[derive(Clone, Copy)]
pub struct Entry<A> {
    first: A,
    last: A,
    id: u32,
    /// How many entries there are up to the nearest earlier one that reaches further.
    outer: u32,
}

impl<A: Address> Entry<A> {
    pub fn new(first: A, last: A, id: usize) -> Self {
        Self { first, last, id: id as u32, outer: 0 }
    }

    fn order(&self) -> (A, Reverse<A>, u32) {
        (self.first, Reverse(self.last), self.id)
    }
}

pub struct Ranges<A> {
    entries: Vec<Entry<A>>,
    /// A bit for each network that a range touches.
    touched: Store<u64>,
    /// For the 64 networks of each word of `touched`, how many entries start before them.
    directory: Store<u32>,
    /// The bits of [`Address::top`] that lie inside a network.
    shift: u32,
}

impl<A: Address> Ranges<A> {
    /// Adds to `repeats` the ids of the entries that equal an earlier one.
    pub fn build(
        mut entries: Vec<Entry<A>>,
        repeats: &mut Vec<u32>,
        workers: &Workers,
    ) -> Result<Self, Error> {
        sort(&mut entries, workers);
        entries.dedup_by(|entry, kept| {
            let is_repeat = (entry.first, entry.last) == (kept.first, kept.last);
            repeats.extend(is_repeat.then_some(entry.id));
            is_repeat
        });
        let bits = ((entries.len() * BITS_FOR_A_RANGE).max(1 << 12).ilog2() + 1).min(MOST_BITS);
        let (shift, words) = (32 - bits, 1 << (bits - 6));
        let (mut touched, mut directory) = (Store::zeroed(words)?, Store::zeroed(words + 1)?);
        let mut marked = 0;
        for index in 0..entries.len() {
            let Entry { first, last, .. } = entries[index];
            let mut outer = index;
            while outer > 0 && entries[outer - 1].last <= last {
                outer = entries[outer - 1].outer as usize;
            }
            entries[index].outer = outer as u32;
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
        Ok(Self { entries, touched, directory, shift })
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn lists(&self, first: A, last: A) -> bool {
        let key = |entry: &Entry<A>| (entry.first, Reverse(entry.last));
        self.entries.binary_search_by_key(&(first, Reverse(last)), key).is_ok()
    }

    #[inline(always)]
    fn network(&self, address: A) -> usize {
        (address.top() >> self.shift) as usize
    }

    #[inline(always)]
    pub fn prefetch(&self, address: A) {
        prefetch(&self.touched, self.network(address) / 64);
    }

    /// The ids of the ranges that hold `address`. Between two of them, the search takes at most as
    /// many steps as ranges nest.
    #[inline(always)]
    pub fn holding(&self, address: A) -> impl Iterator<Item = usize> {
        let (network, mut left) = (self.network(address), 0);
        if self.touched[network / 64] >> (network % 64) & 1 == 1 {
            let [from, to] = [0, 1].map(|next| self.directory[network / 64 + next] as usize);
            left = from + self.entries[from..to].partition_point(|entry| entry.first <= address);
        }
        std::iter::from_fn(move || {
            loop {
                let entry = &self.entries[left.checked_sub(1)?];
                if entry.last >= address {
                    left -= 1;
                    return Some(entry.id as usize);
                }
                left = entry.outer as usize;
            }
        })
    }
}

fn sort<A: Address>(entries: &mut [Entry<A>], workers: &Workers) {
    /// Fewer are sorted before a thread has started.
    const SHARED_FROM: usize = 1 << 14;
    // Each round halves the parts at their medians, until there is one for each thread.
    let mut parts = vec![entries];
    while parts[0].len() >= SHARED_FROM && parts.len() < workers.count() {
        let halves = workers.map(parts, |part| {
            part.select_nth_unstable_by_key(part.len() / 2, Entry::order);
            <[_; 2]>::from(part.split_at_mut(part.len() / 2))
        });
        parts = halves.into_iter().flatten().collect();
    }
    workers.map(parts, |part| part.sort_unstable_by_key(Entry::order));
}
