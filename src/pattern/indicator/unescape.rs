//! Undoing what logs do to text: percent escapes, backslash escapes and colour codes.

use super::syntax::{count_from, is_label_byte};
use crate::arch::ByteSet;
use crate::text::View;
use crate::text::escape::{ESCAPE, Escape, number};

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
        let Some(escape) = unescaper.escape_at(at) else { continue };
        unescaper.passed = at + escape.len;
        // An escaped line end must not pass for a real one.
        let with =
            if escape.byte().is_some_and(|byte| byte < b' ') { b" " } else { escape.meaning() };
        out.replace(text, at..at + escape.len, with);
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

    fn escape_at(&mut self, at: usize) -> Option<Escape> {
        let first = self.character_at(at)?;
        let Some(mut end) = self.colour_code(first, at) else { return Some(first) };
        while let Some(next) = self.character_at(end).and_then(|next| self.colour_code(next, end)) {
            end = next;
        }
        self.is_ambiguous |= self.is_in_name(at.wrapping_sub(1)) && self.is_in_name(end);
        Some(match self.reading {
            Reading::Likely => Escape::of_byte(b' ', end - at),
            Reading::Other => Escape::of_nothing(end - at),
        })
    }

    /// The end of the terminal's control sequence, if `first`, which is at `start`, begins one.
    fn colour_code(&self, first: Escape, start: usize) -> Option<usize> {
        let at = start + first.len;
        let last = match (first.byte(), &self.text[at..]) {
            (Some(ESCAPE), [b'[', ..]) => {
                at + 1 + count_from(self.text, at + 1, |byte| (b'0'..=b'?').contains(byte))
            }
            (Some(ESCAPE), [b'(', ..]) => at + 1,
            _ => return None,
        };
        self.text.get(last)?.is_ascii_alphabetic().then_some(last + 1)
    }

    fn character_at(&mut self, at: usize) -> Option<Escape> {
        match *self.text.get(at)? {
            ESCAPE => Some(Escape::of_byte(ESCAPE, 1)),
            // rsyslog writes control characters in octal.
            b'#' => {
                let byte = self
                    .number(at + 1, 3, 8)
                    .filter(|byte| matches!(byte, 0 | 9 | 10 | 13 | 27))?;
                Some(Escape::of_byte(byte as u8, 4))
            }
            b'%' => self.percent_at(at),
            b'(' => self.label_length_at(at),
            b'\\' => self.backslashes_at(at),
            _ => None,
        }
    }

    fn percent_at(&mut self, at: usize) -> Option<Escape> {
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
            .then_some(Escape::of_byte(byte as u8, end - at))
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
    fn label_length_at(&self, at: usize) -> Option<Escape> {
        let digits = 1 + usize::from(self.text.get(at + 2) != Some(&b')'));
        let (len, label) = (self.number(at + 1, digits, 10)? as usize, at + digits + 2);
        let is_label = len > 0
            && self.text.get(label + len) == Some(&b'(')
            && self.text[label - 1] == b')'
            && count_from(self.text, label, |&byte| is_label_byte(byte)) == len;
        is_label.then_some(Escape::of_byte(b'.', label - at))
    }

    fn backslashes_at(&mut self, at: usize) -> Option<Escape> {
        let count = count_from(self.text, at, |&byte| byte == b'\\');
        let letter = at + count;
        self.passed = letter;
        let last = Escape::of_backslash(&self.text[letter - 1..])?;
        let escape = Escape { len: count - 1 + last.len, ..last };
        // Any other is likelier to be part of a path or of an expression.
        match self.text[letter..] {
            [b'/', ..] => return Some(escape),
            [b'b' | b'f' | b'n' | b'r' | b't' | b'u' | b'x', ..] | [b'e', b'[', ..] => {}
            [b'0', ..] if last.len == 4 && last.byte() < Some(b' ') => {}
            _ => return None,
        }
        // An even number are escaped backslashes, unless the text was escaped twice.
        let is_even = count.is_multiple_of(2);
        // No path goes on like a colour code or with `u` and four digits.
        let is_plain = !is_even && (escape.byte() == Some(ESCAPE) || self.text[letter] == b'u');
        self.is_ambiguous |= !is_plain && (is_even || self.is_in_name(letter + 1));
        (is_plain || is_even == (self.reading == Reading::Other)).then_some(escape)
    }
}
