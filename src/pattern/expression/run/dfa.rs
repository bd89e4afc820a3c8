//! An NFA's sets of states as a table, filled in as the text asks for them: a lazy DFA.
//!
//! A set that waits at a look has two successors, for whether the look holds at the position. So
//! `Subject` alone defines looks, however much text they need.
//!
//! For Perl's matches a set keeps its states in the order in which a backtracker would try them, and
//! drops those behind one that has matched. The last match that is seen is then the preferred one.

use super::nfa::{Closure, Nfa, State, StateId, Test};
use super::subject::{Goal, Preference, Subject, Symbol, SymbolKind};
use crate::pattern::expression::tree::Look;
use crate::pattern::expression::unit::Unit;
use crate::text::utf8::first_char;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// A set is named by where its row starts in the table, with these flags.
type SetId = u32;
const DEAD: SetId = 1 << 31;
const WAITS: SetId = 1 << 30;
const MATCHES: SetId = 1 << 29;
const ROW: SetId = MATCHES - 1;
const NOT_KNOWN: SetId = SetId::MAX;

/// A row starts with its set's number, the expression that has matched, and the successors after a
/// look. The first of these is never a column, so it can stand for a symbol that has none.
const NUMBER: usize = 0;
const EXPRESSION: usize = 1;
const AFTER_LOOK: usize = 2;
const FIRST_COLUMN: usize = 4;

/// The table starts afresh at this size. Expressions in real use stay far below it.
const MOST_BYTES: usize = 8 << 20;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Set {
    states: Vec<StateId>,
    /// A bit for each look that is known to hold here, and for each that is known to fail.
    holding: u16,
    failing: u16,
}

pub enum Outcome {
    Matched { end: usize, expression: u32 },
    Failed { at: usize },
}

#[derive(Clone, Copy)]
pub enum Anchor {
    AtStart,
    Floating,
}

pub struct Dfa {
    table: Vec<SetId>,
    row_len: usize,
    /// For each [`Anchor`].
    starts: [SetId; 2],
    /// Each set with the look that it waits at.
    sets: Vec<(Arc<Set>, Option<Look>)>,
    ids: HashMap<Arc<Set>, SetId>,
    bytes_in_sets: usize,
    /// Symbols that pass the same tests share a column.
    tests: Vec<Test>,
    columns: HashMap<Vec<bool>, u8>,
    /// The columns found so far: of bytes that are whole units of content, and of all symbols.
    column_of_byte: [u8; 256],
    column_of_symbol: Vec<u8>,
    closure: Closure,
    preference: Preference,
    /// It has been full, and has started afresh.
    pub has_overflowed: bool,
}

impl Dfa {
    pub fn new(nfa: &Nfa, preference: Preference) -> Self {
        /// A class of no more members than a letter has cases is counted as that many units.
        const FEW_MEMBERS: usize = 4;
        let (mut units, mut classes, mut tests) = (HashSet::new(), HashSet::new(), vec![Test::Dot]);
        let (mut members, mut large_classes) = (0, 0);
        for state in &nfa.states {
            match state {
                State::Take(test @ Test::Unit(unit), _) if units.insert(unit) => {
                    tests.push(test.clone())
                }
                State::Take(test @ Test::Class(class), _) if classes.insert(Arc::as_ptr(class)) => {
                    match class.units(FEW_MEMBERS, true) {
                        Some(few) => members += few.count(),
                        None => large_classes += 1,
                    }
                    tests.push(test.clone())
                }
                _ => {}
            }
        }
        // Each unit and each choice of classes can have a column. The CR, the mark and invalid bytes
        // add some.
        let columns = units.len() + members + (1 << large_classes.min(8)) + 8;
        Self {
            table: Vec::new(),
            row_len: (FIRST_COLUMN + columns).min(256),
            starts: [NOT_KNOWN; 2],
            sets: Vec::new(),
            ids: HashMap::new(),
            bytes_in_sets: 0,
            tests,
            columns: HashMap::new(),
            column_of_byte: [0; 256],
            column_of_symbol: Vec::new(),
            closure: Closure::default(),
            preference,
            has_overflowed: false,
        }
    }

    /// About how much memory it has come to hold.
    #[inline]
    pub fn size(&self) -> usize {
        size_of_val(&self.table[..]) + self.bytes_in_sets + self.column_of_symbol.len()
    }

    /// Finds the first or the last end of a match that starts at `start`, or from there on.
    #[inline(always)]
    pub fn run(
        &mut self,
        nfa: &Nfa,
        subject: &Subject,
        start: usize,
        anchor: Anchor,
        goal: Goal,
    ) -> Outcome {
        let mut set = match self.starts[anchor as usize] {
            NOT_KNOWN => self.add_start(nfa, anchor),
            known => known,
        };
        let (mut at, mut matched) = (start, None);
        let content = &subject.bytes[..subject.content.end];
        let stops = DEAD | WAITS | if goal == Goal::AnyMatch { MATCHES } else { 0 };
        loop {
            while set & (WAITS | DEAD) == WAITS {
                set = self.after_look(nfa, set, subject, at);
            }
            if set & DEAD != 0 {
                break;
            }
            if set & MATCHES != 0 && subject.allows(start..at) {
                let expression = self.table[(set & ROW) as usize + EXPRESSION];
                matched = Some(Outcome::Matched { end: at, expression });
                if goal == Goal::AnyMatch {
                    break;
                }
            }
            // Nearly all time is spent here: on known symbols, from one set to the next.
            let (before, mut last_match) = (at, (at, set));
            while at >= subject.content.start
                && let Some(&byte) = content.get(at)
                && let Some((column, len)) = match self.column_of_byte[usize::from(byte)] {
                    0 => self.wide_column(&content[at..], subject),
                    column => Some((column, 1)),
                }
                && let next = self.table[(set & ROW) as usize + usize::from(column)]
                && next != NOT_KNOWN
            {
                (set, at) = (next, at + len);
                if set > ROW {
                    if set & stops != 0 {
                        break;
                    }
                    last_match = (at, set);
                }
            }
            if let (end, set) = last_match
                && end > before
            {
                let expression = self.table[(set & ROW) as usize + EXPRESSION];
                matched = Some(Outcome::Matched { end, expression });
            }
            if at == before {
                let Some(symbol) = subject.symbol_at(at) else { break };
                (set, at) = (self.after_symbol(nfa, set, symbol, subject), at + symbol.unit.len());
            }
        }
        matched.unwrap_or(Outcome::Failed { at })
    }

    /// The column and the length of the character beyond ASCII that `content` starts with, if it is known.
    #[inline]
    fn wide_column(&self, content: &[u8], subject: &Subject) -> Option<(u8, usize)> {
        let character =
            first_char(content).filter(|it| subject.options.unicode && !it.is_ascii())?;
        let symbol = Symbol { unit: Unit::Char(character), kind: SymbolKind::Content };
        let column = *self.column_of_symbol.get(index_of(symbol))?;
        (column != 0).then_some((column, character.len_utf8()))
    }

    #[inline]
    fn after_look(&mut self, nfa: &Nfa, id: SetId, subject: &Subject, at: usize) -> SetId {
        let row = (id & ROW) as usize;
        let (set, look) = &self.sets[self.table[row + NUMBER] as usize];
        let look = look.expect("the set waits at a look");
        let holds = subject.holds(look, at);
        let slot = row + AFTER_LOOK + usize::from(holds);
        if self.table[slot] != NOT_KNOWN {
            return self.table[slot];
        }
        let mut next = Set::clone(set);
        *(if holds { &mut next.holding } else { &mut next.failing }) |= 1 << look as u8;
        self.add(nfa, next, Some(slot))
    }

    #[inline]
    fn after_symbol(&mut self, nfa: &Nfa, id: SetId, symbol: Symbol, subject: &Subject) -> SetId {
        let row = (id & ROW) as usize;
        let column = match self.column_of_symbol.get(index_of(symbol)) {
            Some(&column @ 1..) => column,
            _ => self.add_column(symbol, subject),
        };
        let slot = (column != 0).then_some(row + usize::from(column));
        match slot.map_or(NOT_KNOWN, |slot| self.table[slot]) {
            NOT_KNOWN => self.add_successor(nfa, row, symbol, slot),
            known => known,
        }
    }

    #[cold]
    fn add_start(&mut self, nfa: &Nfa, anchor: Anchor) -> SetId {
        let states = vec![[nfa.start, nfa.floating_start][anchor as usize]];
        self.starts[anchor as usize] = self.add(nfa, Set { states, ..Set::default() }, None);
        self.starts[anchor as usize]
    }

    #[cold]
    fn add_successor(&mut self, nfa: &Nfa, row: usize, at: Symbol, slot: Option<usize>) -> SetId {
        let (set, _) = &self.sets[self.table[row + NUMBER] as usize];
        let after = |&state: &StateId| match &nfa.states[state as usize] {
            State::Take(test, next) => test.passes(at).then_some(*next),
            _ => None,
        };
        let states = set.states.iter().filter_map(after).collect();
        self.add(nfa, Set { states, ..Set::default() }, slot)
    }

    /// Gives `symbol` a column, or returns 0 if the rows are full.
    #[cold]
    fn add_column(&mut self, symbol: Symbol, subject: &Subject) -> u8 {
        let passed: Vec<_> = self.tests.iter().map(|test| test.passes(symbol)).collect();
        let free = FIRST_COLUMN + self.columns.len();
        if free == self.row_len && !self.columns.contains_key(&passed) {
            return 0;
        }
        let (column, index) = (*self.columns.entry(passed).or_insert(free as u8), index_of(symbol));
        self.column_of_symbol.resize(self.column_of_symbol.len().max(index + 1), 0);
        self.column_of_symbol[index] = column;
        let has_one_kind = match symbol.unit {
            // What follows a CR says whether it is content.
            Unit::Char('\r') if subject.options.has_inner_lines => false,
            Unit::Char('\n') => true,
            _ => symbol.kind == SymbolKind::Content && (index < 0x80 || !subject.options.unicode),
        };
        if has_one_kind {
            self.column_of_byte[symbol.unit.code() as usize] = column;
        }
        column
    }

    /// The id of the set that the states of `seed` lead to. It is also written to `slot`.
    #[cold]
    fn add(&mut self, nfa: &Nfa, seed: Set, mut slot: Option<usize>) -> SetId {
        if self.size() > MOST_BYTES {
            self.has_overflowed = true;
            self.table.clear();
            self.sets.clear();
            self.ids.clear();
            (self.starts, self.bytes_in_sets, slot) = ([NOT_KNOWN; 2], 0, None);
        }
        let (set, look) = self.close(nfa, seed);
        let id = match self.ids.get(&set) {
            _ if set.states.is_empty() => DEAD,
            Some(&id) => id,
            None => self.add_row(nfa, set.into(), look),
        };
        slot.inspect(|&slot| self.table[slot] = id);
        id
    }

    /// The set that the states of `seed` lead to, and the first look that it waits at.
    fn close(&mut self, nfa: &Nfa, seed: Set) -> (Set, Option<Look>) {
        let (mut states, mut waits_at) = (Vec::new(), None);
        self.closure.start_anew(&nfa.states);
        for &state in &seed.states {
            let holds = |look| seed.holding >> look as u8 & 1 == 1;
            self.closure.follow(&nfa.states, state, holds, |id| match nfa.states[id as usize] {
                State::Look(look, _) if seed.failing >> look as u8 & 1 == 1 => {}
                State::Look(look, _) => {
                    waits_at.get_or_insert(look);
                    states.push(id);
                }
                _ => states.push(id),
            });
        }
        if self.preference == Preference::Longest {
            states.sort_unstable();
        } else if let Some(last) =
            states.iter().position(|&id| matches!(nfa.states[id as usize], State::Match(_)))
        {
            states.truncate(last + 1);
            waits_at = states.iter().find_map(|&id| match nfa.states[id as usize] {
                State::Look(look, _) => Some(look),
                _ => None,
            });
        }
        match waits_at {
            Some(_) => (Set { states, ..seed }, waits_at),
            None => (Set { states, ..Set::default() }, None),
        }
    }

    fn add_row(&mut self, nfa: &Nfa, set: Arc<Set>, look: Option<Look>) -> SetId {
        /// What a set takes besides its states: its allocations, and its places in the list and map.
        const OVERHEAD: usize = 128;
        let matched = |&state: &StateId| match nfa.states[state as usize] {
            State::Match(expression) => Some(expression),
            _ => None,
        };
        let (row, expression) = (self.table.len(), set.states.iter().filter_map(matched).min());
        self.table.resize(row + self.row_len, NOT_KNOWN);
        self.table[row + NUMBER] = self.sets.len() as u32;
        self.table[row + EXPRESSION] = expression.unwrap_or(0);
        let id = row as SetId | look.map_or(0, |_| WAITS) | expression.map_or(0, |_| MATCHES);
        self.bytes_in_sets += size_of_val(&set.states[..]) + OVERHEAD;
        self.sets.push((set.clone(), look));
        self.ids.insert(set, id);
        id
    }
}

/// A number for each symbol, small for the common ones.
#[inline]
fn index_of(Symbol { unit, kind }: Symbol) -> usize {
    match (kind, unit) {
        (SymbolKind::Content, Unit::Char('\u{100}'..)) => 0x300 + unit.code() as usize,
        // The mark is the only such symbol beyond a byte, and no other ends in its last eight bits.
        _ => 0x100 * kind as usize + usize::from(unit.code() as u8),
    }
}
