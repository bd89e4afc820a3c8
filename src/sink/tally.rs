//! Counting, for each needle, the records that hold it.

use super::sightings::{FirstAndLast, Sightings};
use super::unions::Unions;
use super::{Distinct, Hit, Labels, NeedleReport, Origin, Sink, json};
use crate::output::{Batch, Flow, Mark, Pipeline, Receiver, Turn};
use crate::pattern::Want;
use crate::record::Records;
use crate::workers::{Workers, pieces};
use std::ops::Range;
use std::sync::Once;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The needles whose lines one thread writes at a time.
const PIECE: usize = 1 << 13;

/// Few enough to stay in the first-level cache.
const LOCAL_SLOTS: usize = 1 << 10;

pub struct Tally<'a> {
    report: NeedleReport,
    counts: &'a [AtomicU64],
    /// For JSON.
    sightings: Sightings,
    /// By the end of the search, or by a signal.
    written: Once,
}

/// Counts that one thread holds back, so that threads do not fight over those of common needles.
#[derive(Default)]
pub struct LocalTally {
    slots: Vec<(usize, u64)>,
    used: Vec<usize>,
    in_record: Distinct,
    /// For JSON, where needles were seen in the chunk.
    positions: FirstAndLast<usize>,
    /// The records that hold a group of needles.
    unions: Unions,
}

impl<'a> Tally<'a> {
    pub fn new(report: NeedleReport, counts: &'a [AtomicU64]) -> Self {
        Self { report, counts, sightings: Sightings::default(), written: Once::new() }
    }

    pub fn sink<'b>(&'b self, labels: Labels<'b>, local: &'b mut LocalTally) -> impl Sink + 'b {
        local.slots.resize(LOCAL_SLOTS, (0, 0));
        let groups = labels.pattern.groups();
        Counter { tally: self, labels, groups, needles: self.counts.len(), local }
    }

    /// What is left to do for a chunk whose `records` have been counted.
    pub fn end_chunk(
        &self,
        local: &mut LocalTally,
        records: Records,
        origin: Origin,
    ) -> Option<Mark> {
        let positions = (!local.positions.is_empty()).then(|| std::mem::take(&mut local.positions));
        positions.map(|positions| self.sightings.mark(positions, records, origin))
    }

    fn hand_in(&self, (id, records): (usize, u64)) {
        if records > 0 {
            self.counts[id].fetch_add(records, Relaxed);
        }
    }

    /// The ids in `range` that are not among the sorted `unlisted`, each with its count.
    fn counts_in(
        &self,
        range: Range<usize>,
        unlisted: &[u32],
    ) -> impl Iterator<Item = (usize, u64)> {
        let is_listed = |id: usize, rest: &mut &[u32]| {
            *rest = &rest[rest.iter().take_while(|&&other| (other as usize) < id).count()..];
            rest.first().is_none_or(|&other| other as usize != id)
        };
        let mut rest = &unlisted[unlisted.partition_point(|&id| (id as usize) < range.start)..];
        range
            .filter(move |&id| is_listed(id, &mut rest))
            .map(|id| (id, self.counts[id].load(Relaxed)))
    }

    pub fn has_found(&self) -> bool {
        self.counts.iter().any(|count| count.load(Relaxed) > 0)
    }

    /// Whether the report makes the exit status 0.
    pub fn is_success(&self, unlisted: &[u32]) -> bool {
        self.counts_in(0..self.counts.len(), unlisted)
            .any(|(_, count)| self.report.is_success(count))
    }

    /// Writes the report, or waits for the thread that does.
    pub fn write_once(
        &self,
        labels: Labels,
        unlisted: &[u32],
        workers: &Workers,
        receiver: &mut Receiver,
    ) {
        self.written.call_once(|| self.write(labels, unlisted, workers, receiver));
    }

    fn write(&self, labels: Labels, unlisted: &[u32], workers: &Workers, receiver: &mut Receiver) {
        let report = self.report;
        let work = |(): &mut (), piece: Range<usize>, batch: &mut Batch, _: &Turn| {
            for (id, count) in
                self.counts_in(piece, unlisted).filter(|&(_, count)| report.lists(count))
            {
                if report.is_json {
                    json::tally(labels, id, count, self.sightings.get(id), &mut batch.bytes);
                } else {
                    report.write_line(labels, id, count, &mut batch.bytes);
                }
            }
            Flow::Continue(())
        };
        let threads = if self.counts.len() > PIECE { workers.count() } else { 1 };
        let mut pieces = pieces(0..self.counts.len(), PIECE);
        let pipeline = Pipeline { threads, write: receiver, on_stop: &|| {} };
        pipeline.run(&mut (), |()| pieces.next(), work);
    }
}

struct Counter<'a> {
    tally: &'a Tally<'a>,
    labels: Labels<'a>,
    groups: Option<&'a [Vec<u32>]>,
    /// The numbers from this on are those of groups.
    needles: usize,
    local: &'a mut LocalTally,
}

impl<'a> Counter<'a> {
    fn group(&self, number: usize) -> Option<&'a [u32]> {
        Some(&self.groups?[number.checked_sub(self.needles)?])
    }

    #[inline]
    fn count(&mut self, needle: usize) {
        let LocalTally { slots, used, .. } = self.local;
        let slot = &mut slots[needle % LOCAL_SLOTS];
        used.extend((slot.1 == 0).then_some(needle % LOCAL_SLOTS));
        if slot.0 != needle {
            self.tally.hand_in(std::mem::replace(slot, (needle, 0)));
        }
        slot.1 += 1;
    }

    /// Gives what is known of each group to its needles.
    fn dissolve_groups(&mut self) {
        let (mut unions, mut positions) =
            (std::mem::take(&mut self.local.unions), std::mem::take(&mut self.local.positions));
        let subjects = |number: usize| {
            let ids = self.group(number).unwrap_or_default().iter();
            let own = (number < self.needles).then_some(number);
            ids.map(|&id| self.labels.subject(id as usize)).chain(own)
        };
        unions.drain(subjects, |needle, records| self.tally.hand_in((needle, records)));
        let of_groups: Vec<_> = positions.extract_if(|&number, _| number >= self.needles).collect();
        for (number, [first, last]) in of_groups {
            for needle in subjects(number) {
                let known = positions.entry(needle).or_insert([first, last]);
                *known = [first.min(known[0]), last.max(known[1])];
            }
        }
        self.local.positions = positions;
    }
}

impl Sink for Counter<'_> {
    const NEEDS_RECORDS: bool = false;

    fn want(&self) -> Want {
        if self.groups.is_some() { Want::Groups } else { Want::Needles }
    }

    fn begin(&mut self, _: &Range<usize>) {
        self.local.in_record.clear();
    }

    #[inline]
    fn hit(&mut self, _: &Range<usize>, hit: Hit) {
        let LocalTally { in_record, positions, unions, .. } = self.local;
        let needle = self.labels.subject(hit.needle);
        if in_record.insert(needle) {
            if self.tally.report.is_json {
                positions.entry(needle).or_insert([hit.start; 2])[1] = hit.start;
            }
            if self.groups.is_some() { unions.open.push(needle) } else { self.count(needle) }
        }
    }

    fn end(&mut self, _: &Range<usize>) {
        let Some(groups) = self.groups else { return };
        if self.local.unions.open.iter().any(|&number| number >= self.needles) {
            let size_of =
                |number: usize| number.checked_sub(self.needles).map_or(1, |it| groups[it].len());
            self.local.unions.end_record(size_of);
        }
        while let Some(needle) = self.local.unions.open.pop() {
            self.count(needle);
        }
    }
}

impl Drop for Counter<'_> {
    fn drop(&mut self) {
        if self.groups.is_some() {
            self.dissolve_groups();
        }
        let LocalTally { slots, used, .. } = self.local;
        used.drain(..).for_each(|slot| self.tally.hand_in(std::mem::take(&mut slots[slot])));
    }
}
