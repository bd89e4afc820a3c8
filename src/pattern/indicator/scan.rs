//! Searching a text block by block, in each way that its escapes can be read.

use super::index::Index;
use super::lookup::{Lookup, LookupScratch};
use super::narrow::narrow;
use super::unescape::{Reading, STARTS, unescape};
use super::urls::Found;
use crate::arch::{Bitmap, Positions};
use crate::engine::Match;
use crate::pattern::excepted::is_excepted;
use crate::pattern::{Options, Scan, Take, Want};
use crate::text::View;
use crate::workers::pieces;
use std::ops::Range;

/// A longer line is cut between two words, to bound the working memory.
const LONG_LINE: usize = 256 << 10;

/// One thread's working memory.
#[derive(Default)]
pub struct Scanner {
    room: LookupScratch,
    marks: (Bitmap, Positions),
    escapes: Vec<usize>,
    unescaped: View,
    narrowed: View,
    found: Found,
}

impl Scanner {
    pub fn scan(&mut self, index: &Index, options: &Options, scan: Scan, take: &mut Take) {
        let (mut start, mut wanted_from) = (scan.start, scan.start);
        while start < scan.end {
            let end = start + block_len(&scan.text[start..scan.end], options);
            self.search(index, options, &scan.text[start..end], scan.want);
            let counts = |found: Match| !is_excepted(scan.excepted, found.moved_by(start).range());
            let Found { matches, split_urls } = &mut self.found;
            if scan.want == Want::Cover {
                let pairs = split_urls.as_chunks().0.iter();
                matches.extend(pairs.filter(|&&[host, _]| counts(host)).map(|[_, path]| path));
            }
            matches.sort_unstable_by_key(Match::order);
            for found in matches.iter().filter(|&&it| counts(it)).map(|it| it.moved_by(start)) {
                if found.start >= wanted_from {
                    wanted_from = take(found);
                }
            }
            start = end.max(wanted_from);
        }
    }

    /// Leaves the matches of `block` in `found`.
    fn search(&mut self, index: &Index, options: &Options, block: &[u8], want: Want) {
        self.found.matches.clear();
        self.found.split_urls.clear();
        self.list_escapes(options, block);
        if self.read(Reading::Likely, index, options, block, want) {
            let likely = self.found.matches.len();
            self.read(Reading::Other, index, options, block, want);
            // A colour code may stand inside a subdomain, all of which is to be hidden.
            let covers_more =
                |found: &Match| want == Want::Cover && !block[..found.start].ends_with(b"\\");
            drop_found_again(&mut self.found.matches, 0..likely, covers_more);
        }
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
        let (known, text) = (found.counts(), unescaped.text_or(block));
        if look_up(index, options, want, text, room, found) {
            narrow(text, !index.labels.is_empty(), narrowed);
            if narrowed.has_edits() {
                let as_it_is = found.counts();
                look_up(index, options, want, narrowed.text_or(text), room, found);
                found.map_back(narrowed, as_it_is);
                drop_found_again(&mut found.matches, known.0..as_it_is.0, |_| want == Want::Cover);
            }
        }
        found.map_back(unescaped, known);
        is_ambiguous
    }
}

/// As [`Lookup::run`].
#[inline(never)]
fn look_up(
    index: &Index,
    options: &Options,
    want: Want,
    text: &[u8],
    room: &mut LookupScratch,
    found: &mut Found,
) -> bool {
    let wants_all_ranges = matches!(want, Want::Overlapping | Want::Needles | Want::Distinct);
    let (cpu, line_ends) = (options.cpu, options.line_ends);
    let lookup = Lookup { index, cpu, wants_all_ranges, text, line_ends, found };
    cpu.boost(
        #[inline(always)]
        || lookup.run(room),
    )
}

impl Found {
    fn counts(&self) -> (usize, usize) {
        (self.matches.len(), self.split_urls.len())
    }

    /// Gives what was found in `view` since there were the `known` counts its place in the source.
    fn map_back(&mut self, view: &View, known: (usize, usize)) {
        let mut origins = view.origins();
        for found in self.matches[known.0..].iter_mut().chain(&mut self.split_urls[known.1..]) {
            Range { start: found.start, end: found.end } = origins.of(found.range());
        }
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
    let last = options
        .line_ends
        .first_in(&text[least..most])
        .map(|len| least + len)
        .or_else(|| text[most..].iter().position(is_between_words).map(|len| most + len));
    last.map_or(text.len(), |last| last + 1)
}
