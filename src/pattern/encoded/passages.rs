//! Short texts that were drawn from a longer one, each on a line of its own.
//!
//! Unlike the edits of a view, passages may overlap and come in any order: the same digits can be
//! read at several alignments. Within a passage, each byte of the source holds a fixed number of
//! bits, so a match goes back to exactly the bytes that carry one of its bits.

use std::ops::Range;

#[derive(Clone)]
pub struct Passage {
    /// What it was made from, with any padding.
    pub old: Range<usize>,
    /// How many bits each byte of that holds.
    pub bits: usize,
    /// How many bits of the first one are not the passage's.
    pub skipped_bits: usize,
    /// A match of fewer bytes would be there by chance, and does not count.
    pub shortest_match: usize,
}

impl Passage {
    /// One with a byte for each of `old`.
    pub fn copy_of(old: Range<usize>) -> Self {
        Self { old, bits: 8, skipped_bits: 0, shortest_match: 0 }
    }
}

#[derive(Default)]
pub struct Passages {
    pub text: Vec<u8>,
    /// Each with its place in `text`.
    list: Vec<(Range<usize>, Passage)>,
}

impl Passages {
    pub fn clear(&mut self) {
        self.text.clear();
        self.list.clear();
    }

    pub fn push(&mut self, passage: Passage, bytes: impl IntoIterator<Item = u8>, line_end: u8) {
        let start = self.text.len();
        self.text.extend(bytes);
        self.list.push((start..self.text.len(), passage));
        self.text.push(line_end);
    }

    pub fn may_match_by_chance(&self) -> bool {
        self.list.iter().any(|(_, passage)| passage.shortest_match > 0)
    }

    /// The part of the source that holds a bit of `range`, and the passage that this lies in.
    pub fn origin(&self, range: Range<usize>) -> (Range<usize>, &Passage) {
        let (new, passage) = &self.list[self.list.partition_point(|it| it.0.end < range.start)];
        let Passage { old, bits, skipped_bits, .. } = passage;
        let bit = |at: usize| skipped_bits + 8 * (at - new.start);
        let end =
            if range.end >= new.end { old.end } else { old.start + bit(range.end).div_ceil(*bits) };
        (end.min(old.start + bit(range.start) / bits)..end, passage)
    }

    /// Appends the parts of the passages that come wholly from one of `stretches` of the source.
    /// The starts and the ends of those ascend, and so do the parts'.
    pub fn parts_from(&self, stretches: &[Range<usize>], out: &mut Vec<Range<usize>>) {
        for (new, Passage { old, bits, skipped_bits, .. }) in &self.list {
            let later = &stretches[stretches.partition_point(|it| it.end <= old.start)..];
            let bit =
                |at: usize| (at.saturating_sub(old.start) * bits).saturating_sub(*skipped_bits);
            for stretch in later.iter().take_while(|it| it.start < old.end) {
                let end =
                    if stretch.end >= old.end { new.end } else { new.start + bit(stretch.end) / 8 };
                let end = end.min(new.end);
                out.push(end.min(new.start + bit(stretch.start).div_ceil(8))..end);
            }
        }
    }
}
