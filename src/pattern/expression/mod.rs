//! Regular expressions.
//!
//! Most expressions cannot match without some literal. The Rabin–Karp engine finds those, and an
//! expression is compiled and run only for a line that has its literal. Expressions without one
//! are joined into a single automaton.

mod automaton;
mod backtracker;
mod bracket;
mod compile;
mod fault;
mod finder;
mod line;
mod literals;
mod program;
mod scan;
mod simulation;
mod surroundings;
#[cfg(test)]
mod tests;
mod translate;

pub use fault::{BuildError, ExpressionError, Fault};
pub use finder::build;

use crate::arch::{ByteSet, Cpu};
use crate::engine::Needles;
use crate::pattern::literal::Literals;
use crate::pattern::{Boundary, Options};
use crate::workers::pieces;
use compile::{Analysis, Compiler, MOST_STATES};
use program::Program;
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::OnceLock;
use surroundings::Surroundings;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Literal,
    Basic,
    Extended,
    Perl,
}

impl Syntax {
    /// Whether all `needles` stand for themselves.
    pub fn is_plain(self, needles: &Needles, cpu: Cpu) -> bool {
        let special: &[u8] = match self {
            Self::Literal => return true,
            Self::Basic => br"\.[*^$",
            Self::Extended | Self::Perl => br"\.[*^$+?{|()",
        };
        let mut set = ByteSet::default();
        special.iter().for_each(|&byte| set.insert(byte));
        !set.occurs_in(cpu, &needles.bytes)
    }
}

/// Beside a few expressions, a shorter literal than this picks too many lines to be worth finding.
const SHORTEST_LITERAL: usize = 3;

/// Beyond this many expressions any literal is welcome, because one automaton for all would be huge.
const FEW: usize = 32;

pub struct Expressions {
    pub sources: Needles,
    pub options: Options,
    pub literals: Literals,
    pub repeats: Vec<u32>,
    syntax: Syntax,
    /// For each literal, the expressions that require it, and what they require around it.
    owners: Vec<Vec<(u32, Surroundings)>>,
    /// The expressions without a literal, and their automaton.
    joined_ids: Vec<u32>,
    joined: Option<Program>,
    /// The expressions that have no literal and cannot be joined, so are run on every line.
    loners: Vec<u32>,
    programs: Vec<OnceLock<Box<Program>>>,
}

impl Expressions {
    pub fn build(sources: Needles, syntax: Syntax, options: Options) -> Result<Self, BuildError> {
        let compiler = Compiler { sources: &sources, syntax, options: &options };
        let refuse = |errors: Vec<ExpressionError>| {
            BuildError::Expressions(
                errors
                    .into_iter()
                    .map(|error| (sources.get(error.needle).to_vec(), error))
                    .collect(),
            )
        };
        let mut seen = HashSet::new();
        let (ids, repeats): (Vec<u32>, _) =
            (0..sources.len() as u32).partition(|&id| seen.insert(sources.get(id as usize)));
        let analyse = |piece: Range<usize>| {
            Vec::from_iter(ids[piece].iter().map(|&id| compiler.analyse(id as usize)))
        };
        let (mut analyses, mut errors): (Vec<Analysis>, _) = (Vec::new(), Vec::new());
        for result in options.workers.map(pieces(0..ids.len(), 256), analyse).into_iter().flatten()
        {
            result.map_or_else(|error| errors.push(error), |analysis| analyses.push(analysis));
        }
        if !errors.is_empty() {
            return Err(refuse(errors));
        }

        let shortest = if ids.len() > FEW { 1 } else { SHORTEST_LITERAL };
        let chosen =
            literals::choose(analyses.iter().map(|analysis| &analysis.factors[..]), shortest);
        let (mut literals, mut literal_ids, mut owners) =
            (Needles::default(), HashMap::new(), Vec::new());
        let (mut joined_ids, mut loners, mut joined_states) = (Vec::new(), Vec::new(), 0);
        for ((&id, analysis), factor) in ids.iter().zip(&analyses).zip(chosen) {
            for literal in factor.into_iter().flatten() {
                let literal_id = *literal_ids.entry(literal).or_insert(owners.len());
                if literal_id == owners.len() {
                    literals.push(literal)?;
                    owners.push(Vec::new());
                }
                owners[literal_id]
                    .push((id, analysis.outline.around(literal, options.ignore_case)));
            }
            if factor.is_none()
                && analysis.can_join
                && joined_states + analysis.states <= 2 * MOST_STATES
            {
                joined_states += analysis.states;
                joined_ids.push(id);
            } else if factor.is_none() {
                loners.push(id);
            }
        }
        let automaton = (!joined_ids.is_empty())
            .then(|| compiler.automaton(&joined_ids))
            .transpose()
            .map_err(|error| refuse(vec![error]))?;
        let joined = automaton.map(|automaton| Program {
            automaton: Some(automaton),
            backtracker: None,
            sees_trimmings: false,
        });
        let literals = Literals::build(
            literals,
            Options { boundary: Boundary::None, whole_characters: false, ..options.clone() },
        )?;
        let programs = (0..sources.len()).map(|_| OnceLock::new()).collect();
        Ok(Self {
            sources,
            options,
            literals,
            repeats,
            syntax,
            owners,
            joined_ids,
            joined,
            loners,
            programs,
        })
    }

    pub fn describe(&self) -> String {
        let (all, joined, loners) =
            (self.sources.len() - self.repeats.len(), self.joined_ids.len(), self.loners.len());
        let compiled = self.programs.iter().filter(|program| program.get().is_some()).count();
        let by_literal = all - joined - loners;
        format!(
            "expressions: {by_literal} found by a literal, {joined} joined, {loners} run on every line; {compiled} compiled"
        )
    }

    fn program(&self, id: usize) -> Result<&Program, ExpressionError> {
        if let Some(program) = self.programs[id].get() {
            return Ok(program);
        }
        let program =
            Compiler { sources: &self.sources, syntax: self.syntax, options: &self.options }
                .program(id)?;
        Ok(self.programs[id].get_or_init(|| program.into()))
    }
}
