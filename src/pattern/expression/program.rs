//! One compiled expression.

use super::automaton::Automaton;
use super::backtracker::Backtracker;
use super::simulation::{Edges, Simulation};
use crate::engine::Match;
use crate::pattern::Options;
use crate::text::utf8::splits_character;
use pcre2::Error;
use std::ops::Range;

/// What an expression is run on: a line, its content, or one of its fields.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub bytes: &'a [u8],
    pub options: &'a Options,
}

impl Subject<'_> {
    /// Where the search goes on after a match that is empty at `at`.
    pub fn step_past(&self, at: usize) -> usize {
        (at + 1..)
            .find(|&next| !(self.options.unicode && splits_character(self.bytes, next)))
            .unwrap_or(usize::MAX)
    }
}

impl Edges for Subject<'_> {
    #[inline]
    fn allow_start(&self, at: usize) -> bool {
        self.options.boundary.allows_start(self.bytes, at, self.options.unicode)
    }

    #[inline]
    fn allow_end(&self, at: usize) -> bool {
        self.options.boundary.allows_end(self.bytes, at, self.options.unicode)
    }
}

/// With both engines, the automaton matches more than it should, and spares the other most lines.
pub struct Program {
    pub automaton: Option<Automaton>,
    pub backtracker: Option<Backtracker>,
    /// It is run on the line with its CR and its byte-order mark.
    pub sees_trimmings: bool,
}

impl Program {
    fn is_ruled_out(&self, subject: Subject, simulation: &mut Simulation) -> bool {
        self.automaton
            .as_ref()
            .is_some_and(|automaton| !automaton.may_match(subject.bytes, &subject, simulation))
    }

    pub fn is_match(&self, subject: Subject, simulation: &mut Simulation) -> Result<bool, Error> {
        match &self.backtracker {
            Some(backtracker) => {
                Ok(!self.is_ruled_out(subject, simulation)
                    && backtracker.is_match(subject.bytes)?)
            }
            None if subject.options.boundary.is_about_words() => {
                Ok(self.find(subject, 0, simulation)?.is_some())
            }
            None => Ok(!self.is_ruled_out(subject, simulation)),
        }
    }

    /// The leftmost match from `from` on, with its pattern's index as the needle.
    pub fn find(
        &self,
        subject: Subject,
        from: usize,
        simulation: &mut Simulation,
    ) -> Result<Option<Match>, Error> {
        match (&self.backtracker, &self.automaton) {
            _ if from > subject.bytes.len() => Ok(None),
            (Some(_), _) if from == 0 && self.is_ruled_out(subject, simulation) => Ok(None),
            (Some(backtracker), _) => Ok(backtracker
                .find(subject.bytes, from)?
                .map(|Range { start, end }| Match { start, end, needle: 0 })),
            (None, automaton) => Ok(automaton
                .as_ref()
                .and_then(|automaton| automaton.find(subject.bytes, from, &subject, simulation))),
        }
    }

    /// Appends spans that cover all matches, overlapping ones included.
    pub fn cover(
        &self,
        subject: Subject,
        simulation: &mut Simulation,
        out: &mut Vec<Range<usize>>,
    ) -> Result<(), Error> {
        if let (Some(automaton), None) = (&self.automaton, &self.backtracker) {
            automaton.cover(subject.bytes, &subject, simulation, out);
            return Ok(());
        }
        let mut from = 0;
        while let Some(found) = self.find(subject, from, simulation)? {
            from = if found.end == subject.bytes.len() {
                usize::MAX
            } else {
                subject.step_past(found.start.max(from))
            };
            out.push(found.range());
        }
        Ok(())
    }
}
