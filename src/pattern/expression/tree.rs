//! A parsed expression.

use super::class::Class;
use super::unit::Unit;
use crate::pattern::Boundary;
use std::sync::Arc;

/// A condition on a position between two units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Look {
    LineStart,
    LineEnd,
    WordStart,
    WordEnd,
    WordEdge,
    NotWordEdge,
    /// Perl's `\b`, which knows only ASCII words.
    AsciiWordEdge,
    NotAsciiWordEdge,
    /// What `-w` or `--token` asks of a match's start.
    BoundaryStart,
    BoundaryEnd,
    /// In a template: where the key was found.
    KeyStart,
}

#[derive(Clone, Debug)]
pub enum Node {
    Unit(Unit),
    Class(Arc<Class>),
    /// `.`
    Dot,
    /// One unit of a class whose members only PCRE2 knows.
    AnyUnit,
    Look(Look),
    Sequence(Vec<Node>),
    Branches(Vec<Node>),
    /// What a back-reference can name.
    Group(Box<Node>),
    Repeat(Box<Node>, Count),
    BackReference(u8),
    /// Takes no text, but matches elsewhere in the line: a look-ahead or a look-behind.
    Nearby(Box<Node>),
    /// Any text may match: only PCRE2 knows.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Count {
    pub least: u32,
    pub most: Option<u32>,
}

impl Count {
    pub const ANY: Self = Self { least: 0, most: None };
    pub const SOME: Self = Self { least: 1, most: None };
    pub const OPTIONAL: Self = Self { least: 0, most: Some(1) };
}

impl Node {
    pub const EMPTY: Self = Self::Sequence(Vec::new());

    /// The choice between the finished `branches` and the `last` one.
    pub fn choice(mut branches: Vec<Self>, last: Vec<Self>) -> Self {
        if branches.is_empty() {
            return Self::Sequence(last);
        }
        branches.push(Self::Sequence(last));
        Self::Branches(branches)
    }

    /// The same with `boundary` on each side.
    pub fn within(self, boundary: Boundary) -> Self {
        let (start, end) = match boundary {
            Boundary::None => return self,
            Boundary::Line => (Look::LineStart, Look::LineEnd),
            Boundary::Word | Boundary::Token => (Look::BoundaryStart, Look::BoundaryEnd),
        };
        Self::Sequence(vec![Self::Look(start), self, Self::Look(end)])
    }

    fn children(&self) -> &[Self] {
        match self {
            Self::Sequence(nodes) | Self::Branches(nodes) => nodes,
            Self::Group(node) | Self::Repeat(node, _) | Self::Nearby(node) => {
                std::slice::from_ref(node)
            }
            _ => &[],
        }
    }

    pub fn has_back_reference(&self) -> bool {
        matches!(self, Self::BackReference(_))
            || self.children().iter().any(Self::has_back_reference)
    }

    /// About how many states an automaton for it has.
    pub fn states(&self) -> usize {
        let once = self.children().iter().map(Self::states).fold(1, usize::saturating_add);
        match self {
            Self::Repeat(_, count) => {
                once.saturating_mul(count.most.unwrap_or(count.least).max(1) as usize)
            }
            _ => once,
        }
    }
}
