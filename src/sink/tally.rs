//! Counting, for each needle, the records that hold it.

use super::{Distinct, Hit, Labels, NeedleReport, Sink};
use crate::output::{Batch, Console, Flow, Pipeline, Turn};
use crate::pattern::Want;
use crate::workers::{Workers, pieces};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The needles whose lines one thread writes at a time.
const PIECE: usize = 1 << 13;

/// Few enough to stay in the first-level cache.
const LOCAL_SLOTS: usize = 1 << 10;

pub struct Tally<'a> {
    counts: &'a [AtomicU64],
}

/// Counts that one thread holds back, so that threads do not fight over those of common needles.
#[derive(Default)]
pub struct LocalTally {
    slots: Vec<(usize, u64)>,
    used: Vec<usize>,
    in_record: Distinct,
}

impl<'a> Tally<'a> {
    pub fn new(counts: &'a [AtomicU64]) -> Self {
        Self { counts }
    }

    pub fn sink<'b>(&'b self, local: &'b mut LocalTally) -> impl Sink + 'b {
        local.slots.resize(LOCAL_SLOTS, (0, 0));
        Counter { tally: self, local }
    }

    fn hand_in(&self, (id, records): (usize, u64)) {
        if records > 0 {
            self.counts[id].fetch_add(records, Relaxed);
        }
    }

    /// The ids in `range` that are not among the sorted `repeats`, each with its count.
    fn counts_in(
        &self,
        range: Range<usize>,
        repeats: &[u32],
    ) -> impl Iterator<Item = (usize, u64)> {
        let first = repeats.partition_point(|&id| (id as usize) < range.start);
        let mut repeats = repeats[first..].iter().peekable();
        range
            .filter(move |&id| repeats.next_if(|&&repeat| repeat as usize == id).is_none())
            .map(|id| (id, self.counts[id].load(Relaxed)))
    }

    pub fn has_found(&self) -> bool {
        self.counts.iter().any(|count| count.load(Relaxed) > 0)
    }

    /// Whether `report` makes the exit status 0.
    pub fn is_success(&self, report: NeedleReport, repeats: &[u32]) -> bool {
        self.counts_in(0..self.counts.len(), repeats).any(|(_, count)| report.is_success(count))
    }

    pub fn write(
        &self,
        report: NeedleReport,
        labels: Labels,
        repeats: &[u32],
        workers: &Workers,
        console: &mut Console,
    ) {
        let work = |(): &mut (), piece: Range<usize>, batch: &mut Batch, _: &Turn| {
            for (id, count) in self.counts_in(piece, repeats) {
                report.write(labels, id, count, &mut batch.bytes);
            }
            Flow::Continue(())
        };
        let threads = if self.counts.len() > PIECE { workers.count() } else { 1 };
        let mut pieces = pieces(0..self.counts.len(), PIECE);
        let mut write = |batch: &mut Batch| console.write(batch);
        let pipeline = Pipeline { threads, write: &mut write, on_stop: &|| {} };
        pipeline.run(&mut (), |()| pieces.next(), work);
    }
}

struct Counter<'a> {
    tally: &'a Tally<'a>,
    local: &'a mut LocalTally,
}

impl Sink for Counter<'_> {
    const NEEDS_RECORDS: bool = false;

    fn want(&self) -> Want {
        Want::Needles
    }

    fn begin(&mut self, _: &Range<usize>) {
        self.local.in_record.clear();
    }

    #[inline]
    fn hit(&mut self, _: &Range<usize>, Hit { needle, .. }: Hit) {
        let LocalTally { slots, used, in_record } = self.local;
        if in_record.insert(needle) {
            let slot = &mut slots[needle % LOCAL_SLOTS];
            used.extend((slot.1 == 0).then_some(needle % LOCAL_SLOTS));
            if slot.0 != needle {
                self.tally.hand_in(std::mem::replace(slot, (needle, 0)));
            }
            slot.1 += 1;
        }
    }
}

impl Drop for Counter<'_> {
    fn drop(&mut self) {
        let LocalTally { slots, used, .. } = self.local;
        used.drain(..).for_each(|slot| self.tally.hand_in(std::mem::take(&mut slots[slot])));
    }
}
