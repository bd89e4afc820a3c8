//! Every way of sampling against a naive search.

use super::alphabet::{Alphabet, Strands, complement, fold_base};
use super::seed::LONGEST_SEED_OF_BASES;
use super::{Index, Keys, Ngrams, Sampling, Unit};
use crate::arch::Cpu;
use crate::engine::{Match, Needles};
use crate::pattern::{Finder, Options, Scratch, Sizes, Want};
use crate::text::LineEnds;
use crate::workers::Workers;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng, rngs::SmallRng};
use std::collections::{BTreeMap, BTreeSet};

struct Case {
    alphabet: Alphabet,
    n: usize,
    line_end: u8,
    needles: Vec<Vec<u8>>,
    text: Vec<u8>,
}

impl Case {
    /// Needles and text are cut from one source, which has few letters and may have a short period.
    fn draw(rng: &mut SmallRng) -> Self {
        let alphabets =
            [Alphabet::Bytes, Alphabet::Bases(Strands::Both), Alphabet::Bases(Strands::Forward)];
        let alphabet = *alphabets.choose(rng).unwrap();
        let line_end = if alphabet == Alphabet::Bytes && rng.random() { 0 } else { b'\n' };
        let letters = &b"ATCGACGTACGTacguACGTN"[..*[1, 2, 4, 21].choose(rng).unwrap()];
        let n = *[1, 2, 5, 9, 16, 31, 33, 70, 120].choose(rng).unwrap();
        let period = *[1, 3, 20, 400, 400].choose(rng).unwrap();
        let unit = Vec::from_iter((0..period).map(|_| *letters.choose(rng).unwrap()));
        let source = Vec::from_iter(unit.into_iter().cycle().take(400));
        let piece = |rng: &mut SmallRng| {
            let (start, len) = (rng.random_range(0..100), rng.random_range(1..2 * n + 30));
            let mut piece = source[start..start + len].to_vec();
            if rng.random() {
                piece[rng.random_range(0..len)] = *b"ACGTN\n".choose(rng).unwrap();
            }
            if rng.random_ratio(1, 3) { other_strand(&piece, b'N') } else { piece }
        };
        let needles = Vec::from_iter((0..rng.random_range(1..12)).map(|_| piece(rng)));
        let mut text = Vec::new();
        for _ in 0..8 {
            text.extend(piece(rng));
            text.extend([b'\n', line_end].choose(rng).filter(|_| rng.random()));
        }
        text.push(line_end);
        Self { alphabet, n, line_end, needles, text }
    }

    /// One spelling for all that match each other, or `None` if nothing does.
    fn canonical(&self, ngram: &[u8]) -> Option<Vec<u8>> {
        let bases = || Vec::from_iter(ngram.iter().map(|&letter| fold_base(letter)));
        let spelling = match self.alphabet {
            Alphabet::Bytes => ngram.to_vec(),
            Alphabet::Bases(Strands::Forward) => bases(),
            Alphabet::Bases(Strands::Both) => bases().min(other_strand(ngram, b'\n')),
        };
        (!spelling.contains(&self.line_end)).then_some(spelling)
    }

    /// The needles of each n-gram.
    fn holders(&self) -> BTreeMap<Vec<u8>, BTreeSet<usize>> {
        let mut holders = BTreeMap::<_, BTreeSet<_>>::new();
        for (id, needle) in self.needles.iter().enumerate() {
            for ngram in needle.windows(self.n).filter_map(|ngram| self.canonical(ngram)) {
                holders.entry(ngram).or_default().insert(id);
            }
        }
        for (id, needle) in self.needles.iter().enumerate() {
            if self.needles[..id].contains(needle) {
                holders.values_mut().for_each(|ids| _ = ids.remove(&id));
            }
        }
        holders
    }

    fn line_of(&self, at: usize) -> usize {
        self.text[..at].iter().filter(|&&byte| byte == self.line_end).count()
    }

    fn build(&self, rng: &mut SmallRng, workers: &Workers) -> Ngrams {
        let options = Options {
            line_ends: LineEnds { bytes: [self.line_end; 2], lenient: false },
            seed: Some(rng.random()),
            cpu: *Cpu::all().choose(rng).unwrap(),
            workers: workers.clone(),
            sizes: Sizes {
                hash_values: *[4, 1 << 32, 1 << 32].choose(rng).unwrap(),
                block: *[1, 7, 1 << 14].choose(rng).unwrap(),
                ..Sizes::default()
            },
            ..Options::default()
        };
        let keys = Keys::new(Needles::of(&self.needles).unwrap(), self.n, self.alphabet, &options)
            .unwrap();
        let seed_len = rng.random_range(1..=self.n.min(LONGEST_SEED_OF_BASES));
        let step = rng.random_range(1..=(self.n - seed_len + 1).min(12));
        let index = Index::build(keys, Sampling::with_step(self.n, seed_len, step), &options);
        Ngrams::new(index.unwrap(), Unit::Ngram, None, options)
    }

    fn scan(&self, finder: &dyn Finder, want: Want, scratch: &mut Scratch) -> Vec<Match> {
        let (mut all, mut from) = (Vec::new(), 0);
        let mut take = |found: Match| {
            assert!(found.start >= from);
            all.push(found);
            from = want.resume_after(found);
            from
        };
        finder.scan(&self.text, 0..self.text.len(), want, scratch, &mut take).unwrap();
        all
    }

    fn check(&self, finder: &dyn Finder) {
        let (holders, scratch) = (self.holders(), &mut Scratch::default());
        let ngrams = self.text.windows(self.n).enumerate();
        let shared =
            BTreeMap::from_iter(ngrams.filter_map(|(at, ngram)| {
                Some((at, holders.get_key_value(&self.canonical(ngram)?)?))
            }));
        let mut scan = |want| self.scan(finder, want, scratch).into_iter();

        let lines = BTreeSet::from_iter(scan(Want::Lines).map(|found| self.line_of(found.start)));
        assert_eq!(lines, shared.keys().map(|&at| self.line_of(at)).collect());

        let firsts = shared.iter().map(|(&at, (_, ids))| (at, *ids.first().unwrap()));
        assert!(scan(Want::Overlapping).map(|found| (found.start, found.needle)).eq(firsts));

        let numbered =
            BTreeSet::from_iter(scan(Want::Distinct).map(|m| (m.needle, shared[&m.start].0)));
        let different = BTreeSet::from_iter(shared.values().map(|(ngram, _)| ngram)).len();
        let numbers = BTreeSet::from_iter(numbered.iter().map(|(number, _)| number)).len();
        assert_eq!((numbered.len(), numbers), (different, different));
        assert_eq!(finder.distinct_count(), holders.len());

        let first_in_line = |all: &mut dyn Iterator<Item = (usize, usize)>| {
            let mut seen = BTreeSet::new();
            Vec::from_iter(all.filter(|&(at, id)| seen.insert((self.line_of(at), id))))
        };
        assert_eq!(
            first_in_line(&mut scan(Want::Needles).map(|found| (found.start, found.needle))),
            first_in_line(
                &mut shared.iter().flat_map(|(&at, (_, ids))| ids.iter().map(move |&id| (at, id)))
            )
        );

        let covered = BTreeSet::from_iter(scan(Want::Cover).flat_map(|found| found.range()));
        assert_eq!(covered, shared.keys().flat_map(|&at| at..at + self.n).collect());

        let (mut passages, mut from) = (Vec::new(), 0);
        while let Some((&start, _)) = shared.range(from..).next() {
            from = (start..).find(|at| !shared.contains_key(at)).unwrap() - 1 + self.n;
            passages.push(start..from);
        }
        assert_eq!(Vec::from_iter(scan(Want::Leftmost).map(|found| found.range())), passages);
    }
}

fn other_strand(bases: &[u8], unknown: u8) -> Vec<u8> {
    let complements = bases.iter().rev().map(|&base| complement(fold_base(base)));
    complements.map(|base| if base == b'\n' { unknown } else { base }).collect()
}

#[test]
fn every_want_agrees_with_a_naive_search() {
    let workers = Workers::new(3);
    for seed in 0..400 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let case = Case::draw(rng);
        println!("seed {seed}");
        case.check(&case.build(rng, &workers));
    }
}

#[test]
fn threads_share_a_long_line() {
    let (rng, workers) = (&mut SmallRng::seed_from_u64(1), Workers::new(3));
    let text = Vec::from_iter((0..12_000).map(|_| *b"ACGT".choose(rng).unwrap()));
    let needles = vec![text[100..3000].to_vec(), other_strand(&text[7000..7100], b'N')];
    let (alphabet, line_end) = (Alphabet::Bases(Strands::Both), b'\n');
    let case = Case { alphabet, n: 7, line_end, needles, text };
    let sizes = Sizes { block: 1, ..Sizes::default() };
    let options = Options { workers, sizes, seed: Some(1), ..Options::default() };
    let keys = Keys::new(Needles::of(&case.needles).unwrap(), 7, alphabet, &options).unwrap();
    let index = Index::build(keys, Sampling::with_step(7, 6, 1), &options).unwrap();
    case.check(&Ngrams::new(index, Unit::Ngram, None, options));
}
