//! Running an NFA directly. It is slow for each byte, but costs nothing to set up, takes linear
//! time, and knows where each match starts.

use super::nfa::{Closure, Nfa, State, StateId, Test};
use super::subject::{Preference, Subject};
use crate::engine::Match;
use crate::pattern::expression::unit::Unit;

/// A match in progress.
#[derive(Clone, Copy)]
struct Thread {
    state: StateId,
    start: usize,
}

#[derive(Default)]
pub struct Simulation {
    /// Earliest start first, and then as a backtracker would try them. Only the first matters for a state.
    live: Vec<Thread>,
    next: Vec<Thread>,
    closure: Closure,
}

impl Simulation {
    /// For each position where a match ends, gives `take` each expression's longest such match;
    /// under [`Preference::First`], only a match that is preferred to all before it.
    /// It answers with the last start that it cares about. `next_start` gives the first position
    /// from the one it is given where a match may start. Returns how many symbols were read, and
    /// gives up at `most_steps`.
    pub fn run(
        &mut self,
        (nfa, preference): (&Nfa, Preference),
        subject: &Subject,
        from: usize,
        most_steps: usize,
        next_start: impl Fn(usize) -> Option<usize>,
        mut take: impl FnMut(Match) -> usize,
    ) -> usize {
        let (mut at, mut last_start, mut steps) = (from, usize::MAX, 0);
        let mut start = next_start(from);
        self.next.clear();
        while steps < most_steps {
            start = start.filter(|&start| start <= last_start);
            if self.next.is_empty() {
                let Some(start) = start else { return steps };
                at = start;
                self.closure.start_anew(&nfa.states);
            }
            if let [only] = &mut self.next[..]
                && start.is_none()
                && skip_units(nfa, subject, only, &mut at)
            {
                let thread = self.next.remove(0);
                self.closure.start_anew(&nfa.states);
                self.enter(nfa, subject, at, thread);
            }
            let symbol = subject.symbol_at(at);
            let after = at + symbol.map_or(1, |symbol| symbol.unit.len());
            if start == Some(at) {
                self.enter(nfa, subject, at, Thread { state: nfa.start, start: at });
                start = next_start(after);
            }
            std::mem::swap(&mut self.live, &mut self.next);
            self.next.clear();
            self.closure.start_anew(&nfa.states);
            for index in 0..self.live.len() {
                let Thread { state, start } = self.live[index];
                match nfa.states[state as usize] {
                    _ if start > last_start => break,
                    State::Take(ref test, state) if symbol.is_some_and(|it| test.passes(it)) => {
                        self.enter(nfa, subject, after, Thread { state, start })
                    }
                    State::Match(id) if subject.allows(start..at) => {
                        last_start = take(Match { start, end: at, needle: id as usize });
                        if preference == Preference::First {
                            break;
                        }
                    }
                    _ => {}
                }
            }
            (at, steps) = (after, steps + 1);
        }
        steps
    }

    #[inline]
    fn enter(&mut self, nfa: &Nfa, subject: &Subject, at: usize, Thread { state, start }: Thread) {
        let holds = |look| subject.holds(look, at);
        self.closure
            .follow(&nfa.states, state, holds, |state| self.next.push(Thread { state, start }));
    }
}

/// Moves a lone thread along a literal, which needs no bookkeeping. Returns whether it moved.
#[inline]
fn skip_units(nfa: &Nfa, subject: &Subject, thread: &mut Thread, at: &mut usize) -> bool {
    let before = *at;
    while let State::Take(Test::Unit(Unit::Char(wanted @ ..'\u{80}')), next) =
        nfa.states[thread.state as usize]
        && subject.bytes.get(*at) == Some(&(wanted as u8))
    {
        (thread.state, *at) = (next, *at + 1);
    }
    *at > before
}
