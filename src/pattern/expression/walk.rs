//! Going from one line that has a key or a start to the next, and finding its matches.
//!
//! A line is settled in the cheapest way that is sure:
//!
//! 1. Where only lines are wanted, by a mark of an exact start filter, or a key that is a whole match.
//! 2. For a short list, by copying the lines with keys together and filtering those. That spares the
//!    tries that fail, and makes `\b\w+\s+name` twice as fast where `name` is common.
//! 3. By running the expressions whose keys or starts it has.
//!
//! Matches go out in order, so the copied lines are dealt with before any later one is.

use super::fault::ExpressionError;
use super::keyless::Keyless;
use super::line::{Line, LineScratch};
use super::list::Expressions;
use super::prefilter::{KeyCursor, StartCursor, Starts};
use super::run::Subject;
use crate::engine::Match;
use crate::pattern::{Options, Scan, Take, Want};
use std::mem;
use std::ops::Range;

/// So many lines of a text are run as they come. A search that needs no more builds no filter.
const LINES_BEFORE_BATCHES: usize = 16;

/// A batch is one block of the start filter.
const BATCH: usize = 8 << 10;

/// A line is filtered if that takes fewer picoseconds than this, which is what a run takes.
const COST_OF_A_RUN: usize = 200_000;

/// So is one whose keys leave this many places to try, and a sixteenth of its length. Each try could
/// read far, as with `.{0,2000}word.{0,2000}`.
const MANY_STARTS: usize = 1024;
const SHARE_OF_STARTS: usize = 16;

/// Stands for no position.
const NONE: usize = usize::MAX;

/// One thread's working memory.
#[derive(Default)]
pub struct WalkScratch {
    keys: KeyCursor,
    starts: StartCursor,
    line: LineScratch,
    batch: Batch,
}

/// Lines that wait for the start filter.
#[derive(Default)]
struct Batch {
    copies: Vec<u8>,
    /// Where each is in the text.
    lines: Vec<Range<usize>>,
    starts: StartCursor,
}

/// The work on lines that the start filter would have spared, had it seen the whole text.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    /// Lines that were found by a key, and settled by that or in a batch.
    pub settled: usize,
    /// Lines that were run and had no match.
    pub misses: usize,
    /// The bytes in batches.
    pub filtered_bytes: usize,
}

pub struct Walk<'a, 'b> {
    scratch: &'a mut WalkScratch,
    effort: &'a mut Effort,
    out: Output<'a, 'b>,
}

/// Where the matches in one text go.
struct Output<'a, 'b> {
    expressions: &'a Expressions,
    options: &'a Options,
    scan: Scan<'a>,
    take: &'a mut Take<'b>,
    /// What `take` last answered with.
    resume: usize,
}

impl<'a, 'b> Walk<'a, 'b> {
    pub fn new(
        expressions: &'a Expressions,
        scan: Scan<'a>,
        scratch: &'a mut WalkScratch,
        effort: &'a mut Effort,
        take: &'a mut Take<'b>,
    ) -> Self {
        scratch.line.candidates.make_room(expressions.groups.end() as usize);
        // An error may have left some behind.
        scratch.batch.copies.clear();
        scratch.batch.lines.clear();
        let options = &expressions.compiler.options;
        Self {
            scratch,
            effort,
            out: Output { expressions, options, scan, take, resume: scan.start },
        }
    }

    pub fn with_keys(self) -> Result<(), ExpressionError> {
        let Output { expressions, scan, .. } = self.out;
        self.scratch.keys.start(&expressions.keys, scan.text, scan.range());
        self.follow(&expressions.keyless)
    }

    /// `all` has every expression.
    pub fn without_keys(self, all: &Keyless) -> Result<(), ExpressionError> {
        let Output { expressions, scan, .. } = self.out;
        self.scratch.keys.start(&expressions.keys, scan.text, scan.end..scan.end);
        self.follow(all)
    }

    fn follow(mut self, keyless: &Keyless) -> Result<(), ExpressionError> {
        let Output { expressions, options, scan, .. } = self.out;
        let (Scan { text, want, .. }, line_ends) = (scan, options.line_ends);
        let filter = keyless.filter(&expressions.compiler).filter(|it| it.pays_for(want));
        let next_start = |starts: &mut StartCursor, from| match filter {
            Some(filter) => starts.next(filter, options, text, from).unwrap_or(NONE),
            None if keyless.members.is_empty() => NONE,
            None => from,
        };
        filter.inspect(|filter| self.scratch.starts.start(filter, options, scan));
        let (mut from, mut start) = (scan.start, next_start(&mut self.scratch.starts, scan.start));
        let (mut runs, mut longest_in_batch) = (0, None);
        while from.max(self.out.resume) < scan.end {
            let WalkScratch { keys, starts, batch, .. } = &mut *self.scratch;
            from = line_ends.start_from(text, from, from.max(self.out.resume));
            while keys.peek() < from {
                keys.take_up_to(&expressions.keys, text, from - 1);
            }
            if start < from {
                start = next_start(starts, from);
            }
            let at = keys.peek().min(start);
            if at == NONE {
                break;
            }
            // Any match at all will do.
            let takes_any = want == Want::Lines && self.out.resume <= from;
            let sure_up_to =
                starts.sure_up_to().filter(|_| takes_any && filter.is_some() && start != NONE);
            if let Some(end) =
                sure_up_to.filter(|&end| end <= keys.peek() && batch.lines.is_empty())
            {
                let lines = starts.marked_lines(options, text, start);
                from = self.out.give_lines(lines, keyless.members[0]).unwrap_or(end);
                continue;
            }

            let line = line_ends.line_at(text, from, at..at);
            let has_start = start <= line.end;
            let matching_key =
                keys.whole_match(&expressions.keys).filter(|_| keys.peek() <= line.end);
            if !has_start
                && matching_key.is_none()
                && longest_in_batch.is_some_and(|it| line.len() <= it)
            {
                from = line.end + 1;
                self.add_to_batch(line)?;
                continue;
            }
            if !batch.lines.is_empty() {
                // The line is come to again, unless the matches in the batch make it needless.
                self.finish_batch()?;
                continue;
            }
            from = line.end + 1;
            if has_start && sure_up_to.is_some() {
                self.out.give_line(line, keyless.members[0]);
            } else if let Some(id) = matching_key.filter(|_| takes_any) {
                self.effort.settled += 1;
                self.out.give_line(line, id);
            } else {
                let keyless_ids = if has_start { &keyless.ids_to_run[..] } else { &[] };
                self.run(line, keyless_ids, has_start && filter.is_some())?;
                runs += 1;
                if runs == LINES_BEFORE_BATCHES && keyless.members.is_empty() {
                    longest_in_batch = self.longest_in_batch();
                }
            }
        }
        self.finish_batch()
    }

    /// Runs the expressions whose keys `line` has, and `keyless_ids`.
    #[inline]
    fn run(
        &mut self,
        line: Range<usize>,
        keyless_ids: &[u32],
        is_marked: bool,
    ) -> Result<(), ExpressionError> {
        let Output { expressions, scan, .. } = self.out;
        let WalkScratch { keys, starts, line: scratch, .. } = &mut *self.scratch;
        let (subject, candidates) = (self.out.subject(&line), &mut scratch.candidates);
        candidates.start_with(keyless_ids);
        while let Some(key) = keys.take_up_to(&expressions.keys, scan.text, line.end) {
            let in_line = key.start - line.start..key.end - line.start;
            candidates.add_owners(&expressions.keys, key.needle, in_line, &subject);
        }
        if line.len() > MANY_STARTS
            && candidates.count_starts(line.len()) > MANY_STARTS.max(line.len() / SHARE_OF_STARTS)
            && expressions
                .filter_for_all()
                .is_some_and(|(_, it)| it.is_exact && it.takes(subject.bytes))
        {
            self.add_to_batch(line)?;
            return self.finish_batch();
        }
        let marked = if is_marked { starts.starts_from(line.start) } else { Starts::ANYWHERE };
        self.effort.misses +=
            usize::from(!self.out.give_matches(line.start, &subject, marked, scratch)?);
        Ok(())
    }

    /// The length of the longest line that is worth filtering, if any is.
    fn longest_in_batch(&self) -> Option<usize> {
        let Output { expressions, scan, .. } = self.out;
        // Marks do not say which expression to run, and keys do.
        let members = expressions.all_as_keyless.as_ref()?.members.len();
        (scan.want == Want::Lines || members == 1).then_some(())?;
        let (_, filter) = expressions.filter_for_all()?;
        filter.is_exact.then(|| (COST_OF_A_RUN / filter.cost.max(1)).min(BATCH))
    }

    #[inline]
    fn add_to_batch(&mut self, line: Range<usize>) -> Result<(), ExpressionError> {
        let Batch { copies, lines, .. } = &mut self.scratch.batch;
        copies.extend_from_slice(&self.out.scan.text[line.clone()]);
        copies.push(self.out.options.line_ends.bytes[0]);
        lines.push(line);
        if copies.len() >= BATCH { self.finish_batch() } else { Ok(()) }
    }

    fn finish_batch(&mut self) -> Result<(), ExpressionError> {
        let WalkScratch { batch: Batch { copies, lines, starts }, line: scratch, .. } =
            &mut *self.scratch;
        if lines.is_empty() {
            return Ok(());
        }
        let (options, out) = (self.out.options, &mut self.out);
        let (all, filter) = out.expressions.filter_for_all().expect("a batch has a filter");
        self.effort.settled += lines.len();
        self.effort.filtered_bytes += copies.len();
        starts.start(filter, options, Scan::of(copies, out.scan.want));
        let (mut next_copy, mut start) =
            (0, starts.next(filter, options, copies, 0).unwrap_or(NONE));
        for line in lines.drain(..) {
            let after = next_copy + line.len() + 1;
            let copy = mem::replace(&mut next_copy, after);
            if start < copy {
                start = starts.next(filter, options, copies, copy).unwrap_or(NONE);
            }
            if start >= after || line.end < out.resume {
                continue;
            }
            if out.scan.want == Want::Lines
                && out.resume <= line.start
                && starts.sure_up_to().is_some()
            {
                out.give_line(line, all.members[0]);
            } else {
                scratch.candidates.start_with(&all.ids_to_run);
                out.give_matches(
                    line.start,
                    &out.subject(&line),
                    starts.starts_from(copy),
                    scratch,
                )?;
            }
        }
        copies.clear();
        Ok(())
    }
}

impl<'a> Output<'a, '_> {
    #[inline]
    fn subject(&self, line: &Range<usize>) -> Subject<'a> {
        let mut subject = Subject::new(&self.scan.text[line.clone()], self.options);
        if self.scan.want == Want::Cover {
            subject.replace_invalid_bytes();
        }
        subject
    }

    /// Gives a line that is known to match, where it does not matter what matches.
    #[inline]
    fn give_line(&mut self, Range { start, end }: Range<usize>, id: u32) {
        self.resume = (self.take)(Match { start, end, needle: id as usize });
    }

    /// The same for several. Returns the start of the first that is not wanted whole, if any is not.
    #[inline]
    fn give_lines(&mut self, lines: &[Range<usize>], id: u32) -> Option<usize> {
        for line in lines {
            if line.start < self.resume {
                return Some(line.start);
            }
            self.give_line(line.clone(), id);
        }
        None
    }

    /// Runs the scratch's candidates on `subject`, the line at `offset`. Returns whether any matches.
    #[inline]
    fn give_matches(
        &mut self,
        offset: usize,
        subject: &Subject,
        marked: Starts,
        scratch: &mut LineScratch,
    ) -> Result<bool, ExpressionError> {
        let first = self.resume.checked_sub(offset + 1).map_or(0, |it| subject.step_past(it));
        Line::new(self.expressions, subject, marked, self.scan.want).run(first, scratch, |found| {
            self.resume = (self.take)(found.moved_by(offset));
            self.resume.saturating_sub(offset)
        })
    }
}
