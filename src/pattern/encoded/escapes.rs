//! The schemes of escapes, and what each escape stands for.

use super::entities;
use crate::text::escape::{ESCAPE, Escape, number};
use crate::text::utf8::first_char;

/// Before a quote in JSON four deep.
pub const MOST_BACKSLASHES: usize = 15;

/// What one encoder writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scheme {
    /// JSON, C, nginx and a shell's `printf %q`: `\"`, `\u0022`, `\x22`, `\042`.
    Backslash,
    /// `%22`, and JavaScript's `%u0022`.
    Percent,
    /// The same with `+` for a space.
    Form,
    /// Mail's `=22`.
    QuotedPrintable,
    /// XML and HTML: `&quot;`, `&#34;`, `&#x22;`.
    Entity,
    /// A quote within a shell's single quotes: `'\''` or `'"'"'`.
    Shell,
    /// CSV, SQL and PowerShell: `""` or `''`, for the given quote.
    Doubled(u8),
    /// A terminal's control sequence, such as `ESC[1m`, which stands for nothing.
    Colour,
}

impl Scheme {
    /// The escape that `text` starts with.
    #[inline]
    pub fn read(self, text: &[u8]) -> Option<Escape> {
        let byte = |byte, len| Some(Escape::of_byte(byte, len));
        match (self, text) {
            (Self::Backslash, _) => Escape::of_backslash(text),
            (Self::Form, [b'+', ..]) => byte(b' ', 1),
            (Self::Percent | Self::Form, [b'%', b'u', ..]) => Escape::of_utf16(b'%', text),
            (Self::Percent | Self::Form, [b'%', rest @ ..])
            | (Self::QuotedPrintable, [b'=', rest @ ..]) => byte(number(rest, 2, 16)? as u8, 3),
            (Self::Entity, [b'&', rest @ ..]) => entity(rest),
            (Self::Shell, [b'\'', b'\\', quoted @ (b'\'' | b'!'), b'\'', ..]) => byte(*quoted, 4),
            (Self::Shell, [b'\'', b'"', b'\'', b'"', b'\'', ..]) => byte(b'\'', 5),
            (Self::Doubled(quote), _) if text.starts_with(&[quote; 2]) => byte(quote, 2),
            (Self::Colour, _) => colour_code_len(text).map(Escape::of_nothing),
            _ => None,
        }
    }

    /// The same, or else the first byte of `text` as it stands.
    #[inline]
    pub fn read_or_byte(self, text: &[u8]) -> Option<Escape> {
        self.read(text).or_else(|| Some(Escape::of_byte(*text.first()?, 1)))
    }

    /// Reads `first`, the escaped byte beyond ASCII that `text` starts with, as a character: of UTF-8
    /// together with the bytes behind it, or else of Latin-1, as in Python's `\xe4`.
    pub fn read_character(self, text: &[u8], first: Escape) -> Escape {
        let Escape { mut len, mut utf8, .. } = first;
        for width in 2..=utf8.len() {
            let Some(next) = self.read_or_byte(&text[len..]).filter(|next| next.width == 1) else {
                break;
            };
            (utf8[width - 1], len) = (next.utf8[0], len + next.len);
            if first_char(&utf8[..width]).is_some() {
                return Escape { len, utf8, width };
            }
        }
        Escape::of_code(first.utf8[0].into(), first.len).unwrap_or(first)
    }
}

/// `text` is what follows an ampersand.
fn entity(text: &[u8]) -> Option<Escape> {
    let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'#';
    let len = text.iter().take(entities::LONGEST_NAME).take_while(is_in_name).count();
    let code = match text.get(..=len)? {
        [b'#', b'x' | b'X', digits @ .., b';'] => number(digits, digits.len(), 16),
        [b'#', digits @ .., b';'] => number(digits, digits.len(), 10),
        [name @ .., b';'] => entities::code_of(name),
        _ => None,
    };
    Escape::of_code(code?, len + 2)
}

/// The length of the control sequence (ECMA-48) that `text` starts with. Logs often escape its
/// first byte: as JSON does, at any depth, or in octal behind `#` as rsyslog does.
fn colour_code_len(text: &[u8]) -> Option<usize> {
    /// Enough for two colours given as red, green and blue, and all attributes.
    const MOST_PARAMETER_BYTES: usize = 64;

    let first_len = match text {
        [ESCAPE, ..] => 1,
        [b'#', b'0', b'3', b'3', ..] => 4,
        _ => {
            let further = text.iter().skip(1).take(MOST_BACKSLASHES);
            let extra = further.take_while(|&&byte| byte == b'\\').count();
            let escape = Escape::of_backslash(text.get(extra..).filter(|_| text[0] == b'\\')?);
            extra + escape.filter(|escape| escape.byte() == Some(ESCAPE))?.len
        }
    };
    let is_parameter = |byte: &&u8| matches!(byte, b'0'..=b'?');
    let last = match &text[first_len..] {
        [b'[', rest @ ..] => {
            first_len + 1 + rest.iter().take(MOST_PARAMETER_BYTES).take_while(is_parameter).count()
        }
        // `tput sgr0` also resets the character set.
        [b'(', ..] => first_len + 1,
        _ => return None,
    };
    text.get(last)?.is_ascii_alphabetic().then_some(last + 1)
}
