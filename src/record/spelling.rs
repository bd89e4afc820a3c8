//! How a part is written in its record, and the way back from a match to the bytes that spell it.
//!
//! The JSON string `caf\u00e9\n!` is searched as `café`, a newline and `!`. A match of `é` is bytes 3
//! to 5 of that, and its origin is the six bytes `\u00e9`. Few parts have a match, so a parser keeps
//! no offsets: [`Locator`] decodes such a part again, into a [`View`].

use super::sequence::LetterCursor;
use crate::text::View;
use crate::text::escape::Escape;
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
    /// The letters of FASTA, among line ends, blanks, comments, and perhaps an alignment's gaps.
    Wrapped {
        skips_gaps: bool,
    },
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
                        Some(Escape::of_byte(byte, 2))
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
            self.view.clear();
            if let Spelling::Wrapped { skips_gaps } = spelling {
                self.cursor = LetterCursor::new(skips_gaps);
            } else {
                for (at, escape) in spelling.escapes(spelled) {
                    self.view.replace(spelled, at..at + escape.len, escape.meaning());
                }
            }
        }
        let origin = match spelling {
            // A view of a chromosome would take one and a half times its size again.
            Spelling::Wrapped { .. } => self.cursor.origin(spelled, found),
            _ => self.view.origin(found),
        };
        place.start + origin.start..place.start + origin.end
    }
}
