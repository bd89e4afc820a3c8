//! Running some expressions on one line.

use super::candidates::Candidate;
use super::class::Classes;
use super::fault::ExpressionError;
use super::keyless::Keyless;
use super::list::Expressions;
use super::prefilter::Starts;
use super::run::{self, Goal, Run, Subject};
use crate::engine::Match;
use crate::pattern::Want;

/// One thread's working memory.
#[derive(Default)]
pub struct Memory {
    runs: run::Memory,
    classes: Classes,
    /// Each candidate that has more matches, with the next one.
    nexts: Vec<(Match, Candidate)>,
    /// The wanted matches in order, as positions in the line.
    pub found: Vec<Match>,
}

pub struct Line<'a> {
    pub expressions: &'a Expressions,
    pub keyless: &'a Keyless,
    pub subject: &'a Subject<'a>,
    pub starts: Starts<'a>,
}

impl Line<'_> {
    #[inline]
    pub fn run(
        &self,
        candidates: &[Candidate],
        want: Want,
        memory: &mut Memory,
    ) -> Result<(), ExpressionError> {
        memory.found.clear();
        match want {
            Want::Lines => self.find_any(candidates, memory)?,
            Want::Leftmost | Want::Submatches => self.find_leftmost(candidates, want, memory)?,
            Want::Needles | Want::Distinct => self.find_each(candidates, memory)?,
            Want::Cover | Want::Overlapping => self.cover(candidates, memory)?,
        }
        Ok(())
    }

    #[inline]
    fn find_any(&self, all: &[Candidate], memory: &mut Memory) -> Result<(), ExpressionError> {
        for &candidate in all {
            if let Some(found) = self.find(candidate, 0, Goal::AnyMatch, memory)? {
                // The whole line, so that its ends need not be looked for again.
                memory.found.push(Match { start: 0, end: self.subject.bytes.len(), ..found });
                break;
            }
        }
        Ok(())
    }

    fn find_each(&self, all: &[Candidate], memory: &mut Memory) -> Result<(), ExpressionError> {
        let joined_ids = &self.keyless.joined_ids;
        for &candidate in all {
            let Some(first) = self.find(candidate, 0, Goal::LeftmostLongest, memory)? else {
                continue;
            };
            memory.found.push(first);
            // The joined automaton names only one of its expressions.
            let others = if candidate.id == self.keyless.joined_id { joined_ids } else { &[][..] };
            for &id in others.iter().filter(|&&id| id as usize != first.needle) {
                let other = Candidate { id, ..candidate };
                let found = self.find(other, first.start, Goal::LeftmostLongest, memory)?;
                memory.found.extend(found);
            }
        }
        memory.found.sort_by_key(Match::order);
        Ok(())
    }

    fn cover(&self, all: &[Candidate], memory: &mut Memory) -> Result<(), ExpressionError> {
        for &candidate in all {
            let run = self.prepare(candidate, memory)?;
            let needle = match candidate.id == self.keyless.joined_id {
                true => self.keyless.joined_ids[0] as usize,
                false => run.id,
            };
            let spans = run.cover(candidate.from, &mut memory.runs)?.into_iter();
            memory.found.extend(spans.map(|it| Match { start: it.start, end: it.end, needle }));
        }
        memory.found.sort_by_key(Match::order);
        Ok(())
    }

    /// Takes the best of each candidate's next match, again and again.
    fn find_leftmost(
        &self,
        all: &[Candidate],
        want: Want,
        memory: &mut Memory,
    ) -> Result<(), ExpressionError> {
        memory.nexts.clear();
        for &candidate in all {
            let first = self.find(candidate, 0, Goal::LeftmostLongest, memory)?;
            memory.nexts.extend(first.map(|first| (first, candidate)));
        }
        while let Some(best) = memory.nexts.iter().map(|next| next.0).min_by_key(Match::order) {
            let (is_wanted, from) = match memory.found.last() {
                _ if best.start < best.end => (true, best.end),
                // As in ripgrep, empty matches are a byte apart, even inside a character.
                last if want == Want::Submatches => {
                    (last.is_none_or(|last| last.end < best.start), best.start + 1)
                }
                // An empty match prints nothing, but the first still selects the line.
                last => (last.is_none(), self.subject.step_past(best.start)),
            };
            memory.found.extend(is_wanted.then_some(best));
            for index in (0..memory.nexts.len()).rev() {
                let (next, candidate) = memory.nexts[index];
                if next.start < from {
                    match self.find(candidate, from, Goal::LeftmostLongest, memory)? {
                        Some(next) if next.start >= from => memory.nexts[index].0 = next,
                        _ => drop(memory.nexts.swap_remove(index)),
                    }
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn prepare(
        &self,
        candidate: Candidate,
        memory: &mut Memory,
    ) -> Result<Run<'_>, ExpressionError> {
        let id = candidate.id as usize;
        let (program, slot) = match (candidate.filling, &self.keyless.joined) {
            (Some((template, key_start)), _) => {
                self.subject.key_start.set(key_start);
                self.expressions.template(template)
            }
            (_, Some(joined)) if candidate.id == self.keyless.joined_id => (joined, id),
            _ => (self.expressions.program(candidate.id, &mut memory.classes)?, id),
        };
        let starts = candidate.last_start.map_or(self.starts, Starts::UpTo);
        Ok(Run { program, id, slot, subject: self.subject, starts })
    }

    #[inline]
    fn find(
        &self,
        candidate: Candidate,
        from: usize,
        goal: Goal,
        memory: &mut Memory,
    ) -> Result<Option<Match>, ExpressionError> {
        let run = self.prepare(candidate, memory)?;
        let found = run.find(from.max(candidate.from), goal, &mut memory.runs)?;
        Ok(match candidate.filling {
            Some(_) => found.map(|found| Match { needle: run.id, ..found }),
            None => found,
        })
    }
}
