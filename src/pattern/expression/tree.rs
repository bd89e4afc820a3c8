//! A parsed expression.

use super::class::{Case, Class};
use super::unit::Unit;
use crate::pattern::{Boundary, Options};
use std::sync::Arc;

/// A condition on a position between two units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Look {
    LineStart,
    LineEnd,
    /// The ends of each line in a record of several. The two above are then those of the record.
    InnerLineStart,
    InnerLineEnd,
    WordStart,
    WordEnd,
    WordEdge,
    NotWordEdge,
    /// Perl's `\b`, which knows only ASCII words.
    AsciiWordEdge,
    NotAsciiWordEdge,
    /// Perl's `\b` after `(*UCP)`.
    PerlWordEdge,
    NotPerlWordEdge,
    /// What `-w` or `--token` asks of a match's start.
    BoundaryStart,
    BoundaryEnd,
    /// In a template: where the key was found.
    KeyStart,
}

impl Look {
    /// What `^` and `$` mean.
    pub fn line_edges(options: &Options) -> [Self; 2] {
        if options.has_inner_lines {
            [Self::InnerLineStart, Self::InnerLineEnd]
        } else {
            [Self::LineStart, Self::LineEnd]
        }
    }
}

/// How much of an expression's meaning its tree holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fidelity {
    /// The tree matches more than the expression does, and PCRE2 decides.
    Loose,
    /// It matches the same lines, but only PCRE2 knows which match is preferred.
    SameLines,
    /// Its matches are Perl's, if branches and repeats are tried in order.
    Ordered,
    /// Its longest matches are POSIX's.
    Longest,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Unit(Unit),
    /// A letter in any of its cases.
    AnyCase(Unit),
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
    /// Perl's `*?` prefers fewer copies.
    pub is_lazy: bool,
}

impl Count {
    pub const ANY: Self = Self::new(0, None);
    pub const SOME: Self = Self::new(1, None);
    pub const OPTIONAL: Self = Self::new(0, Some(1));

    pub const fn new(least: u32, most: Option<u32>) -> Self {
        Self { least, most, is_lazy: false }
    }
}

impl Node {
    pub const EMPTY: Self = Self::Sequence(Vec::new());

    #[inline]
    pub fn of_unit(unit: Unit, case: Case) -> Self {
        if case == Case::Ignored && unit.may_have_cases() {
            Self::AnyCase(unit)
        } else {
            Self::Unit(unit)
        }
    }

    /// What `\n` means in a record of several lines.
    pub fn line_break(options: &Options) -> Self {
        let [cr, lf] = ['\r', '\n'].map(|it| Self::Unit(Unit::Char(it)));
        if options.line_ends.lenient {
            Self::Sequence(vec![Self::Repeat(cr.into(), Count::OPTIONAL), lf])
        } else {
            lf
        }
    }

    /// A bracket expression. In a record of several lines, one that lists LF takes CRLF too.
    pub fn of_bracket(class: Arc<Class>, is_negated: bool, options: &Options) -> Self {
        let lacks_cr = !is_negated && class.contains(0xa) && !class.contains(0xd);
        if lacks_cr && options.has_inner_lines && options.line_ends.lenient {
            let crlf = ['\r', '\n'].map(|it| Self::Unit(Unit::Char(it)));
            return Self::Branches(vec![Self::Sequence(crlf.into()), Self::Class(class)]);
        }
        Self::Class(class)
    }

    /// For a line break that ends an expression, after something else. The one that ends a record is not part of it, but
    /// `END\n` must find a record's last line as well.
    pub fn or_end_of_record(self) -> Self {
        Self::Branches(vec![self, Self::Look(Look::LineEnd)])
    }

    /// The choice between the finished `branches` and the `last` one.
    pub fn choice(mut branches: Vec<Self>, last: Vec<Self>) -> Self {
        if branches.is_empty() {
            return Self::Sequence(last);
        }
        branches.push(Self::Sequence(last));
        Self::Branches(branches)
    }

    /// The same with the boundary that `options` ask for on each side.
    pub fn within(self, options: &Options) -> Self {
        let [start, end] = match options.boundary {
            Boundary::None => return self,
            Boundary::Line => Look::line_edges(options),
            Boundary::Word | Boundary::Token => [Look::BoundaryStart, Look::BoundaryEnd],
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

    /// Drops what a match may go on with, but need not. That moves no match's start.
    pub fn drop_optional_end(&mut self) {
        match self {
            Self::Sequence(parts) => {
                while let Some(last) = parts.last_mut() {
                    last.drop_optional_end();
                    if *last != Self::EMPTY {
                        break;
                    }
                    parts.pop();
                }
            }
            Self::Branches(branches) => {
                branches.iter_mut().for_each(Self::drop_optional_end);
                if branches.contains(&Self::EMPTY) {
                    *self = Self::EMPTY;
                }
            }
            Self::Repeat(_, Count { least: 0, .. }) => *self = Self::EMPTY,
            Self::Group(inner) | Self::Repeat(inner, Count { least: 1, .. }) => {
                *self = std::mem::replace(inner, Self::EMPTY);
                self.drop_optional_end();
            }
            Self::Repeat(_, count) => count.most = Some(count.least),
            _ => {}
        }
    }

    /// Whether it repeats something that can be empty, as `(a*)*` does. Perl leaves such a loop
    /// after an empty round, which no order of an automaton's states can express.
    pub fn repeats_empty_text(&self) -> bool {
        matches!(self, Self::Repeat(once, count)
        if count.most.is_none_or(|most| most > 1) && Extent::of(once).shortest == 0)
            || self.children().iter().any(Self::repeats_empty_text)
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
            Self::Repeat(once, Count { least, most, .. })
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

    pub fn children(&self) -> &[Self] {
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
            Node::Unit(_) | Node::AnyCase(_) | Node::Class(_) | Node::Dot | Node::AnyUnit => {
                of_lengths(1, 1)
            }
            Node::BackReference(_) | Node::Unknown => of_lengths(0, u32::MAX),
            Node::Look(look) => Self {
                starts_line: *look == Look::LineStart,
                ends_line: *look == Look::LineEnd,
                ..Self::default()
            },
            Node::Nearby(..) => Self::default(),
            Node::Sequence(_) | Node::Group(_) => inner.reduce(Self::then).unwrap_or_default(),
            Node::Branches(_) => inner.reduce(Self::or).unwrap_or_default(),
            Node::Repeat(once, Count { least, most, .. }) => {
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
