//! A scan by the automaton for dense matches.

use super::Literals;
use super::dense::Automaton;
use super::strategy::PATIENCE;
use crate::engine::Match;
use crate::text::Offsets;
use crate::text::case::folded;
use std::borrow::Cow;
use std::ops::Range;

/// Stands in for a [`Cursor`](super::Cursor). Of needles that differ only in case, it gives the first.
pub struct DenseCursor<'a> {
    automaton: &'a Automaton,
    /// The range and what a match may reach after it, folded if case is ignored.
    text: Cow<'a, [u8]>,
    offsets: Offsets,
    /// Where matches may start in the caller's text.
    range: Range<usize>,
    /// The last match, in `text`.
    last: Option<Range<usize>>,
}

impl<'a> DenseCursor<'a> {
    /// `None` unless the leftmost-longest matches in `range` are best found this way.
    pub fn new(literals: &'a Literals, text: &'a [u8], range: Range<usize>) -> Option<Self> {
        let automaton = literals.dense_automaton(&text[range.clone()], PATIENCE)?;
        let text = &text[range.start..text.len().min(range.end + literals.lookahead())];
        let (text, offsets) = folded(literals.options.folding(), literals.options.cpu, text);
        Some(Self { automaton, text, offsets, range, last: None })
    }

    /// As [`Cursor::next`](super::Cursor::next).
    pub fn next(&mut self, from: usize) -> Option<Match> {
        let first_in = |from: usize, to: usize| {
            let found = self.automaton.leftmost_find_iter(self.text.get(from..to)?).next()?;
            Some((from + found.start()..from + found.end(), found.value() as usize))
        };
        let base = self.range.start;
        let (mut from, mut shorter) = (self.offsets.position(from.saturating_sub(base)), None);
        if let Some(last) = self.last.as_ref().filter(|last| from <= last.start) {
            shorter = first_in(last.start, last.end - 1).filter(|next| next.0.start == last.start);
            from = last.start + 1;
        }
        let (found, needle) = shorter.or_else(|| first_in(from, self.text.len()))?;
        self.last = Some(found.clone());
        let Range { start, end } = self.offsets.origins().of(found);
        let found = Match { start: base + start, end: base + end, needle };
        (found.start < self.range.end).then_some(found)
    }
}
