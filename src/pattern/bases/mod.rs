//! Needles of DNA or RNA. Whole ones are literals, spelt out on both strands; k-mers are n-grams.

mod codes;

pub use super::ngram::alphabet::Strands;
pub use codes::BasesError;

use super::holders::Holders;
use super::near::{self, Allowance, Tolerance};
use super::ngram::{Alphabet, Companion, Draft, Ngrams, Saved, Shape, ShortNeedles, Unit};
use super::{Catalogue, Finder, Options, Pattern, Scan, ScanError, Scratch, Share, Take};
use crate::Error;
use crate::arch::ByteSet;
use crate::engine::Needles;
use crate::engine::sieve::sample_points;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// From so many needles on, spelling out both strands takes more time and memory than it saves.
const TOO_MANY_TO_SPELL: usize = 1 << 19;

/// Files of reads are tiny or huge. A chunk with this many bases suggests so many in all, and one
/// plan for them takes a third of the time of plans that grow with the text.
const LONG_CHUNK: usize = 64 << 10;
const LIKELY_BASES: u64 = 256 << 20;

/// Bases are so even that a quarter of the usual sample gives the same plan, and sooner.
const SAMPLE_THINNING: usize = 4;

/// Literals are spelt in capitals, and with T for U.
const OTHER_SPELLINGS: ByteSet = ByteSet::of(&[(b'U', b'U'), (b'a', b'z')]);

/// The pattern for whole needles in lines of bases.
pub fn build(needles: Needles, strands: Strands, options: Options) -> Result<Pattern, BasesError> {
    if !codes::can_be_spelt(&needles) {
        return near::of_bases(needles, Tolerance::Exact, strands, options);
    }
    let is_long = needles.len() >= TOO_MANY_TO_SPELL;
    Ok(Pattern::of(match is_long.then(|| common_length(&needles)).flatten() {
        Some(len) => Bases::of_one_length(needles, len, strands, options)?,
        None => Bases::spelt(needles, strands, options)?,
    }))
}

/// The pattern in which every k-mer of a needle matches. The shape's alphabet is of bases.
pub fn build_kmers(
    needles: Needles,
    shape @ Shape { n: k, alphabet, mismatches: allowance }: Shape,
    saved: Option<Saved>,
    options: Options,
) -> Result<Pattern, BasesError> {
    let Alphabet::Bases(strands) = alphabet else { unreachable!("k-mers are of bases") };
    let mismatches = shape.most_mismatches();
    let draft = Draft::new(needles, shape, saved, options.clone())?;
    let (mut short, mut whole) = (ShortNeedles::default(), Needles::default());
    let has_kmers = draft.has_ngrams();
    draft.each_short(|id, needle| {
        if has_kmers && is_scrap(needle, allowance.of(needle.len()))? {
            short.left_out.push(id);
            return Ok(());
        }
        short.whole.push(id);
        whole.push(needle)
    })?;
    if !has_kmers && whole.is_empty() {
        // A list of names or of proteins would otherwise match nothing, and say nothing.
        let mut needles = draft.needles().iter().enumerate();
        needles.try_for_each(|(id, needle)| BasesError::check_codes(id, needle))?;
    }
    let (note, ids) = (short.note(shape), short.whole);
    let renumbered = |mut error| {
        if let BasesError::Needle { needle, .. } = &mut error {
            *needle = ids[*needle] as usize;
        }
        error
    };
    if mismatches == 0 && codes::can_be_spelt(&whole) {
        let mut spellings = codes::spell(&whole, strands).map_err(renumbered)?;
        spellings.renumber(&ids);
        let ngrams = draft.exact(Unit::Ngram, spellings, exactly(options), note)?;
        return Ok(Pattern::of(Bases::new(ngrams, Some(k))));
    }
    let tolerance =
        if mismatches == 0 { Tolerance::Exact } else { Tolerance::Mismatches(allowance) };
    let pattern = (!ids.is_empty()).then(|| near::of_bases(whole, tolerance, strands, options));
    let companion =
        pattern.transpose().map_err(renumbered)?.map(|pattern| Companion { pattern, ids });
    Ok(Pattern::of(draft.with_mismatches(&[], companion, note)?))
}

/// Whether a short `needle` among long ones would match nearly every read, or stop the search. An
/// assembly has such records, as `NNNN`, and nobody means them as needles.
fn is_scrap(needle: &[u8], mismatches: usize) -> Result<bool, Error> {
    let plain = needle.chunks(1).filter(|letter| codes::is_plain(letter)).count();
    let is_vague = 2 * plain < needle.len() || mismatches > 0 && plain <= mismatches;
    Ok(is_vague
        || plain < needle.len()
            && (BasesError::check_codes(0, needle).is_err()
                || !codes::can_be_spelt(&Needles::of([needle])?)))
}

/// Literals are spelt as the text is made to be.
fn exactly(options: Options) -> Options {
    Options { ignore_case: false, unicode: false, ..options }
}

/// The length of all `needles`, if they have one, and only plain bases.
fn common_length(needles: &Needles) -> Option<NonZeroUsize> {
    let len = NonZeroUsize::new(needles.get(0).len())?;
    needles.iter().all(|needle| needle.len() == len.get() && codes::is_plain(needle)).then_some(len)
}

struct Bases {
    ngrams: Ngrams,
    /// Shorter needles match whole, and without it all do.
    k: Option<NonZeroUsize>,
    has_planned: AtomicBool,
}

impl Bases {
    fn new(ngrams: Ngrams, k: Option<NonZeroUsize>) -> Self {
        Self { ngrams, k, has_planned: false.into() }
    }

    fn spelt(needles: Needles, strands: Strands, options: Options) -> Result<Self, BasesError> {
        let (spellings, exactly) = (codes::spell(&needles, strands)?, exactly(options.clone()));
        // Every needle is too short for such a k-mer.
        let draft = Self::draft(needles, NonZeroUsize::MAX, strands, options)?;
        Ok(Self::new(draft.exact(Unit::Ngram, spellings, exactly, None)?, None))
    }

    /// Whole needles of `len` plain bases, which are indexed where they lie.
    fn of_one_length(
        needles: Needles,
        len: NonZeroUsize,
        strands: Strands,
        options: Options,
    ) -> Result<Self, Error> {
        let draft = Self::draft(needles, len, strands, options.clone())?;
        Ok(Self::new(draft.exact(Unit::Needle, Default::default(), options, None)?, None))
    }

    fn draft(
        needles: Needles,
        n: NonZeroUsize,
        strands: Strands,
        options: Options,
    ) -> Result<Draft, Error> {
        Draft::new(
            needles,
            Shape { n, alphabet: Alphabet::Bases(strands), mismatches: Allowance::NONE },
            None,
            options,
        )
    }

    /// `text` as the literals are spelt, unless it is so already or there are none.
    fn respelt<'a>(&self, text: &[u8], buffer: &'a mut Vec<u8>) -> Option<&'a [u8]> {
        (self.ngrams.has_literals() && OTHER_SPELLINGS.occurs_in(self.options().cpu, text)).then(
            || {
                let capitals = text.iter().map(u8::to_ascii_uppercase);
                buffer.clear();
                buffer.extend(capitals.map(|base| if base == b'U' { b'T' } else { base }));
                &buffer[..]
            },
        )
    }
}

#[derive(Default)]
struct BasesScratch {
    as_dna: Vec<u8>,
    ngrams: Scratch,
}

impl Finder for Bases {
    fn options(&self) -> &Options {
        self.ngrams.options()
    }

    fn heeds_exceptions(&self) -> bool {
        true
    }

    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError> {
        let BasesScratch { as_dna, ngrams } = scratch.get();
        let Some(as_dna) = self.respelt(&scan.text[scan.range()], as_dna) else {
            return self.ngrams.scan(scan, ngrams, take);
        };
        let excepted = &scan.own_excepted().collect::<Vec<_>>();
        let respelt = Scan { excepted, ..scan.of_copy(as_dna) };
        self.ngrams
            .scan(respelt, ngrams, &mut |found| take(found.moved_by(scan.start)) - scan.start)
    }

    /// Its plan is made from chunks of bases, and a sample of the file is not that.
    fn expect(&self, _: u64, _: &dyn Fn() -> Vec<u8>) {}

    fn observe(&self, text: &[u8]) {
        if self.has_planned.load(Relaxed) {
            return;
        }
        if text.len() < LONG_CHUNK {
            self.ngrams.observe(self.respelt(text, &mut Vec::new()).unwrap_or(text));
        } else if !self.has_planned.swap(true, Relaxed) {
            let points = sample_points(text.len() as u64).step_by(SAMPLE_THINNING);
            let sample = points
                .map(|at| &text[at.start as usize..at.end as usize])
                .collect::<Vec<_>>()
                .concat();
            let respelt = || self.respelt(&sample, &mut Vec::new()).unwrap_or(&sample).to_vec();
            self.ngrams.expect(LIKELY_BASES, &respelt);
        }
    }

    fn share_of_ngrams(&self, line: Scan, scratch: &mut Scratch) -> Option<Share> {
        self.k?;
        self.ngrams.share_of_ngrams(line, &mut scratch.get::<BasesScratch>().ngrams)
    }

    fn parts(&self) -> Vec<&dyn Finder> {
        vec![&self.ngrams]
    }
}

impl Catalogue for Bases {
    fn wrapped(&self) -> Option<&dyn Catalogue> {
        Some(&self.ngrams)
    }

    fn needles(&self) -> &Needles {
        self.ngrams.needles()
    }

    fn ngram_holders(&self) -> Option<&Holders> {
        self.k.and_then(|_| self.ngrams.ngram_holders())
    }

    fn is_reverse(&self, id: usize, matched: &[u8]) -> bool {
        match self.k {
            Some(k) if self.outline().get(id).len() >= k.get() => {
                self.ngrams.is_reverse(id, matched)
            }
            _ => !codes::is_variant(self.ngrams.letters(id, &mut Vec::new()), matched),
        }
    }
}

#[test]
fn needles_of_one_length_match_as_literals_do() {
    use crate::{Match, pattern::Want};
    use rand::{RngExt, SeedableRng, rngs::SmallRng, seq::IndexedRandom};
    let rng = &mut SmallRng::seed_from_u64(1);
    for strands in [Strands::Both, Strands::Forward].repeat(20) {
        let len = NonZeroUsize::new(rng.random_range(1..12)).unwrap();
        let mut draw = |letters: &[u8], len| {
            (0..len).map(|_| *letters.choose(rng).unwrap()).collect::<Vec<_>>()
        };
        let list = (0..40).map(|_| draw(b"AAAATTaUC", len.get())).collect::<Vec<_>>();
        let text = [draw(b"AAAAAAAATTTTtuCGN\n", 500), b"\n".to_vec()].concat();
        let needles = || Needles::of(&list).unwrap();
        let options = Options { seed: Some(1), ..Options::default() };
        let spelt = Bases::spelt(needles(), strands, options.clone()).unwrap();
        let in_place = Bases::of_one_length(needles(), len, strands, options).unwrap();
        for want in [Want::Leftmost, Want::Overlapping, Want::Distinct] {
            let [spelt, in_place] = [&spelt, &in_place].map(|bases| {
                let (mut all, mut seen) = (Vec::new(), std::collections::HashSet::new());
                let mut take = |found: Match| {
                    let line = memchr::memrchr(b'\n', &text[..found.start]);
                    all.extend(
                        (want != Want::Distinct || seen.insert((line, found.needle)))
                            .then_some(found),
                    );
                    want.resume_after(found)
                };
                bases.scan(Scan::of(&text, want), &mut Scratch::default(), &mut take).unwrap();
                (all, bases.distinct_count())
            });
            assert_eq!(spelt, in_place, "{want:?}");
        }
    }
}
