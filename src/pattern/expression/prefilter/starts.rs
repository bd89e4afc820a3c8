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
//!
//! A position is a unit, so classes beyond ASCII and counts of characters cost little more than ASCII
//! does. The marks hold every start of a match. Where no step had to be loosened they hold nothing
//! else, and then they select lines with no automaton at all.

use super::markers::apply;
use super::steps::{Loosener, Step};
use super::unit_streams::{Question, Questions, UnitStreams};
use crate::arch::{ByteSet, count_either, set_bits};
use crate::pattern::expression::class::Classes;
use crate::pattern::expression::tree::{Count, Extent, Node};
use crate::pattern::{Options, Scan, Want};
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

/// What each byte costs, in picoseconds: for a question, for one that first bytes do not settle, and
/// for a step's pass over the marks.
const COST_OF_A_QUESTION: usize = 30;
const COST_OF_ROWS: usize = 60;
const COST_OF_A_PASS: usize = 8;

/// What a byte costs an automaton that has its table.
const COST_OF_AN_AUTOMATON: usize = 2000;

pub struct StartFilter {
    steps: Vec<Step>,
    questions: Questions,
    /// Bytes that every match holds.
    required: Vec<u8>,
    /// A match does start at each mark, in a block whose streams are exact too.
    pub is_exact: bool,
    /// One automaton can select its lines.
    has_one_automaton: bool,
    /// About how many picoseconds it takes for each byte.
    pub cost: usize,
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

    /// A filter for any of `trees`, unless it would tell nothing. `are_exact` if they match no more
    /// than their expressions do.
    pub fn new(
        trees: Vec<Node>,
        are_exact: bool,
        options: &Options,
        classes: &mut Classes,
    ) -> Option<Self> {
        let mut loosener = Loosener {
            options,
            classes,
            questions: Questions::new(),
            budget: 0,
            is_exact: are_exact,
        };
        loosener.questions.allows_empty = trees.iter().any(|tree| Extent::of(tree).shortest == 0);
        let has_one_automaton = are_exact && trees.len() == 1;
        let required = if let [only] = &trees[..] { required_bytes(only) } else { Vec::new() };
        let (budget, mut branches) = (MOST_STEPS.checked_div(trees.len())?, Vec::new());
        for tree in trees {
            loosener.budget = budget;
            branches.push(loosener.steps(tree));
        }
        let Loosener { questions, is_exact, .. } = loosener;
        if !is_exact && branches.iter().any(Vec::is_empty) {
            return None;
        }
        let steps =
            if branches.len() > 1 { vec![Step::Branches(branches)] } else { branches.pop()? };
        let cost = cost_of(&questions, &steps);
        Some(Self { steps, questions, required, is_exact, has_one_automaton, cost })
    }

    /// Whether it is worth its cost. A huge alternation leaves it slow and loose, and then an automaton
    /// alone selects lines in half the time.
    pub fn pays_for(&self, want: Want) -> bool {
        want != Want::Lines
            || self.is_exact
            || !self.has_one_automaton
            || self.cost < COST_OF_AN_AUTOMATON
    }

    /// Whether it filters `line`, which may be too long.
    pub fn takes(&self, line: &[u8]) -> bool {
        line.len() < LONGEST_LINE
    }
}

fn cost_of(questions: &Questions, steps: &[Step]) -> usize {
    let cost = |question: &Question| match question {
        Question::Member(set) if set.shared_firsts != ByteSet::default() => COST_OF_ROWS,
        _ => COST_OF_A_QUESTION,
    };
    questions.list.iter().map(cost).sum::<usize>() + COST_OF_A_PASS * Step::passes(steps)
}

fn required_bytes(tree: &Node) -> Vec<u8> {
    let (mut parts, mut bytes) = (Vec::new(), Vec::new());
    tree.flatten(&mut parts);
    for mut part in parts {
        if let Node::Repeat(once, Count { least: 1.., .. }) = part {
            part = once;
        }
        if let Node::Unit(unit) = part {
            unit.encode(&mut bytes);
        }
    }
    bytes.sort_unstable();
    bytes.dedup();
    bytes
}

/// A position in the filtering of one text, and the memory for it.
#[derive(Default)]
pub struct StartCursor {
    streams: UnitStreams,
    marks: Vec<u64>,
    spare_marks: Vec<Vec<u64>>,
    /// The whole lines that `marks` speaks of. The end of an unfinished one counts as a byte.
    block: Range<usize>,
    is_filtered: bool,
    is_exact: bool,
    /// The lines of the block that have a mark, once they have been asked for.
    lines: Vec<Range<usize>>,
    end: usize,
    rare_byte: Option<u8>,
    /// Empty matches inside characters are wanted too.
    marks_insides: bool,
}

impl StartCursor {
    /// Starts on the whole lines in `range`.
    pub fn start(&mut self, filter: &StartFilter, options: &Options, scan: Scan) {
        let (text, range) = (scan.text, scan.range());
        self.marks_insides = scan.want == Want::Submatches;
        let sample = range.start..range.end.min(range.start + SAMPLE);
        let count = |&byte: &u8| count_either(options.cpu, text, sample.clone(), [byte; 2]);
        // In so short a text, choosing would cost more than it saves.
        let required = filter.required.iter().filter(|_| range.len() > SPARSE);
        self.rare_byte = required.copied().min_by_key(count);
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

    /// If a match starts at each mark around the last answer of `next`, the end of the lines for
    /// which that is known.
    #[inline]
    pub fn sure_up_to(&self) -> Option<usize> {
        self.is_exact.then_some(self.block.end)
    }

    /// The lines with a mark from the last answer of `next`, which is `at`, to the end of its block.
    pub fn marked_lines(&mut self, options: &Options, text: &[u8], at: usize) -> &[Range<usize>] {
        debug_assert!(self.is_filtered && self.block.contains(&at));
        if self.lines.is_empty() {
            let block = &text[self.block.start..self.block.end.min(self.end)];
            let ends = self.streams.line_ends(options, block);
            options.cpu.boost(
                #[inline(always)]
                || list_lines(&self.marks, ends, self.block.start, &mut self.lines),
            );
        }
        &self.lines[self.lines.partition_point(|line| line.end < at)..]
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
        self.is_exact = false;
        if !self.is_filtered {
            return;
        }
        let (streams, marks, questions) = (&mut self.streams, &mut self.marks, &filter.questions);
        let block = &text[self.block.start..self.block.end.min(text.len())];
        streams.answer(questions, options, block);
        marks.clear();
        marks.resize(streams.len(), u64::MAX);
        apply(&filter.steps, marks, &streams.answers, &mut self.spare_marks, options.cpu);
        streams.unpack(questions, options, block, marks);
        if self.marks_insides && questions.allows_empty {
            marks.iter_mut().zip(streams.dropped()).for_each(|(mark, inside)| *mark |= inside);
        }
        self.is_exact = filter.is_exact && streams.is_exact;
        self.lines.clear();
    }
}

/// Appends the lines that hold a mark. A mark that is added to the run of ones that its line makes
/// is carried up to the line's end.
#[inline(always)]
fn list_lines(marks: &[u64], ends: &[u64], offset: usize, lines: &mut Vec<Range<usize>>) {
    let (mut carry, mut start) = (false, offset);
    for (index, (&marks, &ends)) in marks.iter().zip(ends).enumerate() {
        let (base, sum);
        (base, (sum, carry)) = (offset + 64 * index, (marks & !ends).carrying_add(!ends, carry));
        let after_last =
            |ends: u64| if ends == 0 { start } else { base + 64 - ends.leading_zeros() as usize };
        for bit in set_bits((sum | marks) & ends) {
            lines.push(after_last(ends & !(u64::MAX << bit))..base + bit);
        }
        start = after_last(ends);
    }
}
