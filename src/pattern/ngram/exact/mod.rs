//! N-grams that are the same in text and needle.
//!
//! A seed that is found is extended symbol by symbol. Around seeds that are too common for that, the
//! hash rolls over whole n-grams.

mod block;
mod crowded;
mod cursor;
mod groups;
mod index;
mod matches;
mod probe;

pub use crowded::Crowded;
pub use index::Index;
pub use matches::Unit;

use super::alphabet::Alphabet;
use super::keys::Keys;
use super::request::Request;
use crate::engine::Match;
use crate::pattern::spelled::Spelled;
use crate::pattern::{Options, Scan, Take, Want, literal};
use crate::workers::pieces;
use block::{Block, Listing};
use cursor::{Buffers, Cursor};
use matches::{Matches, Named};

pub struct Exact {
    pub index: Index,
    pub unit: Unit,
    pub short: Option<Spelled>,
}

/// One thread's working memory.
#[derive(Default)]
pub struct ExactScratch {
    buffers: Buffers,
    short: literal::Cursor,
}

impl Exact {
    /// Whether a search must know which needles are repeats, which takes a look at them all.
    pub fn minds_repeats(&self, want: Want) -> bool {
        let has_whole_needles = self.short.is_some() || self.unit == Unit::Needle;
        matches!(want, Want::Needles | Want::Groups)
            || want.names_every_needle() && has_whole_needles
    }

    pub fn scan(&self, request: Request, scratch: &mut ExactScratch, take: &mut Take) {
        let Request { keys, options, text, want, repeats, .. } = request;
        let listing = match self.unit.listing_for(want) {
            Listing::OneInEachLine if request.drops_matches() => Listing::EachNeedle,
            listing => listing,
        };
        let cursor = Cursor::new(&self.index, request, listing, &mut scratch.buffers);
        let is_utf8 = options.unicode && keys.alphabet == Alphabet::Bytes;
        let Self { index, unit, .. } = self;
        let mut matches = Matches {
            index,
            unit: *unit,
            request,
            is_utf8,
            cursor,
            named: Named::default(),
            from: 0,
        };
        if let Some(short) = &self.short {
            let first_number =
                if want == Want::Distinct { self.first_short_number(keys) } else { 0 };
            let want = match want {
                _ if request.drops_matches() => Want::Overlapping,
                Want::Groups => Want::Needles,
                want => want,
            };
            if keys.alphabet == Alphabet::Words {
                short.literals.observe(text);
            }
            short.scan(Scan::of(text, want), repeats, &mut scratch.short, |found, _| {
                // Only the empty needle is found within a symbol, and it counts as before the next.
                let [start, end] = [found.start, found.end].map(|at| keys.width.count_up(at));
                let is_beyond = start == request.len() && keys.alphabet == Alphabet::Words;
                matches.give_up_to(start, take);
                let counts =
                    !request.excepts(start..end) && request.own_needle != Some(found.needle);
                if start >= matches.from && !is_beyond && counts {
                    matches.from = take(Match { start, end, needle: first_number + found.needle });
                }
                match matches.from {
                    from if from <= start => found.start,
                    // To the literals, a line starts behind the first byte of the symbol that ends the last.
                    from => (from - 1).saturating_mul(keys.width.bytes(1)).saturating_add(1),
                }
            });
        }
        matches.give_up_to(usize::MAX, take);
    }

    /// Places are the numbers of n-grams, so those of short needles come after them.
    pub fn first_short_number(&self, keys: &Keys) -> usize {
        if self.index.has_ngrams { keys.places() } else { 0 }
    }

    /// The start and the first place of each n-gram of the text that the needles have.
    pub fn each_ngram(
        &self,
        request: Request,
        scratch: &mut ExactScratch,
        mut visit: impl FnMut(usize, usize),
    ) {
        let mut cursor =
            Cursor::new(&self.index, request, Listing::EachNgram, &mut scratch.buffers);
        while let Some(shared) = cursor.next_within(0, usize::MAX) {
            visit(shared.start, shared.place);
        }
    }

    /// Searches the needles for themselves, and counts the n-grams that are at their first place.
    pub fn distinct_count(&self, keys: &Keys, options: &Options, repeats: &[u32]) -> usize {
        if self.unit == Unit::Needle {
            return keys.count() - repeats.len();
        }
        let mut count = self.short.as_ref().map_or(0, |short| short.count(repeats));
        self.each_ngram(
            Request::all(keys, options, keys.all()),
            &mut ExactScratch::default(),
            |start, place| {
                count += usize::from(start == place);
            },
        );
        count
    }

    /// Whether the needles up to `id` hold more of the text's n-grams on the other strand.
    pub fn is_reverse(&self, request: Request, id: usize) -> bool {
        let (n, end) = (self.index.n(), request.keys.span(id).end);
        let (mut block, mut totals) = (Block::default(), [0; 2]);
        for starts in pieces(0..(request.len() + 1).saturating_sub(n), request.block_size(n)) {
            let range = starts.start..starts.end + n - 1;
            let [forward, reverse] = block.count_by_strand(&self.index, request, range, end);
            totals = [totals[0] + forward, totals[1] + reverse];
        }
        totals[1] > totals[0]
    }
}
