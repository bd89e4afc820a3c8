//! The grammar of JSON, as steps from one position to the next.
//!
//! A reader keeps no state, so its user's own calls are the stack of open arrays and objects. A
//! string is passed in one step for each escape, because its stops were marked by vectors before.
//! The steps are the kernel of its users' loops. Left to itself, the compiler makes calls of them.

use super::fault::{Cause, Fault};
use crate::arch::cells::StringStops;
use crate::text::{BYTE_ORDER_MARK, LineEnds};
use std::ops::Range;

/// RFC 8259, with the `NaN` and `Infinity` that Python writes.
pub const STRICT: bool = false;

/// Also what vendors really publish: stray and missing commas, comments, byte-order marks, and
/// strings with raw line breaks or wrong escapes.
pub const FORGIVING: bool = true;

#[derive(Clone, Copy)]
pub struct Reader<'a, const FORGIVES: bool> {
    pub text: &'a [u8],
    /// Where `stops` counts from. Nothing before that is read.
    base: usize,
    stops: &'a StringStops,
    /// The bytes that no value reaches past.
    ends: [u8; 2],
}

/// The first byte of a value or a mark, which is 0 at the end of the text.
#[derive(Clone, Copy)]
pub struct Token {
    pub at: usize,
    pub byte: u8,
}

/// What follows within an array or an object.
pub enum Next {
    Member(Token),
    /// The position behind its closing bracket.
    End(usize),
}

/// The place of a string, inside its quotes.
pub struct Quoted {
    pub inside: Range<usize>,
    pub has_escapes: bool,
}

impl<'a, const FORGIVES: bool> Reader<'a, FORGIVES> {
    /// Reads values that may take any number of lines. `stops` were marked in `text[base..]`.
    pub fn of_documents(text: &'a [u8], base: usize, stops: &'a StringStops) -> Self {
        Self { text, base, stops, ends: [0; 2] }
    }

    /// The same for values that end within their lines.
    pub fn of_lines(text: &'a [u8], base: usize, stops: &'a StringStops, ends: LineEnds) -> Self {
        Self { text, base, stops, ends: ends.bytes }
    }

    /// Whether the text ends at `at`, or the line that a value must keep to.
    pub fn ends_at(&self, at: usize) -> bool {
        self.text.get(at).is_none_or(|byte| self.ends.contains(byte))
    }

    /// What stands at `at`, or behind the space there.
    #[inline(always)]
    pub fn token(&self, mut at: usize) -> Token {
        loop {
            let byte = self.text.get(at).copied().unwrap_or(0);
            at += match byte {
                b',' | b'#' | b'/' | 0xef if FORGIVES => match forgiven_len(&self.text[at..]) {
                    0 => return Token { at, byte },
                    len => len,
                },
                b'!'.. => return Token { at, byte },
                b' ' => 1,
                b'\t' | b'\r' | b'\n' if byte != self.ends[0] && byte != self.ends[1] => 1,
                _ => return Token { at, byte },
            };
        }
    }

    /// The fault of finding something else at `at` than what is due.
    #[cold]
    fn lacks(&self, at: usize, cause: Cause) -> Fault {
        Fault { at, cause: if at < self.text.len() { cause } else { Cause::CutShort } }
    }

    /// What comes first behind the bracket at `open`, which `closing` ends.
    #[inline(always)]
    pub fn first(&self, open: usize, closing: u8) -> Next {
        let token = self.token(open + 1);
        if token.byte == closing { Next::End(token.at + 1) } else { Next::Member(token) }
    }

    /// What comes behind the member that ends at `end`.
    #[inline(always)]
    pub fn next(&self, end: usize, closing: u8) -> Result<Next, Fault> {
        let token = self.token(end);
        match token.byte {
            b',' => Ok(Next::Member(self.token(token.at + 1))),
            byte if byte == closing => Ok(Next::End(token.at + 1)),
            _ if FORGIVES => Ok(Next::Member(token)),
            _ => Err(self.lacks(token.at, Cause::NoComma)),
        }
    }

    /// The key of an object's `member`, and the start of its value.
    #[inline(always)]
    pub fn key(&self, member: Token) -> Result<(Quoted, Token), Fault> {
        if member.byte != b'"' {
            return Err(self.lacks(member.at, Cause::NoKey));
        }
        let key = self.string(member.at)?;
        match self.token(key.inside.end + 1) {
            Token { at, byte: b':' } => Ok((key, self.token(at + 1))),
            Token { at, .. } => Err(self.lacks(at, Cause::NoColon)),
        }
    }

    /// The first quote, backslash or line end from `at` on, or the end of the text.
    #[inline(always)]
    pub fn stop_from(&self, at: usize) -> usize {
        self.base + self.stops.next(at - self.base)
    }

    /// The string whose opening quote is at `quote`.
    #[inline(always)]
    pub fn string(&self, quote: usize) -> Result<Quoted, Fault> {
        let (mut from, mut has_escapes) = (quote + 1, false);
        loop {
            let stop = self.stop_from(from);
            match self.text[stop..] {
                [b'"', ..] => return Ok(Quoted { inside: quote + 1..stop, has_escapes }),
                [b'\\', letter, ..] if FORGIVES || b"\"\\/bfnrtu".contains(&letter) => {
                    (from, has_escapes) = (stop + 2, true);
                }
                [_, ..] if FORGIVES => from = stop + 1,
                _ => return Err(self.string_fault(quote, stop)),
            }
        }
    }

    /// What is wrong with the string at `quote`, which cannot be read beyond `stop`.
    #[cold]
    pub fn string_fault(&self, quote: usize, stop: usize) -> Fault {
        match self.text[stop..] {
            [b'\\', _, ..] => Fault { at: stop, cause: Cause::WrongEscape },
            _ => Fault { at: quote, cause: Cause::OpenString },
        }
    }

    /// The end of the number or word at `at`.
    #[inline(always)]
    pub fn scalar_end(&self, at: usize) -> Result<usize, Fault> {
        let rest = &self.text[at..];
        let is_loose = FORGIVES && matches!(rest, [b'+' | b'.', b'0'..=b'9', ..]);
        let len = if is_loose { Some(number_len(rest)) } else { scalar_len(rest) };
        len.map(|len| at + len).ok_or_else(|| self.lacks(at, Cause::NoValue))
    }

    /// How many levels are left inside the bracket at `open`, where `depth` were left outside.
    #[inline]
    pub fn descend(&self, open: usize, depth: usize) -> Result<usize, Fault> {
        depth.checked_sub(1).ok_or(Fault { at: open, cause: Cause::TooDeep })
    }

    /// Steps over the members from `member` on that are the commonest kind: a string without escapes,
    /// under a key that `is_ignored`, with another member behind it.
    #[inline(always)]
    pub fn skip_plain_members(&self, member: Token, is_ignored: impl Fn(&[u8]) -> bool) -> Token {
        if member.byte != b'"' {
            return member;
        }
        let (text, mut at) = (&self.text[self.base..], member.at - self.base);
        // The start of the string that follows `mark` and perhaps a space, behind the quote at `end`.
        let next_string = |end: usize, mark: u8| match *text.get(end..)?.first_chunk()? {
            [b'"', seen, b' ', b'"'] if seen == mark => Some(end + 3),
            [b'"', seen, b'"', _] if seen == mark => Some(end + 2),
            _ => None,
        };
        loop {
            let key_end = self.stops.next(at + 1);
            let value = next_string(key_end, b':').filter(|_| is_ignored(&text[at + 1..key_end]));
            match value.and_then(|value| next_string(self.stops.next(value + 1), b',')) {
                Some(next) => at = next,
                None => return Token { at: self.base + at, ..member },
            }
        }
    }
}

/// The length of the number or word that `text` starts with.
#[inline(always)]
pub fn scalar_len(text: &[u8]) -> Option<usize> {
    if let [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] = text {
        return Some(number_len(text));
    }
    let words = ["true", "false", "null", "NaN", "Infinity", "-Infinity"];
    words.into_iter().find(|word| text.starts_with(word.as_bytes())).map(str::len)
}

#[inline]
fn number_len(text: &[u8]) -> usize {
    text.iter()
        .take_while(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'+' | b'e' | b'E'))
        .count()
}

/// The length of the comma, comment or byte-order mark that `text` starts with, or 0.
fn forgiven_len(text: &[u8]) -> usize {
    match text {
        [b',', ..] => 1,
        [b'#', ..] | [b'/', b'/', ..] => memchr::memchr(b'\n', text).unwrap_or(text.len()),
        _ if text.starts_with(BYTE_ORDER_MARK) => BYTE_ORDER_MARK.len(),
        _ => 0,
    }
}
