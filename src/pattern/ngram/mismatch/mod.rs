//! N-grams that differ from a needle's in at most K symbols.
//!
//! K mismatches cut n symbols into K + 1 stretches, so one has n / (K + 1) or more: by the
//! pigeonhole principle, a 31-mer with one mismatch shares 15 bases in a row. Those are found as
//! exact n-grams are, and compared outwards up to the mismatch that is one too many. Where a stretch
//! has many places, the n-grams around it are compared in a trie.

mod align;
mod band;
mod closest;
mod listing;
mod trie;

use super::alphabet::{Alphabet, Strands, reverse_complement};
use super::keys::Keys;
use super::request::Request;
use super::shape::Shape;
use crate::Error;
use crate::engine::Match;
use crate::pattern::{Options, Pattern, Scan, ScanError, Scratch, Take, Want};
use band::{Band, Lengths};
use closest::Found;
use listing::{Lister, Listing};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, OnceLock};

/// Needles that are too short for an n-gram, and have a finder of their own.
pub struct Companion {
    pub pattern: Pattern,
    /// Their ids in the whole list.
    pub ids: Vec<u32>,
}

pub struct Mismatches {
    /// No n-gram has more symbols.
    pub n: usize,
    pub most: usize,
    lengths: Arc<Lengths>,
    /// The n-grams, and then any needles that match whole.
    bands: Vec<Band>,
    whole: Vec<u32>,
    pub companion: Option<Companion>,
    /// Only `--at-least` needs them.
    numbers: OnceLock<Vec<u32>>,
}

/// One thread's working memory.
#[derive(Default)]
pub struct MismatchScratch {
    lister: Lister,
    companion: Scratch,
}

const NO_NGRAM: u32 = u32::MAX;

impl Mismatches {
    pub fn build(
        keys: &Keys,
        n: usize,
        shape: Shape,
        whole: &[u32],
        companion: Option<Companion>,
        options: &Options,
    ) -> Result<Self, Error> {
        if keys.places() >= NO_NGRAM as usize {
            return Err(Error::NeedleTooLong);
        }
        let most = shape.most_mismatches();
        let lengths = Arc::new(Lengths::of_ngrams(keys, n, most));
        // Seeds are as short as a band's shortest n-gram needs. So needles whose n bytes can be far
        // fewer characters go apart, or one line of Chinese would slow the search for all others.
        let (narrow, wide): (Vec<u32>, Vec<u32>) = (0..keys.count() as u32)
            .filter(|&id| keys.measure(keys.span(id as usize)) >= n)
            .partition(|&id| lengths.shortest(keys, id as usize) >= n - n / 4);
        let mut by_allowance = BTreeMap::<usize, Vec<u32>>::new();
        for &id in whole {
            let most = shape.mismatches.of(keys.span(id as usize).len());
            by_allowance.entry(most).or_default().push(id);
        }
        let of_ngrams = [narrow, wide].map(|ids| (ids, lengths.clone(), most));
        let of_whole =
            by_allowance.into_iter().map(|(most, ids)| (ids, Lengths::Whole.into(), most));
        let bands = (of_ngrams.into_iter().chain(of_whole).filter(|(ids, ..)| !ids.is_empty()))
            .map(|(ids, lengths, most)| Band::build(keys, &ids, lengths, (n, most), options))
            .collect::<Result<_, _>>()?;
        let (whole, numbers) = (whole.into(), OnceLock::new());
        Ok(Self { n, most, lengths, bands, whole, companion, numbers })
    }

    pub fn scan(
        &self,
        request: Request,
        scratch: &mut MismatchScratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        let Request { keys, want, .. } = request;
        let listing = match want {
            Want::Lines => Listing::OneInEachLine,
            Want::Needles | Want::Groups => Listing::EachNeedle,
            Want::Distinct => Listing::EachNumber(self.numbers(keys, request.options)),
            Want::Cover => Listing::Longest,
            Want::Leftmost | Want::Submatches | Want::Overlapping => Listing::Closest,
        };
        let mut found = scratch.lister.list(&self.bands, request, listing);
        if let Some(companion) = &self.companion {
            companion.add_matches(request, &mut scratch.companion, &mut found)?;
        }
        found.sort_unstable_by_key(|found| (found.order(), found.distance));
        found.dedup_by_key(|found| found.order());
        let found = match want {
            Want::Leftmost | Want::Submatches => closest::closest_passages(&found),
            Want::Cover => closest::all_passages(&found),
            _ => found,
        };
        let mut from = 0;
        for Found { start, end, needle, .. } in found {
            if start >= from {
                from = take(Match { start, end, needle });
            }
        }
        Ok(())
    }

    /// The start of each n-gram of the text that is near one of the needles'.
    pub fn ngram_starts(
        &self,
        request: Request,
        scratch: &mut MismatchScratch,
    ) -> impl Iterator<Item = usize> {
        let found = scratch.lister.list(&self.bands, request, Listing::Closest).into_iter();
        found.filter(|found| !found.is_whole).map(|found| found.start)
    }

    /// How far the text's closest n-gram is from needle `id`, and whether it is on the other strand.
    /// If both strands are as close, the one with more n-grams wins.
    pub fn closeness(&self, request: Request, id: usize) -> (usize, bool) {
        let mut strands = [(); 2].map(|()| (self.most, BTreeSet::new()));
        Lister::default().each_gram(&self.bands, request, id, |gram| {
            let (distance, starts) = &mut strands[usize::from(gram.is_reverse)];
            *distance = gram.distance.min(*distance);
            starts.insert(gram.start);
        });
        let [forward, reverse] =
            strands.map(|(distance, starts)| (distance, Reverse(starts.len())));
        (forward.min(reverse).0, reverse < forward)
    }

    /// Each place where an n-gram starts, and the first place of that n-gram.
    pub fn numbered(&self, keys: &Keys, options: &Options) -> impl Iterator<Item = (usize, usize)> {
        let numbers = self.numbers(keys, options).iter().enumerate();
        numbers
            .filter(|&(_, &first)| first != NO_NGRAM)
            .map(|(place, &first)| (place, first as usize))
    }

    /// The number that [`Want::Distinct`] gives for needle `id`, which is too short for an n-gram.
    pub fn number_of_short(&self, keys: &Keys, id: usize) -> usize {
        let is_whole = self.whole.binary_search(&(id as u32)).is_ok();
        if is_whole { keys.span(id).start } else { keys.places() + id }
    }

    pub fn distinct_count(&self, keys: &Keys, options: &Options, repeats: &[u32]) -> usize {
        let whole = self.whole.iter().chain(self.companion.iter().flat_map(|it| &it.ids));
        self.numbered(keys, options).filter(|(place, first)| place == first).count()
            + whole.filter(|id| repeats.binary_search(id).is_err()).count()
    }

    pub fn describe(&self, keys: &Keys) -> Vec<String> {
        let own = self.bands.iter().map(|Band { longest, most, seeds, .. }| {
            format!("{longest}-grams within {most} mismatches: {}", seeds.describe(keys))
        });
        own.chain(self.companion.iter().flat_map(|it| it.pattern.describe())).collect()
    }

    /// For each place, the first that has the same n-gram on either strand.
    fn numbers(&self, keys: &Keys, options: &Options) -> &[u32] {
        self.numbers.get_or_init(|| {
            let (symbols, places, mut other) = (keys.all(), keys.places(), Vec::new());
            if keys.alphabet == Alphabet::Bases(Strands::Both) {
                reverse_complement(options.cpu, symbols, &mut other);
            }
            let (mut numbers, mut firsts) = (vec![NO_NGRAM; places], HashMap::new());
            for stretch in keys.stretches(0..places, 1) {
                for place in stretch.clone() {
                    let end = place.saturating_add(self.lengths.at(keys, place));
                    if end <= stretch.end {
                        let ngram = keys.width.clip(symbols, place..end);
                        let mirrored = other.get(places - end..places - place).unwrap_or(ngram);
                        numbers[place] = *firsts.entry(ngram.min(mirrored)).or_insert(place as u32);
                    }
                }
            }
            numbers
        })
    }
}

impl Companion {
    /// Its own id for needle `id` of the whole list.
    pub fn own_id(&self, id: usize) -> Option<usize> {
        self.ids.binary_search(&(id as u32)).ok()
    }

    fn add_matches(
        &self,
        request: Request,
        scratch: &mut Scratch,
        found: &mut Vec<Found>,
    ) -> Result<(), ScanError> {
        let Request { keys, text, excepted, .. } = request;
        let (want, is_printed) = match request.want {
            Want::Leftmost | Want::Submatches => (Want::Overlapping, true),
            Want::Groups => (Want::Needles, false),
            want => (want, false),
        };
        // Places are the numbers of n-grams, so those of short needles come after them.
        let first_number = if request.want == Want::Distinct { keys.places() } else { 0 };
        let own_needle = request.own_needle.and_then(|id| self.own_id(id));
        let scan = Scan { excepted, own_needle, ..Scan::of(text, want) };
        self.pattern.scan(scan, scratch, &mut |Match { start, end, needle }| {
            let distance = is_printed.then(|| self.pattern.distance(needle, &text[start..end]));
            let (distance, needle) = (distance.flatten().unwrap_or(0), self.ids[needle]);
            let needle = first_number + needle as usize;
            found.push(Found { start, end, needle, distance, is_whole: true });
            if want == Want::Lines { keys.next_line(text, start) } else { start }
        })
    }
}
