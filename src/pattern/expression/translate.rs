//! POSIX basic and extended expressions, with GNU's extensions, in the syntax of other engines.

use super::{Fault, Syntax, bracket};
use crate::pattern::Options;
use crate::text::utf8::first_char;
use std::fmt::Write;

/// How far groups and repeats may nest.
pub const DEEPEST: usize = 200;

/// The largest count in an interval, as in POSIX systems.
const MOST_REPEATS: u32 = 32767;

/// Parsing takes a few hundred bytes of memory for each of these.
const LONGEST: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// `regex-syntax`. Nothing matches a line end, and a back-reference stands for any text.
    Automaton,
    /// PCRE2, to be run on one line.
    Backtracker,
}

pub struct Translation {
    pub pattern: String,
    pub has_back_reference: bool,
}

/// One unit of an expression's text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unit {
    Char(char),
    /// A byte beyond ASCII that is not part of a character.
    Byte(u8),
}

impl Unit {
    /// Takes the next unit off `rest`.
    pub fn take(rest: &mut &[u8], unicode: bool) -> Option<Self> {
        let first = *rest.first()?;
        let character = first_char(rest).filter(|character| unicode || character.is_ascii());
        *rest = &rest[character.map_or(1, char::len_utf8)..];
        Some(character.map_or(Self::Byte(first), Self::Char))
    }

    /// Appends the unit so that it stands for itself, inside brackets or out.
    pub fn write(self, out: &mut String) {
        let _ = match self {
            Self::Char(plain) if plain.is_alphanumeric() => write!(out, "{plain}"),
            Self::Char(other) => write!(out, "\\x{{{:x}}}", u32::from(other)),
            Self::Byte(byte) => write!(out, "\\x{byte:02x}"),
        };
    }
}

struct Group {
    start: usize,
    number: usize,
    /// The groups that could be referred to when it opened, and those of its finished branches.
    closed_before: u16,
    closed_inside: u16,
}

struct Translator<'a> {
    rest: &'a [u8],
    extended: bool,
    dialect: Dialect,
    options: &'a Options,
    out: String,
    open: Vec<Group>,
    opened: usize,
    /// One bit for each of the groups 1 to 9 that a back-reference may name here.
    closed: u16,
    has_back_reference: bool,
    /// Where the last thing that can be repeated starts, and how often it has been.
    atom: Option<(usize, usize)>,
    /// The branch so far has nothing but anchors.
    at_start: bool,
}

pub fn translate(
    source: &[u8],
    syntax: Syntax,
    dialect: Dialect,
    options: &Options,
) -> Result<Translation, Fault> {
    let (out, open, opened, closed, has_back_reference, atom) = Default::default();
    let extended = syntax == Syntax::Extended;
    let mut translator = Translator {
        rest: source,
        extended,
        dialect,
        options,
        out,
        open,
        opened,
        closed,
        has_back_reference,
        atom,
        at_start: true,
    };
    while let Some(unit) = Unit::take(&mut translator.rest, options.unicode) {
        translator.step(unit)?;
        if source.len() - translator.rest.len() > LONGEST {
            return Err(Fault::TooLarge);
        }
    }
    let Translator { out: pattern, has_back_reference, open, .. } = translator;
    if open.is_empty() {
        Ok(Translation { pattern, has_back_reference })
    } else {
        Err(Fault::OpenGroup)
    }
}

impl Translator<'_> {
    fn step(&mut self, mut unit: Unit) -> Result<(), Fault> {
        let escaped = unit == Unit::Char('\\');
        if escaped {
            unit =
                Unit::take(&mut self.rest, self.options.unicode).ok_or(Fault::TrailingBackslash)?;
        }
        let Unit::Char(character) = unit else { return self.literal(unit) };
        // The two syntaxes differ in whether these need a backslash to be operators.
        let operator = escaped != self.extended;
        let can_repeat = self.extended || !self.at_start;
        let ends_branch = matches!(self.rest, [] | [b'\\', b')' | b'|', ..]);
        match (character, escaped) {
            ('(', _) if operator => self.open_group()?,
            (')', _) if operator && !(self.extended && self.open.is_empty()) => {
                self.close_group()?
            }
            ('|', _) if operator => self.next_branch(),
            ('*', false) if can_repeat => self.repeat("*")?,
            ('+', _) if operator && can_repeat => self.repeat("+")?,
            ('?', _) if operator && can_repeat => self.repeat("?")?,
            ('{', _) if operator && can_repeat => self.interval()?,
            ('^', false) if self.extended || self.atom.is_none() => self.anchor("(?m:^)", r"\A"),
            ('$', false) if self.extended || ends_branch => self.anchor("(?m:$)", r"\z"),
            ('`', true) => self.anchor("(?m:^)", r"\A"),
            ('\'', true) => self.anchor("(?m:$)", r"\z"),
            ('<', true) => self.anchor(r"\b{start}", r"\b(?=\w)"),
            ('>', true) => self.anchor(r"\b{end}", r"\b(?<=\w)"),
            ('b', true) => self.anchor(r"\b", r"\b"),
            ('B', true) => self.anchor(r"\B", r"\B"),
            ('.', false) => self.set(r"\s\S"),
            ('w' | 'W', true) => self.set(if character == 'w' { r"\w" } else { r"^\w" }),
            ('s' | 'S', true) => {
                let negation = if character == 's' { "" } else { "^" };
                self.set(&[negation, bracket::class(b"space", self.options.unicode)?].concat());
            }
            ('[', false) => {
                let members = bracket::translate(&mut self.rest, self.options.unicode)?;
                self.set(&members);
            }
            ('1'..='9', true) => self.back_reference(character)?,
            _ => self.literal(unit)?,
        }
        Ok(())
    }

    fn begin_atom(&mut self) {
        (self.atom, self.at_start) = (Some((self.out.len(), 0)), false);
    }

    fn literal(&mut self, unit: Unit) -> Result<(), Fault> {
        self.begin_atom();
        match unit {
            Unit::Byte(_) if self.options.unicode && self.dialect == Dialect::Backtracker => {
                return Err(Fault::NotUtf8);
            }
            Unit::Byte(byte) if self.options.unicode => self.out += &format!(r"(?-u:\x{byte:02x})"),
            Unit::Char(character) if character == self.options.line_ends.bytes[0].into() => {
                self.set(r"^\s\S")
            }
            _ => unit.write(&mut self.out),
        }
        Ok(())
    }

    /// Appends a bracket expression, given what stands between its brackets.
    fn set(&mut self, members: &str) {
        self.begin_atom();
        let line_end = self.options.line_ends.bytes[0];
        let _ = match (self.dialect, members) {
            (Dialect::Automaton, r"\s\S") => write!(self.out, r"[^\x{line_end:02x}]"),
            (Dialect::Automaton, _) => write!(self.out, r"[[{members}]--\x{line_end:02x}]"),
            (Dialect::Backtracker, _) => write!(self.out, "[{members}]"),
        };
    }

    fn anchor(&mut self, automaton: &str, backtracker: &str) {
        self.atom = Some((self.out.len(), 0));
        let _ = write!(
            self.out,
            "(?:{})",
            if self.dialect == Dialect::Automaton { automaton } else { backtracker }
        );
    }

    fn back_reference(&mut self, digit: char) -> Result<(), Fault> {
        if self.closed >> (digit as u8 - b'0') & 1 == 0 {
            return Err(Fault::BadBackReference);
        }
        self.begin_atom();
        self.has_back_reference = true;
        self.out += &if self.dialect == Dialect::Automaton {
            "(?s-u:.*)".into()
        } else {
            format!(r"\g{{{digit}}}")
        };
        Ok(())
    }

    fn open_group(&mut self) -> Result<(), Fault> {
        self.opened += 1;
        self.open.push(Group {
            start: self.out.len(),
            number: self.opened,
            closed_before: self.closed,
            closed_inside: 0,
        });
        self.out += if self.dialect == Dialect::Automaton { "(?:" } else { "(" };
        (self.atom, self.at_start) = (None, true);
        if self.open.len() > DEEPEST { Err(Fault::TooDeep) } else { Ok(()) }
    }

    fn close_group(&mut self) -> Result<(), Fault> {
        let group = self.open.pop().ok_or(Fault::NoGroup)?;
        self.closed |= group.closed_inside | if group.number <= 9 { 1 << group.number } else { 0 };
        self.out.push(')');
        (self.atom, self.at_start) = (Some((group.start, 0)), false);
        Ok(())
    }

    fn next_branch(&mut self) {
        self.closed = self.open.last_mut().map_or(0, |group| {
            group.closed_inside |= self.closed;
            group.closed_before
        });
        self.out.push('|');
        (self.atom, self.at_start) = (None, true);
    }

    fn repeat(&mut self, operator: &str) -> Result<(), Fault> {
        // Repeating nothing gives nothing.
        let Some((start, repeats)) = self.atom else { return Ok(()) };
        if repeats > DEEPEST {
            return Err(Fault::TooDeep);
        }
        // The other engines would read a second operator as "lazy" or "possessive".
        if repeats > 0 {
            self.out.insert_str(start, "(?:");
            self.out.push(')');
        }
        self.out += operator;
        self.atom = Some((start, repeats + 1));
        Ok(())
    }

    fn interval(&mut self) -> Result<(), Fault> {
        let len = self.rest.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b',')).count();
        let (counts, after) = self.rest.split_at(len);
        match after.strip_prefix(if self.extended { b"}".as_slice() } else { br"\}" }) {
            Some(after) => self.rest = after,
            None if self.extended => return self.literal(Unit::Char('{')),
            None => return Err(Fault::BadInterval),
        }
        let number = |digits: &[u8]| {
            let value = digits.iter().fold(0, |sum: u32, digit| {
                sum.saturating_mul(10).saturating_add((digit - b'0').into())
            });
            (!digits.is_empty()).then_some(value)
        };
        let (least, most) = match Vec::from_iter(counts.split(|&byte| byte == b',').map(number))[..]
        {
            [Some(exactly)] => (exactly, Some(exactly)),
            [least, most] if most.is_none() || least <= most => (least.unwrap_or(0), most),
            _ => return Err(Fault::BadInterval),
        };
        match most {
            _ if most.unwrap_or(least) > MOST_REPEATS => Err(Fault::TooLarge),
            Some(most) => self.repeat(&format!("{{{least},{most}}}")),
            None => self.repeat(&format!("{{{least},}}")),
        }
    }
}
