//! An expression in Perl's syntax, as tokens. They give a tree, which is exact if the expression is
//! regular and otherwise good for prefilters. They also spell the expression for PCRE2, in a way that
//! knows of CRs, byte-order marks and the lines within a record.

use crate::pattern::Boundary;
use crate::pattern::expression::class::word_members;
use crate::pattern::expression::tree::{Count, Fidelity, Look, Node, Side};
use crate::pattern::expression::unit::Unit;

use crate::text::word::UNSPACED;
use std::mem;

pub struct Perl {
    /// Settings such as `(*NO_JIT)`, which PCRE2 takes only at the very start.
    pub verbs: String,
    pub tokens: Vec<Token>,
    pub unicode: bool,
    pub has_inner_lines: bool,
    /// The verbs may change the meaning of any token.
    pub has_odd_verbs: bool,
    /// The role of some token matches more than the token does.
    pub is_loose: bool,
}

pub struct Token {
    /// What PCRE2 is given.
    pub text: String,
    pub role: Role,
}

pub enum Role {
    /// The node matches all that the token does, and maybe more.
    Atom(Node),
    Dot {
        /// The members of the class that it is the negation of.
        excluded: &'static str,
    },
    LineStart,
    LineEnd,
    /// These have no text of their own: PCRE2's `(?m)` knows of neither CRLF nor a blank last line.
    InnerLineStart,
    InnerLineEnd,
    /// An anchor that can also stand at a newline within the line, as under `-z`.
    LooseAnchor(Look),
    Open(GroupKind),
    Close,
    Or,
    Repeat(Count),
    /// It has no bearing on the tree: a comment, or a change of flags.
    Silent,
    /// It can change the meaning of what stands around it: a verb, a condition, recursion.
    Unknown,
}

#[derive(Clone, Copy)]
pub enum GroupKind {
    Plain,
    Atomic,
    LookAround(Side),
    NegativeLookAround,
}

/// The part of a line that PCRE2 is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum View {
    /// The line without its byte-order mark and its CR.
    Content,
    /// All of a line that has no mark, and no CR but at its end or at those of its inner lines.
    WithCr,
    /// All of any line. PCRE2 is slower with this.
    Whole,
}

impl Role {
    pub const OPEN: Self = Self::Open(GroupKind::Plain);
}

impl Token {
    pub fn new(text: impl Into<String>, role: Role) -> Self {
        Self { text: text.into(), role }
    }

    /// A token whose text is to be taken from the source.
    pub fn as_written(role: Role) -> Self {
        Self::new("", role)
    }

    pub fn of_unit(unit: Unit) -> Self {
        let mut text = String::new();
        unit.escape(&mut text);
        Self::new(text, Role::Atom(Node::Unit(unit)))
    }

    pub fn of_count(count: Count) -> Self {
        let most = count.most.map_or(String::new(), |most| most.to_string());
        Self::new(format!("{{{},{most}}}", count.least), Role::Repeat(count))
    }

    fn spell(&self, view: View, Perl { unicode, has_inner_lines, .. }: &Perl) -> String {
        let (unicode, crlf) = (*unicode, if *has_inner_lines { r"|\r\n" } else { "" });
        let mark = spelled_mark(unicode);
        let inside_mark = if unicode { "" } else { r"|(?<=\A\xef)\xbb\xbf|(?<=\A\xef\xbb)\xbf" };
        let text = &self.text;
        match (&self.role, view) {
            (Role::LineStart | Role::LooseAnchor(Look::LineStart), View::Whole) => {
                format!(r"(?:{text}|(?<=\A{mark}))")
            }
            (Role::LineEnd | Role::LooseAnchor(Look::LineEnd), View::WithCr | View::Whole) => {
                format!(r"(?:{text}|(?=\r\z))")
            }
            (Role::InnerLineStart, View::Whole) => format!(r"(?<=\A|\n|\A{mark}|\n{mark})"),
            (Role::InnerLineStart, _) => r"(?<=\A|\n)".into(),
            (Role::InnerLineEnd, View::Content) => r"(?=\n|\z)".into(),
            (Role::InnerLineEnd, _) => r"(?=\r?(?:\n|\z))".into(),
            (Role::Dot { excluded }, View::WithCr) => format!(r"[^\r{excluded}]"),
            (Role::Dot { .. }, View::Whole) => {
                format!(r"(?:(?!\r\z{crlf}|\A{mark}{inside_mark}){text})")
            }
            _ => text.clone(),
        }
    }
}

/// PCRE2's own `\b` means different things in different versions.
pub fn spelled_word_look(look: Look, word_members: &str) -> String {
    let spelled = match look {
        Look::WordStart => "(?<!W)(?=W)",
        Look::WordEnd => "(?<=W)(?!W)",
        Look::WordEdge => "(?<!W)(?=W)|(?<=W)(?!W)",
        _ => "(?<!W)(?!W)|(?<=W)(?=W)",
    };
    format!("(?-i:{})", spelled.replace('W', &format!("[{word_members}]")))
}

/// A character that `boundary` takes for part of a word.
fn spelled_word(boundary: Boundary, unicode: bool) -> String {
    let mut unspaced = String::new();
    for range in UNSPACED.iter().filter(|_| boundary == Boundary::Token && unicode) {
        Unit::Char(*range.start()).escape(&mut unspaced);
        unspaced.push('-');
        Unit::Char(*range.end()).escape(&mut unspaced);
    }
    match word_members(unicode) {
        members if unspaced.is_empty() => format!("[{members}]"),
        members => format!("(?![{unspaced}])[{members}]"),
    }
}

fn spelled_mark(unicode: bool) -> &'static str {
    if unicode { r"\x{feff}" } else { r"\xef\xbb\xbf" }
}

impl Perl {
    /// The text for PCRE2.
    pub fn spell(&self, view: View, boundary: Boundary) -> String {
        let spell = |token: &Token| token.spell(view, self);
        let words = |text: &str| text.replace('W', &spelled_word(boundary, self.unicode));
        // PCRE2 has to know the boundary itself, so that it tries other matches where one fails.
        let (before, mut after) = match boundary {
            Boundary::None => (String::new(), String::new()),
            Boundary::Word => (words("(?<!W)"), words("(?!W)")),
            Boundary::Token => {
                (words("(?<!W)(?:(?<!W[.-])|(?!W))"), words("(?!W)(?:(?![.-]W)|(?<!W))"))
            }
            Boundary::Line if self.has_inner_lines => (
                spell(&Token::as_written(Role::InnerLineStart)),
                spell(&Token::as_written(Role::InnerLineEnd)),
            ),
            Boundary::Line => (
                spell(&Token::new(r"\A", Role::LineStart)),
                spell(&Token::new(r"\z", Role::LineEnd)),
            ),
        };
        if view == View::Whole {
            // An empty match before the mark does not count, and must not hide one that takes it.
            after += &format!(r"(?!\A{})", spelled_mark(self.unicode));
        }
        let mut body: Vec<_> = self.tokens.iter().map(spell).collect();
        if let Some(index) = self.leading_run().filter(|_| boundary == Boundary::None) {
            body[index] = format!(r"(?:\G|(?<!{0})){0}", body[index]);
        }
        format!("{}{before}(?:{}){after}", self.verbs, body.concat())
    }

    /// The index of `\w` in an expression that starts like `(\w+)@`. Where that fails at the start
    /// of a run, it fails all through it, and trying each place would take quadratic time.
    fn leading_run(&self) -> Option<usize> {
        let is_unknown = |it: &Token| matches!(it.role, Role::Unknown | Role::Atom(Node::Unknown));
        if self.tokens.iter().any(is_unknown) {
            return None;
        }
        let roles = self.tokens.iter().map(|token| &token.role).enumerate();
        let roles: Vec<_> = roles.filter(|(_, role)| !matches!(role, Role::Silent)).collect();
        let is_opening = |(_, role): &&(_, &Role)| matches!(role, Role::Open(GroupKind::Plain));
        let (opening, rest) = roles.split_at(roles.iter().take_while(is_opening).count());
        let [(index, atom), (_, Role::Repeat(Count { most: None, .. })), ..] = *rest else {
            return None;
        };
        // A group around the run must not come back to it.
        let (mut around, mut depth) = (opening.len(), opening.len());
        for pair in rest.windows(2) {
            match (pair[0].1, pair[1].1) {
                (Role::Open(_), _) => depth += 1,
                (Role::Close, Role::Repeat(_)) if depth == around => return None,
                (Role::Close, _) => {
                    depth = depth.checked_sub(1)?;
                    around = around.min(depth);
                }
                _ => {}
            }
        }
        matches!(
            atom,
            Role::Dot { .. }
                | Role::Atom(Node::Unit(_) | Node::AnyCase(_) | Node::Class(_) | Node::AnyUnit)
        )
        .then_some(index)
    }

    /// Whether its matches depend on the places that PCRE2 tries, as those of `(*COMMIT)` do.
    pub fn commits(&self) -> bool {
        self.tokens
            .iter()
            .any(|it| matches!(it.role, Role::Unknown) && it.text.contains("(*COMMIT"))
    }

    /// Whether any part of it might match a line's CR or byte-order mark.
    pub fn can_match_cr_or_mark(&self) -> bool {
        let codes: &[u32] = if self.unicode { &[0xd, 0xfeff] } else { &[0xd, 0xef, 0xbb, 0xbf] };
        self.tokens.iter().any(|token| match &token.role {
            Role::Atom(Node::Unit(unit) | Node::AnyCase(unit)) => codes.contains(&unit.code()),
            Role::Atom(Node::Class(class)) => codes.iter().any(|&code| class.contains(code)),
            role => matches!(role, Role::Atom(Node::Unknown | Node::AnyUnit | Node::Branches(_))),
        })
    }

    /// Its tree, and how well that stands for it.
    pub fn tree(&self) -> (Node, Fidelity) {
        let tree = self.approximate();
        let is_loose = |token: &Token| match token.role {
            Role::Open(kind) => !matches!(kind, GroupKind::Plain),
            ref role => {
                matches!(role, Role::LooseAnchor(_) | Role::Atom(Node::Unknown | Node::AnyUnit))
            }
        };
        let fidelity = if self.is_loose || tree == Node::Unknown || self.tokens.iter().any(is_loose)
        {
            Fidelity::Loose
        } else if tree.repeats_empty_text() {
            Fidelity::SameLines
        } else {
            Fidelity::Ordered
        };
        (tree, fidelity)
    }

    /// A tree that matches wherever the expression does, and maybe elsewhere.
    fn approximate(&self) -> Node {
        if self.has_odd_verbs {
            return Node::Unknown;
        }
        let (mut outer, mut branches, mut parts) = (Vec::new(), Vec::new(), Vec::new());
        for token in &self.tokens {
            match token.role {
                Role::Atom(ref node) => parts.push(node.clone()),
                Role::Dot { .. } => parts.push(Node::Dot),
                Role::LooseAnchor(_) => parts.push(Node::EMPTY),
                Role::InnerLineStart => parts.push(Node::Look(Look::InnerLineStart)),
                Role::InnerLineEnd => parts.push(Node::Look(Look::InnerLineEnd)),
                Role::LineStart => parts.push(Node::Look(Look::LineStart)),
                Role::LineEnd => parts.push(Node::Look(Look::LineEnd)),
                Role::Open(kind) => {
                    outer.push((kind, mem::take(&mut branches), mem::take(&mut parts)))
                }
                Role::Close => {
                    let Some((kind, outer_branches, outer_parts)) = outer.pop() else {
                        return Node::Unknown;
                    };
                    let inner = Node::choice(branches, parts);
                    (branches, parts) = (outer_branches, outer_parts);
                    parts.push(match kind {
                        GroupKind::Plain | GroupKind::Atomic => inner,
                        GroupKind::LookAround(side) => Node::Nearby(inner.into(), side),
                        GroupKind::NegativeLookAround => Node::EMPTY,
                    });
                }
                Role::Or => branches.push(Node::Sequence(mem::take(&mut parts))),
                Role::Repeat(count) => match parts.pop() {
                    None | Some(Node::Repeat(..)) => return Node::Unknown,
                    Some(last) => parts.push(Node::Repeat(last.into(), count)),
                },
                Role::Silent => {}
                Role::Unknown => return Node::Unknown,
            }
        }
        if outer.is_empty() { Node::choice(branches, parts) } else { Node::Unknown }
    }
}
