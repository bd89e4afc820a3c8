//! One compiled expression, or several joined.

use super::automaton::{Automata, Overlaps, Search};
use super::backtracker::Backtracker;
use super::nfa::Nfa;
use super::subject::{Goal, Subject};
use crate::engine::Match;
use crate::pattern::expression::fault::{ExpressionError, Fault};
use crate::pattern::expression::pcre::DeepStack;
use crate::pattern::expression::prefilter::Starts;
use std::ops::Range;

/// On less text PCRE2 is as fast as a guard, and has no table to fill.
const WORTH_GUARDING: usize = 512;

pub enum Program {
    Automaton(Nfa),
    Backtracker { backtracker: Box<Backtracker>, guard: Option<Box<Guard>> },
}

/// Automata that match more than a backtracker does, in linear time.
pub struct Guard {
    /// Says where the backtracker is to start. It takes the text of a look-ahead at the end.
    pub starts: Nfa,
    /// Says how far matches can reach.
    pub spans: Nfa,
    /// Even a short line can keep the backtracker busy.
    pub is_always_needed: bool,
}

/// One thread's working memory.
#[derive(Default)]
pub struct RunScratch {
    automata: Automata,
    deep_stack: DeepStack,
}

impl RunScratch {
    /// How many bytes automata have read in vain so far.
    #[inline]
    pub fn wasted(&self) -> usize {
        self.automata.wasted
    }

    /// Lets other programs have the slots from `slot` on.
    pub fn forget_from(&mut self, slot: usize) {
        self.automata.forget_from(slot);
    }
}

/// A program and the line to run it on.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub program: &'a Program,
    /// The expression that it runs for, or the first of a group.
    pub needle: usize,
    pub is_group: bool,
    /// A number that no other program has. Nor has the next.
    pub slot: usize,
    pub subject: &'a Subject<'a>,
    pub starts: Starts<'a>,
}

impl<'a> Run<'a> {
    /// A match that starts at `from` or later.
    #[inline]
    pub fn find(
        &self,
        from: usize,
        goal: Goal,
        scratch: &mut RunScratch,
    ) -> Result<Option<Match>, ExpressionError> {
        match self.program {
            Program::Automaton(nfa) => {
                let found = scratch.automata.find(&self.search(nfa), from, goal);
                Ok(found.map(|it| if self.is_group { it } else { self.match_at(it.range()) }))
            }
            Program::Backtracker { backtracker, guard } => {
                let Some(from) = self.first_start(from, guard, scratch) else { return Ok(None) };
                let found = backtracker.find(self.subject, from, goal, &mut scratch.deep_stack);
                Ok(found.map_err(|fault| self.failed(fault))?.map(|span| self.match_at(span)))
            }
        }
    }

    /// For each member of a group that matches from `from` on, its first match and its last end.
    pub fn each_member(
        &self,
        from: usize,
        scratch: &mut RunScratch,
    ) -> std::vec::IntoIter<(Match, usize)> {
        let Program::Automaton(nfa) = self.program else {
            unreachable!("a group has an automaton")
        };
        scratch.automata.each_expression(&self.search(nfa), from).into_iter()
    }

    /// Appends spans that cover all matches from `from` on, overlapping ones included.
    pub fn cover(
        &self,
        from: usize,
        overlaps: Overlaps,
        scratch: &mut RunScratch,
        found: &mut Vec<Match>,
    ) -> Result<(), ExpressionError> {
        let spans = match self.program {
            Program::Automaton(nfa) => scratch.automata.cover(&self.search(nfa), from, overlaps),
            Program::Backtracker { backtracker, guard } => {
                let Some(from) = self.first_start(from, guard, scratch) else { return Ok(()) };
                let RunScratch { automata, deep_stack } = scratch;
                let stretches = &mut |subject: &Subject| {
                    let Some(guard) = guard else { return Vec::new() };
                    let search =
                        Search::new(&guard.spans, self.slot + 1, subject, Starts::ANYWHERE);
                    automata.cover(&search, 0, Overlaps::Merged)
                };
                let spans =
                    backtracker.cover(self.subject, from, self.starts, stretches, deep_stack);
                spans.map_err(|fault| self.failed(fault))?
            }
        };
        found.extend(spans.into_iter().map(|span| self.match_at(span)));
        Ok(())
    }

    #[inline]
    fn match_at(&self, Range { start, end }: Range<usize>) -> Match {
        Match { start, end, needle: self.needle }
    }

    #[inline]
    fn search(&self, nfa: &'a Nfa) -> Search<'a> {
        Search::new(nfa, self.slot, self.subject, self.starts)
    }

    /// Where a backtracker is to start, unless it can be spared the rest of the line.
    fn first_start(
        &self,
        from: usize,
        guard: &'a Option<Box<Guard>>,
        scratch: &mut RunScratch,
    ) -> Option<usize> {
        let start = self.starts.first_in(from..self.subject.bytes.len() + 1)?.start;
        let is_long = self.subject.bytes.len() - start > WORTH_GUARDING;
        match guard {
            Some(guard) if is_long || guard.is_always_needed => Some(
                scratch.automata.find(&self.search(&guard.starts), from, Goal::AnyMatch)?.start,
            ),
            _ => Some(start),
        }
    }

    fn failed(&self, fault: Fault) -> ExpressionError {
        ExpressionError { needle: self.needle, fault }
    }
}
