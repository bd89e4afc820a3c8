//! Running some expressions on one line.

use super::program::{Program, Subject};
use super::simulation::Simulation;
use super::{ExpressionError, Expressions, Fault};
use crate::engine::Match;
use crate::pattern::Want;
use std::ops::Range;

/// Stands for the joined automaton among the ids of expressions.
pub const JOINED: u32 = u32::MAX;

pub struct Line<'a> {
    expressions: &'a Expressions,
    text: &'a [u8],
    whole: Range<usize>,
    content: Range<usize>,
}

/// One program with its view of the line.
struct Run<'a> {
    id: u32,
    program: &'a Program,
    subject: Subject<'a>,
    offset: usize,
}

impl Run<'_> {
    fn failed(&self, error: pcre2::Error) -> ExpressionError {
        ExpressionError { needle: self.id as usize, fault: Fault::Limit(error.to_string()) }
    }
}

impl<'a> Line<'a> {
    pub fn new(expressions: &'a Expressions, text: &'a [u8], whole: Range<usize>) -> Self {
        let content = expressions.options.line_ends.content(text, whole.clone());
        Self { expressions, text, whole, content }
    }

    /// Appends the wanted matches of the expressions `ids` to `found`, in order.
    pub fn run(
        &self,
        ids: &[u32],
        want: Want,
        simulation: &mut Simulation,
        found: &mut Vec<Match>,
    ) -> Result<(), ExpressionError> {
        let mut firsts = Vec::new();
        for &id in ids {
            let run = self.prepare(id)?;
            match want {
                Want::Lines => {
                    if run
                        .program
                        .is_match(run.subject, simulation)
                        .map_err(|error| run.failed(error))?
                    {
                        found.push(self.in_text(&run, 0..0, 0));
                        return Ok(());
                    }
                }
                Want::Cover | Want::Overlapping => {
                    let mut spans = Vec::new();
                    run.program
                        .cover(run.subject, simulation, &mut spans)
                        .map_err(|error| run.failed(error))?;
                    found.extend(spans.into_iter().map(|span| self.in_text(&run, span, 0)));
                }
                Want::Needles | Want::Distinct => {
                    found.extend(self.find(&run, run.offset, simulation)?)
                }
                Want::Leftmost | Want::Submatches => firsts
                    .extend(self.find(&run, run.offset, simulation)?.map(|first| (first, run))),
            }
        }
        found.sort_by_key(Match::order);
        self.take_leftmost(firsts, simulation, found)
    }

    /// Takes the best of each program's next match, again and again.
    fn take_leftmost(
        &self,
        mut nexts: Vec<(Match, Run)>,
        simulation: &mut Simulation,
        found: &mut Vec<Match>,
    ) -> Result<(), ExpressionError> {
        while let Some((best, run)) = nexts.iter().min_by_key(|(next, _)| next.order()) {
            // An empty match prints nothing, but the first still selects the line.
            found.extend((best.start < best.end || found.is_empty()).then_some(*best));
            let from = if best.start < best.end {
                best.end
            } else {
                run.offset + run.subject.step_past(best.start - run.offset)
            };
            for index in (0..nexts.len()).rev() {
                if nexts[index].0.start < from {
                    match self
                        .find(&nexts[index].1, from, simulation)?
                        .filter(|next| next.start >= from)
                    {
                        Some(next) => nexts[index].0 = next,
                        None => drop(nexts.swap_remove(index)),
                    }
                }
            }
        }
        Ok(())
    }

    fn prepare(&self, id: u32) -> Result<Run<'_>, ExpressionError> {
        let program = match &self.expressions.joined {
            Some(joined) if id == JOINED => joined,
            _ => self.expressions.program(id as usize)?,
        };
        let (bytes, offset) = match program.sees_trimmings {
            true => (&self.text[self.whole.clone()], self.whole.start),
            false => (&self.text[self.content.clone()], self.content.start),
        };
        Ok(Run {
            id,
            program,
            subject: Subject { bytes, options: &self.expressions.options },
            offset,
        })
    }

    fn find(
        &self,
        run: &Run,
        from: usize,
        simulation: &mut Simulation,
    ) -> Result<Option<Match>, ExpressionError> {
        let found = run.program.find(run.subject, from.saturating_sub(run.offset), simulation);
        Ok(found
            .map_err(|error| run.failed(error))?
            .map(|found| self.in_text(run, found.range(), found.needle)))
    }

    /// A span of a run's subject as a match in the text. `pattern` counts within the run's program.
    fn in_text(&self, run: &Run, span: Range<usize>, pattern: usize) -> Match {
        let needle =
            if run.id == JOINED { self.expressions.joined_ids[pattern] } else { run.id } as usize;
        Match { start: run.offset + span.start, end: run.offset + span.end, needle }
    }
}
