//! The way back from a match to the bytes that spell it.
//!
//! The JSON string `caf\u00e9\n!` is searched as `café`, a newline and `!`. A match of `é` is bytes 3
//! to 5 of that, and its origin is the six bytes `\u00e9`. Few parts have a match, so a parser keeps
//! no offsets: [`Locator`] decodes such a part again, into a [`View`].

use super::Spelling;
use super::sequence::LetterCursor;
use crate::text::View;
use std::ops::Range;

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
