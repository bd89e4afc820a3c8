//! Taking candidates through an inline table: the shortest length of each, then the next, and so on.

use super::table::{ABSENT, InlineTable, OVERFLOW, UNSETTLED};
use crate::arch::{KeyBatch, Positions, STEP, WORD_OF_ITEMS, set_bits};
use crate::engine::Match;
use crate::engine::scan::queue::Queue;
use crate::engine::scan::{BandSearch, InlineCounts};

/// A position, and the lengths that are still to be tried there.
#[derive(Clone, Copy, Default)]
struct Trial {
    start: u32,
    salted_prefix: u32,
    lengths: u32,
    /// The slot for the shortest of them, and then the id that it led to.
    slot_then_id: u32,
}

/// A thread's working memory.
#[derive(Default)]
pub struct Trials {
    keys: KeyBatch,
    hits: Positions,
    current: Queue<Trial>,
    next: Queue<Trial>,
}

impl Trials {
    /// Adds to `found` one match for each of `starts` that has any, except for those that it leaves
    /// in `starts` as unsettled.
    pub fn settle(
        &mut self,
        search: BandSearch,
        table: &InlineTable,
        starts: &mut Positions,
        counts: &mut InlineCounts,
        found: &mut Vec<Match>,
    ) {
        let Self { keys, hits, current, next } = self;
        let (text, filter) = (&search.text[search.base..], &table.prefixes.words);
        table.prefix_hash.probe_places(search.cpu, filter, text, starts, keys, hits);
        let hits = hits.as_chunks().0;
        current.clear();
        for (trial, &[start, prefix]) in current.spare(hits.len()).iter_mut().zip(hits) {
            let (salted_prefix, lengths) = table.group(prefix);
            *trial = Trial { start, salted_prefix, lengths, slot_then_id: 0 };
        }
        current.keep(hits.len());

        let (known, mut unsettled) = (found.len(), 0);
        let mut leave = |start| {
            starts[unsettled] = start;
            unsettled += 1;
        };
        while !current.is_empty() {
            counts.compared += current.len() as u64;
            next.clear();
            search.cpu.boost(
                #[inline(always)]
                || {
                    find_slots(table, text, current);
                    for batch in current.chunks_mut(WORD_OF_ITEMS) {
                        compare(search, table, batch, next, found, &mut leave);
                    }
                },
            );
            std::mem::swap(current, next);
        }
        // The band's tables count the unsettled ones.
        counts.settled += (starts.len() - unsettled) as u64;
        counts.with_prefix += (hits.len() - unsettled) as u64;
        counts.equal += (found.len() - known) as u64;
        starts.truncate(unsettled);
    }
}

#[inline(always)]
fn find_slots(table: &InlineTable, text: &[u8], trials: &mut [Trial]) {
    for trial in trials {
        if let Some(bytes) = trial.bytes(text) {
            let slot = table.slot_for(bytes, trial.salted_prefix, trial.len());
            table.prefetch(slot);
            trial.slot_then_id = slot as u32;
        }
    }
}

/// Sends each of up to 64 trials on: as a match, to its next length, to `leave`, or nowhere.
#[inline(always)]
fn compare(
    BandSearch { text, base, .. }: BandSearch,
    table: &InlineTable,
    batch: &mut [Trial],
    next: &mut Queue<Trial>,
    found: &mut Vec<Match>,
    mut leave: impl FnMut(u32),
) {
    let (text, mut present, mut longer) = (&text[base..], 0, 0);
    for trial in batch.iter_mut().rev() {
        let id = match trial.bytes(text) {
            Some(bytes) if trial.lengths != OVERFLOW => {
                table.id_at(trial.slot_then_id as usize, bytes, trial.len())
            }
            _ => UNSETTLED,
        };
        trial.slot_then_id = id;
        present = 2 * present + u64::from(id != ABSENT);
        longer = 2 * longer + u64::from(trial.longer_lengths() != 0);
    }
    next.push_for(longer & !present, |index| Trial {
        lengths: batch[index].longer_lengths(),
        ..batch[index]
    });
    for trial in set_bits(present).map(|index| batch[index]) {
        let start = base + trial.start as usize;
        match trial.slot_then_id {
            UNSETTLED => leave(trial.start),
            id => found.push(Match { start, end: start + trial.len(), needle: id as usize }),
        }
    }
}

impl Trial {
    /// `None` too near the end of the text.
    #[inline(always)]
    fn bytes<'t>(&self, text: &'t [u8]) -> Option<&'t [u8; STEP]> {
        text.get(self.start as usize..self.start as usize + STEP)?.first_chunk()
    }

    /// The shortest length. Where there is none, it is one that no slot has.
    #[inline(always)]
    fn len(&self) -> usize {
        (self.lengths | OVERFLOW).trailing_zeros() as usize
    }

    #[inline(always)]
    fn longer_lengths(&self) -> u32 {
        self.lengths & self.lengths.wrapping_sub(1)
    }
}
