//! Cutting an expression in Perl's syntax into tokens. PCRE2 has accepted it already.

use super::perl::{GroupKind, Perl, Role, Token};
use super::perl_bracket::{Bracket, take_bracket};
use super::perl_escape::{
    Escape, Flags, named_class, skip, take, take_escape, take_quoted, take_through,
};
use crate::pattern::Options;
use crate::pattern::expression::class::{Case, Classes, word_members};
use crate::pattern::expression::fault::Fault;
use crate::pattern::expression::tree::{Count, Look, Node};
use crate::pattern::expression::unit::Unit;

/// The verbs that act while matching. All others are settings.
const CONTROL_VERBS: [&str; 7] = ["ACCEPT", "COMMIT", "F", "FAIL", "PRUNE", "SKIP", "THEN"];

/// How PCRE2 is made to take `\d`, `\w`, `\b` and the like for ASCII.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AsciiClasses {
    /// Every version understands this, but a long expression can grow too large by it.
    SpelledOut,
    /// From 10.43 on.
    ByFlag,
}

struct Lexer<'a> {
    rest: &'a [u8],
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
    let verbs = String::from_iter(std::iter::from_fn(|| take_setting(&mut source)));
    let unicode = options.unicode || verbs.contains("(*UTF");
    let wants_ascii = !verbs.contains("(*UCP)");
    let flags = Flags {
        unicode,
        case: Case::ignored_if(options.ignore_case),
        dot_takes_newline: false,
        skips_spaces: false,
        skips_spaces_in_brackets: false,
        spells_ascii_classes: wants_ascii && ascii == AsciiClasses::SpelledOut,
    };
    if unicode && str::from_utf8(source).is_err() {
        return Err(Fault::NotUtf8);
    }
    // The known classes are those of the locale.
    let classes = if unicode == options.unicode { classes } else { &mut Classes::default() };
    let mut lexer = Lexer {
        rest: source,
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
        let unreadable = || Fault::Engine("the expression has a malformed escape or class".into());
        let token = lexer.next_token().ok_or_else(unreadable)?;
        lexer.tokens.push(token);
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
    fn next_token(&mut self) -> Option<Token> {
        let flags = self.flags;
        let unit = Unit::take(&mut self.rest, flags.unicode)?;
        let is_space =
            matches!(unit.code(), 9..=13 | 32 | 0x85 | 0x200e | 0x200f | 0x2028 | 0x2029);
        if flags.skips_spaces && is_space {
            return Some(Token::new(" ", Role::Silent));
        }
        let Unit::Char(character) = unit else { return Some(Token::of_unit(unit)) };
        Some(match character {
            // A comment would swallow whatever is put after the expression.
            '#' if flags.skips_spaces => {
                take_through(&mut self.rest, "\n");
                Token::new(" ", Role::Silent)
            }
            '\\' => self.escape()?,
            '[' if skip(&mut self.rest, "[:<:]]") => self.word_look(Look::WordStart, "[[:<:]]"),
            '[' if skip(&mut self.rest, "[:>:]]") => self.word_look(Look::WordEnd, "[[:>:]]"),
            '[' => {
                let bracket = take_bracket(&mut self.rest, flags, self.classes)?;
                self.class(bracket)
            }
            '.' if flags.dot_takes_newline => Token::new(".", Role::Dot { excluded: "" }),
            '.' => Token::new(".", Role::Dot { excluded: r"\n" }),
            '^' => Token::new("^", Role::LineStart),
            '$' => Token::new("$", Role::LineEnd),
            '|' => Token::new("|", Role::Or),
            '(' => self.open(),
            ')' => {
                self.flags = self.outer_flags.pop().unwrap_or(flags);
                Token::new(")", Role::Close)
            }
            // Lazy or possessive: it matches no more than it did.
            '?' | '+' if self.follows_count() => Token::new(character, Role::Silent),
            '?' => Token::of_count(Count::OPTIONAL),
            '+' => Token::of_count(Count::SOME),
            '*' => Token::of_count(Count::ANY),
            '{' => self.take_count().map_or_else(|| Token::of_unit(unit), Token::of_count),
            _ => Token::of_unit(unit),
        })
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

    fn escape(&mut self) -> Option<Token> {
        let rest = &mut self.rest;
        let escaped = |text: String, role| Token::new(format!(r"\{text}"), role);
        let any_text = Role::Atom(Node::Unknown);
        Some(match **rest {
            [b'Q', ..] => {
                skip(rest, "Q");
                let quoted = take_quoted(rest, self.flags.unicode);
                self.tokens.extend(quoted.into_iter().map(Token::of_unit));
                escaped("E".into(), Role::Silent)
            }
            [b'E', ..] => escaped(take(rest, 1), Role::Silent),
            [b'A', ..] => escaped(take(rest, 1), Role::LineStart),
            [b'z' | b'Z', ..] => escaped(take(rest, 1), Role::LineEnd),
            [b'K', ..] => escaped(take(rest, 1), Role::Atom(Node::EMPTY)),
            [b'G', ..] => escaped(take(rest, 1), Role::Unknown),
            [b'R' | b'X' | b'C', ..] => escaped(take(rest, 1), any_text),
            [b'N', ..] if !rest.starts_with(b"N{U+") => {
                escaped(take(rest, 1), Role::Dot { excluded: r"\n" })
            }
            [letter @ (b'b' | b'B'), ..] => {
                let text = format!(r"\{}", take(rest, 1));
                self.word_look(
                    if letter == b'b' { Look::WordEdge } else { Look::NotWordEdge },
                    &text,
                )
            }
            [b'g' | b'k', b'{', ..] => escaped(take_through(rest, "}"), any_text),
            [b'g' | b'k', b'<', ..] => escaped(take_through(rest, ">"), any_text),
            [b'g' | b'k', b'\'', ..] => escaped(take(rest, 2) + &take_through(rest, "'"), any_text),
            // A back-reference, or an octal code if there are not that many groups.
            [first @ (b'g' | b'1'..=b'9'), ..] => {
                let head = take(rest, if first == b'g' { 2 } else { 1 });
                let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
                escaped(head + &take(rest, digits), any_text)
            }
            [b'd' | b'D' | b's' | b'S' | b'w' | b'W', ..] if !self.flags.spells_ascii_classes => {
                escaped(take(rest, 1), Role::Atom(Node::Dot))
            }
            // As the negation of `\W`, it takes no letter beyond ASCII when case is ignored.
            [b'w', ..] if self.flags.case == Case::Ignored => {
                skip(rest, "w");
                let sets = vec![named_class("^word", self.flags, self.classes)?];
                self.class(Bracket { is_negated: true, sets })
            }
            _ => match take_escape(rest, self.flags, self.classes)? {
                Escape::Unit(unit) => Token::of_unit(unit),
                Escape::Set(set) => self.class(Bracket { is_negated: false, sets: vec![set] }),
            },
        })
    }

    fn word_look(&self, look: Look, as_written: &str) -> Token {
        match self.flags.unicode && self.flags.spells_ascii_classes {
            true => Token::of_word_look(look, word_members(false)),
            false => Token::new(as_written, Role::Atom(Node::Look(look))),
        }
    }

    fn class(&mut self, Bracket { is_negated, sets }: Bracket) -> Token {
        let negation = if is_negated { "^" } else { "" };
        let text = format!("[{negation}{}]", String::from_iter(sets.iter().map(|set| &*set.text)));
        let known = String::from_iter(sets.iter().filter_map(|set| set.members.as_deref()));
        let unicode = self.flags.unicode;
        // Leaving out cases or members makes a negated class larger, and any other smaller.
        let class = match is_negated {
            _ if known.is_empty() => None,
            true => self.classes.get(&format!("^{known}"), Case::Exact, unicode).ok(),
            false if sets.iter().any(|set| set.members.is_none()) => None,
            false => self.classes.get(&known, self.tree_case, unicode).ok(),
        };
        Token::new(text, Role::Atom(class.map_or(Node::Dot, Node::Class)))
    }

    /// Takes what follows a `(`.
    fn open(&mut self) -> Token {
        let rest = &mut self.rest;
        let (text, role) = match **rest {
            [b'?', b'#', ..] => {
                take_through(rest, ")");
                return Token::new("(?#)", Role::Silent);
            }
            // These end at their own closing bracket.
            [b'*', b':' | b'A'..=b'Z', ..]
            | [b'?', b'R' | b'C' | b'&' | b'+' | b'0'..=b'9', ..]
            | [b'?', b'-', b'0'..=b'9', ..]
            | [b'?', b'P', b'=' | b'>', ..] => {
                return Token::new(format!("({}", take_through(rest, ")")), Role::Unknown);
            }
            [b'?', b'[', ..] => {
                let text = format!("({}", take_through(rest, "])"));
                return Token::new(text, Role::Atom(Node::Dot));
            }
            [b'*', ..] => (take_through(rest, ":"), Role::Unknown),
            [b'?', b'(', b'?' | b'*', ..] => (take(rest, 1), Role::Unknown),
            [b'?', b'(', ..] => (take_through(rest, ")"), Role::Unknown),
            [b'?', b'=' | b'*', ..] => (take(rest, 2), Role::Open(GroupKind::LookAround)),
            [b'?', b'<', b'=' | b'*', ..] => (take(rest, 3), Role::Open(GroupKind::LookAround)),
            [b'?', b'!', ..] => (take(rest, 2), Role::Open(GroupKind::NegativeLookAround)),
            [b'?', b'<', b'!', ..] => (take(rest, 3), Role::Open(GroupKind::NegativeLookAround)),
            [b'?', b'>' | b'|', ..] => (take(rest, 2), Role::OPEN),
            [b'?', b'<' | b'P', ..] => (take_through(rest, ">"), Role::OPEN),
            [b'?', b'\'', ..] => (take(rest, 2) + &take_through(rest, "'"), Role::OPEN),
            [b'?', ..] => return self.change_flags(),
            _ => (String::new(), Role::OPEN),
        };
        self.outer_flags.push(self.flags);
        Token::new(format!("({text}"), role)
    }

    /// Takes `?flags)` or `?flags:`.
    fn change_flags(&mut self) -> Token {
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
                'a' => flags.spells_ascii_classes = is_on,
                'x' => {
                    flags.skips_spaces = is_on;
                    flags.skips_spaces_in_brackets = is_on && text.contains("xx");
                }
                _ => {}
            }
        }
        Token::new(format!("({text}"), if opens_group { Role::OPEN } else { Role::Silent })
    }
}
