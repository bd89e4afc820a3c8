//! One compiled expression, or several joined.

use super::automaton::{Automata, Search};
use super::backtracker::{Backtracker, DeepStack};
use super::nfa::Nfa;
use super::subject::{Goal, Subject};
use crate::engine::Match;
use crate::pattern::expression::fault::{ExpressionError, Fault};
use crate::pattern::expression::prefilter::Starts;
use std::ops::Range;

pub enum Program {
    Automaton(Nfa),
    Backtracker {
        backtracker: Box<Backtracker>,
        /// It matches more than it should, and spares the backtracker most lines.
        guard: Option<Box<Nfa>>,
    },
}

/// One thread's working memory.
#[derive(Default)]
pub struct Memory {
    automata: Automata,
    deep_stack: DeepStack,
}

/// A program and the line to run it on.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub program: &'a Program,
    /// The expression's id, or for several joined a number beyond all ids.
    pub id: usize,
    /// A number that no other program has. It is the id, except for a template.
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
        memory: &mut Memory,
    ) -> Result<Option<Match>, ExpressionError> {
        match self.program {
            Program::Automaton(nfa) => Ok(memory.automata.find(&self.search(nfa), from, goal)),
            Program::Backtracker { backtracker, guard } => {
                let Some(from) = self.first_start(from, guard, memory) else { return Ok(None) };
                let found = backtracker.find(self.subject, from, goal, &mut memory.deep_stack);
                let found = found.map_err(|error| self.failed(error))?;
                Ok(found.map(|Range { start, end }| Match { start, end, needle: self.id }))
            }
        }
    }

    /// Spans that cover all matches from `from` on, overlapping ones included.
    pub fn cover(
        &self,
        from: usize,
        memory: &mut Memory,
    ) -> Result<Vec<Range<usize>>, ExpressionError> {
        match self.program {
            Program::Automaton(nfa) => Ok(memory.automata.cover(&self.search(nfa), from)),
            Program::Backtracker { backtracker, guard } => {
                let Some(from) = self.first_start(from, guard, memory) else { return Ok(vec![]) };
                let Memory { automata, deep_stack } = memory;
                let stretches = &mut |subject: &Subject| match guard {
                    Some(nfa) => {
                        let (slot, starts) = (self.slot, Starts::ANYWHERE);
                        automata.cover(&Search { nfa, slot, subject, starts }, 0)
                    }
                    None => Vec::new(),
                };
                let spans = backtracker.cover(self.subject, from, stretches, deep_stack);
                spans.map_err(|error| self.failed(error))
            }
        }
    }

    #[inline]
    fn search(&self, nfa: &'a Nfa) -> Search<'a> {
        Search { nfa, slot: self.slot, subject: self.subject, starts: self.starts }
    }

    /// Where a backtracker is to start, unless it can be spared the rest of the line.
    fn first_start(
        &self,
        from: usize,
        guard: &'a Option<Box<Nfa>>,
        memory: &mut Memory,
    ) -> Option<usize> {
        let start = self.starts.first_in(from..self.subject.bytes.len() + 1)?;
        let Some(guard) = guard else { return Some(start) };
        Some(memory.automata.find(&self.search(guard), from, Goal::AnyMatch)?.start)
    }

    fn failed(&self, error: pcre2::Error) -> ExpressionError {
        ExpressionError { needle: self.id, fault: Fault::Limit(error.to_string()) }
    }
}
