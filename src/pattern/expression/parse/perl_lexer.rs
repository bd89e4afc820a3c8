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
    options: &'a Options,
    /// As [`Perl::is_loose`].
    is_loose: bool,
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

pub fn tokenize(
    mut source: &[u8],
    options: &Options,
    ascii: AsciiClasses,
    classes: &mut Classes,
) -> Result<Perl, Fault> {
    let verbs: String = std::iter::from_fn(|| take_setting(&mut source)).collect();
    let unicode = options.unicode || verbs.contains("(*UTF");
    let wants_ascii = !verbs.contains("(*UCP)");
    // These two only say that the text is what it is anyway, and which classes it has.
    let has_odd_verbs = verbs
        .split_inclusive(')')
        .any(|verb| !(options.unicode && matches!(verb, "(*UCP)" | "(*UTF)")));
    let knows_properties = unicode && pcre::is_at_least(10, 45);
    let flags = Flags {
        unicode,
        case: Case::ignored_if(options.ignore_case),
        dot_takes_newline: false,
        skips_spaces: false,
        skips_spaces_in_brackets: false,
        has_ascii_classes: wants_ascii,
        has_unicode_classes: !wants_ascii && knows_properties,
        knows_properties,
        is_multiline: options.has_inner_lines,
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
        options,
        is_loose: false,
        classes,
        tokens: Vec::new(),
    };
    if wants_ascii && ascii == AsciiClasses::ByFlag {
        lexer.tokens.push(Token::new("(?a)", Role::Silent));
    }
    while !lexer.rest.is_empty() {
        lexer.add_token();
    }
    let Lexer { tokens, is_loose, .. } = lexer;
    let has_inner_lines = options.has_inner_lines;
    Ok(Perl { verbs, tokens, unicode, has_inner_lines, has_odd_verbs, is_loose })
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
            '\\' => return self.escape(start),
            '[' if skip(&mut self.rest, "[:<:]]") => return Some(self.word_look(Look::WordStart)),
            '[' if skip(&mut self.rest, "[:>:]]") => return Some(self.word_look(Look::WordEnd)),
            '[' => {
                let bracket = take_bracket(&mut self.rest, flags, self.classes)?;
                return Some(self.class(&bracket, start));
            }
            '{' if let Some(count) = self.take_count() => return Some(Token::of_count(count)),
            '.' => self.dot(flags.dot_takes_newline),
            '^' if self.options.has_inner_lines && flags.is_multiline => Role::InnerLineStart,
            '$' if self.options.has_inner_lines && flags.is_multiline => Role::InnerLineEnd,
            '^' => return Some(self.anchor(Look::LineStart)),
            '$' => return Some(self.anchor(Look::LineEnd)),
            '|' => Role::Or,
            '(' => self.open()?,
            ')' => {
                self.flags = self.outer_flags.pop().unwrap_or(flags);
                Role::Close
            }
            '?' if let Some(count) = self.last_count() => {
                count.is_lazy = true;
                Role::Silent
            }
            // A possessive repeat matches no more than a greedy one.
            '+' if self.last_count().is_some() => {
                self.is_loose = true;
                Role::Silent
            }
            '?' => Role::Repeat(Count::OPTIONAL),
            '+' => Role::Repeat(Count::SOME),
            '*' => Role::Repeat(Count::ANY),
            _ => return Some(self.unit(unit)),
        }))
    }

    /// The repeat that a `?` or `+` here would modify.
    fn last_count(&mut self) -> Option<&mut Count> {
        match &mut self.tokens.iter_mut().rfind(|it| !matches!(it.role, Role::Silent))?.role {
            Role::Repeat(count) => Some(count),
            _ => None,
        }
    }

    /// The role of a token that matches less than `node`.
    fn loosely(&mut self, node: Node) -> Role {
        self.is_loose = true;
        Role::Atom(node)
    }

    /// Whether a newline can stand in a line as any other character, which it is not to PCRE2.
    fn has_plain_newlines(&self) -> bool {
        !self.options.has_inner_lines && !self.options.line_ends.is_end(b'\n')
    }

    fn dot(&mut self, takes_newline: bool) -> Role {
        if !takes_newline {
            self.is_loose |= self.has_plain_newlines();
            return Role::Dot { excluded: r"\n" };
        }
        if !self.options.has_inner_lines {
            return Role::Dot { excluded: "" };
        }
        let unicode = self.flags.unicode;
        let all = if unicode { r"\x00-\x{10ffff}" } else { r"\x00-\xff" };
        Role::Atom(self.classes.get(all, Case::Exact, unicode).map_or(Node::AnyUnit, Node::Class))
    }

    /// The token for the start or the end of all that is searched.
    fn anchor(&self, look: Look) -> Token {
        let (text, role) =
            if look == Look::LineStart { (r"\A", Role::LineStart) } else { (r"\z", Role::LineEnd) };
        if self.has_plain_newlines() {
            Token::as_written(Role::LooseAnchor(look))
        } else {
            Token::new(text, role)
        }
    }

    fn node_of(&mut self, unit: Unit) -> Node {
        // Under `--redact` it stands for invalid bytes too.
        let is_replacement = unit == Unit::Char(char::REPLACEMENT_CHARACTER);
        if is_replacement { Node::AnyUnit } else { Node::of_unit(unit, self.flags.case) }
    }

    /// The token for `unit`, which has just been taken.
    fn unit(&mut self, unit: Unit) -> Token {
        if unit != Unit::Char('\n') || !self.options.has_inner_lines {
            return Token::as_written(Role::Atom(self.node_of(unit)));
        }
        let node = Node::line_break(self.options);
        let text = if self.options.line_ends.lenient { r"(?:\r?\n)" } else { r"\n" };
        let before = self.tokens.iter().rfind(|it| !matches!(it.role, Role::Silent));
        if self.rest.is_empty() && before.is_some_and(|it| !matches!(it.role, Role::Or)) {
            let end = if self.options.line_ends.lenient { r"(?=\r?\z)" } else { r"\z" };
            return Token::new(format!("(?:{text}|{end})"), Role::Atom(node.or_end_of_record()));
        }
        Token::new(text, Role::Atom(node))
    }

    /// The role of `\R`, which never takes half of a CRLF.
    fn any_line_break(&mut self) -> Option<Role> {
        let Escape::Set(set) = take_escape(&mut &b"v"[..], self.flags, self.classes)? else {
            return None;
        };
        let one = self.classes.get(&set.members?, Case::Exact, self.flags.unicode).ok()?;
        let crlf = ['\r', '\n'].map(|it| Node::Unit(Unit::Char(it)));
        Some(self.loosely(Node::Branches(vec![Node::Sequence(crlf.into()), Node::Class(one)])))
    }

    /// Older versions of PCRE2 take `{,3}` and `{1, 3}` for text, so they are given `{0,3}`.
    fn take_count(&mut self) -> Option<Count> {
        let is_inside = |byte: &&u8| matches!(byte, b'0'..=b'9' | b',' | b' ' | b'\t');
        let (inside, after) = self.rest.split_at(self.rest.iter().take_while(is_inside).count());
        let inside = str::from_utf8(inside).ok()?;
        let (least, most) = inside.split_once(',').unwrap_or((inside, inside));
        let count = match (least.trim(), most.trim()) {
            (least, "") => Count::new(least.parse().ok()?, None),
            ("", most) => Count::new(0, Some(most.parse().ok()?)),
            (least, most) => Count::new(least.parse().ok()?, Some(most.parse().ok()?)),
        };
        self.rest = after.strip_prefix(b"}")?;
        Some(count)
    }

    /// Takes what follows the backslash that `whole` starts with.
    fn escape(&mut self, whole: &[u8]) -> Option<Token> {
        let (start, any_text) = (self.rest, Role::Atom(Node::Unknown));
        let through = |end, from| Some(from + start[from..].iter().position(|&it| it == end)? + 1);
        let run = |from, bytes: &[u8]| {
            from + start.iter().skip(from).take_while(|byte| bytes.contains(byte)).count()
        };
        let (len, role) = match *start {
            [b'Q', ..] => {
                self.rest = &start[1..];
                for unit in take_quoted(&mut self.rest, self.flags.unicode) {
                    let role = Role::Atom(self.node_of(unit));
                    self.tokens.push(Token { role, ..Token::of_unit(unit) });
                }
                return Some(Token::new(r"\E", Role::Silent));
            }
            [letter @ (b'b' | b'B'), ..] => {
                self.rest = &start[1..];
                let look = if letter == b'b' { Look::WordEdge } else { Look::NotWordEdge };
                return Some(self.word_look(look));
            }
            [b'E', ..] => (1, Role::Silent),
            [letter @ (b'A' | b'z' | b'Z'), ..] => {
                self.rest = &start[1..];
                return Some(self.anchor(if letter == b'A' {
                    Look::LineStart
                } else {
                    Look::LineEnd
                }));
            }
            [b'K', ..] => (1, self.loosely(Node::EMPTY)),
            [b'R', ..] => (1, self.any_line_break()?),
            [b'G', ..] => (1, Role::Unknown),
            [b'X' | b'C', ..] => (1, any_text),
            [b'N', b'{', ..] if start[run(2, b" \t")..].starts_with(b"U+") => {
                return self.unit_or_class(whole);
            }
            [b'N', ..] => (1, self.dot(false)),
            [b'g' | b'k', b'{', ..] => (through(b'}', 2)?, any_text),
            [b'g' | b'k', b'<', ..] => (through(b'>', 2)?, any_text),
            [b'g' | b'k', b'\'', ..] => (through(b'\'', 2)?, any_text),
            [b'g', _, ..] => (run(2, DIGITS), any_text),
            // A back-reference, or an octal code if there are not that many groups.
            [b'1'..=b'9', ..] => (run(1, DIGITS), any_text),
            _ => return self.unit_or_class(whole),
        };
        self.rest = &start[len..];
        Some(Token::as_written(role))
    }

    fn unit_or_class(&mut self, start: &[u8]) -> Option<Token> {
        Some(match take_escape(&mut self.rest, self.flags, self.classes)? {
            Escape::Unit(byte @ Unit::Byte(_)) => Token::of_unit(byte),
            Escape::Unit(unit) => self.unit(unit),
            Escape::Set(set) => self.class(&Bracket { is_negated: false, sets: vec![set] }, start),
        })
    }

    fn word_look(&mut self, look: Look) -> Token {
        // The start and the end of a word are each taken for either edge.
        self.is_loose |= matches!(look, Look::WordStart | Look::WordEnd);
        let side = usize::from(look == Look::NotWordEdge);
        let role = if self.flags.has_ascii_classes {
            Role::Atom(Node::Look([Look::AsciiWordEdge, Look::NotAsciiWordEdge][side]))
        } else if self.flags.has_unicode_classes {
            Role::Atom(Node::Look([Look::PerlWordEdge, Look::NotPerlWordEdge][side]))
        } else {
            self.loosely(Node::EMPTY)
        };
        let is_needed = self.flags.unicode && self.flags.has_ascii_classes;
        if is_needed && self.ascii == AsciiClasses::SpelledOut {
            Token::new(spelled_word_look(look, word_members(false)), role)
        } else {
            Token::as_written(role)
        }
    }

    /// The token for `bracket`, which has been taken from `start`.
    fn class(&mut self, bracket: &Bracket, start: &[u8]) -> Token {
        let is_known = bracket.sets.iter().all(|set| set.members.is_some());
        self.is_loose |= !is_known;
        // Leaving members out makes a negated class larger, and any other smaller.
        let class = bracket.known_class(self.flags, self.classes);
        let node = match class.filter(|_| is_known || bracket.is_negated) {
            Some(class) => Node::of_bracket(class, bracket.is_negated, self.options),
            None => Node::AnyUnit,
        };
        let text = match str::from_utf8(self.taken_since(start)) {
            Ok(text) if self.ascii == AsciiClasses::ByFlag => text.into(),
            _ => bracket.spell(self.flags),
        };
        let takes_crlf = matches!(node, Node::Branches(_));
        Token::new(if takes_crlf { format!(r"(?:\r\n|{text})") } else { text }, Role::Atom(node))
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
        let (flags, mut is_on, mut is_odd) = (&mut self.flags, true, false);
        for letter in text.replace('^', "-imsx+").chars() {
            match letter {
                '-' | '+' => is_on = letter == '+',
                'i' => flags.case = Case::ignored_if(is_on),
                's' => flags.dot_takes_newline = is_on,
                'm' => flags.is_multiline = is_on,
                // It swaps lazy and greedy repeats.
                'U' => self.is_loose = true,
                // It keeps a few letters from their other cases, so that negated classes take more.
                'r' => is_odd = true,
                // It may concern some of the classes only.
                'a' => (flags.has_ascii_classes, flags.has_unicode_classes) = (false, false),
                'x' => {
                    flags.skips_spaces = is_on;
                    flags.skips_spaces_in_brackets = is_on && text.contains("xx");
                }
                _ if "?:)nJDPSTW".contains(letter) => {}
                _ => return None,
            }
        }
        Some(if is_odd {
            Role::Unknown
        } else if opens_group {
            Role::OPEN
        } else {
            Role::Silent
        })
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
