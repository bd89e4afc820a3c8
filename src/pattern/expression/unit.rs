//! The units that expressions and lines are made of.

use crate::text::utf8::first_char;
use std::fmt::Write;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unit {
    Char(char),
    /// A byte beyond ASCII that is not part of a character.
    Byte(u8),
}

impl Unit {
    #[inline]
    pub fn first_in(bytes: &[u8], unicode: bool) -> Option<Self> {
        Some(match *bytes.first()? {
            ascii @ ..0x80 => Self::Char(ascii.into()),
            byte if unicode => first_char(bytes).map_or(Self::Byte(byte), Self::Char),
            byte => Self::Byte(byte),
        })
    }

    /// Takes the next unit off `rest`.
    #[inline]
    pub fn take(rest: &mut &[u8], unicode: bool) -> Option<Self> {
        Self::first_in(rest, unicode).inspect(|unit| *rest = &rest[unit.len()..])
    }

    /// The unit that an escape such as `\xe9` means.
    pub fn of_code(code: u32, unicode: bool) -> Option<Self> {
        if unicode || code < 0x80 {
            char::from_u32(code).map(Self::Char)
        } else {
            code.try_into().ok().map(Self::Byte)
        }
    }

    #[inline]
    pub fn code(self) -> u32 {
        match self {
            Self::Char(character) => character.into(),
            Self::Byte(byte) => byte.into(),
        }
    }

    #[inline]
    pub fn may_have_cases(self) -> bool {
        matches!(self, Self::Char(it) if it.is_ascii_alphabetic() || !it.is_ascii())
    }

    /// How many bytes it takes in a text.
    #[inline]
    pub fn len(self) -> usize {
        match self {
            Self::Char(character) => character.len_utf8(),
            Self::Byte(_) => 1,
        }
    }

    /// Appends the bytes that it is in a text.
    #[inline]
    pub fn encode(self, out: &mut Vec<u8>) {
        match self {
            Self::Char(ascii @ ..'\u{80}') => out.push(ascii as u8),
            Self::Char(character) => out.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            Self::Byte(byte) => out.push(byte),
        }
    }

    /// Appends an escape that means it to PCRE2 and to `regex-syntax`, inside brackets or out.
    pub fn escape(self, out: &mut String) {
        let _ = match self {
            Self::Char(character) => write!(out, "\\x{{{:x}}}", u32::from(character)),
            Self::Byte(byte) => write!(out, "\\x{byte:02x}"),
        };
    }
}
