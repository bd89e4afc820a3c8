//! Perl's escapes and named classes, as far as they mean the same inside brackets and out.
//!
//! PCRE2 accepts text with invalid UTF-8 only with its classes set to Unicode, and has no switch
//! back to ASCII before 10.43. So `\d`, `\s`, `\w` and the POSIX classes are spelled out for an
//! old one. The prefilters need their members in any case.

use super::bracket;
use crate::pattern::expression::class::{Case, Classes, word_members};
use crate::pattern::expression::unit::Unit;
use std::fmt::Write;

/// The flags in force at some point of an expression.
#[derive(Clone, Copy)]
pub struct Flags {
    pub unicode: bool,
    pub case: Case,
    pub dot_takes_newline: bool,
    /// `x`, and `xx`.
    pub skips_spaces: bool,
    pub skips_spaces_in_brackets: bool,
    /// `\d`, `\w`, `\b` and the like are known to be ASCII.
    pub has_ascii_classes: bool,
}

/// A class that can stand between brackets.
pub struct Set {
    /// What PCRE2 is given, if the class is spelled out.
    pub text: String,
    /// Its members as a `Class` spells them, if they are known.
    pub members: Option<String>,
    /// Such a class ignores no case: `k` in it does not take the Kelvin sign.
    pub is_ascii_class: bool,
}

impl Set {
    fn unknown(text: String) -> Self {
        Self { text, members: None, is_ascii_class: false }
    }
}

pub enum Escape {
    Unit(Unit),
    Set(Set),
}

/// Takes `len` bytes off `rest`, or all if there are fewer.
pub fn take(rest: &mut &[u8], len: usize) -> String {
    let taken;
    (taken, *rest) = rest.split_at(len.min(rest.len()));
    String::from_utf8_lossy(taken).into()
}

/// Takes all up to and including `end` off `rest`.
pub fn take_through(rest: &mut &[u8], end: &str) -> String {
    let at = rest.windows(end.len()).position(|window| window == end.as_bytes());
    take(rest, at.map_or(rest.len(), |at| at + end.len()))
}

/// Takes `prefix` off `rest` if it is there.
pub fn skip(rest: &mut &[u8], prefix: &str) -> bool {
    rest.strip_prefix(prefix.as_bytes()).map(|after| *rest = after).is_some()
}

/// Takes what follows `\Q` off `rest`, with its `\E`.
pub fn take_quoted(rest: &mut &[u8], unicode: bool) -> Vec<Unit> {
    std::iter::from_fn(|| if skip(rest, r"\E") { None } else { Unit::take(rest, unicode) })
        .collect()
}

/// Takes an escape off `rest`, which starts just after its backslash. Digits are octal.
pub fn take_escape(rest: &mut &[u8], flags: Flags, classes: &mut Classes) -> Option<Escape> {
    let start = *rest;
    let unit = Unit::take(rest, flags.unicode)?;
    let Unit::Char(letter) = unit else { return Some(Escape::Unit(unit)) };
    let code = match letter {
        'a' => 7,
        'b' => 8,
        'e' => 0x1b,
        'f' => 0xc,
        'n' => 0xa,
        'r' => 0xd,
        't' => 9,
        'c' => u32::from(rest.split_off_first()?.to_ascii_uppercase() ^ 0x40),
        '0'..='7' => {
            *rest = start;
            take_digits(rest, 8, 3)
        }
        'o' if skip(rest, "{") => take_braced_number(rest, 8)?,
        'x' if skip(rest, "{") => take_braced_number(rest, 16)?,
        'x' => take_digits(rest, 16, 2),
        'N' => {
            take_through(rest, "U+");
            take_braced_number(rest, 16)?
        }
        'd' | 'D' | 's' | 'S' | 'w' | 'W' => {
            let name = match letter.to_ascii_lowercase() {
                'd' => "digit",
                's' => "space",
                _ => "word",
            };
            let negation = if letter.is_ascii_uppercase() { "^" } else { "" };
            return named_class(&[negation, name].concat(), flags, classes).map(Escape::Set);
        }
        'h' | 'H' | 'v' | 'V' => {
            return Some(Escape::Set(Set::unknown(format!(r"\{letter}"))));
        }
        'p' | 'P' => {
            let mut name =
                if rest.starts_with(b"{") { take_through(rest, "}") } else { take(rest, 1) };
            // From 10.45 on PCRE2 does this itself.
            if flags.case == Case::Ignored && matches!(&*name, "{Lu}" | "{Ll}" | "{Lt}") {
                name = "{L&}".into();
            }
            return Some(Escape::Set(Set::unknown(format!(r"\{letter}{name}"))));
        }
        _ => unit.code(),
    };
    Unit::of_code(code, flags.unicode).map(Escape::Unit)
}

fn take_digits(rest: &mut &[u8], radix: u32, most: usize) -> u32 {
    let digits = rest.iter().take(most).take_while(|&&byte| char::from(byte).is_digit(radix));
    u32::from_str_radix(&take(rest, digits.count()), radix).unwrap_or(0)
}

fn take_braced_number(rest: &mut &[u8], radix: u32) -> Option<u32> {
    u32::from_str_radix(take_through(rest, "}").trim_end_matches('}').trim(), radix).ok()
}

/// The class `[:name:]`, where `name` may start with `^`.
pub fn named_class(name: &str, flags: Flags, classes: &mut Classes) -> Option<Set> {
    if !flags.has_ascii_classes {
        return Some(Set::unknown(format!("[:{name}:]")));
    }
    let ascii = match name.trim_start_matches('^') {
        "word" => word_members(false),
        "ascii" => r"\x00-\x7f",
        "upper" | "lower" if flags.case == Case::Ignored => "A-Za-z",
        name => bracket::class(name.as_bytes(), false).ok()?,
    };
    let mut members = String::from(ascii);
    if name.starts_with('^') {
        members = String::from(if flags.unicode { r"\x80-\x{10ffff}" } else { r"\x80-\xff" });
        let class = classes.get(&format!("^{ascii}"), Case::Exact, flags.unicode).ok()?;
        for range in class.ranges.iter().filter(|range| *range.start() < 0x80) {
            let _ = write!(members, r"\x{:02x}-\x{:02x}", range.start(), range.end().min(&0x7f));
        }
    }
    Some(Set { text: members.clone(), members: Some(members), is_ascii_class: true })
}
