//! Finding the lines worth running expressions on.

use super::line::{JOINED, Line};
use super::simulation::Simulation;
use super::surroundings::Surroundings;
use super::{ExpressionError, Expressions};
use crate::arch::ByteSet;
use crate::engine::Match;
use crate::pattern::Want;
use crate::pattern::literal::Cursor;
use std::ops::Range;

/// One thread's working memory.
#[derive(Default)]
pub struct Scratch {
    simulation: Simulation,
    /// The expressions to run on the current line.
    candidates: Vec<u32>,
    /// For each expression, the number of the last line that it was a candidate for.
    last_chosen: Vec<u64>,
    /// For each literal, that of the last line in which all its expressions were.
    last_spent: Vec<u64>,
    line_number: u64,
    found: Vec<Match>,
}

impl Expressions {
    /// As [`Pattern::scan`](crate::pattern::Pattern::scan).
    pub fn scan(
        &self,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        (cursor, scratch): (&mut Cursor, &mut Scratch),
        take: &mut dyn FnMut(Match) -> usize,
    ) -> Result<(), ExpressionError> {
        let line_ends = self.options.line_ends;
        let joined = self.joined.as_ref().and_then(|joined| joined.automaton.as_ref());
        let can_skim = joined.is_none() || self.are_lines_plain(&text[range.clone()]);
        let skim = |from: usize| match joined {
            Some(joined) if can_skim && from < range.end => {
                joined.first_line(text, from..range.end)
            }
            Some(_) => Some(from),
            None => None,
        };
        let skim_is_exact =
            can_skim && want == Want::Lines && !self.options.boundary.is_about_words();
        cursor.start(range.clone());
        scratch.last_chosen.resize(self.sources.len(), 0);
        scratch.last_spent.resize(self.owners.len(), 0);
        let (mut from, mut resume) = (range.start, range.start);
        let (mut literal, mut skimmed) = (cursor.next(&self.literals, text, from), skim(from));
        loop {
            let places = [
                literal.map(|found| found.start),
                skimmed,
                (!self.loners.is_empty()).then_some(from),
            ];
            let Some(at) = places.into_iter().flatten().min().filter(|_| from < range.end) else {
                return Ok(());
            };
            let line = line_ends.line_at(text, from, at..at);
            if line.start >= range.end {
                return Ok(());
            }
            let is_skimmed = skimmed.is_some_and(|at| at <= line.end);
            scratch.found.clear();
            if is_skimmed && skim_is_exact {
                scratch.found.push(Match { start: at, end: at, needle: 0 });
            } else {
                scratch.candidates.clone_from(&self.loners);
                match want {
                    Want::Needles | Want::Distinct if is_skimmed => {
                        scratch.candidates.extend(&self.joined_ids)
                    }
                    _ => scratch.candidates.extend(is_skimmed.then_some(JOINED)),
                }
                scratch.line_number += 1;
                while let Some(found) = literal.filter(|found| found.start <= line.end) {
                    self.choose_owners(text, found, scratch);
                    literal = cursor.next(&self.literals, text, found.start);
                }
                scratch.candidates.sort_unstable();

                Line::new(self, text, line.clone()).run(
                    &scratch.candidates,
                    want,
                    &mut scratch.simulation,
                    &mut scratch.found,
                )?;
            }
            for &found in &scratch.found {
                resume = if found.start >= resume { take(found) } else { resume };
            }
            from = if resume >= range.end { range.end } else { line.end + 1 };
            if literal.is_some_and(|found| found.start < from) {
                literal = cursor.next(&self.literals, text, from);
            }
            if skimmed.is_some_and(|at| at < from) {
                skimmed = skim(from);
            }
        }
    }

    /// Makes candidates of the expressions that could match around the literal that was `found`.
    fn choose_owners(&self, text: &[u8], found: Match, scratch: &mut Scratch) {
        let (line, owners) = (scratch.line_number, &self.owners[found.needle]);
        if scratch.last_spent[found.needle] == line {
            return;
        }
        let (seen, mut fitting) = (Surroundings::in_text(text, found.range()), 0);
        for &(id, _) in owners.iter().filter(|(_, wanted)| wanted.agrees_with(&seen)) {
            fitting += 1;
            if std::mem::replace(&mut scratch.last_chosen[id as usize], line) != line {
                scratch.candidates.push(id);
            }
        }
        if fitting == owners.len() {
            scratch.last_spent[found.needle] = line;
        }
    }

    /// Whether each line's content is all of it, so that the automaton can run over many at once.
    fn are_lines_plain(&self, text: &[u8]) -> bool {
        let (line_ends, mut trouble) = (self.options.line_ends, ByteSet::default());
        if line_ends.lenient {
            trouble = ByteSet::of(&[(b'\r', b'\r'), (0xef, 0xef)]);
        }
        if line_ends.bytes[1] != line_ends.bytes[0] {
            trouble.insert(line_ends.bytes[1]);
        }
        !trouble.occurs_in(self.options.cpu, text)
    }
}
