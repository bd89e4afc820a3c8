//! The exact distances between a needle and the stretches that start at one place.
//!
//! This is the diagonal transition of Ukkonen (1985): for each number of edits in turn, how far it
//! leads along each diagonal of the matrix of distances. For `colour` in `color`, none leads to row
//! 4 of the main diagonal. One deletion moves to row 5 of the next, from where `r` reaches the end.

use super::spellings::Spellings;
use super::symbols::Symbols;
use crate::arch::near::{MOST_DIFFERENCES, Nearness};
use crate::arch::word_at;

const WIDEST_BAND: usize = 2 * MOST_DIFFERENCES + 1;

/// The row of a diagonal that no edit has led to.
const UNREACHED: isize = isize::MIN / 2;

/// One spelling, laid against the text from one symbol on.
pub struct Alignment<'a> {
    nearness: Nearness,
    /// The spelling, and whatever follows it.
    needle: &'a [u8],
    len: usize,
    /// Its characters, where equal symbols may not be enough.
    characters: Option<&'a [u32]>,
    text: &'a Symbols<'a>,
    start: usize,
    /// How many symbols a stretch may have.
    room: usize,
}

/// The result, and the memory to work it out.
pub struct Distances {
    /// For each diagonal, with a spare one on either side, the last row that is reached.
    rows: [isize; WIDEST_BAND + 2],
    /// For each, the fewest edits that reach its end.
    edits: [u8; WIDEST_BAND],
}

impl Default for Distances {
    fn default() -> Self {
        Self { rows: [0; _], edits: [0; _] }
    }
}

impl<'a> Alignment<'a> {
    #[inline]
    pub fn new(
        nearness: Nearness,
        (spellings, spelling): (&'a Spellings, usize),
        text: &'a Symbols<'a>,
        stretch: std::ops::Range<usize>,
    ) -> Self {
        let span = spellings.span(spelling);
        let characters = spellings.characters(spelling).filter(|_| text.is_lossy());
        let (needle, start, room) =
            (&spellings.symbols[span.start..], stretch.start, stretch.len());
        Self { nearness, needle, len: span.len(), characters, text, start, room }
    }

    /// The length and the distance of each near stretch, shortest first.
    #[inline]
    pub fn stretches<'d>(
        &self,
        distances: &'d mut Distances,
    ) -> impl Iterator<Item = (usize, usize)> + use<'d> {
        let (most, slack) = (self.nearness.most, self.nearness.slack());
        if slack == 0 {
            distances.edits[0] = self.mismatches().unwrap_or(u8::MAX);
        } else {
            self.transition(distances);
        }
        let edits = distances.edits[..2 * slack + 1].iter().map(|&edits| usize::from(edits));
        (self.len - slack..).zip(edits).filter(move |&(_, edits)| edits <= most)
    }

    fn mismatches(&self) -> Option<u8> {
        let (mut row, most) = (0, self.nearness.most as u8);
        (self.len <= self.room).then_some(0..most + 1)?.find(|_| {
            row = self.slide(row, 0, self.len) + 1;
            row > self.len
        })
    }

    fn transition(&self, Distances { rows, edits }: &mut Distances) {
        let (most, len) = (self.nearness.most, self.len as isize);
        rows[..2 * most + 3].fill(UNREACHED);
        edits[..2 * most + 1].fill(u8::MAX);
        rows[most + 1] = -1;
        for count in 0..most + 1 {
            let mut inserted = UNREACHED;
            for index in most - count..(most + count).min(most + self.room) + 1 {
                let shift = index as isize - most as isize;
                let (substituted, deleted) = (rows[index + 1] + 1, rows[index + 2] + 1);
                let last = len.min(self.room as isize - shift);
                let row = substituted.max(deleted).max(inserted).min(last);
                let row = self.slide(row as usize, shift, last as usize) as isize;
                inserted = std::mem::replace(&mut rows[index + 1], row);
                if row == len {
                    edits[index] = edits[index].min(count as u8);
                }
            }
        }
    }

    /// The first row from `from` on that disagrees with the text `shift` further on, or `last`.
    #[inline(always)]
    fn slide(&self, from: usize, shift: isize, last: usize) -> usize {
        let place = |row: usize| (self.start + row).wrapping_add_signed(shift);
        let mut row = from;
        if let Some(characters) = self.characters {
            while row < last && characters[row] == self.text.character(place(row)) {
                row += 1;
            }
            return row;
        }
        while row < last {
            let (own, other) = (word_at(self.needle, row), word_at(self.text.bytes, place(row)));
            let differences = if self.nearness.has_masks { own & other } else { own ^ other };
            if differences != 0 {
                return last.min(row + differences.trailing_zeros() as usize / 8);
            }
            row += 8;
        }
        last
    }
}
