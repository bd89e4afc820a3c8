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

/// Beyond this many copies, steps for each would cost more than they rule out.
const MOST_COPIES: u32 = 8;

/// The bytes of a class of up to this size are listed exactly: enough for an alphabet.
const SMALL_CLASS: usize = 256;

const CONTINUATIONS: ByteSet = ByteSet::of(&[(0x80, 0xbf)]);
const BEYOND_ASCII: ByteSet = ByteSet::of(&[(0x80, 0xff)]);
const ALL: ByteSet = ByteSet::of(&[(0, 0xff)]);

/// The numbers are those of sets.
pub enum Step {
    One(usize),
    Exactly(usize, u32),
    UpTo(usize, u32),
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
    /// So far the steps match no more than the trees do, in a line of ASCII without a CR.
    pub is_exact: bool,
}

/// The bytes that the members of a class start with, and those that follow in them.
#[derive(Clone, Copy)]
struct Spelling {
    firsts: ByteSet,
    others: ByteSet,
}

impl Loosener<'_> {
    /// Steps that match wherever `tree` does, as far as they say where a match can start.
    pub fn steps(&mut self, tree: &Node) -> Vec<Step> {
        let mut steps = Vec::new();
        self.add(tree, &mut steps);
        while let Some(Step::UpTo(..) | Step::AnyNumber(_)) = steps.last() {
            steps.pop();
        }
        steps
    }

    /// The number of a set that holds `set`, less the line ends.
    fn at_least(&mut self, set: ByteSet) -> usize {
        let line_ends = self.options.line_ends.as_set();
        let in_line = |set: ByteSet| set.complement().union(line_ends).complement();
        let number = self.sets.number(in_line(set), MOST_SETS);
        self.is_exact &= number.is_some();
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
            Node::Nearby(..) => self.is_exact = false,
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

    fn add_repeat(&mut self, node: &Node, count: Count, out: &mut Vec<Step>) {
        let (Count { least, most }, spelling) = (count, self.spelling(node));
        let optional = most.map(|most| most - least);
        match spelling {
            Some(Spelling { firsts, others }) if others == ByteSet::default() => {
                return out.extend(self.run(firsts, count));
            }
            Some(Spelling { firsts, others }) if least.max(optional.unwrap_or(0)) > MOST_COPIES => {
                // Bytes are counted for characters, unless one of them is not ASCII.
                let bytes = firsts.union(others);
                let (any, wide) = (self.at_least(bytes), self.at_least(BEYOND_ASCII));
                let mixed = vec![Step::AnyNumber(any), Step::One(wide), Step::AnyNumber(any)];
                return out.push(Step::Branches(vec![self.run(bytes, count), mixed]));
            }
            _ => (0..least.min(self.budget as u32 + 1)).for_each(|_| self.add(node, out)),
        }
        match (spelling, optional) {
            _ if self.budget == 0 => self.add_anything(out),
            (Some(Spelling { firsts, others }), Some(copies)) => {
                for _ in 0..copies {
                    out.push(Step::UpTo(self.at_least(firsts), 1));
                    self.add_any_number(others, out);
                }
            }
            (Some(Spelling { firsts, others }), None) => {
                self.add_any_number(firsts.union(others), out)
            }
            (None, Some(copies @ ..=MOST_COPIES)) => {
                out.extend((0..copies).map(|_| Step::Branches(vec![self.apart(node), Vec::new()])))
            }
            (None, _) => self.add_anything(out),
        }
    }

    /// The steps for `count` of `bytes`.
    fn run(&mut self, bytes: ByteSet, Count { least, most }: Count) -> Vec<Step> {
        let set = self.at_least(bytes);
        let required = match least {
            0 => None,
            1 => Some(Step::One(set)),
            _ => Some(Step::Exactly(set, least)),
        };
        let more = most.map_or(Step::AnyNumber(set), |most| Step::UpTo(set, most - least));
        required.into_iter().chain((most != Some(least)).then_some(more)).collect()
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
        self.is_exact = false;
        self.add_any_number(ALL, out);
    }

    /// An ASCII word character is one under every definition, so it rules an edge out.
    fn add_look(&mut self, look: Look, out: &mut Vec<Step>) {
        self.is_exact &= matches!(look, Look::LineStart | Look::LineEnd);
        let line_ends = self.options.line_ends.as_set();
        let all_but = |byte| ByteSet::of(&[(byte, byte)]).union(line_ends);
        let set = match look {
            Look::LineStart => all_but(BYTE_ORDER_MARK[2]).complement(),
            Look::LineEnd => all_but(b'\r').complement(),
            Look::NotWordEdge | Look::NotAsciiWordEdge | Look::KeyStart => return,
            _ => WORD,
        };
        let number = self.sets.number(set, MOST_SETS);
        self.is_exact &= number.is_some();
        out.extend(number.map(|set| match look {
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
                self.is_exact &= *node == Node::Dot;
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
