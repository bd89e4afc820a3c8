//! Needles of DNA or RNA. Whole ones are literals, spelt out on both strands; k-mers are n-grams.

mod codes;

pub use super::ngram::alphabet::Strands;
pub use codes::BasesError;

use super::near::{self, Tolerance};
use super::ngram::{self, Ngrams, Unit};
use super::{Finder, Options, Pattern, ScanError, Scratch, Take, Want};
use crate::arch::ByteSet;
use crate::engine::sieve::sample_points;
use crate::engine::{Match, Needles};
use std::num::NonZeroUsize;
use std::ops::Range;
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

/// The pattern for lines of bases. With `k`, every k-mer of a needle matches.
pub fn build(
    needles: Needles,
    k: Option<NonZeroUsize>,
    strands: Strands,
    options: Options,
) -> Result<Pattern, BasesError> {
    // Without k-mers, every needle is too short for one.
    let k = k.unwrap_or(NonZeroUsize::MAX);
    if k == NonZeroUsize::MAX && !codes::can_be_spelt(&needles, k.get()) {
        return near::of_bases(needles, Tolerance::Exact, strands, options);
    }
    let is_long = needles.len() >= TOO_MANY_TO_SPELL && k == NonZeroUsize::MAX;
    let bases = match is_long.then(|| common_length(&needles)).flatten() {
        Some(len) => Bases::of_one_length(needles, len, strands, options)?,
        None => Bases::new(needles, k, strands, options)?,
    };
    Ok(Pattern::of(bases))
}

/// The length of all `needles`, if they have one, and only plain bases.
fn common_length(needles: &Needles) -> Option<NonZeroUsize> {
    let len = NonZeroUsize::new(needles.get(0).len())?;
    needles.iter().all(|needle| needle.len() == len.get() && codes::is_plain(needle)).then_some(len)
}

struct Bases {
    ngrams: Ngrams,
    /// Shorter needles match whole.
    k: usize,
    has_literals: bool,
    has_planned: AtomicBool,
}

impl Bases {
    fn new(
        needles: Needles,
        k: NonZeroUsize,
        strands: Strands,
        options: Options,
    ) -> Result<Self, BasesError> {
        let exact = Options { ignore_case: false, unicode: false, ..options.clone() };
        let whole = codes::spell(&needles, k.get(), strands)?.build(exact)?;
        let has_literals = whole.is_some();
        let ngrams = ngram::of_bases(needles, k, Unit::Ngram, strands, whole, options)?;
        Ok(Self { ngrams, k: k.get(), has_literals, has_planned: false.into() })
    }

    /// Whole needles of `len` plain bases, which are indexed where they lie.
    fn of_one_length(
        needles: Needles,
        len: NonZeroUsize,
        strands: Strands,
        options: Options,
    ) -> Result<Self, BasesError> {
        let ngrams = ngram::of_bases(needles, len, Unit::Needle, strands, None, options)?;
        Ok(Self { ngrams, k: usize::MAX, has_literals: false, has_planned: false.into() })
    }

    /// `text` as the literals are spelt, unless it is so already or there are none.
    fn respelt<'a>(&self, text: &[u8], buffer: &'a mut Vec<u8>) -> Option<&'a [u8]> {
        (self.has_literals && OTHER_SPELLINGS.occurs_in(self.options().cpu, text)).then(|| {
            let capitals = text.iter().map(u8::to_ascii_uppercase);
            buffer.clear();
            buffer.extend(capitals.map(|base| if base == b'U' { b'T' } else { base }));
            &buffer[..]
        })
    }
}

#[derive(Default)]
struct Memory {
    as_dna: Vec<u8>,
    ngrams: Scratch,
}

impl Finder for Bases {
    fn needles(&self) -> &Needles {
        self.ngrams.needles()
    }

    fn options(&self) -> &Options {
        self.ngrams.options()
    }

    fn repeats(&self) -> Vec<u32> {
        self.ngrams.repeats()
    }

    fn scan(
        &self,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        let Memory { as_dna, ngrams } = scratch.get();
        let offset = range.start;
        let Some(as_dna) = self.respelt(&text[range.clone()], as_dna) else {
            return self.ngrams.scan(text, range, want, ngrams, take);
        };
        self.ngrams.scan(as_dna, 0..as_dna.len(), want, ngrams, &mut |found| {
            take(Match { start: offset + found.start, end: offset + found.end, ..found }) - offset
        })
    }

    fn describe(&self) -> Vec<String> {
        self.ngrams.describe()
    }

    fn distinct_count(&self) -> usize {
        self.ngrams.distinct_count()
    }

    fn observe(&self, text: &[u8]) {
        if self.has_planned.load(Relaxed) {
            return;
        }
        if text.len() < LONG_CHUNK {
            self.ngrams.observe(self.respelt(text, &mut Vec::new()).unwrap_or(text));
        } else if !self.has_planned.swap(true, Relaxed) {
            let points = sample_points(text.len() as u64).step_by(SAMPLE_THINNING);
            let sample =
                Vec::from_iter(points.map(|at| &text[at.start as usize..at.end as usize])).concat();
            let respelt = || self.respelt(&sample, &mut Vec::new()).unwrap_or(&sample).to_vec();
            self.ngrams.expect(LIKELY_BASES, &respelt);
        }
    }

    fn report(&self, scratch: &mut Scratch) {
        self.ngrams.report(&mut scratch.get::<Memory>().ngrams);
    }

    fn is_reverse(&self, id: usize, matched: &[u8]) -> bool {
        match self.needles().get(id) {
            needle if needle.len() < self.k => !codes::is_variant(needle, matched),
            _ => self.ngrams.is_reverse(id, matched),
        }
    }
}

#[test]
fn needles_of_one_length_match_as_literals_do() {
    use rand::{RngExt, SeedableRng, rngs::SmallRng, seq::IndexedRandom};
    let rng = &mut SmallRng::seed_from_u64(1);
    for strands in [Strands::Both, Strands::Forward].repeat(20) {
        let len = NonZeroUsize::new(rng.random_range(1..12)).unwrap();
        let mut draw =
            |letters: &[u8], len| Vec::from_iter((0..len).map(|_| *letters.choose(rng).unwrap()));
        let list = Vec::from_iter((0..40).map(|_| draw(b"AAAATTaUC", len.get())));
        let text = [draw(b"AAAAAAAATTTTtuCGN\n", 500), b"\n".to_vec()].concat();
        let needles = || Needles::of(&list).unwrap();
        let options = Options { seed: Some(1), ..Options::default() };
        let spelt = Bases::new(needles(), NonZeroUsize::MAX, strands, options.clone()).unwrap();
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
                bases.scan(&text, 0..text.len(), want, &mut Scratch::default(), &mut take).unwrap();
                (all, bases.distinct_count())
            });
            assert_eq!(spelt, in_place, "{want:?}");
        }
    }
}
