//! Running some expressions on one line.

use super::candidates::{Candidate, Candidates, WHOLE_LINE};
use super::class::Classes;
use super::fault::ExpressionError;
use super::group::{Group, Groups, Naming};
use super::list::Expressions;
use super::prefilter::Starts;
use super::run::{Goal, Overlaps, Run, RunScratch, Subject};
use crate::engine::Match;
use crate::pattern::Want;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

/// Joining an expression to others, and filling its part of their table, costs about as much as
/// reading this many bytes.
const COST_OF_JOINING: usize = 8 << 10;

/// Candidates may read a line this many times before joining them is considered.
const FREE_PASSES: usize = 4;

/// A candidate's next match as [`Match::order`] has it, and the candidate's place.
type Next = Reverse<((usize, Reverse<usize>, usize), usize)>;

/// One thread's working memory.
#[derive(Default)]
pub struct LineScratch {
    pub candidates: Candidates,
    runs: RunScratch,
    classes: Classes,
    nexts: BinaryHeap<Next>,
    found: Vec<Match>,
}

/// All positions are those in the line.
pub struct Line<'a> {
    expressions: &'a Expressions,
    subject: &'a Subject<'a>,
    /// Where the candidates without windows can start.
    marked: Starts<'a>,
    want: Want,
    /// The groups that were made for this line alone.
    crowd: Option<Box<Groups>>,
}

impl<'a> Line<'a> {
    #[inline]
    pub fn new(
        expressions: &'a Expressions,
        subject: &'a Subject<'a>,
        marked: Starts<'a>,
        want: Want,
    ) -> Self {
        Self { expressions, subject, marked, want, crowd: None }
    }

    /// Gives `take` the matches of the scratch's candidates from `from` on, as
    /// [`Finder::scan`](crate::pattern::Finder::scan) does. Returns whether there are any.
    #[inline]
    pub fn run(
        mut self,
        from: usize,
        scratch: &mut LineScratch,
        mut take: impl FnMut(Match) -> usize,
    ) -> Result<bool, ExpressionError> {
        scratch.found.clear();
        scratch.nexts.clear();
        self.try_all(from, scratch)?;
        if !scratch.nexts.is_empty() {
            return self.give_leftmost(scratch, take).map(|()| true);
        }
        if scratch.found.len() > 1 {
            scratch.found.sort_by_key(Match::order);
            scratch.found.dedup();
        }
        let mut resume = from;
        for &found in &scratch.found {
            if found.start >= resume {
                resume = take(found);
            }
        }
        Ok(!scratch.found.is_empty())
    }

    /// Runs one candidate after another, until joining the rest is cheaper.
    #[inline]
    fn try_all(&mut self, from: usize, scratch: &mut LineScratch) -> Result<(), ExpressionError> {
        let (len, wasted_before) = (self.subject.bytes.len(), scratch.runs.wasted());
        let (mut place, mut passes, mut cost_of_joining) = (0, 0, None);
        while place < scratch.candidates.list.len() {
            let read = passes * len + (scratch.runs.wasted() - wasted_before);
            if read > FREE_PASSES * len && self.crowd.is_none() {
                let cost = || COST_OF_JOINING * self.count_members(&scratch.candidates.list);
                if read > *cost_of_joining.get_or_insert_with(cost) {
                    self.join_from(place, scratch);
                }
            }
            let candidate = &mut scratch.candidates.list[place];
            candidate.from = candidate.from.max(from);
            self.try_one(place, scratch)?;
            if self.want == Want::Lines
                && let Some(found) = scratch.found.first_mut()
            {
                // The whole line, so that its ends need not be looked for again.
                (found.start, found.end) = (from, len);
                break;
            }
            passes += usize::from(scratch.candidates.windows(place) == [WHOLE_LINE]);
            place += 1;
        }
        Ok(())
    }

    fn count_members(&self, candidates: &[Candidate]) -> usize {
        candidates.iter().map(|it| self.group(it.id).map_or(1, |group| group.members.len())).sum()
    }

    /// Puts groups in place of the candidates from `place` on.
    #[cold]
    fn join_from(&mut self, place: usize, LineScratch { candidates, runs, .. }: &mut LineScratch) {
        let mut ids = Vec::new();
        for Candidate { id, .. } in candidates.list.drain(place..) {
            ids.extend(self.group(id).map_or(&[id][..], |group| &group.members));
        }
        let first_id = self.expressions.groups.end();
        runs.forget_from(self.expressions.slot(first_id, Naming::Anonymous));
        let crowd = self.crowd.insert(Box::new(Groups::starting_at(first_id)));
        for id in crowd.join(ids, &self.expressions.profiles) {
            candidates.push(id, Some(WHOLE_LINE));
        }
    }

    /// Adds what is wanted of a candidate to the scratch's matches, or its first to the next ones.
    #[inline]
    fn try_one(&self, place: usize, scratch: &mut LineScratch) -> Result<(), ExpressionError> {
        let LineScratch { candidates, runs, classes, nexts, found } = scratch;
        let Candidate { id, mut from, .. } = candidates.list[place];
        let mut run = self.prepare(place, Naming::Anonymous, candidates, classes)?;
        if let Some(group) = self.group(id)
            && (group.is_guard(self.want) || !matches!(self.want, Want::Lines | Want::Cover))
        {
            let Some(any) = run.find(from, Goal::AnyMatch, runs)? else { return Ok(()) };
            (run, from) = (self.prepare(place, Naming::Named, candidates, classes)?, any.start);
            if group.is_guard(self.want) || self.want == Want::Overlapping {
                for (first, last_end) in run.each_member(from, runs) {
                    candidates.push(first.needle as u32, Some(first.start..last_end + 1));
                }
                return Ok(());
            }
            if matches!(self.want, Want::Needles | Want::Distinct) {
                found.extend(run.each_member(from, runs).map(|(first, _)| first));
                return Ok(());
            }
        }
        match self.want {
            Want::Lines => found.extend(run.find(from, Goal::AnyMatch, runs)?),
            Want::Needles | Want::Groups | Want::Distinct => {
                found.extend(run.find(from, Goal::Leftmost, runs)?)
            }
            Want::Leftmost | Want::Submatches => {
                let first = run.find(from, Goal::Leftmost, runs)?;
                first.inspect(|first| nexts.push(Reverse((first.order(), place))));
            }
            Want::Cover => run.cover(from, Overlaps::Merged, runs, found)?,
            Want::Overlapping => run.cover(from, Overlaps::Apart, runs, found)?,
        }
        Ok(())
    }

    /// Takes the best of each candidate's next match, again and again.
    fn give_leftmost(
        &self,
        LineScratch { candidates, runs, classes, nexts, .. }: &mut LineScratch,
        mut take: impl FnMut(Match) -> usize,
    ) -> Result<(), ExpressionError> {
        let (mut from, mut last_end) = (0, None);
        while from <= self.subject.bytes.len()
            && let Some(mut next) = nexts.peek_mut()
        {
            let Reverse(((start, Reverse(end), needle), place)) = *next;
            if start < from {
                let run = self.prepare(place, Naming::Named, candidates, classes)?;
                match run.find(from, Goal::Leftmost, runs)? {
                    Some(later) if later.start >= from => *next = Reverse((later.order(), place)),
                    _ => drop(PeekMut::pop(next)),
                }
                continue;
            }
            let is_wanted;
            (is_wanted, from) = match self.want {
                _ if start < end => (true, end),
                // As in ripgrep, empty matches are a byte apart, even inside a character.
                Want::Submatches => (last_end.is_none_or(|last| last < start), start + 1),
                // An empty match prints nothing, but the first still selects the line.
                _ => (last_end.is_none(), self.subject.step_past(start)),
            };
            if is_wanted {
                last_end = Some(end);
                let answer = take(Match { start, end, needle });
                if answer > start && answer != from {
                    from = self.subject.step_past(answer.min(self.subject.bytes.len() + 1) - 1);
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn group(&self, id: u32) -> Option<&Group> {
        self.expressions.groups.get(id).or_else(|| self.crowd.as_ref()?.get(id))
    }

    /// `naming` matters only for a group.
    #[inline]
    fn prepare<'b>(
        &'b self,
        place: usize,
        naming: Naming,
        candidates: &'b Candidates,
        classes: &mut Classes,
    ) -> Result<Run<'b>, ExpressionError> {
        let (Self { expressions, subject, .. }, Candidate { id, filling, .. }) =
            (self, candidates.list[place]);
        let group = self.group(id);
        let (program, slot, needle) = match (filling, group) {
            (Some((template, key_start)), _) => {
                subject.key_start.set(key_start);
                (&expressions.templates[usize::from(template)], template.into(), id)
            }
            (_, Some(group)) => {
                let program = group.program(naming, &expressions.compiler)?;
                (program, expressions.slot(id, naming), group.members[0])
            }
            _ => (expressions.program(id, classes)?, expressions.slot(id, Naming::Anonymous), id),
        };
        let starts = match candidates.windows(place) {
            [] => self.marked,
            windows => Starts::Within(windows),
        };
        Ok(Run {
            program,
            needle: needle as usize,
            is_group: group.is_some(),
            slot,
            subject,
            starts,
        })
    }
}
