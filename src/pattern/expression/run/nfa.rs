//! Thompson's automaton over units. It takes a microsecond to build, which a long list needs.
//!
//! Thompson, "Regular Expression Search Algorithm", CACM 11(6), 1968.

use super::subject::{Symbol, SymbolKind};
use crate::arch::ByteSet;

use crate::pattern::expression::class::{Class, Classes};
use crate::pattern::expression::tree::{Count, Extent, Look, Node};
use crate::pattern::expression::unit::Unit;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

pub type StateId = u32;

pub enum State {
    /// Takes one symbol that passes the test.
    Take(Test, StateId),
    Look(Look, StateId),
    /// Perl prefers the first.
    Either(StateId, StateId),
    /// The expression with this id has matched.
    Match(u32),
}

#[derive(Clone)]
pub enum Test {
    Unit(Unit),
    Class(Arc<Class>),
    Dot,
    Always,
}

impl Test {
    #[inline]
    pub fn passes(&self, Symbol { unit, kind }: Symbol) -> bool {
        match (self, kind) {
            (Self::Unit(wanted), _) => *wanted == unit,
            (Self::Always, _) => true,
            (_, SymbolKind::Invalid) => false,
            (Self::Dot, _) => kind != SymbolKind::NonContent,
            (Self::Class(class), SymbolKind::Replaced) => {
                class.contains(char::REPLACEMENT_CHARACTER.into())
            }
            (Self::Class(class), _) => class.contains(unit.code()),
        }
    }
}

pub struct Nfa {
    pub states: Box<[State]>,
    pub start: StateId,
    /// The start of a search for a match that may begin later.
    pub floating_start: StateId,
    /// The bytes that a match can start with: all, if it can be empty.
    pub first_bytes: ByteSet,
    pub extent: Extent,
    /// The states after these only lead from the floating start to the other.
    own_states: usize,
    inner_bytes: OnceLock<ByteSet>,
}

struct Builder<'a> {
    states: Vec<State>,
    unicode: bool,
    classes: &'a mut Classes,
}

impl Nfa {
    /// The automaton for any of some expressions, each with its id. A back-reference in them
    /// stands for any text.
    pub fn new(trees: &[(u32, Node)], unicode: bool, classes: &mut Classes) -> Self {
        let mut builder = Builder { states: Vec::with_capacity(32), unicode, classes };
        let start = match trees {
            [(id, tree)] => {
                let end = builder.add(State::Match(*id));
                builder.build(tree, end)
            }
            _ => builder.trie(trees),
        };
        let extent = trees.iter().map(|(_, tree)| Extent::of(tree)).reduce(Extent::or);
        let own_states = builder.states.len();
        let floating_start = builder.build(&Node::Unknown, start);
        let mut first_bytes = ByteSet::default();
        Closure::default().start_anew(&builder.states).follow(
            &builder.states,
            start,
            |_| true,
            |id| first_bytes = first_bytes.union(first_bytes_of(&builder.states[id as usize])),
        );
        Self {
            states: builder.states.into(),
            start,
            floating_start,
            first_bytes,
            extent: extent.unwrap_or_default(),
            own_states,
            inner_bytes: OnceLock::new(),
        }
    }

    /// Whether a match can hold a character that starts with `byte`.
    #[inline]
    pub fn can_take(&self, byte: u8) -> bool {
        let gather = || {
            let takers =
                self.states[..self.own_states].iter().filter(|it| matches!(it, State::Take(..)));
            takers.map(first_bytes_of).fold(ByteSet::default(), ByteSet::union)
        };
        self.inner_bytes.get_or_init(gather).contains(byte)
    }
}

fn first_bytes_of(state: &State) -> ByteSet {
    let beyond_ascii = const { ByteSet::of(&[(0x80, 0xff)]) };
    let mut bytes = ByteSet::default();
    match state {
        State::Take(Test::Unit(Unit::Char(character)), _) => {
            bytes.insert(character.encode_utf8(&mut [0; 4]).as_bytes()[0])
        }
        State::Take(Test::Unit(Unit::Byte(byte)), _) => bytes.insert(*byte),
        State::Take(Test::Class(class), _) => {
            for code in class.ranges.iter().cloned().flatten() {
                match code {
                    ..0x80 => bytes.insert(code as u8),
                    _ => return bytes.union(beyond_ascii),
                }
            }
        }
        _ => return bytes.complement(),
    }
    bytes
}

impl Builder<'_> {
    fn add(&mut self, state: State) -> StateId {
        self.states.push(state);
        self.states.len() as StateId - 1
    }

    fn choice(&mut self, starts: Vec<StateId>) -> StateId {
        let either = |first, second| self.add(State::Either(first, second));
        starts.into_iter().reduce(either).expect("a choice has a branch")
    }

    /// Adds the states for any of `trees`, and returns the first. Trees that start alike share those
    /// states, so that few are live at once. Trees with one id share their ends too.
    fn trie(&mut self, trees: &[(u32, Node)]) -> StateId {
        // For each vertex but the root, its parent and the part that leads to it; and for each, the
        // states that can follow it.
        let (mut edges, mut follows) = (Vec::new(), vec![Vec::new()]);
        let (mut children, mut ends, mut parts) = (HashMap::new(), HashMap::new(), Vec::new());
        for (id, tree) in trees {
            tree.flatten(&mut parts);
            let vertex = parts.drain(..).fold(0, |parent, part| {
                *children.entry((parent, part)).or_insert_with(|| {
                    edges.push((parent, part));
                    follows.push(Vec::new());
                    edges.len()
                })
            });
            follows[vertex].push(*ends.entry(id).or_insert_with(|| self.add(State::Match(*id))));
        }
        let mut built = HashMap::new();
        while let Some((parent, part)) = edges.pop() {
            let next = self.choice(follows.pop().expect("each edge has a vertex"));
            follows[parent]
                .push(*built.entry((part, next)).or_insert_with(|| self.build(part, next)));
        }
        self.choice(follows.pop().expect("the root is left"))
    }

    /// Adds the states that match `node` and go on to `next`. Returns the first.
    fn build(&mut self, node: &Node, next: StateId) -> StateId {
        match node {
            Node::Unit(unit) => self.add(State::Take(Test::Unit(*unit), next)),
            Node::AnyCase(unit) => {
                let cases = self.classes.cases_of(*unit, self.unicode);
                let is_alone = cases.units(1, self.unicode).is_some();
                self.add(State::Take(
                    if is_alone { Test::Unit(*unit) } else { Test::Class(cases) },
                    next,
                ))
            }
            Node::Class(class) => self.add(State::Take(Test::Class(class.clone()), next)),
            Node::Dot => self.add(State::Take(Test::Dot, next)),
            Node::AnyUnit => self.add(State::Take(Test::Always, next)),
            Node::Look(look) => self.add(State::Look(*look, next)),
            Node::Sequence(parts) => parts.iter().rfold(next, |next, part| self.build(part, next)),
            Node::Branches(branches) => {
                let starts = branches.iter().map(|branch| self.build(branch, next)).collect();
                self.choice(starts)
            }
            Node::Group(inner) => self.build(inner, next),
            Node::Repeat(inner, count) => self.repeat(inner, *count, next),
            Node::Nearby(..) => next,
            Node::BackReference(_) | Node::Unknown => {
                let fork = self.states.len() as StateId;
                self.add(State::Either(fork + 1, next));
                self.add(State::Take(Test::Always, fork));
                fork
            }
        }
    }

    fn repeat(&mut self, node: &Node, count: Count, next: StateId) -> StateId {
        let Count { least, most, is_lazy } = count;
        let go_on =
            |more| if is_lazy { State::Either(next, more) } else { State::Either(more, next) };
        let (copies, rest) = match most {
            Some(most) => {
                let optional = |rest, _| {
                    let copy = self.build(node, rest);
                    self.add(go_on(copy))
                };
                (least, (least..most).fold(next, optional))
            }
            None => {
                let fork = self.add(State::Either(next, next));
                let looping = self.build(node, fork);
                self.states[fork as usize] = go_on(looping);
                least.checked_sub(1).map_or((0, fork), |copies| (copies, looping))
            }
        };
        (0..copies).fold(rest, |rest, _| self.build(node, rest))
    }
}

/// Finds the states that others lead to without taking a symbol, each once.
#[derive(Default)]
pub struct Closure {
    stack: Vec<StateId>,
    /// For each state, the last round that reached it.
    reached: Vec<u64>,
    round: u64,
}

impl Closure {
    /// Forgets which states have been reached.
    #[inline]
    pub fn start_anew(&mut self, states: &[State]) -> &mut Self {
        if self.reached.len() < states.len() {
            self.reached.resize(states.len(), 0);
        }
        self.round += 1;
        self
    }

    /// Gives `stop` each new state where a path from `from` ends, a look that fails included.
    #[inline]
    pub fn follow(
        &mut self,
        states: &[State],
        from: StateId,
        holds: impl Fn(Look) -> bool,
        mut stop: impl FnMut(StateId),
    ) {
        let mut next = Some(from);
        while let Some(id) = next.take().or_else(|| self.stack.pop()) {
            if std::mem::replace(&mut self.reached[id as usize], self.round) == self.round {
                continue;
            }
            match states[id as usize] {
                State::Either(first, second) => {
                    self.stack.push(second);
                    next = Some(first);
                }
                State::Look(look, after) if holds(look) => next = Some(after),
                _ => stop(id),
            }
        }
    }
}
