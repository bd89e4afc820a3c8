//! How a part is written in its record, and the way back from a match to the bytes that spell it.
//!
//! The JSON string `caf\u00e9\n!` is searched as `café`, a newline and `!`. A match of `é` is bytes 3
//! to 5 of that, and its origin is the six bytes `\u00e9`. Few parts have a match, so a parser keeps
//! no offsets: [`Locator`] decodes such a part again, into a [`View`].

use super::sequence::LetterCursor;
use crate::text::View;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    Verbatim,
    /// A CSV cell with `""` for a quote.
    DoubledQuotes,
    /// A CSV cell that also has `\"` for a quote, and `\\` for a backslash.
    Backslashes,
    /// A JSON string with escapes.
    Json,
    /// The letters of FASTA, among line ends, blanks and comments.
    Wrapped,
}

/// Some bytes that stand for one character.
#[derive(Clone, Copy)]
pub struct Escape {
    /// How many they are.
    pub len: usize,
    /// The character, in the first `width` of these.
    pub utf8: [u8; 4],
    pub width: usize,
}

impl Escape {
    #[inline(always)]
    fn of_byte(byte: u8) -> Self {
        Self { len: 2, utf8: [byte, 0, 0, 0], width: 1 }
    }

    /// The escape of RFC 8259 that `text` starts with.
    #[inline(always)]
    pub fn of_json(text: &[u8]) -> Option<Self> {
        /// What each letter stands for behind a backslash, or 0.
        static MEANINGS: [u8; 256] = {
            let (letters, bytes) = (b"\"\\/bfnrt", b"\"\\/\x08\x0c\n\r\t");
            let (mut meanings, mut index) = ([0; 256], 0);
            while index < letters.len() {
                meanings[letters[index] as usize] = bytes[index];
                index += 1;
            }
            meanings
        };
        let &[b'\\', letter] = text.first_chunk()? else { return None };
        match MEANINGS[usize::from(letter)] {
            0 => Self::of_utf16(text),
            byte => Some(Self::of_byte(byte)),
        }
    }

    /// Half a surrogate pair gets the three bytes of any other number of its size.
    #[inline(always)]
    fn of_utf16(text: &[u8]) -> Option<Self> {
        let code = code_unit(text)?;
        let tail = |shift: u32| 0x80 | (code >> shift) as u8 & 0x3f;
        if let 0xd800..0xdc00 = code
            && let Some(low @ 0xdc00..0xe000) = code_unit(&text[6..])
        {
            let mut utf8 = [0; 4];
            char::from_u32(0x10000 + ((code & 0x3ff) << 10 | low & 0x3ff))?.encode_utf8(&mut utf8);
            return Some(Self { len: 12, utf8, width: 4 });
        }
        let (utf8, width) = match code {
            ..0x80 => ([code as u8, 0, 0, 0], 1),
            0x80..0x800 => ([0xc0 | (code >> 6) as u8, tail(0), 0, 0], 2),
            _ => ([0xe0 | (code >> 12) as u8, tail(6), tail(0), 0], 3),
        };
        Some(Self { len: 6, utf8, width })
    }

    pub fn meaning(&self) -> &[u8] {
        &self.utf8[..self.width]
    }
}

/// The number in the `\uXXXX` that `text` starts with.
#[inline(always)]
fn code_unit(text: &[u8]) -> Option<u32> {
    /// All bits are set for a byte that is no digit. Tests for ranges would be mispredicted.
    static DIGITS: [u32; 256] = {
        let (mut values, mut byte) = ([u32::MAX; 256], 0);
        while byte < values.len() {
            if let Some(value) = (byte as u8 as char).to_digit(16) {
                values[byte] = value;
            }
            byte += 1;
        }
        values
    };
    let [b'\\', b'u', digits @ ..] = text.first_chunk::<6>()? else { return None };
    let code = digits.iter().fold(0, |code, &digit| code << 4 | DIGITS[usize::from(digit)]);
    (code <= 0xffff).then_some(code)
}

impl Spelling {
    /// The escapes in `spelled`, each with its position.
    fn escapes(self, spelled: &[u8]) -> impl Iterator<Item = (usize, Escape)> {
        let mut from = 0;
        std::iter::from_fn(move || {
            loop {
                let at = from + memchr::memchr2(b'"', b'\\', &spelled[from..])?;
                let escape = match (self, &spelled[at..]) {
                    (Self::Json, rest) => Escape::of_json(rest),
                    (Self::DoubledQuotes | Self::Backslashes, &[b'"', byte @ b'"', ..])
                    | (Self::Backslashes, &[b'\\', byte @ (b'"' | b'\\'), ..]) => {
                        Some(Escape::of_byte(byte))
                    }
                    _ => None,
                };
                from = at + escape.map_or(1, |escape| escape.len);
                if let Some(escape) = escape {
                    return Some((at, escape));
                }
            }
        })
    }

    /// Appends `spelled` with its escapes undone.
    pub fn decode(self, spelled: &[u8], out: &mut Vec<u8>) {
        let mut from = 0;
        for (at, escape) in self.escapes(spelled) {
            out.extend_from_slice(&spelled[from..at]);
            out.extend_from_slice(escape.meaning());
            from = at + escape.len;
        }
        out.extend_from_slice(&spelled[from..]);
    }
}

/// Places matches in the text. They must come in order.
#[derive(Default)]
pub struct Locator {
    /// Where the part of the last match starts.
    part_start: Option<usize>,
    view: View,
    cursor: LetterCursor,
}

impl Locator {
    /// The bytes that spell `found`, a range of the part that is written at `text[place]`.
    pub fn origin(
        &mut self,
        text: &[u8],
        place: Range<usize>,
        spelling: Spelling,
        found: Range<usize>,
    ) -> Range<usize> {
        let spelled = &text[place.clone()];
        if self.part_start.replace(place.start) != Some(place.start) {
            self.cursor = LetterCursor::default();
            self.view.clear();
            if spelling != Spelling::Wrapped {
                for (at, escape) in spelling.escapes(spelled) {
                    self.view.replace(spelled, at..at + escape.len, escape.meaning());
                }
            }
        }
        let origin = match spelling {
            // A view of a chromosome would take one and a half times its size again.
            Spelling::Wrapped => self.cursor.origin(spelled, found),
            _ => self.view.origin(found),
        };
        place.start + origin.start..place.start + origin.end
    }
}
