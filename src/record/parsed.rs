//! What a parser makes of a chunk.

use crate::arch::{Cpu, count_either};
use std::ops::Range;

#[derive(Default)]
pub struct Parsed {
    /// Where each record ends, behind its line end. They follow one another with no gaps.
    pub ends: Vec<usize>,
    pub parts: Parts,
    /// How many lines the text has, an unfinished one included.
    pub lines: u64,
    /// The first oddity and its position. One is shown for each stream.
    pub note: Option<(usize, String)>,
    /// What is wrong with the record that follows the last of `ends`. The stream ends there.
    pub error: Option<String>,
}

impl Parsed {
    /// Empties it for parts that end in `separator`.
    pub fn reset(&mut self, separator: u8) {
        self.ends.clear();
        self.parts.bytes.clear();
        self.parts.list.clear();
        (self.parts.separator, self.lines, self.note, self.error) = (separator, 0, None, None);
    }
}

/// How a part's bytes relate to their place in the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    Verbatim,
    /// Quotes or escapes were undone, so a match stands for all of the place.
    Decoded,
    /// Line ends were taken out.
    Wrapped,
}

pub struct Part {
    /// Where it starts in [`Parts::bytes`].
    pub start: usize,
    pub place: Range<usize>,
    pub spelling: Spelling,
}

/// The searched parts of a chunk's records, in order.
#[derive(Default)]
pub struct Parts {
    /// The text that patterns search: each part, followed by the separator.
    pub bytes: Vec<u8>,
    pub list: Vec<Part>,
    separator: u8,
}

impl Parts {
    /// Adds `text[place]`, which lies within one record and behind all earlier parts.
    #[inline(always)]
    pub fn push(&mut self, text: &[u8], place: Range<usize>) {
        /// Most cells are shorter, and a copy of fixed size is one instruction where a call is dozens.
        const SHORT: usize = 32;
        self.push_with(place.clone(), Spelling::Verbatim, |bytes| {
            match text[place.start..].first_chunk::<SHORT>().filter(|_| place.len() <= SHORT) {
                Some(short) => {
                    let end = bytes.len() + place.len();
                    bytes.extend_from_slice(short);
                    bytes.truncate(end);
                }
                None => bytes.extend_from_slice(&text[place]),
            }
        });
    }

    /// Adds the part at `place`, whose bytes `write` appends.
    #[inline(always)]
    pub fn push_with(
        &mut self,
        place: Range<usize>,
        spelling: Spelling,
        write: impl FnOnce(&mut Vec<u8>),
    ) {
        self.list.push(Part { start: self.bytes.len(), place, spelling });
        write(&mut self.bytes);
        self.bytes.push(self.separator);
    }

    /// Keeps the first `count` parts.
    pub fn truncate(&mut self, count: usize) {
        self.bytes.truncate(self.start_of(count));
        self.list.truncate(count);
    }

    /// Turns each separator inside a part into a byte that text does not hold, or the halves of that
    /// part would match as two.
    pub fn hide_separators(&mut self, cpu: Cpu) {
        if count_either(cpu, &self.bytes, 0..self.bytes.len(), [self.separator; 2])
            > self.list.len()
        {
            for index in 0..self.list.len() {
                let span = self.span(index);
                self.bytes[span]
                    .iter_mut()
                    .filter(|byte| **byte == self.separator)
                    .for_each(|byte| *byte = 0xff);
            }
        }
    }

    /// Where part `index` starts in `bytes`; for the one after the last, their end.
    #[inline(always)]
    pub fn start_of(&self, index: usize) -> usize {
        self.list.get(index).map_or(self.bytes.len(), |part| part.start)
    }

    /// Where part `index` lies in `bytes`.
    #[inline(always)]
    pub fn span(&self, index: usize) -> Range<usize> {
        self.start_of(index)..self.start_of(index + 1) - 1
    }
}
