//! All that one chunk of a file needs to know of those before it: line numbers, `-m`, whether the
//! file has turned binary, and context.

use super::select::Selection;
use super::{Binary, Config, Context};
use crate::matcher::LineEnds;
use crate::output::Role;
use std::ops::Range;

/// What a thread can find out about a chunk on its own.
pub struct Survey<'a> {
    pub text: &'a [u8],
    pub offset: u64,
    /// Where the lines to search start: after a header.
    pub start: usize,
    /// The start of the first line that holds a NUL, if that matters.
    pub binary_from: Option<usize>,
    /// How many lines there are, if they are numbered.
    pub lines: u64,
}

pub enum Step {
    FirstGroup,
    NextGroup,
    /// Context from earlier chunks: the lines just before this one, and how many they are.
    Earlier(Vec<u8>, u64),
    Lines(Range<usize>, Role),
}

/// What is to be done with a chunk.
#[derive(Default)]
pub struct Orders {
    pub line_number: u64,
    /// From here on the chunk is binary.
    pub text_end: usize,
    /// What to print, if the lines were selected beforehand.
    pub steps: Vec<Step>,
    pub is_last: bool,
}

pub struct Sequence<'a> {
    config: &'a Config,
    line_ends: LineEnds,
    line_number: u64,
    is_binary: bool,
    is_over: bool,
    /// How many more lines may be selected.
    allowed: u64,
    /// Where the last line that `-m` allowed ended.
    pub stopped_at: Option<u64>,
    /// Where the last printed line ended.
    pub printed_to: Option<u64>,
    owed_context: u64,
    /// The lines just before the next chunk that were not printed, or enough of them.
    unprinted: Vec<u8>,
    unprinted_lines: u64,
}

impl<'a> Sequence<'a> {
    pub fn new(config: &'a Config, line_ends: LineEnds, is_binary: bool) -> Self {
        let (is_over, stopped_at, printed_to, owed_context, unprinted, unprinted_lines) =
            Default::default();
        let allowed = config.max_count.unwrap_or(u64::MAX);
        Self {
            config,
            line_ends,
            line_number: 1,
            is_binary,
            is_over,
            allowed,
            stopped_at,
            printed_to,
            owed_context,
            unprinted,
            unprinted_lines,
        }
    }

    /// Lets no later chunk count.
    pub fn end(&mut self) {
        self.is_over = true;
    }

    /// Gives the next chunk its orders, or `None` if the search ended before it. `selection` is cut
    /// down to what `-m` allows.
    pub fn settle(&mut self, survey: &Survey, selection: Option<&mut Selection>) -> Option<Orders> {
        if self.is_over {
            return None;
        }
        let text_end =
            if self.is_binary { 0 } else { survey.binary_from.unwrap_or(survey.text.len()) };
        let mut orders = Orders { line_number: self.line_number, text_end, ..Orders::default() };
        self.line_number += survey.lines;
        self.is_binary |= survey.binary_from.is_some();
        if let Some(selection) = selection {
            selection.truncate(self.allowed, |start| self.line_ends.next_start(survey.text, start));
            self.allowed -= selection.count;
            if let (0, Some(last)) = (self.allowed, selection.runs.last()) {
                self.stopped_at = Some(survey.offset + last.end as u64);
            }
            if self.config.prints_lines() && survey.start <= text_end {
                orders.steps = self.arrange(survey, text_end, &selection.runs);
            }
        }
        self.is_over = self.allowed == 0 && (self.owed_context == 0 || self.is_binary)
            || self.is_binary && self.config.binary == Binary::Skip;
        orders.is_last = self.is_over;
        Some(orders)
    }

    /// Puts context around the `runs` that lie before `end`.
    fn arrange(&mut self, survey: &Survey, end: usize, runs: &[Range<usize>]) -> Vec<Step> {
        let Context { before, after } = self.config.context.unwrap_or_default();
        let (text, mut steps, mut done) = (survey.text, Vec::new(), survey.start);
        for run in
            runs.iter().take_while(|run| run.start < end).map(|run| run.start..run.end.min(end))
        {
            done = self.pay_context(survey, done..run.start, &mut steps);
            let (start, lines) = self.last_lines(text, done..run.start, before);
            let (earlier, earlier_lines) =
                self.last_lines(&self.unprinted, 0..self.unprinted.len(), before - lines);
            let earlier = self.unprinted.split_off(earlier);
            match self.printed_to {
                None => steps.push(Step::FirstGroup),
                Some(to) if to + (earlier.len() as u64) < survey.offset + start as u64 => {
                    steps.push(Step::NextGroup)
                }
                Some(_) => {}
            }
            steps.extend((earlier_lines > 0).then_some(Step::Earlier(earlier, earlier_lines)));
            steps.extend((lines > 0).then_some(Step::Lines(start..run.start, Role::Context)));
            steps.push(Step::Lines(run.clone(), Role::Selected));
            self.forget_unprinted();
            (done, self.printed_to, self.owed_context) =
                (run.end, Some(survey.offset + run.end as u64), after);
        }
        done = self.pay_context(survey, done..end, &mut steps);
        self.remember(text, done..end, before);
        steps
    }

    /// Prints as many lines from the start of `gap` as are owed, and returns where they end.
    fn pay_context(&mut self, survey: &Survey, gap: Range<usize>, steps: &mut Vec<Step>) -> usize {
        let mut end = gap.start;
        while self.owed_context > 0 && end < gap.end {
            end = self.line_ends.next_start(survey.text, end);
            self.owed_context -= 1;
        }
        if end > gap.start {
            steps.push(Step::Lines(gap.start..end, Role::Context));
            self.printed_to = Some(survey.offset + end as u64);
        }
        end
    }

    /// Where the last `wanted` lines of `range` start, and how many of them there are.
    fn last_lines(&self, text: &[u8], range: Range<usize>, wanted: u64) -> (usize, u64) {
        let (mut start, mut lines) = (range.end, 0);
        while lines < wanted && start > range.start {
            (start, lines) = (self.line_ends.start_of(text, start - 1), lines + 1);
        }
        (start, lines)
    }

    /// Keeps the last `wanted` lines for the next chunk's context.
    fn remember(&mut self, text: &[u8], range: Range<usize>, wanted: u64) {
        let (start, lines) = self.last_lines(text, range.clone(), wanted);
        if lines == wanted {
            self.forget_unprinted();
        }
        self.unprinted.extend(&text[start..range.end]);
        self.unprinted_lines += lines;
        // Trimming only at twice the size keeps the copying linear.
        if self.unprinted_lines / 2 > wanted {
            let (start, lines) = self.last_lines(&self.unprinted, 0..self.unprinted.len(), wanted);
            self.unprinted.drain(..start);
            self.unprinted_lines = lines;
        }
    }

    fn forget_unprinted(&mut self) {
        self.unprinted.clear();
        self.unprinted_lines = 0;
    }
}
