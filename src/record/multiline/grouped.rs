//! Records of whole lines: all of a file, or the lines from one start to the next.
//!
//! Whatever stands before the first start is a record too. Where columns are searched, the lines are
//! rows, and a line inside a row starts nothing.

use super::starts::{StartFinder, StartLines};
use crate::arch::Cpu;
use crate::pattern::{Pattern, Scan, ScanError, Scratch, Want};
use crate::record::error::too_long;
use crate::record::{Parsed, Parser, Part};
use crate::text::{BYTE_ORDER_MARK, LineEnds};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Where matching records lie closer than this on average, finding all starts at once costs less
/// than finding two for each of them.
const LEAST_SPACING: usize = 1 << 10;

/// So many matching records may lie close by chance.
const JUDGED_RECORDS: usize = 16;

pub struct Grouped {
    /// `None` where a file is one record.
    pub starts: Option<Arc<StartLines>>,
    /// What finds the cells, where columns are searched.
    pub rows: Option<Box<dyn Parser>>,
    pub line_ends: LineEnds,
    pub longest: usize,
    pub cpu: Cpu,
    /// Whether the stream has had text, and whether some line of it started a record.
    pub has_text: AtomicBool,
    pub has_start: AtomicBool,
}

impl Grouped {
    /// The last start in the whole `lines` that is not their first, and lies behind the `known` bytes.
    fn last_start(&self, lines: &[u8], known: usize) -> Option<usize> {
        let (second, mut end) = (self.line_ends.next_start(lines, 0), lines.len());
        let from = second.max(self.line_ends.start_of(lines, known));
        self.starts.as_ref()?.in_text(lines, |starts| {
            loop {
                // An expression that runs into a limit does so again when the text is parsed.
                let start = starts.last_in(from..end).unwrap_or(Some(lines.len()))?;
                end = self
                    .rows
                    .as_ref()
                    .map_or(Some(start), |rows| rows.last_end(&lines[..start], 0))?;
                if end == start {
                    return Some(start);
                }
                end = self.line_ends.next_start(lines, end);
            }
        })
    }

    fn look_for_any_start(&self, text: &[u8]) {
        if let Some(starts) = self.starts.as_ref().filter(|_| !self.has_start.load(Relaxed)) {
            let first = starts.in_text(text, |starts| starts.first_in(0..text.len()));
            self.has_text.store(true, Relaxed);
            self.has_start.fetch_or(!matches!(first, Ok(None)), Relaxed);
        }
    }

    /// Where the records of `text` end.
    fn ends(&self, text: &[u8]) -> Result<Vec<usize>, ScanError> {
        let (mut ends, second) = (Vec::new(), self.line_ends.next_start(text, 0));
        if let Some(starts) = self.starts.as_ref().filter(|_| second < text.len()) {
            starts.in_text(text, |starts| {
                starts.each(second..text.len(), |start| {
                    ends.push(start);
                    true
                })
            })?;
        }
        ends.extend((!text.is_empty()).then_some(text.len()));
        Ok(ends)
    }

    /// The `record` without its last line end.
    fn content(&self, text: &[u8], record: Range<usize>) -> Range<usize> {
        record.start..record.end - usize::from(!self.line_ends.is_unfinished(&text[record]))
    }

    fn add(&self, text: &[u8], record: Range<usize>, parsed: &mut Parsed) {
        let mut content = self.content(text, record.clone());
        if self.line_ends.lenient && text[content.clone()].starts_with(BYTE_ORDER_MARK) {
            content.start += BYTE_ORDER_MARK.len();
        }
        parsed.parts.push(text, content);
        parsed.ends.push(record.end);
    }

    /// The record that holds position `at`, and starts no earlier than `from`.
    fn record_at(
        &self,
        text: &[u8],
        from: usize,
        at: usize,
        starts: &mut StartFinder,
    ) -> Result<Range<usize>, ScanError> {
        let next_line = self.line_ends.next_start(text, at);
        let start = starts.last_in(from..next_line)?.unwrap_or(from);
        Ok(start..starts.first_in(next_line..text.len())?.unwrap_or(text.len()))
    }

    /// The records in which `literals` has a match, or `None` if they are dense.
    fn matching(
        &self,
        text: &[u8],
        literals: &Pattern,
        scratch: &mut Scratch,
        starts: &mut StartFinder,
    ) -> Option<Vec<Range<usize>>> {
        let (mut records, mut is_sparse) = (Vec::<Range<usize>>::new(), true);
        let scanned = literals.scan(Scan::of(text, Want::Leftmost), scratch, &mut |found| {
            let from = records.last().map_or(0, |last| last.end);
            match self.record_at(text, from, found.start, starts) {
                Ok(record) if record.is_empty() => return usize::MAX,
                Ok(record) if records.len() < JUDGED_RECORDS + from / LEAST_SPACING => {
                    records.push(record)
                }
                _ => is_sparse = false,
            }
            records.last().filter(|_| is_sparse).map_or(usize::MAX, |last| last.end)
        });
        (scanned.is_ok() && is_sparse).then_some(records)
    }
}

impl Parser for Grouped {
    fn last_end(&self, text: &[u8], known: usize) -> Option<usize> {
        let new_end = self.line_ends.last_in(&text[known..]).map(|end| known + end + 1);
        let start = new_end.and_then(|end| self.last_start(&text[..end], known));
        // A record that is too long already is handed over as it is, and refused when it is parsed.
        // The unfinished line may start the next one.
        let is_too_long = || {
            let lines = self.line_ends.start_of(text, text.len());
            lines.saturating_sub(1).max(text.len() - lines) > self.longest
        };
        start.or_else(|| (text.len() > self.longest && is_too_long()).then_some(text.len()))
    }

    fn parse(&self, text: &[u8], parsed: &mut Parsed) {
        self.look_for_any_start(text);
        let mut ends = match self.ends(text) {
            Ok(ends) => ends,
            Err(error) => return parsed.fail_at(0, error.cause),
        };
        let records = [0].iter().chain(&ends).zip(&ends).map(|(&start, &end)| start..end);
        let overlong =
            records.enumerate().find(|(_, it)| self.content(text, it.clone()).len() > self.longest);
        ends.truncate(overlong.as_ref().map_or(usize::MAX, |(index, _)| *index));
        let text = &text[..overlong.as_ref().map_or(text.len(), |(_, record)| record.start)];
        if let Some(rows) = &self.rows {
            rows.parse(text, parsed);
            parsed.ends.retain(|end| ends.binary_search(end).is_ok());
            if parsed.error.is_some() {
                parsed.drop_from(parsed.end());
            }
        } else {
            ends.into_iter().for_each(|end| self.add(text, parsed.end()..end, parsed));
            parsed.parts.hide_separators(self.cpu);
            parsed.lines = self.line_ends.count(self.cpu, text, 0..text.len());
        }
        if overlong.is_some() && parsed.error.is_none() {
            parsed.fail_at(parsed.lines, too_long(self.longest));
        }
    }

    /// Few events of a log hold a given word. Leaving the others alone makes a search of them nearly
    /// as fast as one of lines, where copying them all takes about three times as long.
    fn parse_matching(
        &self,
        text: &[u8],
        literals: &Pattern,
        scratch: &mut Scratch,
        parsed: &mut Parsed,
    ) {
        let starts =
            self.starts.as_ref().filter(|_| self.rows.is_none() && text.len() <= self.longest);
        let matching = starts.and_then(|starts| {
            starts.in_text(text, |starts| self.matching(text, literals, scratch, starts))
        });
        let Some(matching) = matching else { return self.parse(text, parsed) };
        self.look_for_any_start(text);
        for record in matching {
            parsed.ends.extend((parsed.end() < record.start).then_some(record.start));
            self.add(text, record, parsed);
        }
        parsed.ends.extend((parsed.end() < text.len()).then_some(text.len()));
        parsed.parts.hide_separators(self.cpu);
        parsed.lines = self.line_ends.count(self.cpu, text, 0..text.len());
    }

    fn wrapped(&self) -> Option<&dyn Parser> {
        self.rows.as_deref()
    }

    fn write_value(&self, text: &[u8], cell: &Part, value: &[u8], out: &mut Vec<u8>) {
        match &self.rows {
            Some(rows) => rows.write_value(text, cell, value, out),
            None => out.extend_from_slice(value),
        }
    }

    fn numbers_matches(&self) -> bool {
        true
    }

    fn closing_note(&self) -> Option<&'static str> {
        (self.has_text.load(Relaxed) && !self.has_start.load(Relaxed))
            .then_some("no line matches the expression of --records, so all of it is one record")
    }
}
