//! Ruling candidates out by the boundary, before they are hashed or compared.
//!
//! With `-w 7`, a sieve passes each `7` of `1977 7 77`. Only the third has no word character on
//! either side, which two shifts of a bitmap show. These tests are rough: they pass every real
//! match, and the exact test of the boundary follows the comparison. The shifts make `-w` with a
//! letter or with digits 1.5 to 1.7 times as fast.

use crate::arch::{ByteSet, Positions};
use crate::engine::scan::BandSearch;
use crate::engine::sieve::Marks;
use crate::pattern::Boundary;
use crate::pattern::literal::Literals;
use crate::text::BYTE_ORDER_MARK;
use crate::text::word::WORD;

/// Marking the text's edges costs about as much as testing one candidate in this many bytes.
const BYTES_FOR_A_CANDIDATE: usize = 128;

/// A bitmap is shifted by less than a word.
const LONGEST_SHIFT: usize = u64::BITS as usize - 1;

/// What else may stand next to a line's content: a CR, or the last byte of a byte-order mark.
const BESIDE_CONTENT: ByteSet = ByteSet::of(&[(b'\r', b'\r'), (0xbf, 0xbf)]);

impl Literals {
    /// Where the first `len` positions are full of candidates, keeps those that have an edge before
    /// them, and another within the band's lengths.
    pub(super) fn keep_between_edges(&self, search: BandSearch, len: usize, marks: &mut Marks) {
        let BandSearch { band, cpu, text, base, .. } = search;
        let Marks { bits, other_bits: inner, .. } = marks;
        let boundary = self.options.boundary;
        if boundary == Boundary::None || bits.count(cpu) <= len / BYTES_FOR_A_CANDIDATE {
            return;
        }
        let never_adjacent = match boundary {
            Boundary::Line => self.options.line_ends.as_set().union(BESIDE_CONTENT).complement(),
            _ => WORD,
        };
        let end = text.len().min(base + len + 2 * LONGEST_SHIFT);
        never_adjacent.mark(cpu, &text[base..end], inner);
        bits.subtract_followers(cpu, inner);
        if band.longest <= LONGEST_SHIFT {
            inner.keep_runs(cpu, band.longest - band.shortest + 1);
            bits.subtract_shifted(cpu, inner, band.shortest);
        }
    }

    /// Keeps those of `starts` at which a word or a line may start. So a needle that overlaps
    /// itself is compared once in a word or a line, and not at each of its bytes.
    pub(super) fn keep_at_edges(&self, search: BandSearch, starts: &mut Positions) {
        let before = |start: u32| &search.text[..search.base + start as usize];
        let is_line_start = |before: &[u8]| !self.options.line_ends.is_unfinished(before);
        match self.options.boundary {
            Boundary::None => {}
            Boundary::Word | Boundary::Token => {
                starts.retain(|start| !before(start).last().is_some_and(|&it| WORD.contains(it)));
            }
            Boundary::Line => starts.retain(|start| {
                is_line_start(before(start))
                    || before(start).strip_suffix(BYTE_ORDER_MARK).is_some_and(is_line_start)
            }),
        }
    }
}
