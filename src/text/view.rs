//! A copy of a text with some parts replaced, which knows where each of its bytes came from.

use std::ops::Range;

struct Edit {
    old: Range<usize>,
    new: Range<usize>,
}

#[derive(Default)]
pub struct View {
    text: Vec<u8>,
    edits: Vec<Edit>,
}

impl View {
    pub fn clear(&mut self) {
        self.text.clear();
        self.edits.clear();
    }

    /// How much of the source is settled. The next edit may start there.
    pub fn passed(&self) -> usize {
        self.edits.last().map_or(0, |edit| edit.old.end)
    }

    pub fn replace(&mut self, source: &[u8], old: Range<usize>, with: &[u8]) {
        self.text.extend_from_slice(&source[self.passed()..old.start]);
        let new = self.text.len()..self.text.len() + with.len();
        self.text.extend_from_slice(with);
        self.edits.push(Edit { old, new });
    }

    pub fn finish(&mut self, source: &[u8]) {
        if self.has_edits() {
            self.text.extend_from_slice(&source[self.passed()..]);
        }
    }

    pub fn has_edits(&self) -> bool {
        !self.edits.is_empty()
    }

    /// The finished text. Without an edit, no copy was made.
    pub fn text_or<'a>(&'a self, source: &'a [u8]) -> &'a [u8] {
        if self.has_edits() { &self.text } else { source }
    }

    /// The part of the source that `range` was made from.
    pub fn origin(&self, Range { start, end }: Range<usize>) -> Range<usize> {
        let last_before =
            |at| self.edits[..self.edits.partition_point(|edit| edit.new.start < at)].last();
        let behind = |edit: &Edit, at: usize| edit.old.end + at.saturating_sub(edit.new.end);
        let start = match last_before(start + 1) {
            Some(edit) if start < edit.new.end => edit.old.start,
            edit => edit.map_or(start, |edit| behind(edit, start)),
        };
        start..last_before(end).map_or(end, |edit| behind(edit, end))
    }
}
