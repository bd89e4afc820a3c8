//! An expression, loosened until it is a short list of operations on bytes.

use super::bit_streams::Sets;
use crate::arch::ByteSet;
use crate::pattern::Options;
use crate::pattern::expression::class::{Class, Classes};
use crate::pattern::expression::tree::{Count, Look, Node};
use crate::pattern::expression::unit::Unit;
use crate::text::BYTE_ORDER_MARK;
use crate::text::word::WORD;

/// Each set costs a pass over the text. Beyond this many, a step takes any byte.
const MOST_SETS: usize = 16;

/// Beyond this many optional copies, a repeat takes any number.
const MOST_OPTIONAL_COPIES: u32 = 8;

/// The bytes of a class of up to this size are listed exactly: enough for an alphabet.
const SMALL_CLASS: usize = 256;

const CONTINUATIONS: ByteSet = ByteSet::of(&[(0x80, 0xbf)]);
const BEYOND_ASCII: ByteSet = ByteSet::of(&[(0x80, 0xff)]);
const ALL: ByteSet = ByteSet::of(&[(0, 0xff)]);

/// The numbers are those of sets.
pub enum Step {
    One(usize),
    Optional(usize),
    AnyNumber(usize),
    /// Takes nothing, and fails if the next byte is in the set.
    NotBefore(usize),
    NotAfter(usize),
    Branches(Vec<Vec<Step>>),
}

pub struct Loosener<'a> {
    pub options: &'a Options,
    pub classes: &'a mut Classes,
    pub sets: Sets,
    /// How many more nodes may be looked at. After that, any text matches.
    pub budget: usize,
}

/// The bytes that the members of a class start with, and those that follow in them.
struct Spelling {
    firsts: ByteSet,
    others: ByteSet,
}

impl Loosener<'_> {
    /// Steps that match wherever `tree` does, as far as they say where a match can start.
    pub fn steps(&mut self, tree: &Node) -> Vec<Step> {
        let mut steps = Vec::new();
        self.add(tree, &mut steps);
        while let Some(Step::Optional(_) | Step::AnyNumber(_)) = steps.last() {
            steps.pop();
        }
        steps
    }

    /// The number of a set that holds `set`, less the line ends.
    fn at_least(&mut self, set: ByteSet) -> usize {
        let line_ends = self.options.line_ends.as_set();
        let in_line = |set: ByteSet| set.complement().union(line_ends).complement();
        let number = self.sets.number(in_line(set), MOST_SETS);
        number.or_else(|| self.sets.number(in_line(ALL), usize::MAX)).expect("there is no limit")
    }

    fn add(&mut self, node: &Node, out: &mut Vec<Step>) {
        let Some(left) = self.budget.checked_sub(1) else { return self.add_anything(out) };
        self.budget = left;
        if let Some(spelling) = self.spelling(node) {
            out.push(Step::One(self.at_least(spelling.firsts)));
            return self.add_any_number(spelling.others, out);
        }
        match node {
            Node::Look(look) => self.add_look(*look, out),
            Node::Nearby(_) => {}
            Node::Group(inner) => self.add(inner, out),
            Node::Sequence(parts) => parts.iter().for_each(|part| self.add(part, out)),
            Node::Branches(branches) if branches.len() <= self.budget => {
                let branches = branches.iter().map(|branch| self.apart(branch)).collect();
                out.push(Step::Branches(branches));
            }
            Node::Repeat(inner, count) => self.add_repeat(inner, *count, out),
            _ => self.add_anything(out),
        }
    }

    fn apart(&mut self, node: &Node) -> Vec<Step> {
        let mut steps = Vec::new();
        self.add(node, &mut steps);
        steps
    }

    fn add_repeat(&mut self, node: &Node, Count { least, most }: Count, out: &mut Vec<Step>) {
        (0..least.min(self.budget as u32 + 1)).for_each(|_| self.add(node, out));
        let optional = most.map(|most| most - least).filter(|&more| more <= MOST_OPTIONAL_COPIES);
        match (self.spelling(node), optional) {
            _ if self.budget == 0 => self.add_anything(out),
            (Some(Spelling { firsts, others }), Some(copies)) => {
                for _ in 0..copies {
                    out.push(Step::Optional(self.at_least(firsts)));
                    self.add_any_number(others, out);
                }
            }
            (Some(Spelling { firsts, others }), None) => {
                self.add_any_number(firsts.union(others), out)
            }
            (None, Some(copies)) => {
                out.extend((0..copies).map(|_| Step::Branches(vec![self.apart(node), Vec::new()])))
            }
            (None, None) => self.add_anything(out),
        }
    }

    fn add_any_number(&mut self, set: ByteSet, out: &mut Vec<Step>) {
        if set != ByteSet::default() {
            let set = self.at_least(set);
            if !matches!(out.last(), Some(&Step::AnyNumber(last)) if last == set) {
                out.push(Step::AnyNumber(set));
            }
        }
    }

    fn add_anything(&mut self, out: &mut Vec<Step>) {
        self.add_any_number(ALL, out);
    }

    /// An ASCII word character is one under every definition, so it rules an edge out.
    fn add_look(&mut self, look: Look, out: &mut Vec<Step>) {
        let line_ends = self.options.line_ends.as_set();
        let all_but = |byte| ByteSet::of(&[(byte, byte)]).union(line_ends);
        let set = match look {
            Look::LineStart => all_but(BYTE_ORDER_MARK[2]).complement(),
            Look::LineEnd => all_but(b'\r').complement(),
            Look::NotWordEdge | Look::NotAsciiWordEdge | Look::KeyStart => return,
            _ => WORD,
        };
        out.extend(self.sets.number(set, MOST_SETS).map(|set| match look {
            Look::LineStart | Look::WordStart | Look::BoundaryStart => Step::NotAfter(set),
            Look::LineEnd | Look::WordEnd | Look::BoundaryEnd => Step::NotBefore(set),
            _ => Step::Branches(vec![vec![Step::NotAfter(set)], vec![Step::NotBefore(set)]]),
        }));
    }

    /// `None` unless `node` matches one unit.
    fn spelling(&mut self, node: &Node) -> Option<Spelling> {
        let Options { ignore_case, unicode, .. } = *self.options;
        let others = if unicode { CONTINUATIONS } else { ByteSet::default() };
        Some(match node {
            Node::Dot | Node::AnyUnit | Node::Unit(Unit::Char(char::REPLACEMENT_CHARACTER)) => {
                Spelling { firsts: ALL, others }
            }
            Node::Class(class) => Spelling::of_class(class, unicode),
            Node::Unit(unit) => match ignore_case.then(|| self.classes.cases_of(*unit, unicode)) {
                Some(Some(cases)) => Spelling::of_class(&cases, unicode),
                _ => Spelling::of_units([*unit]),
            },
            _ => return None,
        })
    }
}

impl Spelling {
    fn of_units(units: impl IntoIterator<Item = Unit>) -> Self {
        let mut spelling = Self { firsts: ByteSet::default(), others: ByteSet::default() };
        let mut bytes = Vec::new();
        for unit in units {
            bytes.clear();
            unit.encode(&mut bytes);
            spelling.firsts.insert(bytes[0]);
            bytes[1..].iter().for_each(|&byte| spelling.others.insert(byte));
        }
        spelling
    }

    fn of_class(class: &Class, unicode: bool) -> Self {
        // Under `--redact`, such a class takes invalid bytes.
        let takes_invalid = class.contains(char::REPLACEMENT_CHARACTER.into());
        if let Some(units) = class.units(SMALL_CLASS, unicode).filter(|_| !takes_invalid) {
            return Self::of_units(units);
        }
        let ascii = ('\0'..'\u{80}').filter(|&it| class.contains(it.into())).map(Unit::Char);
        Self { firsts: Self::of_units(ascii).firsts.union(BEYOND_ASCII), others: CONTINUATIONS }
    }
}
