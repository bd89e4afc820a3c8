//! Running an NFA directly. It is slow for each byte, but costs nothing to set up, takes linear
//! time, and can honour any rule about where a match may start and end.

use crate::engine::Match;
use regex_automata::nfa::thompson::{NFA, State};
use regex_automata::util::primitives::StateID;

/// Where a match may start and end.
pub trait Edges {
    fn allow_start(&self, at: usize) -> bool;
    fn allow_end(&self, at: usize) -> bool;
}

#[derive(Default)]
pub struct Simulation {
    /// States with where their match began, earliest first; only the earliest matters for a state.
    live: Vec<(StateID, usize)>,
    next: Vec<(StateID, usize)>,
    stack: Vec<StateID>,
    /// For each state, the last step that reached it.
    reached: Vec<u64>,
    step: u64,
}

impl Simulation {
    /// For each position from `from` on where a match ends, gives `take` the longest such match,
    /// with its pattern's index as the needle. `take` answers with the last start it cares about.
    pub fn run(
        &mut self,
        nfa: &NFA,
        line: &[u8],
        from: usize,
        edges: &impl Edges,
        mut take: impl FnMut(Match) -> usize,
    ) {
        self.reached.resize(self.reached.len().max(nfa.states().len()), 0);
        self.next.clear();
        self.step += 1;
        let mut last_start = usize::MAX;
        for at in from..=line.len() {
            if at <= last_start && edges.allow_start(at) {
                self.enter(nfa, line, at, (nfa.start_anchored(), at));
            } else if at > last_start && self.next.is_empty() {
                return;
            }
            std::mem::swap(&mut self.live, &mut self.next);
            self.next.clear();
            self.step += 1;
            for index in 0..self.live.len() {
                let (state, start) = self.live[index];
                let target = match nfa.state(state) {
                    _ if start > last_start => break,
                    State::ByteRange { trans } => trans.matches(line, at).then_some(trans.next),
                    State::Sparse(transitions) => transitions.matches(line, at),
                    State::Dense(transitions) => transitions.matches(line, at),
                    State::Match { pattern_id } if edges.allow_end(at) => {
                        last_start = take(Match { start, end: at, needle: pattern_id.as_usize() });
                        None
                    }
                    _ => None,
                };
                if let Some(target) = target {
                    self.enter(nfa, line, at + 1, (target, start));
                }
            }
        }
    }

    /// Adds to `next` every state that `state` leads to at `at` without reading a byte.
    fn enter(&mut self, nfa: &NFA, line: &[u8], at: usize, (state, start): (StateID, usize)) {
        self.stack.push(state);
        while let Some(state) = self.stack.pop() {
            if std::mem::replace(&mut self.reached[state], self.step) == self.step {
                continue;
            }
            match nfa.state(state) {
                State::Union { alternates } => self.stack.extend(alternates.iter().rev()),
                State::BinaryUnion { alt1, alt2 } => self.stack.extend([alt2, alt1]),
                State::Capture { next, .. } => self.stack.push(*next),
                State::Look { look, next } => {
                    self.stack.extend(nfa.look_matcher().matches(*look, line, at).then_some(next))
                }
                _ => self.next.push((state, start)),
            }
        }
    }
}
