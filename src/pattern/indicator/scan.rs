//! Searching a text block by block, in each way that its escapes can be read.

use super::index::Index;
use super::lookup::{Lookup, Room};
use super::unescape::{Reading, STARTS, unescape};
use crate::arch::{Bitmap, Positions};
use crate::engine::Match;
use crate::pattern::{Options, Take, Want};
use crate::text::View;
use crate::workers::pieces;
use std::ops::Range;

/// A longer line is cut between two words, to bound the working memory.
const LONG_LINE: usize = 256 << 10;

/// One thread's working memory.
#[derive(Default)]
pub struct Scanner {
    room: Room,
    marks: (Bitmap, Positions),
    escapes: Vec<usize>,
    unescaped: View,
    found: Vec<Match>,
}

impl Scanner {
    pub fn scan(
        &mut self,
        index: &Index,
        options: &Options,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        take: &mut Take,
    ) {
        let (mut start, mut wanted_from) = (range.start, range.start);
        while start < range.end {
            let end = start + block_len(&text[start..range.end], options);
            self.search(index, options, &text[start..end], want);
            for found in &self.found {
                if start + found.start >= wanted_from {
                    wanted_from = take(Match {
                        start: start + found.start,
                        end: start + found.end,
                        ..*found
                    });
                }
            }
            start = end.max(wanted_from);
        }
    }

    /// Leaves the matches of `block` in `found`, in order.
    fn search(&mut self, index: &Index, options: &Options, block: &[u8], want: Want) {
        self.found.clear();
        self.list_escapes(options, block);
        if self.read(Reading::Likely, index, options, block, want) {
            let likely = self.found.len();
            self.read(Reading::Other, index, options, block, want);
            // Where both readings find an indicator, the likely one says where it starts.
            let identity = |found: &Match| (found.end, found.needle);
            let other = self.found.split_off(likely);
            self.found.sort_unstable_by_key(identity);
            for found in other {
                // A colour code may stand inside a subdomain, all of which is to be hidden.
                let covers_more = want == Want::Cover && !block[..found.start].ends_with(b"\\");
                if covers_more
                    || self.found[..likely]
                        .binary_search_by_key(&identity(&found), identity)
                        .is_err()
                {
                    self.found.push(found);
                }
            }
        }
        self.found.sort_unstable_by_key(Match::order);
    }

    fn list_escapes(&mut self, options: &Options, block: &[u8]) {
        let (bits, positions) = &mut self.marks;
        self.escapes.clear();
        for piece in pieces(0..block.len(), 2 * options.sizes.block) {
            STARTS.mark(options.cpu, &block[piece.clone()], bits);
            bits.list(options.cpu, positions);
            self.escapes.extend(positions.iter().map(|&at| piece.start + at as usize));
        }
    }

    /// Adds the matches of one reading, and returns whether the other could have more.
    fn read(
        &mut self,
        reading: Reading,
        index: &Index,
        options: &Options,
        block: &[u8],
        want: Want,
    ) -> bool {
        let is_ambiguous =
            unescape(block, self.escapes.iter().copied(), reading, &mut self.unescaped);
        let (known, cpu) = (self.found.len(), options.cpu);
        let most_ranges = if matches!(want, Want::Lines | Want::Cover) { 1 } else { usize::MAX };
        let text = self.unescaped.text_or(block);
        let lookup = Lookup { index, cpu, most_ranges, text, found: &mut self.found };
        cpu.boost(
            #[inline(always)]
            || lookup.run(&mut self.room),
        );
        for found in &mut self.found[known..] {
            Range { start: found.start, end: found.end } = self.unescaped.origin(found.range());
        }
        is_ambiguous
    }
}

/// The length of the first block of `text`. No indicator spans two.
fn block_len(text: &[u8], options: &Options) -> usize {
    let least = options.sizes.block.min(text.len());
    let most = (least + LONG_LINE).min(text.len());
    let is_between_words = |byte: &u8| b"\0\n\t \"<>".contains(byte);
    let last = memchr::memchr2(b'\n', 0, &text[least..most])
        .map(|len| least + len)
        .or_else(|| text[most..].iter().position(is_between_words).map(|len| most + len));
    last.map_or(text.len(), |last| last + 1)
}
