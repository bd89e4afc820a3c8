//! The n-grams around seeds that occur too often to be compared one by one. They are hashed whole,
//! by rolling, and each is stored once, so that repetition costs constant time for each symbol.
//!
//! In a needle of a million `A`, the seed `AAA…` keeps four places. All its other n-grams are one
//! and the same, and take one slot here.

use crate::Error;
use crate::hash::{RabinKarp, Roller};
use crate::memory::Store;
use crate::pattern::ngram::keys::Keys;
use crate::table::Multimap;
use crate::workers::{Workers, pieces};
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// How many n-grams are hashed while their slots are fetched.
const BATCH: usize = 32;

/// Few of the n-grams may differ, so the table starts at no more than this, and grows fourfold.
const FIRST_ROOM: usize = 1 << 20;

/// A thread reports how many n-grams it has added after this many.
const UNREPORTED: usize = 256;

/// With this many shares of the ranges for each thread, none waits long for the last.
const SHARES: usize = 16;

pub struct Crowded {
    pub n: usize,
    pub hash: RabinKarp,
    /// Where the n-grams start, in order.
    pub ranges: Store<[u64; 2]>,
    /// The first place of each.
    pub table: Multimap,
}

impl Crowded {
    pub fn build(
        keys: &Keys,
        n: usize,
        hash: RabinKarp,
        ranges: &[[u64; 2]],
        workers: &Workers,
    ) -> Result<Self, Error> {
        let all = ranges.iter().map(|[start, end]| (end - start) as usize).sum();
        let mut crowded =
            Self { n, hash, ranges: Store::copy_of(ranges)?, table: Multimap::default() };
        let mut room = FIRST_ROOM.min(all);
        while room > 0 {
            if let Some(table) = crowded.fill(keys, room, workers)? {
                crowded.table = table;
                break;
            }
            room = all.min(4 * room);
        }
        Ok(crowded)
    }

    /// `None` if more than `room` n-grams differ.
    fn fill(&self, keys: &Keys, room: usize, workers: &Workers) -> Result<Option<Multimap>, Error> {
        let mut table = Multimap::with_room_for(room + UNREPORTED * workers.count())?;
        let (writer, reported) = (table.writer(), AtomicUsize::new(0));
        let shares = self.ranges.chunks(self.ranges.len().div_ceil(SHARES * workers.count()));
        let outcomes = workers.map(shares, |ranges| {
            let (mut reader, mut added) = (self.reader(keys, keys.all()), 0);
            let mut add = |comparer: &mut Comparer, at, hash| {
                if added == 0 && reported.load(Relaxed) > room {
                    return ControlFlow::Break(());
                }
                let is_equal = |place| comparer.is_equal(at, place);
                added += usize::from(writer.add_least(hash, at, is_equal).is_none());
                if added == UNREPORTED {
                    reported.fetch_add(std::mem::take(&mut added), Relaxed);
                }
                ControlFlow::Continue(())
            };
            let outcome = self.ranges_within(ranges, keys).try_for_each(|range| {
                reader.hash_each(range, |hash| writer.prefetch(hash), &mut add)
            });
            reported.fetch_add(added, Relaxed);
            outcome
        });
        Ok(outcomes.iter().all(ControlFlow::is_continue).then_some(table))
    }

    /// Those of a damaged set may lie anywhere, so each is cut to the places behind the last.
    pub fn ranges_within(
        &self,
        ranges: &[[u64; 2]],
        keys: &Keys,
    ) -> impl Iterator<Item = Range<usize>> {
        let (mut done, limit) = (0, (keys.places() + 1).saturating_sub(self.n) as u64);
        ranges.iter().map(move |&[start, end]| {
            let start = start.clamp(done, limit);
            done = end.clamp(start, limit);
            start as usize..done as usize
        })
    }

    pub fn reader<'a>(&'a self, keys: &'a Keys, text: &'a [u8]) -> Reader<'a> {
        let len = keys.width.bytes(self.n);
        let roller = (len > <RabinKarp>::SHORT).then(|| Roller::new(&self.hash, len));
        let comparer =
            Comparer { keys, text, n: self.n, last: None, jumps: [None; _], buffer: Vec::new() };
        Reader { crowded: self, roller, comparer }
    }
}

/// Goes through the n-grams of one text, best from left to right.
pub struct Reader<'a> {
    crowded: &'a Crowded,
    /// Short n-grams are hashed faster afresh.
    roller: Option<Roller>,
    comparer: Comparer<'a>,
}

impl Reader<'_> {
    /// Gives `found` the start and the stored place of each n-gram at `starts` that is in the table.
    pub fn find(
        &mut self,
        starts: Range<usize>,
        mut found: impl FnMut(usize, usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let table = &self.crowded.table;
        let look_up = |comparer: &mut Comparer, at, hash| {
            let place = table.values(hash).find(|&place| comparer.is_equal(at, place));
            place.map_or(ControlFlow::Continue(()), |place| found(at, place))
        };
        self.hash_each(starts, |hash| table.prefetch(hash), look_up)
    }

    #[inline(always)]
    fn hash_each(
        &mut self,
        starts: Range<usize>,
        prefetch: impl Fn(u64),
        mut visit: impl FnMut(&mut Comparer, usize, u64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (Crowded { n, hash, .. }, mut hashes) = (self.crowded, [0; BATCH]);
        let (text, width) = (self.comparer.text, self.comparer.keys.width);
        for batch in pieces(starts, BATCH) {
            for (slot, at) in hashes.iter_mut().zip(batch.clone()) {
                *slot = match &mut self.roller {
                    Some(roller) => roller.hash_at(hash, text, width.bytes(at), 0),
                    None => hash.hash_at(text, width.bytes(at), width.bytes(*n), 0),
                };
                prefetch(*slot);
            }
            batch.zip(&hashes).try_for_each(|(at, &hash)| visit(&mut self.comparer, at, hash))?;
        }
        ControlFlow::Continue(())
    }
}

/// Compares n-grams. One that follows a match, in both text and needles, needs one symbol compared.
struct Comparer<'a> {
    keys: &'a Keys,
    text: &'a [u8],
    n: usize,
    /// The position after the last match's, and that match's place.
    last: Option<(usize, usize)>,
    /// Pairs of places whose n-grams overlap as neighbours' do. Periodic text goes round a few.
    jumps: [Option<(usize, usize)>; 16],
    buffer: Vec<u8>,
}

impl Comparer<'_> {
    #[inline(always)]
    fn is_equal(&mut self, at: usize, place: usize) -> bool {
        let previous = self.last.filter(|&(next, _)| next == at).map(|(_, place)| place);
        let jump = previous.filter(|previous| previous + 1 != place).map(|from| (from, place));
        let (slot, n) = (&mut self.jumps[previous.unwrap_or(0) % 16], self.n);
        let known = if previous.is_some() && (jump.is_none() || jump == *slot) { n - 1 } else { 0 };
        let is_equal = self.keys.width.clip(self.text, at + known..at + n)
            == self.keys.get(place + known..place + n, &mut self.buffer);
        if is_equal {
            (self.last, *slot) = (Some((at + 1, place)), jump.or(*slot));
        }
        is_equal
    }
}
