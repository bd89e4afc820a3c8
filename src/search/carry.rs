//! All that one chunk of a stream needs to know of those before it: line and record numbers, `-m`,
//! whether the stream has turned binary, and context.

use super::select::Selection;
use super::{Binary, Config, Context};
use crate::record::{Outline, Records};
use crate::sink::Role;
use std::collections::VecDeque;
use std::ops::Range;

/// What a thread can find out about a chunk on its own.
pub struct ChunkFacts<'a> {
    pub records: Records<'a>,
    pub offset: u64,
    pub is_header: bool,
    /// The start of the first record that holds a NUL, if that matters.
    pub binary_from: Option<usize>,
    /// That NUL starts a hole in what is otherwise text.
    pub is_hole: bool,
    /// How many lines there are, if they are numbered.
    pub lines: u64,
}

/// Something to print.
pub enum Step {
    Group {
        is_first: bool,
    },
    /// Context from earlier chunks: the records just before this one.
    Earlier(Vec<u8>, Outline),
    Records(Range<usize>, Role),
}

/// What follows from a chunk's place in its stream.
#[derive(Default)]
pub struct Placement {
    pub line_number: u64,
    /// From here on the chunk is binary.
    pub text_end: usize,
    /// What to print, if the records were selected beforehand.
    pub steps: Vec<Step>,
    /// What its parser had to say, with the line or the record that it is about.
    pub note: Option<String>,
    pub error: Option<String>,
    pub is_last: bool,
}

pub struct Carry<'a> {
    config: &'a Config,
    line_number: u64,
    records_parsed: u64,
    has_parts: bool,
    has_noted: bool,
    binary: Binary,
    is_binary: bool,
    /// It turned binary at a hole in what is otherwise text.
    pub has_hole: bool,
    is_over: bool,
    /// How many more records may be selected.
    allowed: u64,
    /// Where the last record that `-m` allowed ended.
    pub stopped_at: Option<u64>,
    /// Where the last printed record ended.
    pub printed_to: Option<u64>,
    owed_context: u64,
    unprinted: Unprinted,
}

/// The records just before the next chunk that were not printed, or enough of them.
#[derive(Default)]
struct Unprinted {
    bytes: VecDeque<u8>,
    /// Where each lies in its extent, and the length of that.
    places: VecDeque<(Range<usize>, usize)>,
}

impl Unprinted {
    fn keep_last(&mut self, count: u64) {
        let excess = (self.places.len() as u64).saturating_sub(count) as usize;
        let len: usize = self.places.drain(..excess).map(|(_, len)| len).sum();
        self.bytes.drain(..len);
    }

    fn take(&mut self) -> (Vec<u8>, Outline) {
        let mut outline = Outline::default();
        for (place, len) in self.places.drain(..) {
            outline.records.push(outline.end + place.start..outline.end + place.end);
            outline.end += len;
        }
        (std::mem::take(&mut self.bytes).into(), outline)
    }
}

impl<'a> Carry<'a> {
    pub fn new(config: &'a Config, binary: Binary) -> Self {
        Self {
            config,
            line_number: 1,
            records_parsed: 0,
            has_parts: false,
            has_noted: false,
            binary,
            is_binary: false,
            has_hole: false,
            is_over: false,
            allowed: config.max_count.unwrap_or(u64::MAX),
            stopped_at: None,
            printed_to: None,
            owed_context: 0,
            unprinted: Unprinted::default(),
        }
    }

    /// Takes all that follows for binary.
    pub fn turn_binary(&mut self) {
        self.is_binary = true;
    }

    /// Whether there were records, none had a part to search, and nothing has been said of it.
    pub fn was_without_parts(&self) -> bool {
        self.records_parsed > 0 && !(self.has_parts || self.has_noted || self.is_over)
    }

    /// Lets no later chunk count.
    pub fn end(&mut self) {
        self.is_over = true;
    }

    /// Places the next chunk, unless the search ended before it. `selection` is cut down to what
    /// `-m` allows.
    pub fn place(
        &mut self,
        chunk: &ChunkFacts,
        selection: Option<&mut Selection>,
    ) -> Option<Placement> {
        if self.is_over {
            return None;
        }
        let records = chunk.records;
        let text_end =
            if self.is_binary { 0 } else { chunk.binary_from.unwrap_or(records.text.len()) };
        let mut placement =
            Placement { line_number: self.line_number, text_end, ..Placement::default() };
        self.has_hole |= !self.is_binary && chunk.is_hole;
        self.is_binary |= chunk.binary_from.is_some();
        let mut is_settled = false;
        if let Some(selection) = selection.filter(|_| !chunk.is_header) {
            selection.truncate(self.allowed, |start| records.next_start(start));
            self.allowed -= selection.count;
            is_settled = self.config.stops_at_first() && selection.count > 0;
            if let (0, Some(last), None) =
                (self.allowed, selection.runs.last(), &self.config.unmatched)
            {
                self.stopped_at = Some(chunk.offset + last.end as u64);
            }
            if self.config.prints_records() {
                placement.steps = self.arrange(chunk, text_end, &selection.runs);
            }
        }
        self.is_over = is_settled
            || self.allowed == 0
                && self.config.unmatched.is_none()
                && (self.owed_context == 0 || self.is_binary)
            || self.is_binary && self.binary == Binary::Skip;
        self.take_parser_messages(records, &mut placement);
        self.line_number += chunk.lines;
        placement.is_last = self.is_over;
        Some(placement)
    }

    /// What lies behind the record that ended the search is not spoken of, wherever chunks were cut.
    fn take_parser_messages(&mut self, records: Records, placement: &mut Placement) {
        let Some(parsed) = records.parsed.filter(|_| !self.is_over) else { return };
        self.records_parsed += parsed.ends.len() as u64;
        self.has_parts |= !parsed.parts.list.is_empty();
        if let Some((at, note)) = parsed.note.as_ref().filter(|_| !self.has_noted) {
            let line_start = records.line_ends.start_of(records.text, *at);
            let line = self.line_number + records.count_lines(0..line_start);
            (placement.note, self.has_noted) = (Some(format!("line {line}: {note}")), true);
        }
        if let Some(error) = &parsed.error {
            placement.error = Some(match parsed.error_line {
                Some(above) => format!("line {}: {error}", self.line_number + above),
                None => format!("record {}: {error}", self.records_parsed + 1),
            });
            self.is_over = true;
        }
    }

    /// Puts context around the `runs` that lie before `end`.
    fn arrange(&mut self, chunk: &ChunkFacts, end: usize, runs: &[Range<usize>]) -> Vec<Step> {
        let Context { before, after } = self.config.context.unwrap_or_default();
        let (records, mut steps, mut done) = (chunk.records, Vec::new(), 0);
        for run in
            runs.iter().take_while(|run| run.start < end).map(|run| run.start..run.end.min(end))
        {
            done = self.pay_context(chunk, done..run.start, &mut steps);
            let (start, count) = last_records(records, done..run.start, before);
            self.unprinted.keep_last(before - count);
            let (earlier, outline) = self.unprinted.take();
            let group_start = chunk.offset + start as u64 - earlier.len() as u64;
            if self.printed_to.is_none_or(|to| to < group_start) {
                steps.push(Step::Group { is_first: self.printed_to.is_none() });
            }
            steps.extend((!earlier.is_empty()).then_some(Step::Earlier(earlier, outline)));
            steps.extend((count > 0).then_some(Step::Records(start..run.start, Role::Context)));
            steps.push(Step::Records(run.clone(), Role::Selected));
            (done, self.printed_to, self.owed_context) =
                (run.end, Some(chunk.offset + run.end as u64), after);
        }
        done = self.pay_context(chunk, done..end, &mut steps);
        let kept = last_records(records, done..end, before).0..end;
        self.unprinted.places.extend(records.iter(kept.clone()).map(|record| {
            let extent = records.extent(&record);
            (record.start - extent.start..record.end - extent.start, extent.len())
        }));
        self.unprinted.bytes.extend(&records.text[kept]);
        // Context does not reach across a whole chunk that is outside of all records.
        self.unprinted.keep_last(if records.text.is_empty() { 0 } else { before });
        steps
    }

    /// Prints as many records from the start of `gap` as are owed, and returns where they end.
    fn pay_context(
        &mut self,
        chunk: &ChunkFacts,
        gap: Range<usize>,
        steps: &mut Vec<Step>,
    ) -> usize {
        let mut end = gap.start;
        while self.owed_context > 0 && end < gap.end {
            end = chunk.records.next_start(end);
            self.owed_context -= 1;
        }
        if end > gap.start {
            steps.push(Step::Records(gap.start..end, Role::Context));
            self.printed_to = Some(chunk.offset + end as u64);
        }
        end
    }
}

/// Where the last `wanted` records of `range` start, and how many of them there are.
fn last_records(records: Records, range: Range<usize>, wanted: u64) -> (usize, u64) {
    let (mut start, mut count) = (range.end, 0);
    while count < wanted && start > range.start {
        (start, count) = (records.start_of(start - 1), count + 1);
    }
    (start, count)
}
