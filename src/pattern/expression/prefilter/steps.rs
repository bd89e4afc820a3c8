//! An expression as a short list of operations on bit streams, loosened where that takes it.

use super::unit_set::UnitSet;
use super::unit_streams::{Lines, Question, Questions};
use crate::pattern::expression::class::{Case, Classes, PERL_WORD_MEMBERS, word_members};
use crate::pattern::expression::tree::{Count, Look, Node};
use crate::pattern::{Boundary, Options};

/// Each question costs a pass over the text. Beyond this many, a step takes any unit.
const MOST_QUESTIONS: usize = 32;

/// Beyond this many optional copies of a group, steps for each would cost more than they rule out.
const MOST_COPIES: u32 = 8;

/// The numbers are those of questions.
pub enum Step {
    One(usize),
    Exactly(usize, u32),
    UpTo(usize, u32),
    AnyNumber(usize),
    /// Takes nothing, and asks about the next unit.
    Holds(usize),
    /// Takes nothing, and asks about the units on both sides. It holds as the table says for the
    /// answer before, and then for the answer after.
    Between(usize, [[bool; 2]; 2]),
    Branches(Vec<Vec<Step>>),
}

impl Step {
    /// How many passes over a stream `steps` take.
    pub fn passes(steps: &[Self]) -> usize {
        let passes = |step: &Self| match step {
            Self::Exactly(_, count) | Self::UpTo(_, count) => 3 * (count.ilog2() as usize + 1),
            Self::AnyNumber(_) => 6,
            Self::Branches(branches) => branches.iter().map(|it| 1 + Self::passes(it)).sum(),
            _ => 1,
        };
        steps.iter().map(passes).sum()
    }
}

pub struct Loosener<'a> {
    pub options: &'a Options,
    pub classes: &'a mut Classes,
    pub questions: Questions,
    /// How many more nodes may be looked at. After that, any text matches.
    pub budget: usize,
    /// So far the steps match no more than the trees do.
    pub is_exact: bool,
}

impl Loosener<'_> {
    /// Steps that match wherever `tree` does, as far as they say where a match can start.
    pub fn steps(&mut self, mut tree: Node) -> Vec<Step> {
        tree.drop_optional_end();
        let mut steps = self.apart(&tree);
        while let Some(Step::UpTo(..) | Step::AnyNumber(_)) = steps.last() {
            steps.pop();
        }
        steps
    }

    fn number(&mut self, question: Question) -> Option<usize> {
        let number = self.questions.number(question, MOST_QUESTIONS);
        self.is_exact &= number.is_some();
        number
    }

    fn any_unit(&mut self) -> usize {
        self.is_exact = false;
        self.questions.number(Question::Any, usize::MAX).expect("there is no limit")
    }

    /// The question for `node`, if that matches one unit.
    fn unit(&mut self, node: &Node) -> Option<usize> {
        let options = self.options;
        let question = match node {
            Node::Unit(unit) => Question::Member(UnitSet::of_unit(*unit, options)),
            Node::AnyCase(unit) => Question::Member(UnitSet::of_class(
                &self.classes.cases_of(*unit, options.unicode),
                options,
            )),
            Node::Class(class) => Question::Member(UnitSet::of_class(class, options)),
            Node::Dot => Question::Dot,
            Node::AnyUnit => return Some(self.any_unit()),
            Node::Group(_) | Node::Sequence(_) if let [only] = node.children() => {
                return self.unit(only);
            }
            _ => return None,
        };
        Some(self.number(question).unwrap_or_else(|| self.any_unit()))
    }

    fn add(&mut self, node: &Node, out: &mut Vec<Step>) {
        let Some(left) = self.budget.checked_sub(1) else { return self.add_anything(out) };
        self.budget = left;
        if let Some(question) = self.unit(node) {
            return out.push(Step::One(question));
        }
        match node {
            Node::Look(look) => out.extend(self.look(*look)),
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

    fn add_repeat(&mut self, node: &Node, Count { least, most, .. }: Count, out: &mut Vec<Step>) {
        let optional = most.map(|most| most - least);
        if let Some(question) = self.unit(node) {
            out.extend(match least {
                0 => None,
                1 => Some(Step::One(question)),
                _ => Some(Step::Exactly(question, least)),
            });
            return out.extend(match optional {
                Some(0) => None,
                Some(copies) => Some(Step::UpTo(question, copies)),
                None => Some(Step::AnyNumber(question)),
            });
        }
        (0..least.min(self.budget as u32 + 1)).for_each(|_| self.add(node, out));
        match optional {
            Some(copies @ ..=MOST_COPIES) if self.budget > 0 => {
                out.extend((0..copies).map(|_| Step::Branches(vec![self.apart(node), Vec::new()])))
            }
            _ => self.add_anything(out),
        }
    }

    fn add_anything(&mut self, out: &mut Vec<Step>) {
        let any = self.any_unit();
        if !matches!(out.last(), Some(&Step::AnyNumber(last)) if last == any) {
            out.push(Step::AnyNumber(any));
        }
    }

    fn look(&mut self, look: Look) -> Option<Step> {
        const EDGE: [[bool; 2]; 2] = [[false, true], [true, false]];
        const NO_EDGE: [[bool; 2]; 2] = [[true, false], [false, true]];
        let Options { unicode, boundary, .. } = *self.options;
        let (ascii, all) = (word_members(false), word_members(unicode));
        // An ASCII word character is one under every definition, so it rules a token's edge out.
        let around = if boundary == Boundary::Token { ascii } else { all };
        let (members, table) = match look {
            Look::LineStart => {
                return self.number(Question::LineStart(Lines::Outer)).map(Step::Holds);
            }
            Look::LineEnd => return self.number(Question::LineEnd(Lines::Outer)).map(Step::Holds),
            Look::InnerLineStart => {
                return self.number(Question::LineStart(Lines::Inner)).map(Step::Holds);
            }
            Look::InnerLineEnd => {
                return self.number(Question::LineEnd(Lines::Inner)).map(Step::Holds);
            }
            Look::WordStart => (all, [[false, true], [false, false]]),
            Look::WordEnd => (all, [[false, false], [true, false]]),
            Look::WordEdge => (all, EDGE),
            Look::NotWordEdge => (all, NO_EDGE),
            Look::AsciiWordEdge => (ascii, EDGE),
            Look::NotAsciiWordEdge => (ascii, NO_EDGE),
            Look::PerlWordEdge => (PERL_WORD_MEMBERS, EDGE),
            Look::NotPerlWordEdge => (PERL_WORD_MEMBERS, NO_EDGE),
            Look::BoundaryStart => (around, [[true, true], [false, false]]),
            Look::BoundaryEnd => (around, [[true, false], [true, false]]),
            Look::KeyStart => unreachable!("a template has a key"),
        };
        self.is_exact &= boundary != Boundary::Token;
        // It would hold between the bytes of a character.
        self.questions.counts_characters |= look == Look::NotAsciiWordEdge;
        let words = self.classes.get(members, Case::Exact, unicode).expect("words are a class");
        let question = self.number(Question::Member(UnitSet::of_class(&words, self.options)))?;
        Some(Step::Between(question, table))
    }
}
