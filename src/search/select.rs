//! Which records of a chunk are selected.

use super::scanner::Scanner;
use super::share::has_share;
use super::{AtLeast, Compiled};
use crate::pattern::ScanError;
use crate::pattern::{Scratch, Want};
use crate::record::Records;
use crate::sink::{Distinct, Driver, Hit, Sink};
use crate::specification::OwnDocument;
use std::ops::Range;

#[derive(Default)]
pub struct Selection {
    /// Stretches of whole records, in order, none touching the next.
    pub runs: Vec<Range<usize>>,
    pub count: u64,
}

/// What selects a record of one chunk.
#[derive(Clone, Copy)]
pub struct Rule<'a> {
    pub compiled: &'a Compiled,
    pub records: Records<'a>,
    /// A part of the text that is known to have no line end.
    pub endless: &'a Range<usize>,
    pub own_document: Option<&'a OwnDocument>,
    pub invert: bool,
    pub at_least: AtLeast,
    /// The search may stop once it has selected this many.
    pub enough: u64,
}

impl<'a> Rule<'a> {
    /// The search for all matches in `range`.
    pub fn scanner<'b>(self, range: Range<usize>, scratch: &'b mut Scratch) -> Scanner<'b>
    where
        'a: 'b,
    {
        let Self { compiled, records, endless, .. } = self;
        let (pattern, as_plain_text) = (&compiled.pattern, None);
        let own_needle = self.own_needle();
        Scanner {
            pattern,
            own_needle,
            as_plain_text,
            scratch,
            records,
            range,
            endless,
            enough: u64::MAX,
        }
    }

    pub fn own_needle(self) -> Option<usize> {
        self.own_document?.left_out()
    }

    /// How many records of `range` are selected.
    pub fn count(self, range: Range<usize>, scratch: &mut Scratch) -> Result<u64, ScanError> {
        if !self.at_least.is_any_match() {
            let mut selection = Selection::default();
            return self.select(range, scratch, &mut selection).map(|()| selection.count);
        }
        let Records { text, line_ends, parsed, .. } = self.records;
        let counts_all_lines = parsed.is_none()
            && self.own_document.is_none()
            && (self.invert || self.enough == u64::MAX);
        let counted = counts_all_lines
            .then(|| self.compiled.pattern.count_lines(text, range.clone(), line_ends, scratch));
        let matching = match counted.flatten() {
            Some(count) => count,
            None => self.limited_scanner(range.clone(), scratch).drive(Count)?,
        };
        Ok(self.selected(range, matching))
    }

    /// Which they are.
    pub fn select(
        self,
        range: Range<usize>,
        scratch: &mut Scratch,
        selection: &mut Selection,
    ) -> Result<(), ScanError> {
        selection.clear();
        let runs = Runs { selection, invert: self.invert, records: self.records };
        match self.at_least {
            AtLeast::Needles(needed @ 2..) => {
                let sink = Enough { runs, needed, seen: Distinct::default() };
                self.scanner(range.clone(), scratch).drive(sink)?;
            }
            AtLeast::Share(millionths) => {
                self.select_by_share(range.clone(), millionths, scratch, runs)?
            }
            _ => _ = self.limited_scanner(range.clone(), scratch).drive(runs)?,
        }
        selection.count = self.selected(range, selection.count);
        Ok(())
    }

    fn select_by_share(
        self,
        range: Range<usize>,
        millionths: u64,
        scratch: &mut Scratch,
        mut runs: Runs,
    ) -> Result<(), ScanError> {
        let (mut matching, mut next) = (Selection::default(), range.start);
        let any_match = Self { invert: false, at_least: AtLeast::ONE, enough: u64::MAX, ..self };
        any_match.select(range.clone(), scratch, &mut matching)?;
        for record in matching.runs.into_iter().flat_map(|run| self.records.iter(run)) {
            if has_share(
                &self.compiled.pattern,
                self.own_needle(),
                self.records,
                record.clone(),
                millionths,
                scratch,
            ) {
                let extent = self.records.extent(&record);
                runs.unmatched(next..extent.start);
                runs.begin(&record);
                next = extent.end;
            }
        }
        runs.unmatched(next..range.end);
        Ok(())
    }

    fn limited_scanner<'b>(self, range: Range<usize>, scratch: &'b mut Scratch) -> Scanner<'b>
    where
        'a: 'b,
    {
        let enough = if self.invert { u64::MAX } else { self.enough.max(1) };
        Scanner { enough, ..self.scanner(range, scratch) }
    }

    fn selected(self, range: Range<usize>, matching: u64) -> u64 {
        if self.invert { self.records.count(range).saturating_sub(matching) } else { matching }
    }
}

/// The scanner's own count is all that is wanted.
struct Count;

impl Sink for Count {
    const NEEDS_RECORDS: bool = false;

    fn want(&self) -> Want {
        Want::Lines
    }

    fn hit(&mut self, _: &Range<usize>, _: Hit) {}
}

/// Gathers the selected records, and counts the matching ones.
struct Runs<'a> {
    selection: &'a mut Selection,
    invert: bool,
    records: Records<'a>,
}

impl Sink for Runs<'_> {
    fn want(&self) -> Want {
        Want::Lines
    }

    #[inline]
    fn unmatched(&mut self, records: Range<usize>) {
        if self.invert {
            self.selection.add(records);
        }
    }

    #[inline]
    fn begin(&mut self, record: &Range<usize>) {
        self.selection.count += 1;
        if !self.invert {
            self.selection.add(self.records.extent(record));
        }
    }

    fn hit(&mut self, _: &Range<usize>, _: Hit) {}
}

/// Takes a record with too few different needles for one without a match.
struct Enough<'a> {
    runs: Runs<'a>,
    needed: usize,
    seen: Distinct,
}

impl Sink for Enough<'_> {
    fn want(&self) -> Want {
        Want::Distinct
    }

    fn unmatched(&mut self, records: Range<usize>) {
        self.runs.unmatched(records);
    }

    fn hit(&mut self, _: &Range<usize>, hit: Hit) {
        if self.seen.len() < self.needed {
            self.seen.insert(hit.needle);
        }
    }

    fn end(&mut self, record: &Range<usize>) {
        if self.seen.len() < self.needed {
            self.runs.unmatched(self.runs.records.extent(record));
        } else {
            self.runs.begin(record);
        }
        self.seen.clear();
    }
}

impl Selection {
    pub fn clear(&mut self) {
        self.runs.clear();
        self.count = 0;
    }

    #[inline]
    fn add(&mut self, records: Range<usize>) {
        match self.runs.last_mut() {
            Some(last) if last.end == records.start => last.end = records.end,
            _ if records.is_empty() => {}
            _ => self.runs.push(records),
        }
    }

    /// The stretches of `range` between the runs.
    pub fn gaps(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let starts = [range.start].into_iter().chain(self.runs.iter().map(|run| run.end));
        let ends = self.runs.iter().map(|run| run.start).chain([range.end]);
        starts.zip(ends).map(|(start, end)| start..end).filter(|gap| !gap.is_empty())
    }

    /// Keeps the first `count` records. `next_start` goes from a record's start to the next one's.
    pub fn truncate(&mut self, count: u64, next_start: impl Fn(usize) -> usize) {
        if count < self.count {
            let mut left = count;
            self.runs.retain_mut(|run| {
                let mut end = run.start;
                while left > 0 && end < run.end {
                    (end, left) = (next_start(end), left - 1);
                }
                run.end = end;
                run.start < end
            });
            self.count = count;
        }
    }
}
