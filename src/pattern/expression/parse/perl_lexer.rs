//! Cutting an expression in Perl's syntax into tokens. PCRE2 has accepted it already.
//!
//! A token keeps the text that it was written with, unless there is a reason to respell it. So a
//! construct that the lexer does not understand costs a prefilter, and changes no match.

use super::perl::{GroupKind, Perl, Role, Token, spelled_word_look};
use super::perl_bracket::{Bracket, take_bracket};
use super::perl_escape::{Escape, Flags, skip, take, take_escape, take_quoted, take_through};
use crate::pattern::Options;
use crate::pattern::expression::class::{Case, Classes, word_members};
use crate::pattern::expression::fault::Fault;
use crate::pattern::expression::pcre;
use crate::pattern::expression::tree::{Count, Look, Node, Side};
use crate::pattern::expression::unit::Unit;

/// The verbs that act while matching. All others are settings.
const CONTROL_VERBS: [&str; 7] = ["ACCEPT", "COMMIT", "F", "FAIL", "PRUNE", "SKIP", "THEN"];

const DIGITS: &[u8] = b"0123456789";

/// How PCRE2 is made to take `\d`, `\w`, `\b` and the like for ASCII.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AsciiClasses {
    /// Every version understands this, but a long expression can grow too large by it.
    SpelledOut,
    /// From 10.43 on.
    ByFlag,
}

impl AsciiClasses {
    /// The ways to try with the PCRE2 in use, best first.
    pub fn ways() -> &'static [Self] {
        // Before 10.45, `\p{Lu}` has to be respelled too where case is ignored.
        if pcre::is_at_least(10, 45) { &[Self::ByFlag] } else { &[Self::SpelledOut, Self::ByFlag] }
    }
}

struct Lexer<'a> {
    rest: &'a [u8],
    ascii: AsciiClasses,
    flags: Flags,
    /// The flags to go back to at the end of each open group.
    outer_flags: Vec<Flags>,
    /// How the tree's units will be compared, whatever the flags are.
    tree_case: Case,
    classes: &'a mut Classes,
    tokens: Vec<Token>,
}

/// Whether `source` might ignore case somewhere of its own accord.
pub fn may_ignore_case(source: &[u8]) -> bool {
    (0..source.len()).filter_map(|at| source[at..].strip_prefix(b"(?")).any(|flags| {
        let is_flag = |byte: &&u8| byte.is_ascii_alphabetic() || **byte == b'^';
        flags.iter().take_while(is_flag).any(|&flag| flag == b'i')
    })
}

/// `tree_case` must be [`Case::Ignored`] if any part of the expression ignores case.
pub fn tokenize(
    mut source: &[u8],
    options: &Options,
    tree_case: Case,
    ascii: AsciiClasses,
    classes: &mut Classes,
) -> Result<Perl, Fault> {
    let verbs: String = std::iter::from_fn(|| take_setting(&mut source)).collect();
    let unicode = options.unicode || verbs.contains("(*UTF");
    let wants_ascii = !verbs.contains("(*UCP)");
    let flags = Flags {
        unicode,
        case: Case::ignored_if(options.ignore_case),
        dot_takes_newline: false,
        skips_spaces: false,
        skips_spaces_in_brackets: false,
        has_ascii_classes: wants_ascii,
    };
    if unicode && str::from_utf8(source).is_err() {
        return Err(Fault::NotUtf8);
    }
    // The known classes are those of the locale.
    let classes = if unicode == options.unicode { classes } else { &mut Classes::default() };
    let mut lexer = Lexer {
        rest: source,
        ascii,
        flags,
        outer_flags: Vec::new(),
        tree_case,
        classes,
        tokens: Vec::new(),
    };
    if wants_ascii && ascii == AsciiClasses::ByFlag {
        lexer.tokens.push(Token::new("(?a)", Role::Silent));
    }
    while !lexer.rest.is_empty() {
        lexer.add_token();
    }
    Ok(Perl { verbs, tokens: lexer.tokens, unicode })
}

fn take_setting(rest: &mut &[u8]) -> Option<String> {
    let after = rest.strip_prefix(b"(*")?;
    let is_in_name = |byte: &&u8| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'=');
    let (name, after) = after.split_at(after.iter().take_while(is_in_name).count());
    let is_control = CONTROL_VERBS.iter().any(|verb| verb.as_bytes() == name);
    (after.starts_with(b")") && !is_control).then(|| take_through(rest, ")"))
}

impl Lexer<'_> {
    fn add_token(&mut self) {
        let start = self.rest;
        let mut token = self.next_token().unwrap_or_else(|| {
            self.rest = &[];
            // The end closes an open `\Q` or comment, which would swallow what is put after it.
            Token::new(format!("{}\\E(?x)\r\n", String::from_utf8_lossy(start)), Role::Unknown)
        });
        if token.text.is_empty() {
            token.text = String::from_utf8_lossy(self.taken_since(start)).into();
        }
        self.tokens.push(token);
    }

    fn taken_since<'a>(&self, start: &'a [u8]) -> &'a [u8] {
        &start[..start.len() - self.rest.len()]
    }

    /// `None` if it cannot be read.
    fn next_token(&mut self) -> Option<Token> {
        let (flags, start) = (self.flags, self.rest);
        let unit = Unit::take(&mut self.rest, flags.unicode)?;
        let is_space =
            matches!(unit.code(), 9..=13 | 32 | 0x85 | 0x200e | 0x200f | 0x2028 | 0x2029);
        if flags.skips_spaces && is_space {
            return Some(Token::new(" ", Role::Silent));
        }
        // The binding takes only text, so a lone byte needs an escape.
        let Unit::Char(character) = unit else { return Some(Token::of_unit(unit)) };
        Some(Token::as_written(match character {
            // A comment would swallow whatever is put after the expression.
            '#' if flags.skips_spaces => {
                take_through(&mut self.rest, "\n");
                return Some(Token::new(" ", Role::Silent));
            }
            '\\' => return self.escape(),
            '[' if skip(&mut self.rest, "[:<:]]") => return Some(self.word_look(Look::WordStart)),
            '[' if skip(&mut self.rest, "[:>:]]") => return Some(self.word_look(Look::WordEnd)),
            '[' => {
                let bracket = take_bracket(&mut self.rest, flags, self.classes)?;
                return Some(self.class(&bracket, start));
            }
            '{' if let Some(count) = self.take_count() => return Some(Token::of_count(count)),
            '.' if flags.dot_takes_newline => Role::Dot { excluded: "" },
            '.' => Role::Dot { excluded: r"\n" },
            '^' => Role::LineStart,
            '$' => Role::LineEnd,
            '|' => Role::Or,
            '(' => self.open()?,
            ')' => {
                self.flags = self.outer_flags.pop().unwrap_or(flags);
                Role::Close
            }
            // Lazy or possessive: it matches no more than it did.
            '?' | '+' if self.follows_count() => Role::Silent,
            '?' => Role::Repeat(Count::OPTIONAL),
            '+' => Role::Repeat(Count::SOME),
            '*' => Role::Repeat(Count::ANY),
            _ => Role::Atom(Node::Unit(unit)),
        }))
    }

    fn follows_count(&self) -> bool {
        let mut roles = self.tokens.iter().rev().map(|token| &token.role);
        matches!(roles.find(|role| !matches!(role, Role::Silent)), Some(Role::Repeat(_)))
    }

    /// Older versions of PCRE2 take `{,3}` and `{1, 3}` for text, so they are given `{0,3}`.
    fn take_count(&mut self) -> Option<Count> {
        let is_inside = |byte: &&u8| matches!(byte, b'0'..=b'9' | b',' | b' ' | b'\t');
        let (inside, after) = self.rest.split_at(self.rest.iter().take_while(is_inside).count());
        let inside = str::from_utf8(inside).ok()?;
        let (least, most) = inside.split_once(',').unwrap_or((inside, inside));
        let count = match (least.trim(), most.trim()) {
            (least, "") => Count { least: least.parse().ok()?, most: None },
            ("", most) => Count { least: 0, most: Some(most.parse().ok()?) },
            (least, most) => Count { least: least.parse().ok()?, most: Some(most.parse().ok()?) },
        };
        self.rest = after.strip_prefix(b"}")?;
        Some(count)
    }

    /// Takes what follows a backslash.
    fn escape(&mut self) -> Option<Token> {
        let (start, any_text) = (self.rest, Role::Atom(Node::Unknown));
        let through = |end, from| Some(from + start[from..].iter().position(|&it| it == end)? + 1);
        let run = |from, bytes: &[u8]| {
            from + start.iter().skip(from).take_while(|byte| bytes.contains(byte)).count()
        };
        let (len, role) = match *start {
            [b'Q', ..] => {
                self.rest = &start[1..];
                let quoted = take_quoted(&mut self.rest, self.flags.unicode);
                self.tokens.extend(quoted.into_iter().map(Token::of_unit));
                return Some(Token::new(r"\E", Role::Silent));
            }
            [letter @ (b'b' | b'B'), ..] => {
                self.rest = &start[1..];
                let look = if letter == b'b' { Look::WordEdge } else { Look::NotWordEdge };
                return Some(self.word_look(look));
            }
            [b'E', ..] => (1, Role::Silent),
            [b'A', ..] => (1, Role::LineStart),
            [b'z' | b'Z', ..] => (1, Role::LineEnd),
            [b'K', ..] => (1, Role::Atom(Node::EMPTY)),
            [b'G', ..] => (1, Role::Unknown),
            [b'R' | b'X' | b'C', ..] => (1, any_text),
            [b'N', b'{', ..] if start[run(2, b" \t")..].starts_with(b"U+") => {
                return self.unit_or_class();
            }
            [b'N', ..] => (1, Role::Dot { excluded: r"\n" }),
            [b'g' | b'k', b'{', ..] => (through(b'}', 2)?, any_text),
            [b'g' | b'k', b'<', ..] => (through(b'>', 2)?, any_text),
            [b'g' | b'k', b'\'', ..] => (through(b'\'', 2)?, any_text),
            [b'g', _, ..] => (run(2, DIGITS), any_text),
            // A back-reference, or an octal code if there are not that many groups.
            [b'1'..=b'9', ..] => (run(1, DIGITS), any_text),
            _ => return self.unit_or_class(),
        };
        self.rest = &start[len..];
        Some(Token::as_written(role))
    }

    fn unit_or_class(&mut self) -> Option<Token> {
        let start = self.rest;
        Some(match take_escape(&mut self.rest, self.flags, self.classes)? {
            Escape::Unit(byte @ Unit::Byte(_)) => Token::of_unit(byte),
            Escape::Unit(unit) => Token::as_written(Role::Atom(Node::Unit(unit))),
            Escape::Set(set) => self.class(&Bracket { is_negated: false, sets: vec![set] }, start),
        })
    }

    fn word_look(&self, look: Look) -> Token {
        let role = Role::Atom(match look {
            _ if !self.flags.has_ascii_classes => Node::EMPTY,
            Look::NotWordEdge => Node::Look(Look::NotAsciiWordEdge),
            _ => Node::Look(Look::AsciiWordEdge),
        });
        let is_needed = self.flags.unicode && self.flags.has_ascii_classes;
        if is_needed && self.ascii == AsciiClasses::SpelledOut {
            Token::new(spelled_word_look(look, word_members(false)), role)
        } else {
            Token::as_written(role)
        }
    }

    /// The token for `bracket`, which has been taken from `start`.
    fn class(&mut self, bracket: &Bracket, start: &[u8]) -> Token {
        let (sets, unicode) = (&bracket.sets, self.flags.unicode);
        let known: String = sets.iter().filter_map(|set| set.members.as_deref()).collect();
        // Leaving out cases or members makes a negated class larger, and any other smaller.
        let class = match bracket.is_negated {
            _ if known.is_empty() => None,
            true => self.classes.get(&format!("^{known}"), Case::Exact, unicode).ok(),
            false if sets.iter().any(|set| set.members.is_none()) => None,
            false => self.classes.get(&known, self.tree_case, unicode).ok(),
        };
        let role = Role::Atom(class.map_or(Node::AnyUnit, Node::Class));
        let is_text = str::from_utf8(self.taken_since(start)).is_ok();
        if is_text && self.ascii == AsciiClasses::ByFlag {
            Token::as_written(role)
        } else {
            Token::new(bracket.spell(self.flags), role)
        }
    }

    /// Takes what follows a `(`.
    fn open(&mut self) -> Option<Role> {
        let start = self.rest;
        let through = |end, from| Some(from + start[from..].iter().position(|&it| it == end)? + 1);
        let whole = match *start {
            [b'?', b'#', ..] => Some((through(b')', 0)?, Role::Silent)),
            [b'?', b'[', ..] => Some((len_by_pcre2(start)?, Role::Atom(Node::AnyUnit))),
            [b'?', b'C', ..] => Some((len_by_pcre2(start)?, Role::Unknown)),
            [b'*', b':' | b'A'..=b'Z', ..]
            | [b'?', b'R' | b'&' | b'+' | b'0'..=b'9', ..]
            | [b'?', b'-', b'0'..=b'9', ..]
            | [b'?', b'P', b'=' | b'>', ..] => Some((through(b')', 0)?, Role::Unknown)),
            _ => None,
        };
        let opens_group = whole.is_none();
        let (len, role) = match *start {
            _ if let Some(whole) = whole => whole,
            [b'*', ..] => (through(b':', 0)?, Role::Unknown),
            [b'?', b'(', b'?' | b'*', ..] => (1, Role::Unknown),
            [b'?', b'(', ..] => (through(b')', 0)?, Role::Unknown),
            [b'?', b'=' | b'*', ..] => (2, Role::Open(GroupKind::LookAround(Side::Ahead))),
            [b'?', b'<', b'=' | b'*', ..] => (3, Role::Open(GroupKind::LookAround(Side::Behind))),
            [b'?', b'!', ..] => (2, Role::Open(GroupKind::NegativeLookAround)),
            [b'?', b'<', b'!', ..] => (3, Role::Open(GroupKind::NegativeLookAround)),
            [b'?', b'>', ..] => (2, Role::Open(GroupKind::Atomic)),
            [b'?', b'|', ..] => (2, Role::OPEN),
            [b'?', b'<' | b'P', ..] => (through(b'>', 0)?, Role::OPEN),
            [b'?', b'\'', ..] => (through(b'\'', 2)?, Role::OPEN),
            [b'?', ..] => return self.change_flags(),
            _ => (0, Role::OPEN),
        };
        self.outer_flags.extend(opens_group.then_some(self.flags));
        self.rest = &start[len..];
        Some(role)
    }

    /// Takes `?flags)` or `?flags:`.
    fn change_flags(&mut self) -> Option<Role> {
        let len = self.rest.iter().take_while(|byte| !b":)".contains(byte)).count();
        let text = take(&mut self.rest, len + 1);
        let opens_group = text.ends_with(':');
        self.outer_flags.extend(opens_group.then_some(self.flags));
        let (flags, mut is_on) = (&mut self.flags, true);
        for letter in text.replace('^', "-imsx+").chars() {
            match letter {
                '-' | '+' => is_on = letter == '+',
                'i' => flags.case = Case::ignored_if(is_on),
                's' => flags.dot_takes_newline = is_on,
                // It may concern some of the classes only.
                'a' => flags.has_ascii_classes = false,
                'x' => {
                    flags.skips_spaces = is_on;
                    flags.skips_spaces_in_brackets = is_on && text.contains("xx");
                }
                _ if "?:)mnrJUDPSTW".contains(letter) => {}
                _ => return None,
            }
        }
        Some(if opens_group { Role::OPEN } else { Role::Silent })
    }
}

/// The length of what follows a `(` and has a syntax of its own inside: it ends at the first `)`
/// with which PCRE2 accepts it.
fn len_by_pcre2(rest: &[u8]) -> Option<usize> {
    let is_accepted = |&len: &usize| {
        let text = format!("({}", String::from_utf8_lossy(&rest[..len]));
        pcre::Settings { ignore_case: false, unicode: true }.interpreted(&text).is_ok()
    };
    memchr::memchr_iter(b')', rest).map(|at| at + 1).find(is_accepted)
}
