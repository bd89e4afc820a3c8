//! N-grams, with the needles that are too short to have any, as one kind of pattern among others.

use super::alphabet::Alphabet;
use super::block::{Block, Listing, Searcher};
use super::cursor::{Buffers, Cursor};
use super::index::Index;
use super::matches::{Matches, Named, Unit};
use super::whole::{Whole, names_every_needle};
use crate::engine::{Match, Needles};
use crate::pattern::twins::Repeats;
use crate::pattern::{Finder, Options, ScanError, Scratch, Take, Want, literal};
use crate::text::case::{Folder, Folding};
use crate::workers::pieces;
use std::ops::Range;

pub struct Ngrams {
    index: Index,
    unit: Unit,
    short: Option<Whole>,
    options: Options,
    repeats: Repeats,
}

#[derive(Default)]
struct Memory {
    folder: Folder,
    folded: Vec<u8>,
    buffers: Buffers,
    short: literal::Cursor,
}

impl Ngrams {
    pub fn new(index: Index, unit: Unit, short: Option<Whole>, options: Options) -> Self {
        Self { index, unit, short, options, repeats: Repeats::default() }
    }

    fn searcher(&self) -> Searcher<'_> {
        Searcher { index: &self.index, cpu: self.options.cpu }
    }

    fn sorted_repeats(&self) -> &[u32] {
        self.repeats.of(self.needles(), &self.options)
    }

    fn scan_folded(
        &self,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        (buffers, short_cursor): (&mut Buffers, &mut literal::Cursor),
        take: &mut Take,
    ) {
        let (Self { index, options, .. }, unit) = (self, self.unit);
        let repeats = if names_every_needle(want) { self.sorted_repeats() } else { &[] };
        let cursor = Cursor::new(
            self.searcher(),
            options,
            text,
            range.clone(),
            unit.listing_for(want),
            buffers,
        );
        let is_utf8 = options.unicode && index.keys.alphabet == Alphabet::Bytes;
        let (named, from) = (Named::default(), range.start);
        let mut matches =
            Matches { index, text, is_utf8, unit, want, repeats, cursor, named, from };
        if let Some(short) = &self.short {
            // Places are the numbers of n-grams, so those of short needles come after them.
            let first_number = if want == Want::Distinct && index.has_ngrams {
                index.keys.bytes().len()
            } else {
                0
            };
            short.scan(text, range, want, repeats, short_cursor, |found| {
                matches.give_up_to(found.start, take);
                if found.start >= matches.from {
                    matches.from = take(Match { needle: first_number + found.needle, ..found });
                }
                matches.from
            });
        }
        matches.give_up_to(usize::MAX, take);
    }
}

impl Finder for Ngrams {
    fn needles(&self) -> &Needles {
        &self.index.keys.needles
    }

    fn options(&self) -> &Options {
        &self.options
    }

    fn repeats(&self) -> Vec<u32> {
        self.sorted_repeats().to_vec()
    }

    fn scan(
        &self,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        let Memory { folder, folded, buffers, short } = scratch.get();
        let (folding, offset) = (self.options.folding(), range.start);
        if folding == Folding::None {
            self.scan_folded(text, range, want, (buffers, short), take);
            return Ok(());
        }
        let (len, folded) =
            (range.len(), folder.fold(folding, self.options.cpu, &text[range], folded));
        self.scan_folded(folded, 0..folded.len(), want, (buffers, short), &mut |found| {
            let [start, end] = [found.start, found.end].map(|at| offset + folder.to_original(at));
            match take(Match { start, end, ..found }) {
                resume if resume <= start => found.start,
                resume => folder.to_folded(len.min(resume - offset)),
            }
        });
        Ok(())
    }

    fn describe(&self) -> Vec<String> {
        let short = self.short.iter().flat_map(|short| short.literals.describe());
        self.index.describe().into_iter().chain(short).collect()
    }

    /// Searches the needles for themselves, and counts the n-grams that are at their first place.
    fn distinct_count(&self) -> usize {
        if self.unit == Unit::Needle {
            return self.needles().len() - self.sorted_repeats().len();
        }
        let (bytes, mut buffers) = (self.index.keys.bytes(), Buffers::default());
        let all = 0..bytes.len();
        let mut cursor = Cursor::new(
            self.searcher(),
            &self.options,
            bytes,
            all,
            Listing::EachNgram,
            &mut buffers,
        );
        let shared = std::iter::from_fn(|| cursor.next_within(0, usize::MAX));
        let short = self.short.as_ref().map_or(0, |short| short.count(self.sorted_repeats()));
        short + shared.filter(|shared| shared.place == shared.start).count()
    }

    fn observe(&self, text: &[u8]) {
        self.short.iter().for_each(|short| short.literals.observe(text));
    }

    fn expect(&self, len: u64, sample: &dyn Fn() -> Vec<u8>) {
        self.short.iter().for_each(|short| short.literals.expect(len, sample));
    }

    fn report(&self, scratch: &mut Scratch) {
        self.short.iter().for_each(|short| scratch.get::<Memory>().short.report(&short.literals));
    }

    /// Whether the needles up to `id` hold more of the n-grams of `matched` on the other strand.
    fn is_reverse(&self, id: usize, matched: &[u8]) -> bool {
        let (n, end) = (self.index.sampling.n, self.index.keys.folded().span(id).end);
        let (mut block, mut totals) = (Block::default(), [0; 2]);
        let starts = 0..(matched.len() + 1).saturating_sub(n);
        for piece in pieces(starts, n.max(self.options.sizes.block)) {
            let piece = &matched[piece.start..piece.end + n - 1];
            let [forward, reverse] = block.count_by_strand(self.searcher(), piece, end);
            totals = [totals[0] + forward, totals[1] + reverse];
        }
        totals[1] > totals[0]
    }
}
