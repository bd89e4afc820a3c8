//! N-grams that differ from a needle's in at most K symbols.
//!
//! K mismatches cut n symbols into K + 1 stretches, so one has n / (K + 1) or more: by the
//! pigeonhole principle, a 31-mer with one mismatch shares 15 bases in a row. Those are found as
//! exact n-grams are, and compared outwards up to the mismatch that is one too many. Short stretches
//! have many places, which slows the search, but the work for a symbol of text depends on the list alone.

mod align;
mod band;
mod closest;
mod listing;

use super::alphabet::{Alphabet, Strands, reverse_complement};
use super::keys::Keys;
use super::request::Request;
use crate::Error;
use crate::engine::Match;
use crate::pattern::{Options, Pattern, Scan, ScanError, Scratch, Take, Want};
use band::{Band, Lengths};
use closest::Found;
use listing::{Lister, Listing};
use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::OnceLock;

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
    /// The n-grams, and then any needles that match whole.
    bands: Vec<Band>,
    whole: Vec<u32>,
    pub companion: Option<Companion>,
    /// Only `--at-least` needs them.
    numbers: OnceLock<Vec<u32>>,
}

/// One thread's working memory.
#[derive(Default)]
pub struct Memory {
    lister: Lister,
    companion: Scratch,
}

const NO_NGRAM: u32 = u32::MAX;

impl Mismatches {
    pub fn build(
        keys: &Keys,
        (n, most): (usize, usize),
        whole: &[u32],
        companion: Option<Companion>,
        options: &Options,
    ) -> Result<Self, Error> {
        if keys.places() >= NO_NGRAM as usize {
            return Err(Error::NeedleTooLong);
        }
        let is_whole = |id: usize| whole.binary_search(&(id as u32)).is_ok();
        let has_ngrams = |id: usize| keys.measure(keys.span(id)) >= n;
        let has_ngrams = Vec::from_iter((0..keys.count()).map(has_ngrams));
        let lengths = Lengths::of_ngrams(keys, n, most);
        let mut bands = vec![Band::build(keys, (n, most), lengths, &|id| has_ngrams[id], options)?];
        if !whole.is_empty() {
            bands.push(Band::build(keys, (n, most), Lengths::Whole, &is_whole, options)?);
        }
        Ok(Self { n, most, bands, whole: whole.into(), companion, numbers: OnceLock::new() })
    }

    pub fn scan(
        &self,
        request: Request,
        memory: &mut Memory,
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
        let mut found = memory.lister.list(self, request, listing);
        if let Some(companion) = &self.companion {
            companion.add_matches(request, &mut memory.companion, &mut found)?;
        }
        found.sort_unstable_by_key(Found::order);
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
        memory: &mut Memory,
    ) -> impl Iterator<Item = usize> {
        let found = memory.lister.list(self, request, Listing::Closest).into_iter();
        found.filter(|found| !found.is_whole).map(|found| found.start)
    }

    /// How far the text's closest n-gram is from needle `id`, and whether it is on the other strand.
    /// If both strands are as close, the one with more n-grams wins.
    pub fn closeness(&self, request: Request, id: usize) -> (usize, bool) {
        let (own, mut strands) = (request.keys.span(id), [(self.most, Reverse(0)); 2]);
        Lister::default().each_gram(self, request, |gram| {
            if own.contains(&gram.place) {
                let (distance, Reverse(count)) = &mut strands[usize::from(gram.is_reverse)];
                (*distance, *count) = (gram.distance.min(*distance), *count + 1);
            }
        });
        (strands[0].min(strands[1]).0, strands[1] < strands[0])
    }

    pub fn distinct_count(&self, keys: &Keys, options: &Options, repeats: &[u32]) -> usize {
        let numbers = (0..).zip(self.numbers(keys, options));
        let whole = self.whole.iter().chain(self.companion.iter().flat_map(|it| &it.ids));
        numbers.filter(|(place, first)| place == *first).count()
            + whole.filter(|id| repeats.binary_search(id).is_err()).count()
    }

    pub fn describe(&self, keys: &Keys) -> Vec<String> {
        let (n, most) = (self.n, self.most);
        let own = self.bands.iter().map(|band| band.seeds.describe(keys));
        let own = own.map(|seeds| format!("{n}-grams within {most} mismatches: {seeds}"));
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
                    let end = place.saturating_add(self.bands[0].lengths.at(keys, place));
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
        let scan = Scan { excepted, ..Scan::of(text, want) };
        self.pattern.scan(scan, scratch, &mut |Match { start, end, needle }| {
            let distance = is_printed.then(|| self.pattern.distance(needle, &text[start..end]));
            let (distance, needle) = (distance.flatten().unwrap_or(0), self.ids[needle]);
            let needle = first_number + needle as usize;
            found.push(Found { start, end, needle, distance, is_whole: true });
            if want == Want::Lines { keys.next_line(text, start) } else { start }
        })
    }
}
