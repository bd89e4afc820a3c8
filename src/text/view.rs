//! A copy of a text with some parts replaced, which knows where each of its bytes came from.
//!
//! With its escape undone, `a%41bc` is the view `aAbc`, and has one edit: 1..4 became 1..2. A match
//! of `Ab` at 1..3 has its origin at 1..5. Views stack: the origin in one is a range of the next.

use std::ops::Range;

struct Edit {
    old: Range<usize>,
    new: Range<usize>,
}

/// A view's map of offsets. Text between the edits has kept its length.
#[derive(Default)]
pub struct Offsets(Vec<Edit>);

impl Offsets {
    pub const NONE: &Self = &Self(Vec::new());

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Where the last edit ends, in the source and in the view.
    #[inline]
    pub fn passed(&self) -> (usize, usize) {
        self.0.last().map_or((0, 0), |edit| (edit.old.end, edit.new.end))
    }

    /// Notes that `old`, which follows all edits so far, has become `len` bytes.
    #[inline]
    pub fn push(&mut self, old: Range<usize>, len: usize) {
        let (source, view) = self.passed();
        let start = view + (old.start - source);
        self.0.push(Edit { old, new: start..start + len });
    }

    /// Where position `at` of the source went. One within an edit goes to that edit's end.
    pub fn position(&self, at: usize) -> usize {
        let last = self.0[..self.0.partition_point(|edit| edit.old.start < at)].last();
        last.map_or(at, |edit| edit.new.end + at.saturating_sub(edit.old.end))
    }

    /// Where position `at` of the view came from.
    #[inline]
    pub fn origin(&self, at: usize) -> usize {
        if self.is_empty() { at } else { self.origins().of(at..at).start }
    }

    pub fn origins(&self) -> Origins<'_> {
        Origins { edits: &self.0, before: 0 }
    }
}

/// Maps ranges of a view back to its source: in any order, and in constant time for each if they
/// are about ascending.
pub struct Origins<'a> {
    edits: &'a [Edit],
    /// How many edits start before the position that was last asked for.
    before: usize,
}

impl<'a> Origins<'a> {
    /// The part of the source that `range` was made from. It takes in each edit that it overlaps,
    /// but nothing that was deleted at either end.
    #[inline]
    pub fn of(&mut self, Range { start, end }: Range<usize>) -> Range<usize> {
        let behind = |edit: &Edit, at: usize| edit.old.end + at.saturating_sub(edit.new.end);
        let start = match self.last_before(start + 1) {
            Some(edit) if start < edit.new.end => edit.old.start,
            edit => edit.map_or(start, |edit| behind(edit, start)),
        };
        // An empty range has both of its ends at one deletion.
        start..self.last_before(end).map_or(end, |edit| behind(edit, end)).max(start)
    }

    /// An exponential search, to either side of the last answer.
    #[inline]
    fn last_before(&mut self, at: usize) -> Option<&'a Edit> {
        let (edits, is_before) = (self.edits, |edit: &Edit| edit.new.start < at);
        let (mut low, mut high, mut step) = (self.before, self.before, 1);
        while edits[..low].last().is_some_and(|edit| !is_before(edit)) {
            (high, low, step) = (low, low.saturating_sub(step), 2 * step);
        }
        while edits.get(high).is_some_and(is_before) {
            (low, high, step) = (high, edits.len().min(high + step), 2 * step);
        }
        self.before = low + edits[low..high].partition_point(is_before);
        edits[..self.before].last()
    }
}

#[cfg(feature = "search")]
#[derive(Default)]
pub struct View {
    text: Vec<u8>,
    offsets: Offsets,
}

#[cfg(feature = "search")]
impl View {
    pub fn clear(&mut self) {
        self.text.clear();
        self.offsets.clear();
    }

    /// How much of the source is settled. The next edit may start there.
    #[inline]
    pub fn passed(&self) -> usize {
        self.offsets.passed().0
    }

    #[inline]
    pub fn replace(&mut self, source: &[u8], old: Range<usize>, with: &[u8]) {
        self.text.extend_from_slice(&source[self.passed()..old.start]);
        self.text.extend_from_slice(with);
        self.offsets.push(old, with.len());
    }

    pub fn finish(&mut self, source: &[u8]) {
        if self.has_edits() {
            self.text.extend_from_slice(&source[self.passed()..]);
        }
    }

    /// Starts afresh, lets `edit` make the edits, and returns the finished text.
    #[inline]
    pub fn remake<'a>(&'a mut self, source: &'a [u8], edit: impl FnOnce(&mut Self)) -> &'a [u8] {
        self.clear();
        edit(self);
        self.finish(source);
        self.text_or(source)
    }

    pub fn has_edits(&self) -> bool {
        !self.offsets.is_empty()
    }

    /// The finished text. Without an edit, no copy was made.
    pub fn text_or<'a>(&'a self, source: &'a [u8]) -> &'a [u8] {
        if self.has_edits() { &self.text } else { source }
    }

    /// As [`Offsets::position`].
    pub fn position(&self, at: usize) -> usize {
        self.offsets.position(at)
    }

    /// As [`Origins::of`], for one range.
    pub fn origin(&self, range: Range<usize>) -> Range<usize> {
        self.origins().of(range)
    }

    pub fn origins(&self) -> Origins<'_> {
        self.offsets.origins()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_map_back_in_any_order_and_positions_forth() {
        // Each `a%41b'c&` becomes `aAbc<>`.
        let (source, mut view) = (b"a%41b'c&".repeat(50), View::default());
        for at in (0..source.len()).step_by(8) {
            view.replace(&source, at + 1..at + 4, b"A");
            view.replace(&source, at + 5..at + 6, b"");
            view.replace(&source, at + 7..at + 8, b"<>");
        }
        view.finish(&source);
        assert_eq!(view.text_or(&source), b"aAbc<>".repeat(50));
        let mut origins = view.origins();
        for nth in (0..200).map(|step| step * step % 50) {
            let (new, old) = (6 * nth, 8 * nth);
            for [start, end, from, to] in [[1, 3, 1, 5], [3, 5, 6, 8], [0, 1, 0, 1], [3, 3, 6, 6]] {
                assert_eq!(origins.of(new + start..new + end), old + from..old + to);
            }
            let positions = [0, 1, 2, 4, 5, 6, 7].map(|at| view.position(old + at) - new);
            assert_eq!(positions, [0, 1, 2, 2, 3, 3, 4]);
        }
    }
}
