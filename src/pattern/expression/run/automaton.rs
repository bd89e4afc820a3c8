//! Finding leftmost matches with an automaton, in time linear in the line.
//!
//! In a long list most expressions see a line or two, so each is simulated until it has seen enough
//! text to repay a table. Then the table is tried at each place where a match may start.

use super::dfa::{Anchor, Dfa, Outcome};
use super::nfa::Nfa;
use super::simulation::Simulation;
use super::subject::{Goal, Preference, Subject};
use crate::engine::Match;
use crate::pattern::expression::prefilter::Starts;
use std::collections::BTreeMap;
use std::ops::Range;

/// Simulating this many symbols takes about as long as filling a small table.
const STEPS_BEFORE_TABLE: usize = 1 << 10;

/// A thread's tables are all dropped when they hold more than this together.
const MOST_BYTES_IN_TABLES: usize = 24 << 20;

/// A try that fails costs about as much as reading this many more bytes.
const COST_OF_A_TRY: usize = 4;

/// Reading a symbol in the simulation costs about as much as this many in a table.
const COST_OF_SIMULATING: usize = 16;

/// Tries may waste this much before their cost is weighed at all.
const ALLOWANCE: usize = 32;

/// A table that keeps starting afresh reads a byte about this many times as slowly.
const COST_OF_OVERFLOWING: usize = 32;

/// What becomes of matches that overlap.
#[derive(Clone, Copy)]
pub enum Overlaps {
    Merged,
    /// But one that lies within another is left out.
    Apart,
}

/// One thread's tables for all automata.
#[derive(Default)]
pub struct Automata {
    simulation: Simulation,
    slots: Vec<Slot>,
    bytes_in_tables: usize,
    /// How many bytes have been read in tries that failed.
    pub wasted: usize,
}

#[derive(Default)]
struct Slot {
    steps: usize,
    dfa: Option<Box<Dfa>>,
}

/// An automaton and the line to run it on.
pub struct Search<'a> {
    nfa: &'a Nfa,
    preference: Preference,
    slot: usize,
    subject: &'a Subject<'a>,
    starts: Starts<'a>,
    /// Where the line has room for a match to start.
    room: Range<usize>,
}

impl<'a> Search<'a> {
    /// `slot` is a number that no other automaton has.
    #[inline]
    pub fn new(nfa: &'a Nfa, slot: usize, subject: &'a Subject<'a>, starts: Starts<'a>) -> Self {
        let (preference, room) = (Preference::Longest, subject.room_for(nfa.extent));
        Self { nfa, preference, slot, subject, starts, room }
    }

    /// The search for Perl's matches. A slot serves one preference.
    #[inline]
    pub fn in_order(self) -> Self {
        Self { preference: Preference::First, ..self }
    }

    /// The first position from `from` on where a match may start. Only `from` can split a character.
    #[inline(always)]
    fn next_start(&self, from: usize) -> Option<usize> {
        self.first_start_in(from..usize::MAX)
    }

    /// The automaton's inner loop. As a call, it takes an eighth of the time for a list of expressions.
    #[inline(always)]
    fn first_start_in(&self, Range { start: from, end }: Range<usize>) -> Option<usize> {
        let (bytes, mut at) = (self.subject.bytes, from.max(self.room.start));
        loop {
            let stretch = self.starts.first_in(at..self.room.end.min(end))?;
            at = stretch.start;
            if matches!(self.starts, Starts::Within(_)) {
                let is_passed = |&&byte: &&u8| !self.nfa.first_bytes.contains(byte);
                at += bytes[at..stretch.end.min(bytes.len())].iter().take_while(is_passed).count();
                if at == stretch.end {
                    continue;
                }
            }
            if at == from || !self.subject.splits_character(at) {
                return Some(at);
            }
            at += 1;
        }
    }

    /// Tries one start after another, and adds to `wasted` what it reads in vain.
    #[inline]
    fn find_with(
        &self,
        dfa: &mut Dfa,
        simulation: &mut Simulation,
        from: usize,
        goal: Goal,
        wasted: &mut usize,
    ) -> Option<Match> {
        let Self { nfa, subject, .. } = *self;
        let first = self.next_start(from)?;
        if self.preference == Preference::First && first < subject.content.start {
            // An empty match before the mark does not count, but the table would drop all others for it.
            return self.simulate(simulation, first, usize::MAX).0;
        }
        let (mut start, mut is_sure) = (first, false);
        loop {
            match dfa.run(nfa, subject, start, Anchor::AtStart, goal) {
                Outcome::Matched { end, expression } => {
                    return Some(Match { start, end, needle: expression as usize });
                }
                Outcome::Failed { at } => *wasted += at - start + COST_OF_A_TRY,
            }
            start = self.next_start(subject.step_past(start))?;
            // Failing tries read the same text again and again. One pass says if any will succeed.
            if !is_sure && *wasted > self.patience(dfa, first..start) {
                match dfa.run(nfa, subject, start, Anchor::Floating, Goal::AnyMatch) {
                    Outcome::Failed { at } => {
                        *wasted += at - start;
                        return None;
                    }
                    Outcome::Matched { end, expression }
                        if goal == Goal::AnyMatch && subject.touches_content(end) =>
                    {
                        return Some(Match { start, end, needle: expression as usize });
                    }
                    Outcome::Matched { .. } => is_sure = true,
                }
            }
            if is_sure && *wasted > COST_OF_SIMULATING * (ALLOWANCE + (start - first)) {
                return self.simulate(simulation, start, usize::MAX).0;
            }
        }
    }

    /// How much the tries in `tried` may waste before one pass over the rest is the better bet.
    #[inline]
    fn patience(&self, dfa: &Dfa, tried: Range<usize>) -> usize {
        // The pass would go on to the line's end, however little of it the windows hold.
        let beyond = match self.starts {
            Starts::Within([.., last]) if last.end < usize::MAX => self.room.end - tried.end,
            _ => 0,
        };
        (ALLOWANCE + tried.len() + beyond)
            * if dfa.has_overflowed { COST_OF_OVERFLOWING } else { 1 }
    }

    /// The leftmost match, and the steps that it took. With `most_steps`, it has given up.
    fn simulate(
        &self,
        simulation: &mut Simulation,
        from: usize,
        most_steps: usize,
    ) -> (Option<Match>, usize) {
        let mut best: Option<Match> = None;
        let take = |found: Match| {
            let stays = |best: &Match| {
                self.preference == Preference::Longest && best.order() < found.order()
            };
            let better = best.filter(stays).unwrap_or(found);
            best.insert(better).start
        };
        let steps = simulation.run(
            (self.nfa, self.preference),
            self.subject,
            from,
            most_steps,
            |at| self.next_start(at),
            take,
        );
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
        if slot.steps < STEPS_BEFORE_TABLE {
            let left = STEPS_BEFORE_TABLE - slot.steps;
            let (found, steps) = search.simulate(&mut self.simulation, from, left);
            slot.steps += steps + 1;
            self.wasted += steps * COST_OF_SIMULATING;
            if steps < left {
                return found;
            }
        }
        let dfa = slot.dfa.get_or_insert_with(|| Dfa::new(search.nfa, search.preference).into());
        let size_before = dfa.size();
        let mut wasted = 0;
        let found = search.find_with(dfa, &mut self.simulation, from, goal, &mut wasted);
        self.wasted += wasted;
        self.bytes_in_tables = self.bytes_in_tables + dfa.size() - size_before;
        found
    }

    /// Drops the tables from `slot` on, so that other automata can have their numbers.
    pub fn forget_from(&mut self, slot: usize) {
        let dropped = self.slots.drain(slot.min(self.slots.len())..);
        self.bytes_in_tables -= dropped.filter_map(|it| Some(it.dfa?.size())).sum::<usize>();
    }

    /// The leftmost-longest match of each expression from `from` on, with the end of its last match.
    pub fn each_expression(&mut self, search: &Search, from: usize) -> Vec<(Match, usize)> {
        let mut by_id = BTreeMap::new();
        let take = |found: Match| {
            let (first, last_end) = by_id.entry(found.needle).or_insert((found, 0));
            *first = std::cmp::min_by_key(*first, found, Match::order);
            *last_end = found.end.max(*last_end);
        };
        self.find_all(search, from, |_| false, take);
        by_id.into_values().collect()
    }

    /// Spans that cover all matches from `from` on, overlapping ones included.
    pub fn cover(&mut self, search: &Search, from: usize, overlaps: Overlaps) -> Vec<Range<usize>> {
        let mut spans = Vec::<Range<usize>>::new();
        // Most tokens end at a byte that no match can pass. That halves the time of a dense redaction.
        let ends_all =
            |end| search.subject.bytes.get(end).is_none_or(|&it| !search.nfa.can_take(it));
        self.find_all(search, from, ends_all, |found| {
            let mut span = found.range();
            if spans.last().is_some_and(|last| last.start <= span.start && span.end <= last.end) {
                return;
            }
            while let Some(overlapped) = spans.pop_if(|last| match overlaps {
                Overlaps::Merged => last.end > span.start,
                Overlaps::Apart => last.start >= span.start,
            }) {
                span.start = span.start.min(overlapped.start);
            }
            spans.extend((!span.is_empty() || spans.is_empty()).then_some(span));
        });
        spans
    }

    /// Gives `take` each match that lies in no other of its expression, and some that do. The table
    /// finds a match, the simulation those that start within it, and so on. Where `ends_all` holds
    /// for its end, those are not needed.
    fn find_all(
        &mut self,
        search: &Search,
        mut from: usize,
        ends_all: impl Fn(usize) -> bool,
        mut take: impl FnMut(Match),
    ) {
        debug_assert!(search.preference == Preference::Longest);
        let (Search { nfa, subject, .. }, wasted_before) = (search, self.wasted);
        while from <= subject.bytes.len()
            && let Some(first) = self.find(search, from, Goal::Leftmost)
        {
            // Where rounds keep reading the same text, one last round takes all the rest.
            let is_last = self.wasted - wasted_before > COST_OF_SIMULATING * subject.bytes.len();
            from = if is_last { usize::MAX } else { first.end.max(subject.step_past(first.start)) };
            if !is_last && ends_all(first.end) {
                take(first);
                continue;
            }
            let next_start = |at| search.first_start_in(at..from);
            let steps = self.simulation.run(
                (nfa, Preference::Longest),
                subject,
                first.start,
                usize::MAX,
                next_start,
                |found| {
                    take(found);
                    usize::MAX
                },
            );
            self.wasted += steps.saturating_sub(first.end - first.start) * COST_OF_SIMULATING;
        }
    }
}
