//! Where matches can start, for expressions without a key.
//!
//! A bit for each position of a block says "the rest of the expression can match from here". All
//! are set at first, and the steps are applied from the last to the first, to 64 positions at once.
//! These are the marker streams of Cameron et al., "Bitwise Data Parallelism in Regular Expression
//! Matching", PACT 2014, run backwards. For `[a-z]+@`:
//!
//! ```text
//! text            to ann@x 1@
//! `@`             ......1...1
//! `[a-z]*@`       ...1111...1
//! `[a-z][a-z]*@`  ...111.....
//! ```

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
    /// In a line of ASCII without a CR, a match does start at each mark. That spares
    /// `-c '^.{0,80}$'` its automaton.
    pub is_exact: bool,
    /// No step looks at a CR or beyond ASCII, so an exact filter is exact in any line. That
    /// halves the time to count the lines of a CRLF log that hold an address.
    is_ascii: bool,
}

/// Where in a line matches can start.
#[derive(Clone, Copy)]
pub enum Starts<'a> {
    /// In these windows, which are in order.
    Within(&'a [Range<usize>]),
    Marked {
        marks: &'a [u64],
        /// The bit for the line's start.
        offset: usize,
    },
}

impl Starts<'_> {
    pub const ANYWHERE: Self = Self::Within(std::slice::from_ref(&(0..usize::MAX)));

    /// The first start in the range, with some of those that follow right on it.
    #[inline]
    pub fn first_in(self, Range { start, end }: Range<usize>) -> Option<Range<usize>> {
        let (marks, offset) = match self {
            Self::Within(windows) => {
                let window = windows.get(windows.partition_point(|window| window.end <= start))?;
                return Some(start.max(window.start)..end.min(window.end))
                    .filter(|it| !it.is_empty());
            }
            Self::Marked { marks, offset } => (marks, offset),
        };
        let mut at = start;
        while at < end {
            match marks.get((offset + at) / 64)? >> ((offset + at) % 64) {
                0 => at += 64 - (offset + at) % 64,
                word => {
                    at += word.trailing_zeros() as usize;
                    return (at < end).then(|| at..at + 1);
                }
            }
        }
        None
    }
}

impl StartFilter {
    pub const MOST_EXPRESSIONS: usize = MOST_STEPS / FEWEST_STEPS;

    /// A filter for any of `trees`, unless it would rule nothing out.
    pub fn new(trees: &[Node], options: &Options, classes: &mut Classes) -> Option<Self> {
        let mut loosener =
            Loosener { options, classes, sets: Sets::default(), budget: 0, is_exact: true };
        let mut branches = Vec::new();
        for tree in trees {
            loosener.budget = MOST_STEPS / trees.len();
            branches.push(Some(loosener.steps(tree)).filter(|steps| !steps.is_empty())?);
        }
        let steps =
            if branches.len() > 1 { vec![Step::Branches(branches)] } else { branches.pop()? };
        let Loosener { sets, is_exact, .. } = loosener;
        let mut required: Vec<_> = steps
            .iter()
            .filter_map(|step| match step {
                Step::One(set) | Step::Exactly(set, _) => sets.only_member(*set),
                _ => None,
            })
            .collect();
        required.sort_unstable();
        required.dedup();
        let is_ascii = !(0x80..=0xff).chain([b'\r']).any(|byte| sets.has(byte));
        Some(Self { steps, sets, required, is_exact, is_ascii })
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
            if let Some(found) = self.starts_from(from).first_in(0..self.block.end - from) {
                return Some(from + found.start);
            }
            from = self.block.end;
        }
    }

    /// The starts in the line that begins at `line_start`, and holds the last answer of `next`.
    #[inline]
    pub fn starts_from(&self, line_start: usize) -> Starts<'_> {
        if self.is_filtered {
            Starts::Marked { marks: &self.marks, offset: line_start - self.block.start }
        } else {
            Starts::ANYWHERE
        }
    }

    /// Whether `line`, which holds the last answer of `next`, has a match for sure.
    #[inline]
    pub fn is_sure(&self, filter: &StartFilter, line: &[u8]) -> bool {
        let is_plain = || line.iter().fold(true, |all, &it| all & it.is_ascii() & (it != b'\r'));
        // Every line of a log from Windows would be read through in vain.
        filter.is_exact
            && self.is_filtered
            && (filter.is_ascii || !line.ends_with(b"\r") && is_plain())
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
                || apply_simple(step, marks, streams, spare),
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
fn apply_simple(step: &Step, marks: &mut [u64], streams: &BitStreams, spare: &mut Vec<Vec<u64>>) {
    match *step {
        Step::One(set) => step_back(marks, streams.of(set), 1, 0),
        Step::Exactly(set, count) => repeat_back(marks, streams.of(set), count, 0, spare),
        Step::UpTo(set, count) => repeat_back(marks, streams.of(set), count, u64::MAX, spare),
        // Most blocks have none of the bytes that go on a character.
        Step::AnyNumber(set) if streams.is_empty(set) => {}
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

/// Marks the members that stand `distance` before a mark. Of the old marks, those in `kept` stay.
#[inline(always)]
fn step_back(marks: &mut [u64], members: &[u64], distance: usize, kept: u64) {
    let (words, bits, members) = (distance / 64, distance % 64, &members[..marks.len()]);
    let shifted = |low: u64, high: u64| low >> bits | high << 1 << (63 - bits);
    let inner = marks.len().saturating_sub(words + 1);
    for index in 0..inner {
        let ahead = shifted(marks[index + words], marks[index + words + 1]);
        marks[index] = marks[index] & kept | members[index] & ahead;
    }
    for index in inner..marks.len() {
        let ahead = marks.get(index + words).map_or(0, |&low| shifted(low, 0));
        marks[index] = marks[index] & kept | members[index] & ahead;
    }
}

/// As `count` steps back by one, but in one or two for each power of two: 6 is 1 + 1 + 2 + 2.
#[inline(always)]
fn repeat_back(
    marks: &mut [u64],
    members: &[u64],
    count: u32,
    kept: u64,
    spare: &mut Vec<Vec<u64>>,
) {
    // `runs` marks where `distance` members stand in a row.
    let [mut runs, mut halves] = [(); 2].map(|()| spare.pop().unwrap_or_default());
    members.clone_into(&mut runs);
    let (mut left, mut distance) = (count, 1);
    while left > 0 {
        let copies = 2 - left % 2;
        (0..copies).for_each(|_| step_back(marks, &runs, distance, kept));
        left = (left - copies) / 2;
        if left > 0 {
            halves.clone_from(&runs);
            step_back(&mut runs, &halves, distance, 0);
            distance *= 2;
        }
    }
    spare.extend([runs, halves]);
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
