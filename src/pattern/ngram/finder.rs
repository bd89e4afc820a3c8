//! N-grams, with the needles that are too short to have any, as one kind of pattern among others.

use super::alphabet::Alphabet;
use super::exact::{Exact, ExactScratch, Unit};
use super::keys::Keys;
use super::mismatch::{MismatchScratch, Mismatches};
use super::request::Request;
use super::short_needles::NeedleNote;
use super::symbols::{Speller, Spelt, len_of_character};
use crate::engine::saved::StoredIndex;
use crate::engine::{Match, Needles};
use crate::pattern::holders::{Holders, HoldersBuilder};
use crate::pattern::repeats::{Repeats, repeat_pairs};
use crate::pattern::spelled::Spelled;
use crate::pattern::{Catalogue, Finder, Options, Scan, ScanError, Scratch, Share, Take, Want};
use crate::text::case::Folding;
use std::ops::Range;
use std::sync::OnceLock;

#[allow(clippy::large_enum_variant, reason = "a search has only one")]
pub enum Method {
    Exact(Exact),
    Mismatches(Mismatches),
}

pub struct Ngrams {
    pub(super) keys: Keys,
    pub(super) method: Method,
    pub(super) options: Options,
    note: NeedleNote,
    repeats: Repeats,
    holders: OnceLock<Holders>,
}

#[derive(Default)]
struct NgramScratch {
    speller: Speller,
    exact: ExactScratch,
    mismatch: MismatchScratch,
}

impl Ngrams {
    pub(super) fn new(keys: Keys, method: Method, note: NeedleNote, options: Options) -> Self {
        Self { keys, method, options, note, repeats: Repeats::default(), holders: OnceLock::new() }
    }

    /// As [`Keys::letters`].
    pub fn letters<'a>(&'a self, id: usize, buffer: &'a mut Vec<u8>) -> &'a [u8] {
        self.keys.letters(id, buffer)
    }

    pub fn has_literals(&self) -> bool {
        self.plain_literals().is_some()
    }

    fn sorted_repeats(&self) -> &[u32] {
        self.repeats.of(self.needles(), &self.options)
    }

    fn spell<'a>(&self, text: &'a [u8], speller: &'a mut Speller) -> Spelt<'a> {
        speller.spell_text(text, self.keys.alphabet, self.keys.vocabulary.as_ref(), &self.options)
    }

    fn request<'a>(&'a self, symbols: &'a [u8]) -> Request<'a> {
        Request::all(&self.keys, &self.options, symbols)
    }

    /// The short needles, if their plan is to learn from the text as it stands.
    fn plain_literals(&self) -> Option<&Spelled> {
        let Method::Exact(exact) = &self.method else { return None };
        exact.short.as_ref().filter(|_| self.keys.alphabet != Alphabet::Words)
    }

    /// Where the lines end that are searched together with the one at `start`. What is copied or
    /// listed of them should stay in the cache.
    fn end_of_piece(&self, text: &[u8], start: usize) -> usize {
        let is_in_place = matches!(self.method, Method::Exact(_))
            && self.keys.alphabet != Alphabet::Words
            && self.options.folding() == Folding::None;
        let least = if is_in_place { text.len() } else { start + self.options.sizes.block };
        self.options.line_ends.next_start(text, least.min(text.len()))
    }

    fn scan_symbols(
        &self,
        request: Request,
        (exact, mismatch): (&mut ExactScratch, &mut MismatchScratch),
        take: &mut Take,
    ) -> Result<(), ScanError> {
        let want = if request.drops_matches() { Want::Overlapping } else { request.want };
        let minds_repeats = match &self.method {
            Method::Exact(method) => {
                request.own_needle.is_some()
                    || method.minds_repeats(request.want)
                    || method.minds_repeats(want)
            }
            Method::Mismatches(_) => request.want.names_every_needle(),
        };
        let repeats = if minds_repeats { self.sorted_repeats() } else { &[] };
        match &self.method {
            Method::Exact(method) => method.scan(Request { repeats, ..request }, exact, take),
            Method::Mismatches(method) => {
                method.scan(Request { repeats, ..request }, mismatch, take)?
            }
        }
        Ok(())
    }

    /// As [`Mismatches::closeness`], also for a needle of the companion.
    fn closeness(&self, method: &Mismatches, id: usize, matched: &[u8]) -> (usize, bool) {
        match method.companion.as_ref().and_then(|it| Some((&it.pattern, it.own_id(id)?))) {
            Some((pattern, id)) => {
                (pattern.distance(id, matched).unwrap_or(0), pattern.is_reverse(id, matched))
            }
            None => method
                .closeness(self.request(self.spell(matched, &mut Speller::default()).symbols), id),
        }
    }

    fn list_holders(&self) -> Holders {
        let (keys, mut builder, mut id) = (&self.keys, HoldersBuilder::new(self.keys.count()), 0);
        let mut add = |span: Range<usize>, number: usize| {
            while id + 1 < keys.count() && keys.span(id + 1).start <= span.start {
                id += 1;
            }
            // Where a newline ends no line, an n-gram may be found across the one between two needles.
            if span.end <= keys.span(id).end {
                builder.add(id, number);
            }
        };
        match &self.method {
            Method::Exact(method) => {
                let (n, scratch) = (method.index.n(), &mut ExactScratch::default());
                let request = self.request(keys.all());
                method.each_ngram(request, scratch, |start, first| add(start..start + n, first));
            }
            Method::Mismatches(method) => method
                .numbered(keys, &self.options)
                .for_each(|(start, first)| add(start..start + 1, first)),
        }
        let mut firsts: Vec<usize> = (0..keys.count()).collect();
        for (first, repeat) in repeat_pairs(self.needles(), &self.options) {
            firsts[repeat as usize] = first as usize;
        }
        builder.finish(|id| match &self.method {
            Method::Exact(method) => method.first_short_number(keys) + firsts[id],
            Method::Mismatches(method) => method.number_of_short(keys, firsts[id]),
        })
    }

    /// At how many of the symbols of one line an n-gram starts.
    fn count_ngrams(&self, symbols: &[u8], n: usize) -> usize {
        let count = self.keys.width.count(symbols.len());
        match self.keys.alphabet {
            Alphabet::Bytes | Alphabet::Bases(_) => (count + 1).saturating_sub(n),
            // The last is the line's end.
            Alphabet::Words => count.saturating_sub(n),
            Alphabet::Characters => {
                let (lengths, mut bytes) = (symbols.as_chunks().0.iter().map(len_of_character), 0);
                let is_too_near_end = |len: &usize| {
                    bytes += len;
                    bytes < n
                };
                count - lengths.rev().take_while(is_too_near_end).count()
            }
        }
    }
}

/// The symbols of `spelt`, which is `piece` of a text, that lie within each of the `excepted` ranges.
fn excepted_symbols(
    excepted: &[Range<usize>],
    piece: &Range<usize>,
    spelt: &Spelt,
) -> Vec<Range<usize>> {
    let later = &excepted[excepted.partition_point(|range| range.end < piece.start)..];
    let own = later.iter().take_while(|range| range.start < piece.end);
    let inside = |at: usize| at.clamp(piece.start, piece.end) - piece.start;
    own.map(|range| spelt.within(inside(range.start)..inside(range.end))).collect()
}

impl Finder for Ngrams {
    fn options(&self) -> &Options {
        &self.options
    }

    fn heeds_exceptions(&self) -> bool {
        true
    }

    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError> {
        let NgramScratch { speller, exact, mismatch } = scratch.get();
        let (Scan { text, excepted, own_needle, want, .. }, range) = (scan, scan.range());
        let (mut piece, mut from) = (range.start..range.start, range.start);
        while piece.end < range.end && from < range.end {
            piece = piece.end..self.end_of_piece(&text[..range.end], piece.end);
            let (spelt, offset) = (self.spell(&text[piece.clone()], speller), piece.start);
            let excepted = &excepted_symbols(excepted, &piece, &spelt);
            let request = Request { excepted, own_needle, want, ..self.request(spelt.symbols) };
            self.scan_symbols(request, (exact, mismatch), &mut |found| {
                let origin = spelt.origin(found.range());
                let (start, end) = (offset + origin.start, offset + origin.end);
                if start >= from {
                    from = take(Match { start, end, ..found });
                }
                match from {
                    _ if from <= start => found.start,
                    _ if from >= piece.end => usize::MAX,
                    _ => spelt.first_from(from - offset),
                }
            })?;
        }
        Ok(())
    }

    fn describe(&self) -> Vec<String> {
        match &self.method {
            Method::Exact(Exact { index, short, .. }) => {
                let short = short.iter().flat_map(|short| short.literals.describe());
                index.describe(&self.keys).into_iter().chain(short).collect()
            }
            Method::Mismatches(method) => method.describe(&self.keys),
        }
    }

    fn parts(&self) -> Vec<&dyn Finder> {
        self.plain_literals().into_iter().map(|short| &short.literals as _).collect()
    }

    fn share_of_ngrams(&self, line: Scan, scratch: &mut Scratch) -> Option<Share> {
        let NgramScratch { speller, exact, mismatch } = scratch.get();
        let spelt = self.spell(line.text, speller);
        let excepted = &excepted_symbols(line.excepted, &line.range(), &spelt);
        let own_needle = line.own_needle;
        let repeats = if own_needle.is_some() { self.sorted_repeats() } else { &[] };
        let request = Request { excepted, own_needle, repeats, ..self.request(spelt.symbols) };
        let (mut listed, mut all) = (0, 0);
        match &self.method {
            Method::Exact(Exact { unit: Unit::Needle, .. }) => return None,
            Method::Exact(method) => {
                all = self.count_ngrams(spelt.symbols, method.index.n());
                method.each_ngram(request, exact, |_, _| listed += 1);
            }
            Method::Mismatches(method) => {
                // Characters that are near a needle's n bytes may have fewer.
                let own = self.count_ngrams(spelt.symbols, method.n);
                for start in method.ngram_starts(request, mismatch) {
                    (listed, all) = (listed + 1, all + usize::from(start >= own));
                }
                all += own;
            }
        }
        Some(Share { all: all as u64, listed })
    }
}

impl Catalogue for Ngrams {
    fn needles(&self) -> &Needles {
        self.keys.needles()
    }

    fn needle_count(&self) -> usize {
        self.keys.count()
    }

    fn outline(&self) -> &Needles {
        self.keys.outline()
    }

    fn repeats(&self) -> Vec<u32> {
        self.sorted_repeats().to_vec()
    }

    fn note(&self) -> NeedleNote {
        self.note.clone()
    }

    fn distinct_count(&self) -> usize {
        let (keys, options, repeats) = (&self.keys, &self.options, self.sorted_repeats());
        match &self.method {
            Method::Exact(method) => method.distinct_count(keys, options, repeats),
            Method::Mismatches(method) => method.distinct_count(keys, options, repeats),
        }
    }

    fn groups(&self) -> Option<&[Vec<u32>]> {
        let Method::Exact(method) = &self.method else { return None };
        Some(&method.index.groups(&self.keys, self.sorted_repeats()).members)
    }

    fn ngram_holders(&self) -> Option<&Holders> {
        let is_of_needles = matches!(self.method, Method::Exact(Exact { unit: Unit::Needle, .. }));
        (!is_of_needles).then(|| self.holders.get_or_init(|| self.list_holders()))
    }

    fn stored_index(&self) -> Option<&dyn StoredIndex> {
        let Method::Exact(Exact { index, unit, .. }) = &self.method else { return None };
        (index.has_ngrams && *unit == Unit::Ngram).then_some(self)
    }

    fn is_reverse(&self, id: usize, matched: &[u8]) -> bool {
        match &self.method {
            _ if !self.keys.alphabet.is_bases() => false,
            Method::Exact(method) => method.is_reverse(self.request(matched), id),
            Method::Mismatches(method) => self.closeness(method, id, matched).1,
        }
    }

    fn distance(&self, id: usize, matched: &[u8]) -> Option<usize> {
        let Method::Mismatches(method) = &self.method else { return None };
        (method.most > 0).then(|| self.closeness(method, id, matched).0)
    }
}
