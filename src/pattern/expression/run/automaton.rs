//! Finding POSIX's leftmost-longest matches with an automaton, in time linear in the line.
//!
//! In a long list most expressions see a line or two, so each is simulated until it has seen enough
//! text to repay a table. Then the table is tried at each place where a match may start.

use super::dfa::{Anchor, Dfa, Outcome};
use super::nfa::Nfa;
use super::simulation::Simulation;
use super::subject::{Goal, Subject};
use crate::engine::Match;
use crate::pattern::expression::prefilter::Starts;
use std::ops::Range;

/// Simulating this many symbols takes about as long as filling a small table.
const STEPS_BEFORE_TABLE: u32 = 1 << 10;

/// A thread's tables are all dropped when they hold more than this together.
const MOST_BYTES_IN_TABLES: usize = 24 << 20;

/// A try that fails costs about as much as reading this many more bytes.
const COST_OF_A_TRY: usize = 4;

/// Reading a symbol in the simulation costs about as much as this many in a table.
const COST_OF_SIMULATING: usize = 16;

/// Tries may waste this much before their cost is weighed at all.
const ALLOWANCE: usize = 32;

/// One thread's tables for all automata.
#[derive(Default)]
pub struct Automata {
    simulation: Simulation,
    slots: Vec<Slot>,
    bytes_in_tables: usize,
}

#[derive(Default)]
struct Slot {
    steps: u32,
    dfa: Option<Box<Dfa>>,
}

/// An automaton and the line to run it on.
pub struct Search<'a> {
    pub nfa: &'a Nfa,
    /// A number that no other automaton has.
    pub slot: usize,
    pub subject: &'a Subject<'a>,
    pub starts: Starts<'a>,
}

impl Search<'_> {
    /// The first position from `from` on where a match may start. Only `from` can split a character.
    #[inline(always)]
    fn next_start(&self, from: usize) -> Option<usize> {
        let (bytes, mut at) = (self.subject.bytes, from);
        loop {
            at = match self.starts {
                Starts::UpTo(last) => {
                    let is_passed = |&&byte: &&u8| !self.nfa.first_bytes.contains(byte);
                    let reach = bytes.get(at..bytes.len().min(last.saturating_add(1)))?;
                    Some(at + reach.iter().take_while(is_passed).count())
                        .filter(|&at| at <= last)?
                }
                marked => marked.first_in(at..bytes.len() + 1)?,
            };
            if at == from || !self.subject.splits_character(at) {
                return Some(at);
            }
            at += 1;
        }
    }

    #[inline(always)]
    fn find_with(
        &self,
        dfa: &mut Dfa,
        simulation: &mut Simulation,
        from: usize,
        goal: Goal,
    ) -> Option<Match> {
        let Self { nfa, subject, .. } = *self;
        let (mut start, mut wasted, mut is_sure) = (self.next_start(from)?, 0, false);
        loop {
            match dfa.run(nfa, subject, start, Anchor::AtStart, goal) {
                Outcome::Matched { end, expression } => {
                    return Some(Match { start, end, needle: expression as usize });
                }
                Outcome::Failed { at } => wasted += at - start + COST_OF_A_TRY,
            }
            start = self.next_start(subject.step_past(start))?;
            // Failing tries read the same text again and again. One pass says if any will succeed.
            if !is_sure && wasted > ALLOWANCE + (start - from) {
                match dfa.run(nfa, subject, start, Anchor::Floating, Goal::AnyMatch) {
                    Outcome::Failed { .. } => return None,
                    Outcome::Matched { end, expression }
                        if goal == Goal::AnyMatch && subject.touches_content(end) =>
                    {
                        return Some(Match { start, end, needle: expression as usize });
                    }
                    Outcome::Matched { .. } => is_sure = true,
                }
            }
            if wasted > COST_OF_SIMULATING * (ALLOWANCE + (start - from)) {
                return self.simulate(simulation, start).0;
            }
        }
    }

    /// The leftmost-longest match, and the steps that it took.
    fn simulate(&self, simulation: &mut Simulation, from: usize) -> (Option<Match>, usize) {
        let mut best: Option<Match> = None;
        let take = |found: Match| {
            let better = best.filter(|best| best.order() < found.order()).unwrap_or(found);
            best.insert(better).start
        };
        let steps = simulation.run(self.nfa, self.subject, from, |at| self.next_start(at), take);
        (best, steps)
    }
}

impl Automata {
    /// A match that starts at `from` or later.
    #[inline]
    pub fn find(&mut self, search: &Search, from: usize, goal: Goal) -> Option<Match> {
        if self.bytes_in_tables > MOST_BYTES_IN_TABLES {
            self.slots.clear();
            self.bytes_in_tables = 0;
        }
        if self.slots.len() <= search.slot {
            self.slots.resize_with(search.slot + 1, Slot::default);
        }
        let slot = &mut self.slots[search.slot];
        // A line of any length may hold many steps, so a long one gets a table at once.
        let ahead = search.subject.bytes.len().saturating_sub(from);
        if slot.dfa.is_none() && slot.steps as usize + ahead / 4 < STEPS_BEFORE_TABLE as usize {
            let (found, steps) = search.simulate(&mut self.simulation, from);
            slot.steps += steps as u32 + 1;
            return found;
        }
        let dfa = slot.dfa.get_or_insert_with(|| Dfa::new(search.nfa).into());
        let size_before = dfa.size();
        let found = search.find_with(dfa, &mut self.simulation, from, goal);
        self.bytes_in_tables = self.bytes_in_tables + dfa.size() - size_before;
        found
    }

    /// Spans that cover all matches from `from` on, overlapping ones included.
    pub fn cover(&mut self, search: &Search, from: usize) -> Vec<Range<usize>> {
        let Some(first) = self.find(search, from, Goal::LeftmostLongest) else { return Vec::new() };
        let mut spans = Vec::<Range<usize>>::new();
        let take = |found: Match| {
            let mut span = found.range();
            while let Some(overlapped) = spans.pop_if(|last| last.end > span.start) {
                span.start = span.start.min(overlapped.start);
            }
            spans.extend((!span.is_empty() || spans.is_empty()).then_some(span));
            usize::MAX
        };
        let next_start = |at| search.next_start(at);
        self.simulation.run(search.nfa, search.subject, first.start, next_start, take);
        spans
    }
}
