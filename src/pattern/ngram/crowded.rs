//! The n-grams around seeds that occur too often to be compared one by one. They are hashed whole,
//! by rolling, and each is stored once, so that repetition costs constant time for each byte.

use super::keys::Keys;
use crate::Error;
use crate::hash::{RabinKarp, Roller};
use crate::table::Multimap;
use crate::workers::{Workers, pieces};
use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// How many n-grams are hashed while their slots are fetched.
const BATCH: usize = 32;

/// Few of the n-grams may differ, so the table starts at no more than this, and grows fourfold.
const FIRST_ROOM: usize = 1 << 20;

/// A thread reports how many n-grams it has added after this many.
const UNREPORTED: usize = 256;

/// The most n-grams in an [`Echo`], and so how far back one must be looked for.
const LONGEST_ECHO: usize = 64;

pub struct Crowded {
    n: usize,
    hash: RabinKarp,
    /// Where the n-grams start, in order, in one list for each piece of work.
    ranges: Vec<Vec<Range<usize>>>,
    pub table: Multimap,
    /// Sorted. Only reports need them.
    echoes: OnceLock<Vec<Echo>>,
}

/// N-grams that are stored with the places from `first` on, and that `needle` holds too.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Echo {
    first: usize,
    len: u32,
    needle: u32,
}

impl Crowded {
    pub fn build(
        keys: &Keys,
        n: usize,
        hash: RabinKarp,
        ranges: Vec<Vec<Range<usize>>>,
        workers: &Workers,
    ) -> Result<Self, Error> {
        let all: usize = ranges.iter().flatten().map(Range::len).sum();
        let (table, echoes) = (Multimap::default(), OnceLock::new());
        let mut crowded = Self { n, hash, ranges, table, echoes };
        let mut room = all.min(FIRST_ROOM);
        while room > 0 {
            if let Some(table) = crowded.fill(keys.bytes(), room, workers)? {
                crowded.table = table;
                break;
            }
            room = all.min(4 * room);
        }
        Ok(crowded)
    }

    /// `None` if more than `room` n-grams differ.
    fn fill(
        &self,
        bytes: &[u8],
        room: usize,
        workers: &Workers,
    ) -> Result<Option<Multimap>, Error> {
        let mut table = Multimap::with_room_for(room + UNREPORTED * workers.count())?;
        let (writer, reported) = (table.writer(), AtomicUsize::new(0));
        let outcomes = workers.map(&self.ranges, |ranges| {
            let (mut reader, mut added) = (self.reader(bytes), 0);
            let mut add = |comparer: &mut Comparer, at, hash| {
                if added == 0 && reported.load(Relaxed) > room {
                    return ControlFlow::Break(());
                }
                let is_equal = |place| comparer.is_equal(bytes, at, bytes, place);
                added += usize::from(writer.add_least(hash, at, is_equal).is_none());
                if added == UNREPORTED {
                    reported.fetch_add(std::mem::take(&mut added), Relaxed);
                }
                ControlFlow::Continue(())
            };
            let outcome = ranges.iter().try_for_each(|range| {
                reader.hash_each(range.clone(), |hash| writer.prefetch(hash), &mut add)
            });
            reported.fetch_add(added, Relaxed);
            outcome
        });
        Ok(outcomes.iter().all(ControlFlow::is_continue).then_some(table))
    }

    pub fn reader<'a>(&'a self, text: &'a [u8]) -> Reader<'a> {
        let is_long = self.n > <RabinKarp>::SHORT;
        let roller = is_long.then(|| Roller::new(&self.hash, self.n));
        Reader { crowded: self, text, roller, comparer: Comparer::new(self.n) }
    }

    /// The needles that hold the n-gram stored with `place`, besides the one that `place` is in and the
    /// sorted `repeats`. If the caller `knows_previous` place's, they may be left out.
    pub fn other_needles(
        &self,
        keys: &Keys,
        repeats: &[u32],
        place: usize,
        knows_previous: bool,
    ) -> impl Iterator<Item = usize> {
        let echoes = self.echoes.get_or_init(|| self.list_echoes(keys, repeats));
        let earliest = if knows_previous { place } else { place.saturating_sub(LONGEST_ECHO - 1) };
        echoes[echoes.partition_point(|echo| echo.first < earliest)..]
            .iter()
            .take_while(move |echo| echo.first <= place)
            .filter(move |echo| place < echo.first + echo.len as usize)
            .map(|echo| echo.needle as usize)
    }

    fn list_echoes(&self, keys: &Keys, repeats: &[u32]) -> Vec<Echo> {
        let (mut echoes, mut reader) = (Vec::<Echo>::new(), self.reader(keys.bytes()));
        for range in self.ranges.iter().flatten() {
            let id = keys.needle_at(range.start);
            let (own, needle) = (keys.folded().span(id), id as u32);
            if repeats.binary_search(&needle).is_ok() {
                continue;
            }
            let _ = reader.find(keys, range.clone(), |_, first| {
                let last = echoes.last_mut().filter(|last| last.needle == needle);
                match last.and_then(|last| Some((first.checked_sub(last.first)?, last))) {
                    _ if own.contains(&first) => {}
                    Some((offset, last))
                        if offset <= last.len as usize && offset < LONGEST_ECHO =>
                    {
                        last.len = last.len.max(offset as u32 + 1);
                    }
                    _ => echoes.push(Echo { first, len: 1, needle }),
                }
                ControlFlow::Continue(())
            });
        }
        echoes.sort_unstable();
        echoes.dedup();
        echoes
    }
}

/// Goes through the n-grams of one text, best from left to right.
pub struct Reader<'a> {
    crowded: &'a Crowded,
    text: &'a [u8],
    /// Short n-grams are hashed faster afresh.
    roller: Option<Roller>,
    comparer: Comparer,
}

impl Reader<'_> {
    /// Gives `found` the start and the stored place of each n-gram at `starts` that is in the table.
    pub fn find(
        &mut self,
        keys: &Keys,
        starts: Range<usize>,
        mut found: impl FnMut(usize, usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (table, text, bytes) = (&self.crowded.table, self.text, keys.bytes());
        let look_up = |comparer: &mut Comparer, at, hash| {
            let place = table.values(hash).find(|&place| comparer.is_equal(text, at, bytes, place));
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
        for batch in pieces(starts, BATCH) {
            for (slot, at) in hashes.iter_mut().zip(batch.clone()) {
                *slot = match &mut self.roller {
                    Some(roller) => roller.hash_at(hash, self.text, at, 0),
                    None => hash.hash_at(self.text, at, *n, 0),
                };
                prefetch(*slot);
            }
            batch.zip(&hashes).try_for_each(|(at, &hash)| visit(&mut self.comparer, at, hash))?;
        }
        ControlFlow::Continue(())
    }
}

/// Compares n-grams. One that follows a match, in both text and needles, needs one byte compared.
struct Comparer {
    n: usize,
    /// The position after the last match's, and that match's place.
    last: Option<(usize, usize)>,
    /// Pairs of places whose n-grams overlap as neighbours' do. Periodic text goes round a few.
    jumps: [Option<(usize, usize)>; 16],
}

impl Comparer {
    fn new(n: usize) -> Self {
        Self { n, last: None, jumps: [None; _] }
    }

    #[inline(always)]
    fn is_equal(&mut self, text: &[u8], at: usize, keys: &[u8], place: usize) -> bool {
        let previous = self.last.filter(|&(next, _)| next == at).map(|(_, place)| place);
        let jump = previous.filter(|previous| previous + 1 != place).map(|from| (from, place));
        let slot = &mut self.jumps[previous.unwrap_or(0) % 16];
        let is_equal = match previous.is_some() && (jump.is_none() || jump == *slot) {
            true => text[at + self.n - 1] == keys[place + self.n - 1],
            false => text[at..at + self.n] == keys[place..place + self.n],
        };
        if is_equal {
            (self.last, *slot) = (Some((at + 1, place)), jump.or(*slot));
        }
        is_equal
    }
}
