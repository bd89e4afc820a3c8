//! Where matches can start, for expressions without a key.
//!
//! A bit for each position of a block says "the rest of the expression can match from here". All
//! are set at first, and the steps are applied from the last to the first, to 64 positions at once.

use super::bit_streams::{BitStreams, Sets};
use super::steps::{Loosener, Step};
use crate::arch::count_either;
use crate::pattern::Options;
use crate::pattern::expression::class::Classes;
use crate::pattern::expression::tree::Node;
use std::ops::Range;

/// With more steps than this, the filter is no faster than an automaton.
const MOST_STEPS: usize = 512;

/// With fewer steps for each expression, it rules out little.
const FEWEST_STEPS: usize = 8;

/// A block and its streams fit the first-level cache.
const BLOCK: usize = 8 << 10;

/// The streams of a longer line would take too much memory, so it is not filtered.
const LONGEST_LINE: usize = 4 << 20;

/// Filtering a single line costs about as much as this many bytes in a block.
const SPARSE: usize = 512;

/// The rarest required byte is chosen by its count in this much text.
const SAMPLE: usize = 2 << 10;

pub struct StartFilter {
    steps: Vec<Step>,
    sets: Sets,
    /// Bytes that every match holds.
    required: Vec<u8>,
}

/// Where in a line matches can start.
#[derive(Clone, Copy)]
pub enum Starts<'a> {
    /// Not after this position.
    UpTo(usize),
    Marked {
        marks: &'a [u64],
        /// The bit for the line's start.
        offset: usize,
    },
}

impl Starts<'_> {
    pub const ANYWHERE: Self = Self::UpTo(usize::MAX);

    #[inline(always)]
    pub fn first_in(self, Range { start, end }: Range<usize>) -> Option<usize> {
        let (marks, offset) = match self {
            Self::UpTo(last) => return (start < end && start <= last).then_some(start),
            Self::Marked { marks, offset } => (marks, offset),
        };
        let mut at = start;
        while at < end {
            match marks.get((offset + at) / 64)? >> ((offset + at) % 64) {
                0 => at += 64 - (offset + at) % 64,
                word => return Some(at + word.trailing_zeros() as usize).filter(|&at| at < end),
            }
        }
        None
    }
}

impl StartFilter {
    pub const MOST_EXPRESSIONS: usize = MOST_STEPS / FEWEST_STEPS;

    /// A filter for any of `trees`, unless it would rule nothing out.
    pub fn new(trees: &[Node], options: &Options, classes: &mut Classes) -> Option<Self> {
        let mut loosener = Loosener { options, classes, sets: Sets::default(), budget: 0 };
        let mut branches = Vec::new();
        for tree in trees {
            loosener.budget = MOST_STEPS / trees.len();
            branches.push(Some(loosener.steps(tree)).filter(|steps| !steps.is_empty())?);
        }
        let steps =
            if branches.len() > 1 { vec![Step::Branches(branches)] } else { branches.pop()? };
        let sets = loosener.sets;
        let mut required = Vec::from_iter(steps.iter().filter_map(|step| match step {
            Step::One(set) => sets.only_member(*set),
            _ => None,
        }));
        required.sort_unstable();
        required.dedup();
        Some(Self { steps, sets, required })
    }
}

/// A position in the filtering of one text, and the memory for it.
#[derive(Default)]
pub struct StartCursor {
    streams: BitStreams,
    marks: Vec<u64>,
    spare_marks: Vec<Vec<u64>>,
    /// The whole lines that `marks` speaks of. The end of an unfinished one counts as a byte.
    block: Range<usize>,
    is_filtered: bool,
    end: usize,
    rare_byte: Option<u8>,
}

impl StartCursor {
    /// Starts on the whole lines in `range`.
    pub fn start(
        &mut self,
        filter: &StartFilter,
        options: &Options,
        text: &[u8],
        range: Range<usize>,
    ) {
        let sample = range.start..range.end.min(range.start + SAMPLE);
        let count = |&byte: &u8| count_either(options.cpu, text, sample.clone(), [byte; 2]);
        self.rare_byte = filter.required.iter().copied().min_by_key(count);
        (self.block, self.end) = (range.start..range.start, range.end);
    }

    /// The first place where a match can start, in the line that starts at `from` or a later one.
    #[inline]
    pub fn next(
        &mut self,
        filter: &StartFilter,
        options: &Options,
        text: &[u8],
        mut from: usize,
    ) -> Option<usize> {
        loop {
            if from >= self.block.end {
                self.block = self.next_block(options, &text[..self.end], from)?;
                self.filter_block(filter, options, &text[..self.end]);
                from = self.block.start;
            }
            if let Some(at) = self.starts_from(from).first_in(0..self.block.end - from) {
                return Some(from + at);
            }
            from = self.block.end;
        }
    }

    /// The starts in the line that begins at `line_start`, and holds the last answer of `next`.
    #[inline]
    pub fn starts_from(&self, line_start: usize) -> Starts<'_> {
        match self.is_filtered {
            true => Starts::Marked { marks: &self.marks, offset: line_start - self.block.start },
            false => Starts::ANYWHERE,
        }
    }

    fn next_block(&self, options: &Options, text: &[u8], from: usize) -> Option<Range<usize>> {
        let rest = text.get(from..).filter(|rest| !rest.is_empty())?;
        let first = from + self.rare_byte.map_or(Some(0), |byte| memchr::memchr(byte, rest))?;
        let last = if first - from > SPARSE { first } else { (first + BLOCK).min(text.len() - 1) };
        let line_ends = options.line_ends;
        Some(line_ends.start_from(text, from, first)..line_ends.end_of(text, last) + 1)
    }

    fn filter_block(&mut self, filter: &StartFilter, options: &Options, text: &[u8]) {
        self.is_filtered = self.block.len() <= LONGEST_LINE;
        if self.is_filtered {
            let block = &text[self.block.start..self.block.end.min(text.len())];
            self.streams.mark(options.cpu, &filter.sets, block);
            self.marks.clear();
            self.marks.resize(block.len() / 64 + 1, u64::MAX);
            apply(&filter.steps, &mut self.marks, &self.streams, &mut self.spare_marks, options);
        }
    }
}

/// Moves `marks` from where `steps` end to where they start.
fn apply(
    steps: &[Step],
    marks: &mut [u64],
    streams: &BitStreams,
    spare: &mut Vec<Vec<u64>>,
    options: &Options,
) {
    for step in steps.iter().rev() {
        let Step::Branches(branches) = step else {
            options.cpu.boost(
                #[inline(always)]
                || apply_simple(step, marks, streams),
            );
            continue;
        };
        let (mut ends, mut starts) =
            (spare.pop().unwrap_or_default(), spare.pop().unwrap_or_default());
        marks.clone_into(&mut ends);
        marks.fill(0);
        for branch in branches {
            starts.clone_from(&ends);
            apply(branch, &mut starts, streams, spare, options);
            marks.iter_mut().zip(&starts).for_each(|(mark, start)| *mark |= start);
        }
        spare.extend([ends, starts]);
    }
}

#[inline(always)]
fn apply_simple(step: &Step, marks: &mut [u64], streams: &BitStreams) {
    match *step {
        Step::One(set) => step_back(marks, streams.of(set), 0),
        Step::Optional(set) => step_back(marks, streams.of(set), u64::MAX),
        Step::AnyNumber(set) => spread_back(marks, streams.of(set)),
        Step::NotBefore(set) => {
            marks.iter_mut().zip(streams.of(set)).for_each(|(mark, members)| *mark &= !members)
        }
        Step::NotAfter(set) => {
            let mut before = 0;
            for (mark, &members) in marks.iter_mut().zip(streams.of(set)) {
                (*mark, before) = (*mark & !(members << 1 | before >> 63), members);
            }
        }
        Step::Branches(_) => unreachable!("branches are not simple"),
    }
}

/// Marks the members that stand before a mark. Of the old marks, those in `kept` stay.
#[inline(always)]
fn step_back(marks: &mut [u64], members: &[u64], kept: u64) {
    let (last, members) = (marks.len() - 1, &members[..marks.len()]);
    for index in 0..last {
        let (word, next) = (marks[index], marks[index + 1]);
        marks[index] = word & kept | members[index] & (word >> 1 | next << 63);
    }
    marks[last] = marks[last] & kept | members[last] & marks[last] >> 1;
}

/// Also marks each member from which a run of members leads up to a mark.
#[inline(always)]
fn spread_back(marks: &mut [u64], members: &[u64]) {
    let members = &members[..marks.len()];
    for (word, &members) in marks.iter_mut().zip(members) {
        // `runs` marks where `distance` members stand in a row.
        let mut runs = members;
        for distance in [1, 2, 4, 8, 16, 32] {
            *word |= runs & *word >> distance;
            runs &= runs >> distance;
        }
    }
    let mut next_is_marked = 0u64;
    for (word, members) in marks.iter_mut().zip(members).rev() {
        *word |= !u64::MAX.unbounded_shr(members.leading_ones()) & next_is_marked.wrapping_neg();
        next_is_marked = *word & 1;
    }
}
