//! One compiled expression, or several joined.

use super::automaton::{Automata, Overlaps, Search};
use super::backtracker::Backtracker;
use super::each_start::{EachStart, in_mended_line};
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
    /// Gives the longest match.
    Automaton(Nfa),
    /// Gives the match that Perl prefers.
    Ordered(Nfa),
    Backtracker {
        backtracker: Box<Backtracker>,
        guard: Option<Box<Guard>>,
    },
}

/// Automata that match more than a backtracker does, in linear time.
pub struct Guard {
    /// Says where the backtracker is to start. It takes the text of a look-ahead at the end.
    pub starts: Nfa,
    /// Says how far matches can reach.
    pub spans: Nfa,
    /// Even a short line can keep the backtracker busy.
    pub is_always_needed: bool,
    /// They match the same lines as the backtracker.
    pub selects_lines: bool,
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
            Program::Ordered(nfa) => {
                let found = scratch.automata.find(&self.search(nfa).in_order(), from, goal);
                Ok(found.map(|it| self.match_at(it.range())))
            }
            Program::Backtracker { guard: Some(guard), .. }
                if guard.selects_lines && goal == Goal::AnyMatch =>
            {
                let found = scratch.automata.find(&self.search(&guard.starts), from, goal);
                Ok(found.map(|it| self.match_at(it.range())))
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
        let RunScratch { automata, .. } = scratch;
        let spans = match self.program {
            Program::Automaton(nfa) => automata.cover(&self.search(nfa), from, overlaps),
            Program::Ordered(nfa) => self
                .each_start(Some(nfa))
                .cover(from, automata, |automata, from| {
                    let found = automata.find(&self.search(nfa).in_order(), from, Goal::Leftmost);
                    Ok(found.map(|it| it.range()))
                })
                .map_err(|fault| self.failed(fault))?,
            Program::Backtracker { backtracker, guard } => {
                let Some(from) = self.first_start(from, guard, scratch) else { return Ok(()) };
                let RunScratch { automata, deep_stack } = scratch;
                let line = self.each_start(guard.as_ref().map(|guard| &guard.spans));
                let mut cover = |line: EachStart, from| {
                    let find = |_: &mut _, from| {
                        backtracker.find(line.subject, from, Goal::Leftmost, deep_stack)
                    };
                    line.cover(from, automata, find)
                };
                let mut spans = cover(line, from).map_err(|fault| self.failed(fault))?;
                // PCRE2 matches nothing across an invalid byte, so the line is tried both ways.
                let more = in_mended_line(self.subject, |subject| {
                    cover(EachStart { subject, starts: Starts::ANYWHERE, ..line }, 0)
                });
                spans.extend(more.map_err(|fault| self.failed(fault))?);
                spans
            }
        };
        found.extend(spans.into_iter().map(|span| self.match_at(span)));
        Ok(())
    }

    fn each_start(&self, reach: Option<&'a Nfa>) -> EachStart<'a> {
        EachStart { subject: self.subject, starts: self.starts, reach, slot: self.slot + 1 }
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
