//! Undoing what logs do to text: percent escapes, backslash escapes and colour codes.

use super::address::count_from;
use super::value::is_label_byte;
use crate::arch::ByteSet;
use crate::pattern::encoded::escapes::{ESCAPE, Meaning, number};
use crate::text::View;

/// The bytes that an escape starts with.
pub const STARTS: ByteSet =
    ByteSet::of(&[(ESCAPE, ESCAPE), (b'#', b'#'), (b'%', b'%'), (b'(', b'('), (b'\\', b'\\')]);

/// Some escapes can be read in two ways: `CORP\nas` has no newline, and a colour may change within
/// a word as well as between two.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Likely,
    Other,
}

/// Rewrites `text` into `out`, given the places of all [`STARTS`] in it. Returns whether the other
/// reading could show more.
pub fn unescape(
    text: &[u8],
    starts: impl Iterator<Item = usize>,
    reading: Reading,
    out: &mut View,
) -> bool {
    let mut unescaper = Unescaper { text, reading, is_ambiguous: false, passed: 0 };
    out.clear();
    for at in starts {
        if at < unescaper.passed {
            continue;
        }
        let Some((meaning, end)) = unescaper.escape_at(at) else { continue };
        unescaper.passed = end;
        let mut bytes = [0; 4];
        let with: &[u8] = match meaning {
            // An escaped line end must not pass for a real one.
            Meaning::Byte(byte) => &[byte.max(b' ')],
            Meaning::Character(character) => character.encode_utf8(&mut bytes).as_bytes(),
            Meaning::Nothing => b"",
        };
        out.replace(text, at..end, with);
    }
    out.finish(text);
    unescaper.is_ambiguous
}

/// The likely reading of a short `text`.
pub fn unescaped<'a>(text: &'a [u8], room: &'a mut View) -> &'a [u8] {
    read_as(Reading::Likely, text, room)
}

pub fn read_as<'a>(reading: Reading, text: &'a [u8], room: &'a mut View) -> &'a [u8] {
    unescape(text, (0..text.len()).filter(|&at| STARTS.contains(text[at])), reading, room);
    room.text_or(text)
}

struct Unescaper<'a> {
    text: &'a [u8],
    reading: Reading,
    is_ambiguous: bool,
    /// No escape starts before this.
    passed: usize,
}

impl Unescaper<'_> {
    fn number(&self, at: usize, digits: usize, radix: u32) -> Option<u32> {
        number(self.text.get(at..)?, digits, radix)
    }

    fn is_in_name(&self, at: usize) -> bool {
        self.text.get(at).is_some_and(|&byte| is_label_byte(byte) || b".:/@".contains(&byte))
    }

    /// The meaning of the escape at `at`, and its end.
    fn escape_at(&mut self, at: usize) -> Option<(Meaning, usize)> {
        let (meaning, end) = self.character_at(at)?;
        let Some(mut end) = self.colour_code(&meaning, end) else { return Some((meaning, end)) };
        while let Some(next) =
            self.character_at(end).and_then(|next| self.colour_code(&next.0, next.1))
        {
            end = next;
        }
        self.is_ambiguous |= self.is_in_name(at.wrapping_sub(1)) && self.is_in_name(end);
        Some((
            if self.reading == Reading::Likely { Meaning::Byte(b' ') } else { Meaning::Nothing },
            end,
        ))
    }

    /// The end of the terminal's control sequence, if `first` begins one that goes on at `at`.
    fn colour_code(&self, first: &Meaning, at: usize) -> Option<usize> {
        let last = match (first, &self.text[at..]) {
            (Meaning::Byte(ESCAPE), [b'[', ..]) => {
                at + 1 + count_from(self.text, at + 1, |byte| (b'0'..=b'?').contains(byte))
            }
            (Meaning::Byte(ESCAPE), [b'(', ..]) => at + 1,
            _ => return None,
        };
        self.text.get(last)?.is_ascii_alphabetic().then_some(last + 1)
    }

    fn character_at(&mut self, at: usize) -> Option<(Meaning, usize)> {
        match *self.text.get(at)? {
            ESCAPE => Some((Meaning::Byte(ESCAPE), at + 1)),
            // rsyslog writes control characters in octal.
            b'#' => {
                let byte = self
                    .number(at + 1, 3, 8)
                    .filter(|byte| matches!(byte, 0 | 9 | 10 | 13 | 27))?;
                Some((Meaning::Byte(byte as u8), at + 4))
            }
            b'%' => self.percent_at(at),
            b'(' => self.label_length_at(at),
            b'\\' => self.backslashes_at(at),
            _ => None,
        }
    }

    fn percent_at(&mut self, at: usize) -> Option<(Meaning, usize)> {
        let (mut byte, mut end) = (self.number(at + 1, 2, 16)?, at + 3);
        // A URL inside a URL is escaped once more.
        while let Some(inner) = self.number(end, 2, 16).filter(|_| byte == u32::from(b'%')) {
            (byte, end) = (inner, end + 2);
        }
        if self.starts_zone(at, byte) {
            return None;
        }
        // A lone byte beyond ASCII is no UTF-8, so this may be SQL's `LIKE '%bad.example'`.
        let is_doubtful =
            byte >= 0x80 && (at > self.passed || at == 0) && self.text.get(end) != Some(&b'%');
        self.is_ambiguous |= is_doubtful;
        (!is_doubtful || self.reading == Reading::Likely)
            .then_some((Meaning::Byte(byte as u8), end))
    }

    /// Whether the `%` at `at`, which would stand for `byte`, parts an IPv6 address from its zone as
    /// in `fe80::1%33` (RFC 4007, section 11). Nobody escapes what could go on in an address.
    fn starts_zone(&self, at: usize, byte: u32) -> bool {
        const LONGEST_ADDRESS: usize = 39;
        let before = self.text[..at].iter().rev().take(LONGEST_ADDRESS);
        let address = before.take_while(|&&byte| byte.is_ascii_hexdigit() || byte == b':');
        (byte as u8).is_ascii_alphanumeric() && address.filter(|&&byte| byte == b':').count() >= 2
    }

    /// The DNS server of Windows logs a name as `(3)www(7)example(0)`.
    fn label_length_at(&self, at: usize) -> Option<(Meaning, usize)> {
        let digits = 1 + usize::from(self.text.get(at + 2) != Some(&b')'));
        let (len, label) = (self.number(at + 1, digits, 10)? as usize, at + digits + 2);
        let is_label = len > 0
            && self.text.get(label + len) == Some(&b'(')
            && self.text[label - 1] == b')'
            && count_from(self.text, label, |&byte| is_label_byte(byte)) == len;
        is_label.then_some((Meaning::Byte(b'.'), label))
    }

    fn backslashes_at(&mut self, at: usize) -> Option<(Meaning, usize)> {
        let count = count_from(self.text, at, |&byte| byte == b'\\');
        let letter = at + count;
        self.passed = letter;
        let byte = |value: u32, len: usize| (Meaning::Byte(value as u8), letter + len);
        let escape = match *self.text.get(letter)? {
            b'/' => return Some(byte(b'/'.into(), 1)),
            b'u' => self.unicode_at(letter + 1)?,
            b'x' => byte(self.number(letter + 1, 2, 16)?, 3),
            b'0' => byte(self.number(letter, 3, 8).filter(|&value| value < 32)?, 3),
            b'e' if self.text.get(letter + 1) == Some(&b'[') => byte(ESCAPE.into(), 1),
            b'b' | b'f' | b'n' | b'r' | b't' => byte(0, 1),
            _ => return None,
        };
        // An even number are escaped backslashes, unless the text was escaped twice.
        let is_even = count.is_multiple_of(2);
        // No path goes on like a colour code or with `u` and four digits.
        let is_plain =
            !is_even && (matches!(escape.0, Meaning::Byte(ESCAPE)) || self.text[letter] == b'u');
        self.is_ambiguous |= !is_plain && (is_even || self.is_in_name(letter + 1));
        (is_plain || is_even == (self.reading == Reading::Other)).then_some(escape)
    }

    /// The four digits of JSON at `at`, with the escape after them if the two are a surrogate pair.
    fn unicode_at(&self, at: usize) -> Option<(Meaning, usize)> {
        let unit = self.number(at, 4, 16)?;
        if unit < 0x80 {
            return Some((Meaning::Byte(unit as u8), at + 4));
        }
        let next = self.number(at + 6, 4, 16).filter(|_| self.text[at + 4..].starts_with(b"\\u"));
        let units = [unit, next.unwrap_or(0)].map(|unit| unit as u16);
        let character = char::decode_utf16(units).next()?.unwrap_or(char::REPLACEMENT_CHARACTER);
        Some((Meaning::Character(character), at + 6 * character.len_utf16() - 2))
    }
}
