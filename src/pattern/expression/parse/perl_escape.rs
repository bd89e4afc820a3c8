//! Perl's escapes and named classes, as far as they mean the same inside brackets and out.
//!
//! PCRE2 accepts text with invalid UTF-8 only with its classes set to Unicode, and has no switch
//! back to ASCII before 10.43. So `\d`, `\s`, `\w` and the POSIX classes are spelled out for an
//! old one. The prefilters need their members in any case.

use super::bracket;
use crate::pattern::expression::class::{Case, Classes, PERL_WORD_MEMBERS, word_members};
use crate::pattern::expression::unit::Unit;
use std::fmt::Write;

/// The members of `\h` and of `\v`: those below 256, and the others.
const HORIZONTAL_SPACE: [&str; 2] =
    [r"\t\x20\xa0", r"\x{1680}\x{180e}\x{2000}-\x{200a}\x{202f}\x{205f}\x{3000}"];
const VERTICAL_SPACE: [&str; 2] = [r"\n-\r\x85", r"\x{2028}\x{2029}"];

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
    /// They are known to be Unicode's.
    pub has_unicode_classes: bool,
    /// The PCRE2 in use defines `\p{…}` and the Unicode classes as the trees do.
    pub knows_properties: bool,
    /// `m`: `^` and `$` hold at each line of a record.
    pub is_multiline: bool,
}

/// A class that can stand between brackets.
pub struct Set {
    /// What PCRE2 is given, if the class is spelled out.
    pub text: String,
    /// Its members as a `Class` spells them, if they are known.
    pub members: Option<String>,
    /// Such a class ignores no case: `k` in it does not take the Kelvin sign.
    pub keeps_case: bool,
}

impl Set {
    /// A class that PCRE2 is given as `text`, and which has all other members if `is_negated`.
    fn named(text: String, members: Option<&str>, is_negated: bool) -> Self {
        let members = members.map(|it| if is_negated { format!("[^{it}]") } else { it.into() });
        Self { text, keeps_case: members.is_some(), members }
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
            let space = if matches!(letter, 'h' | 'H') { HORIZONTAL_SPACE } else { VERTICAL_SPACE };
            let members = space[..1 + usize::from(flags.unicode)].concat();
            let set =
                Set::named(format!(r"\{letter}"), Some(&members), letter.is_ascii_uppercase());
            return Some(Escape::Set(set));
        }
        'p' | 'P' => {
            let mut name =
                if rest.starts_with(b"{") { take_through(rest, "}") } else { take(rest, 1) };
            // From 10.45 on PCRE2 does this itself.
            if flags.case == Case::Ignored && matches!(&*name, "{Lu}" | "{Ll}" | "{Lt}") {
                name = "{L&}".into();
            }
            let bare = name.trim_matches(['{', '}']);
            let members = property(bare.strip_prefix('^').unwrap_or(bare), flags, classes);
            let is_negated = (letter == 'P') != bare.starts_with('^');
            let set = Set::named(format!(r"\{letter}{name}"), members.as_deref(), is_negated);
            return Some(Escape::Set(set));
        }
        _ => unit.code(),
    };
    Unit::of_code(code, flags.unicode).map(Escape::Unit)
}

/// The members of `\p{name}`, if that is a general category or a script.
fn property(name: &str, flags: Flags, classes: &mut Classes) -> Option<String> {
    let name = match &*name.to_ascii_lowercase() {
        "l&" => "lc".into(),
        "lu" | "ll" | "lt" if flags.case == Case::Ignored => "lc".into(),
        name => String::from(name),
    };
    if !flags.knows_properties || !name.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        return None;
    }
    // PCRE2 has only the short names of categories. A script takes in what it shares with others.
    let category = (name.len() <= 2).then(|| format!(r"\p{{gc={name}}}"));
    let script = format!(r"\p{{sc={name}}}\p{{scx={name}}}");
    category.into_iter().chain([script]).find(|it| classes.get(it, Case::Exact, true).is_ok())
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
        let members = match name.trim_start_matches('^') {
            _ if !flags.has_unicode_classes => None,
            "word" => Some(PERL_WORD_MEMBERS),
            "digit" => Some(r"\p{Nd}"),
            "space" => Some(r"\pZ\t-\r\x85\x{180e}"),
            _ => None,
        };
        return Some(Set::named(format!("[:{name}:]"), members, name.starts_with('^')));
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
    Some(Set { text: members.clone(), members: Some(members), keeps_case: true })
}
