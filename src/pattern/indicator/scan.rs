//! Searching a text block by block, in each way that its escapes can be read.

use super::index::Index;
use super::lookup::{Lookup, Room};
use super::narrow::narrow;
use super::unescape::{Reading, STARTS, unescape};
use crate::arch::{Bitmap, Cpu, Positions};
use crate::engine::Match;
use crate::pattern::{Options, Scan, Take, Want};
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
    narrowed: View,
    found: Vec<Match>,
}

impl Scanner {
    pub fn scan(&mut self, index: &Index, options: &Options, scan: Scan, take: &mut Take) {
        let (mut start, mut wanted_from) = (scan.start, scan.start);
        while start < scan.end {
            let end = start + block_len(&scan.text[start..scan.end], options);
            self.search(index, options, &scan.text[start..end], scan.want);
            for found in self.found.iter().map(|found| found.moved_by(start)) {
                if found.start >= wanted_from {
                    wanted_from = take(found);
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
            // A colour code may stand inside a subdomain, all of which is to be hidden.
            let covers_more =
                |found: &Match| want == Want::Cover && !block[..found.start].ends_with(b"\\");
            drop_found_again(&mut self.found, 0..likely, covers_more);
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
        let Self { room, unescaped, narrowed, found, .. } = self;
        let (known, text) = (found.len(), unescaped.text_or(block));
        if look_up(index, options.cpu, want, text, room, found) {
            narrow(text, !index.labels.is_empty(), narrowed);
            if narrowed.has_edits() {
                let as_it_is = known..found.len();
                look_up(index, options.cpu, want, narrowed.text_or(text), room, found);
                map_back(narrowed, &mut found[as_it_is.end..]);
                drop_found_again(found, as_it_is, |_| want == Want::Cover);
            }
        }
        map_back(unescaped, &mut found[known..]);
        is_ambiguous
    }
}

/// As [`Lookup::run`].
#[inline(never)]
fn look_up(
    index: &Index,
    cpu: Cpu,
    want: Want,
    text: &[u8],
    room: &mut Room,
    found: &mut Vec<Match>,
) -> bool {
    let wants_all_ranges = matches!(want, Want::Overlapping | Want::Needles | Want::Distinct);
    let lookup = Lookup { index, cpu, wants_all_ranges, text, found };
    cpu.boost(
        #[inline(always)]
        || lookup.run(room),
    )
}

fn map_back(view: &View, matches: &mut [Match]) {
    let mut origins = view.origins();
    for found in matches {
        Range { start: found.start, end: found.end } = origins.of(found.range());
    }
}

/// Of the matches behind those of the `first` reading, drops the ones that it has too, unless they
/// are `kept`. So the first reading says where an indicator starts.
fn drop_found_again(all: &mut Vec<Match>, first: Range<usize>, kept: impl Fn(&Match) -> bool) {
    let identity = |found: &Match| (found.end, found.needle);
    let mut other = all.split_off(first.end);
    let first = &mut all[first];
    first.sort_unstable_by_key(identity);
    other.retain(|found| {
        kept(found) || first.binary_search_by_key(&identity(found), identity).is_err()
    });
    all.extend(other);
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
