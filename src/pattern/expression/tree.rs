//! A parsed expression.

use super::class::Class;
use super::unit::Unit;
use crate::pattern::Boundary;
use std::sync::Arc;

/// A condition on a position between two units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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
    Nearby(Box<Node>, Side),
    /// Any text may match: only PCRE2 knows.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Behind,
    Ahead,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

    /// Has a look-ahead at the end take its text. That rules more out, and moves no match's start.
    pub fn take_what_is_ahead(&mut self) {
        match self {
            Self::Sequence(parts) => {
                parts.last_mut().into_iter().for_each(Self::take_what_is_ahead)
            }
            Self::Branches(branches) => branches.iter_mut().for_each(Self::take_what_is_ahead),
            Self::Nearby(inner, Side::Ahead) => *self = std::mem::replace(inner, Self::EMPTY),
            _ => {}
        }
    }

    /// Whether a backtracker can take more than quadratic time at one start.
    pub fn can_explode(&self) -> bool {
        self.degree() > 2
    }

    fn degree(&self) -> usize {
        /// So few choices are a small factor.
        const FEW_CHOICES: u32 = 8;
        let inner = self.children().iter().map(Self::degree);
        match self {
            Self::Repeat(once, Count { least, most })
                if most.is_none_or(|most| most.saturating_sub(*least) > FEW_CHOICES) =>
            {
                if once.children().is_empty() { 1 } else { usize::MAX }
            }
            Self::Repeat(once, count) => {
                once.degree().saturating_mul(count.most.unwrap_or(1) as usize)
            }
            Self::Branches(_) => inner.max().unwrap_or(0),
            _ => inner.fold(0, usize::saturating_add),
        }
    }

    /// Appends the nodes that match one after the other where this one does.
    pub fn flatten<'a>(&'a self, parts: &mut Vec<&'a Self>) {
        match self {
            Self::Sequence(_) | Self::Group(_) => {
                self.children().iter().for_each(|it| it.flatten(parts))
            }
            _ => parts.push(self),
        }
    }

    fn children(&self) -> &[Self] {
        match self {
            Self::Sequence(nodes) | Self::Branches(nodes) => nodes,
            Self::Group(node) | Self::Repeat(node, _) | Self::Nearby(node, _) => {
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

/// How long an expression's matches are, in units, and where in a line.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub shortest: u32,
    /// `u32::MAX` stands for any length.
    pub longest: u32,
    pub starts_line: bool,
    pub ends_line: bool,
}

impl Extent {
    pub fn of(node: &Node) -> Self {
        let of_lengths = |shortest, longest| Self { shortest, longest, ..Self::default() };
        let inner = node.children().iter().map(Self::of);
        match node {
            Node::Unit(_) | Node::Class(_) | Node::Dot | Node::AnyUnit => of_lengths(1, 1),
            Node::BackReference(_) | Node::Unknown => of_lengths(0, u32::MAX),
            Node::Look(look) => Self {
                starts_line: *look == Look::LineStart,
                ends_line: *look == Look::LineEnd,
                ..Self::default()
            },
            Node::Nearby(..) => Self::default(),
            Node::Sequence(_) | Node::Group(_) => inner.reduce(Self::then).unwrap_or_default(),
            Node::Branches(_) => inner.reduce(Self::or).unwrap_or_default(),
            Node::Repeat(once, Count { least, most }) => {
                let (once, most) = (Self::of(once), most.unwrap_or(u32::MAX));
                of_lengths(once.shortest.saturating_mul(*least), once.longest.saturating_mul(most))
            }
        }
    }

    fn then(self, next: Self) -> Self {
        Self {
            shortest: self.shortest.saturating_add(next.shortest),
            longest: self.longest.saturating_add(next.longest),
            starts_line: self.starts_line || self.longest == 0 && next.starts_line,
            ends_line: next.ends_line || next.longest == 0 && self.ends_line,
        }
    }

    pub fn or(self, other: Self) -> Self {
        Self {
            shortest: self.shortest.min(other.shortest),
            longest: self.longest.max(other.longest),
            starts_line: self.starts_line && other.starts_line,
            ends_line: self.ends_line && other.ends_line,
        }
    }
}
