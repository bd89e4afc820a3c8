//! The replacements in one line, which are gathered before it is known whether the line is kept.

use std::ops::Range;

#[derive(Default)]
pub struct Edits {
    /// What is replaced, and where its replacement ends in `bytes`.
    list: Vec<(Range<usize>, usize)>,
    bytes: Vec<u8>,
}

impl Edits {
    pub fn clear(&mut self) {
        self.list.clear();
        self.bytes.clear();
    }

    #[inline]
    pub fn push(&mut self, old: Range<usize>, with: impl IntoIterator<Item = u8>) {
        debug_assert!(self.end() <= old.start);
        self.bytes.extend(with);
        self.list.push((old, self.bytes.len()));
    }

    /// Where the last one ends, or 0.
    pub fn end(&self) -> usize {
        self.list.last().map_or(0, |last| last.0.end)
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Range<usize>, &[u8])> {
        let mut start = 0;
        self.list.iter().map(move |(old, end)| {
            (old.clone(), &self.bytes[std::mem::replace(&mut start, *end)..*end])
        })
    }

    /// Appends the edited `line` of `text` to `out`.
    pub fn apply(&self, text: &[u8], line: Range<usize>, out: &mut Vec<u8>) {
        let mut passed = line.start;
        for (old, with) in self.iter() {
            out.extend_from_slice(&text[passed..old.start]);
            out.extend_from_slice(with);
            passed = old.end;
        }
        out.extend_from_slice(&text[passed..line.end]);
    }
}
