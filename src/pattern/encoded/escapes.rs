//! The kinds of escape, and what each one stands for.

use super::entities;
use crate::text::utf8::first_char;

pub const ESCAPE: u8 = 0x1b;

/// Before a quote in JSON four deep.
pub const MOST_BACKSLASHES: usize = 15;

/// What one encoder writes. Kinds are undone one at a time, because what an encoder leaves alone
/// may look like another's escape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// JSON, C, nginx and a shell's `printf %q`: `\"`, `\u0022`, `\x22`, `\042`.
    Backslash,
    /// `%22`, and JavaScript's `%u0022`.
    Percent,
    /// The same with `+` for a space.
    Form,
    /// XML and HTML: `&quot;`, `&#34;`, `&#x22;`.
    Entity,
    /// A quote within a shell's single quotes: `'\''` or `'"'"'`.
    Shell,
    /// CSV, SQL and PowerShell: `""` or `''`, for the given quote.
    Doubled(u8),
    /// A terminal's control sequence, such as `ESC[1m`, which stands for nothing.
    Colour,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Byte(u8),
    Character(char),
    Nothing,
}

/// An escape's meaning, and its length.
pub type Escape = (Meaning, usize);

impl Kind {
    /// The escape that `text` starts with.
    #[inline]
    pub fn read(self, text: &[u8]) -> Option<Escape> {
        match (self, text) {
            (Self::Backslash, _) => backslash(text),
            (Self::Form, [b'+', ..]) => Some((Meaning::Byte(b' '), 1)),
            (Self::Percent | Self::Form, [b'%', b'u', ..]) => utf16_units(text),
            (Self::Percent | Self::Form, [b'%', rest @ ..]) => byte(number(rest, 2, 16)?, 3),
            (Self::Entity, [b'&', rest @ ..]) => entity(rest),
            (Self::Shell, [b'\'', b'\\', quoted @ (b'\'' | b'!'), b'\'', ..]) => {
                Some((Meaning::Byte(*quoted), 4))
            }
            (Self::Shell, [b'\'', b'"', b'\'', b'"', b'\'', ..]) => Some((Meaning::Byte(b'\''), 5)),
            (Self::Doubled(quote), _) if text.starts_with(&[quote; 2]) => {
                Some((Meaning::Byte(quote), 2))
            }
            (Self::Colour, _) => Some((Meaning::Nothing, colour_code_len(text)?)),
            _ => None,
        }
    }

    /// Reads the escaped byte beyond ASCII that `text` starts with as a character: of UTF-8 together
    /// with the bytes behind it, or else of Latin-1, as in Python's `\xe4`.
    pub fn read_character(self, text: &[u8], first: u8, first_len: usize) -> Escape {
        let (mut bytes, mut end) = ([first, 0, 0, 0], first_len);
        for count in 1..bytes.len() {
            let (next, len) = match (self.read(&text[end..]), text.get(end)) {
                (Some((Meaning::Byte(next), len)), _) => (next, len),
                (_, Some(&next)) => (next, 1),
                (_, None) => break,
            };
            (bytes[count], end) = (next, end + len);
            if let Some(character) = first_char(&bytes[..=count]) {
                return (Meaning::Character(character), end);
            }
        }
        (Meaning::Character(char::from(first)), first_len)
    }
}

/// The value of the first `digits` bytes of `text`.
pub fn number(text: &[u8], digits: usize, radix: u32) -> Option<u32> {
    let add = |number: u32, &byte| {
        number.checked_mul(radix)?.checked_add(char::from(byte).to_digit(radix)?)
    };
    text.get(..digits).filter(|_| digits > 0)?.iter().try_fold(0, add)
}

fn byte(value: u32, len: usize) -> Option<Escape> {
    Some((Meaning::Byte(value.try_into().ok()?), len))
}

fn character(code: u32, len: usize) -> Option<Escape> {
    if code < 0x80 {
        byte(code, len)
    } else {
        Some((Meaning::Character(char::from_u32(code)?), len))
    }
}

/// `\uXXXX` or `%uXXXX`, with the next one if the two are a surrogate pair.
fn utf16_units(text: &[u8]) -> Option<Escape> {
    let unit = number(&text[2..], 4, 16)?;
    character(unit, 6).or_else(|| {
        let low = number(text[6..].strip_prefix(&text[..2])?, 4, 16)?;
        character(char::decode_utf16([unit as u16, low as u16]).next()?.ok()?.into(), 12)
    })
}

fn backslash(text: &[u8]) -> Option<Escape> {
    let [b'\\', letter, rest @ ..] = text else { return None };
    match (*letter, rest) {
        (b'u' | b'x', [b'{', digits @ ..]) => {
            let count = digits.iter().take(7).position(|&byte| byte == b'}')?;
            character(number(digits, count, 16)?, count + 4)
        }
        (b'u', _) => utf16_units(text),
        (b'U', _) => character(number(rest, 8, 16)?, 10),
        (b'x', _) => byte(number(rest, 2, 16)?, 4),
        (b'0'..=b'7', _) => {
            let count = text[1..].iter().take(3).take_while(|b| matches!(b, b'0'..=b'7')).count();
            byte(number(&text[1..], count, 8)?, count + 1)
        }
        (b'e' | b'E', _) => byte(ESCAPE.into(), 2),
        (0x80.., _) => Some((Meaning::Nothing, 1)),
        _ if !letter.is_ascii_alphanumeric() => byte((*letter).into(), 2),
        // These letters stand for the codes from 7 on.
        _ => byte(7 + b"abtnvfr".iter().position(|known| known == letter)? as u32, 2),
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
    character(code?, len + 2)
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
            let escape = backslash(text.get(extra..).filter(|_| text[0] == b'\\')?);
            extra + escape.filter(|escape| escape.0 == Meaning::Byte(ESCAPE))?.1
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
