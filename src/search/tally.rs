//! Counting, for each needle, the lines that hold it.

use super::ordered::{Flow, Pipeline, Turn};
use crate::matcher::{ExpressionError, Scratch, Selector, Want};
use crate::output::{Batch, Console, Distinct, NeedleReport};
use crate::workers::pieces;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// The needles whose lines one thread writes at a time.
const PIECE: usize = 1 << 13;

const LOCAL_SLOTS: usize = 1 << 10;

pub struct Tally<'a> {
    counts: &'a [AtomicU64],
}

/// Counts that one thread holds back, so that threads do not fight over those of common needles.
#[derive(Default)]
pub struct LocalTally {
    slots: Vec<(usize, u64)>,
    used: Vec<usize>,
    in_line: Distinct,
}

impl<'a> Tally<'a> {
    pub fn new(counts: &'a [AtomicU64]) -> Self {
        Self { counts }
    }

    /// Counts the lines of `range`.
    pub fn add(
        &self,
        selector: &Selector,
        text: &[u8],
        range: Range<usize>,
        scratch: &mut Scratch,
        local: &mut LocalTally,
    ) -> Result<(), ExpressionError> {
        let (line_ends, mut next_line) = (selector.options().line_ends, range.start);
        local.slots.resize(LOCAL_SLOTS, (0, 0));
        let result = selector.scan(text, range, Want::Needles, scratch, |found| {
            if found.start >= next_line {
                next_line = line_ends.end_of(text, found.end) + 1;
                local.in_line.clear();
            }
            if local.in_line.insert(found.needle) {
                let slot = &mut local.slots[found.needle % LOCAL_SLOTS];
                local.used.extend((slot.1 == 0).then_some(found.needle % LOCAL_SLOTS));
                if slot.0 != found.needle {
                    self.hand_in(std::mem::replace(slot, (found.needle, 0)));
                }
                slot.1 += 1;
            }
            found.start
        });
        local.used.drain(..).for_each(|slot| self.hand_in(std::mem::take(&mut local.slots[slot])));
        result
    }

    fn hand_in(&self, (id, lines): (usize, u64)) {
        if lines > 0 {
            self.counts[id].fetch_add(lines, Relaxed);
        }
    }

    /// Writes `report` unless `quiet`, and says whether it is a success.
    pub fn report(
        &self,
        report: NeedleReport,
        selector: &Selector,
        quiet: bool,
        console: &mut Console,
    ) -> bool {
        let (needles, repeats, is_success) =
            (selector.needles(), selector.repeats(), AtomicBool::new(false));
        let work = |(): &mut (), piece: Range<usize>, batch: &mut Batch, _: &Turn| {
            let mut repeats = repeats[repeats.partition_point(|&id| (id as usize) < piece.start)..]
                .iter()
                .peekable();
            let mut has_success = false;
            for id in
                piece.filter(|&id| repeats.next_if(|&&repeat| repeat as usize == id).is_none())
            {
                let lines = self.counts[id].load(Relaxed);
                has_success |= report.is_success(lines);
                if !quiet {
                    report.write(needles.get(id), lines, &mut batch.bytes);
                }
            }
            is_success.fetch_or(has_success, Relaxed);
            Flow::Continue(())
        };
        let threads = if needles.len() > PIECE { selector.options().workers.count() } else { 1 };
        let (mut pieces, mut write) =
            (pieces(0..needles.len(), PIECE), |batch: &mut Batch| console.write(batch));
        Pipeline { threads, write: &mut write, on_stop: &|| {} }.run(
            &mut (),
            |()| pieces.next(),
            work,
        );
        is_success.into_inner()
    }
}
