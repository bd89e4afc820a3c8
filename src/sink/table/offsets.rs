//! Offsets in characters, for matches that come in the order of their starts.

use crate::text::utf8::splits_character;
use std::ops::Range;

/// It goes on from the last start, so a long line with many matches is counted once.
#[derive(Default)]
pub struct Offsets {
    /// Where the text of the last match lies, which tells it from the next text.
    text: usize,
    bytes: usize,
    characters: usize,
}

impl Offsets {
    /// `span` of `text`, in characters. An n-gram of bytes takes in the characters that it cuts.
    pub fn of(&mut self, text: &[u8], mut span: Range<usize>) -> Range<usize> {
        while splits_character(text, span.start) {
            span.start -= 1;
        }
        while splits_character(text, span.end) {
            span.end += 1;
        }
        if self.text != text.as_ptr().addr() || span.start < self.bytes {
            *self = Self { text: text.as_ptr().addr(), bytes: 0, characters: 0 };
        }
        self.characters += characters(&text[self.bytes..span.start]);
        self.bytes = span.start;
        self.characters..self.characters + characters(&text[span])
    }
}

/// A byte that is part of no character counts as one.
fn characters(text: &[u8]) -> usize {
    if text.is_ascii() {
        return text.len();
    }
    text.utf8_chunks().map(|chunk| chunk.valid().chars().count() + chunk.invalid().len()).sum()
}
