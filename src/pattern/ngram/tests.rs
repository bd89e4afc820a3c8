//! Every way of sampling, and every want, against a plain table of distances.

use super::alphabet::{Alphabet, Strands, complement, fold_base};
use super::exact::Index;
use super::sampling::{LONGEST_SEED_OF_BASES, Sampling};
use super::{Draft, Ngrams, Saved, Shape, Unit};
use crate::arch::Cpu;
use crate::engine::saved::{Annotations, SavedSet, SetError, reseal, write_with};
use crate::engine::{Match, Needles};
use crate::pattern::tolerance::Allowance;
use crate::pattern::{Catalogue, Finder, Options, Scan, Scratch, Share, Sizes, Want};
use crate::text::LineEnds;
use crate::workers::Workers;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng, rngs::SmallRng};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

const BOTH: Alphabet = Alphabet::Bases(Strands::Both);
const ALPHABETS: [Alphabet; 5] = [
    Alphabet::Bytes,
    Alphabet::Characters,
    Alphabet::Words,
    BOTH,
    Alphabet::Bases(Strands::Forward),
];

struct Case {
    alphabet: Alphabet,
    n: usize,
    mismatches: usize,
    line_end: u8,
    needles: Vec<Vec<u8>>,
    text: Vec<u8>,
    excepted: Vec<Range<usize>>,
    own_needle: Option<usize>,
}

/// A byte, character, word or base: a number for its spelling, and where it lies.
type Piece = (u64, Range<usize>);

/// An n-gram of the text that is near one of a needle.
#[derive(Clone)]
struct Pair {
    /// Its start among the pieces of the text.
    at: usize,
    span: Range<usize>,
    needle: usize,
    /// The same for all equal n-grams of the needles.
    number: usize,
    distance: usize,
}

const LINE_END: u64 = u64::MAX;
const NO_BASE: u64 = 0;

impl Case {
    /// Needles and text are cut from one source, which has few letters and may have a short period.
    fn draw(rng: &mut SmallRng, mismatches: usize) -> Self {
        let alphabet = match *ALPHABETS.choose(rng).unwrap() {
            Alphabet::Characters if mismatches == 0 => Alphabet::Bytes,
            alphabet => alphabet,
        };
        let line_end = if !alphabet.is_bases() && rng.random() { 0 } else { b'\n' };
        let letters = (match alphabet {
            Alphabet::Characters => "a|é|b|中|я|😀|e| |ю".split('|'),
            Alphabet::Words => "a |lengthy1, |bé--|中|lengthy2 |文 |seventh |я_1. |ab\t".split('|'),
            _ => "A|T|C|G|A|C|G|T|A|C|G|T|a|c|g|u|A|C|G|T|N".split('|'),
        })
        .collect::<Vec<_>>();
        let letters = &letters[..letters.len().min(*[1, 2, 4, 21].choose(rng).unwrap())];
        let n = mismatches + *[1, 2, 5, 9, 16, 31, 33, 70].choose(rng).unwrap();
        let period = *[1, 3, 20, 400, 400].choose(rng).unwrap();
        let unit = (0..period).map(|_| *letters.choose(rng).unwrap()).collect::<Vec<_>>();
        let source = unit.into_iter().cycle().take(400).collect::<Vec<_>>();
        let piece = |rng: &mut SmallRng, least: usize| {
            let (start, len) = (rng.random_range(0..30), rng.random_range(least..2 * n + 15));
            let mut piece = source[start..start + len].to_vec();
            for _ in 0..rng.random_range(0..=mismatches + 1) {
                let [odd, base] =
                    if alphabet == Alphabet::Words { ["N ", "G "] } else { ["N", "G"] };
                let others = [letters.choose(rng).unwrap(), odd, base, "\n"];
                let others = &others[..if least == 1 { 4 } else { 3 }];
                piece[rng.random_range(0..len)] = others.choose(rng).unwrap();
            }
            let piece = piece.concat().into_bytes();
            if alphabet.is_bases() && rng.random_ratio(1, 3) { other_strand(&piece) } else { piece }
        };
        // Needles that are too short for an n-gram match whole, but those of bases are not this module's.
        let least = if mismatches > 0 && !alphabet.is_bases() { mismatches + 2 } else { 1 };
        let needles = (0..rng.random_range(1..12)).map(|_| piece(rng, least)).collect::<Vec<_>>();
        let (mut text, mut excepted) = (Vec::new(), Vec::new());
        let has_exceptions = rng.random_ratio(1, 4);
        for _ in 0..5 {
            let start = text.len();
            text.extend(piece(rng, 1));
            let len = text[start..].iter().take_while(|&&byte| byte != line_end).count();
            let end = start + rng.random_range(0..=len);
            excepted.extend((has_exceptions && start < end).then_some(start..end));
            text.extend([b'\n', line_end].choose(rng).filter(|_| rng.random()));
        }
        text.extend(rng.random::<bool>().then_some(line_end));
        let own_needle = Some(rng.random_range(0..needles.len())).filter(|&id| {
            rng.random_ratio(1, 3) && needles.iter().filter(|&own| *own == needles[id]).count() == 1
        });
        Self { alphabet, n, mismatches, line_end, needles, text, excepted, own_needle }
    }

    fn options(&self, rng: &mut SmallRng, workers: &Workers) -> Options {
        Options {
            line_ends: LineEnds { bytes: [self.line_end; 2], lenient: false },
            unicode: self.alphabet != Alphabet::Bytes,
            seed: Some(rng.random()),
            cpu: *Cpu::all().choose(rng).unwrap(),
            workers: workers.clone(),
            sizes: Sizes {
                hash_values: *[4, 1 << 32, 1 << 32].choose(rng).unwrap(),
                block: *[1, 7, 1 << 14].choose(rng).unwrap(),
                ..Sizes::default()
            },
            ..Options::default()
        }
    }

    fn shape(&self) -> Shape {
        let (n, mismatches) = (self.n.try_into().unwrap(), Allowance::Count(self.mismatches));
        Shape { n, alphabet: self.alphabet, mismatches }
    }

    fn draft(&self, options: Options) -> Draft {
        Draft::new(Needles::of(&self.needles).unwrap(), self.shape(), None, options).unwrap()
    }

    /// With any sampling that is right, and without the needles that match whole.
    fn build_exact(&self, rng: &mut SmallRng, options: Options) -> Ngrams {
        let mut draft = self.draft(options);
        let seed_len = rng.random_range(1..=draft.n.min(LONGEST_SEED_OF_BASES));
        let step = rng.random_range(1..=(draft.n - seed_len + 1).min(12));
        let plain = Sampling::with_step(draft.n, seed_len, step);
        let local = Sampling { minimizer_len: Some(rng.random_range(1..=seed_len)), ..plain };
        let sampling = if self.alphabet.is_bases() && local.is_possible() && rng.random() {
            local
        } else {
            plain
        };
        draft.index = Some(Index::sampled(&draft.keys, sampling, &draft.options).unwrap());
        draft.exact(Unit::Ngram, Default::default(), Options::default(), None).unwrap()
    }

    fn pieces(&self, bytes: &[u8], is_needle: bool) -> Vec<Piece> {
        let mut spans = Vec::<Range<usize>>::new();
        if matches!(self.alphabet, Alphabet::Characters | Alphabet::Words) {
            let (is_of_words, mut goes_on) = (self.alphabet == Alphabet::Words, false);
            for (at, found) in str::from_utf8(bytes).unwrap().char_indices() {
                let joins =
                    is_of_words && (found.is_alphanumeric() || found == '_') && found < '中';
                let stands_alone =
                    found >= '中' || found == char::from(self.line_end) && !is_needle;
                match spans.last_mut() {
                    Some(last) if joins && goes_on => last.end += found.len_utf8(),
                    _ if joins || stands_alone || !is_of_words => {
                        spans.push(at..at + found.len_utf8())
                    }
                    _ => {}
                }
                goes_on = joins;
            }
        } else {
            spans.extend((0..bytes.len()).map(|at| at..at + 1));
        }
        let number = |piece: &[u8]| match *piece {
            [byte] if byte == self.line_end => LINE_END,
            [letter] if self.alphabet.is_bases() => match fold_base(letter) {
                b'\n' if is_needle => LINE_END,
                b'\n' => NO_BASE,
                base => base.into(),
            },
            _ => piece
                .iter()
                .fold(0u64, |sum, &byte| sum.wrapping_mul(257).wrapping_add(byte.into())),
        };
        spans.into_iter().map(|span| (number(&bytes[span.clone()]), span)).collect()
    }

    /// Those of one needle. The flag says that it is all of a short needle.
    fn ngrams_of(&self, needle: &[u8]) -> (Vec<Vec<u64>>, bool) {
        let pieces = self.pieces(needle, true);
        let is_enough = |row: &[Piece]| match self.alphabet {
            Alphabet::Characters => {
                row.len() > self.mismatches && row[row.len() - 1].1.end - row[0].1.start >= self.n
            }
            _ => row.len() >= self.n,
        };
        let numbers = |row: &[Piece]| row.iter().map(|piece| piece.0).collect::<Vec<_>>();
        if self.mismatches > 0 && !self.alphabet.is_bases() && !is_enough(&pieces) {
            return (vec![numbers(&pieces)], true);
        }
        let rows = (0..pieces.len()).filter_map(|start| {
            (start + 1..=pieces.len()).map(|end| &pieces[start..end]).find(|row| is_enough(row))
        });
        (rows.map(numbers).filter(|row| !row.contains(&LINE_END)).collect(), false)
    }

    /// All pairs of n-grams, those of whole needles, and how many numbers there are in all and in
    /// each needle.
    fn table(&self) -> ([Vec<Pair>; 2], usize, Vec<usize>) {
        let mut of_needles = vec![BTreeSet::new(); self.needles.len()];
        let (text, mut numbers) = (self.pieces(&self.text, false), BTreeMap::new());
        let mut pairs = [Vec::new(), Vec::new()];
        for (needle, bytes) in self.needles.iter().enumerate() {
            if self.needles[..needle].contains(bytes) {
                continue;
            }
            let (ngrams, is_whole) = self.ngrams_of(bytes);
            for ngram in ngrams.into_iter().collect::<BTreeSet<_>>() {
                let other =
                    || ngram.iter().rev().map(|&base| complement(base as u8).into()).collect();
                let strands =
                    [ngram.clone(), if self.alphabet == BOTH { other() } else { ngram.clone() }];
                let (key, next) =
                    ((strands.iter().min().cloned(), is_whole.then_some(needle)), numbers.len());
                let number = *numbers.entry(key).or_insert(next);
                of_needles[needle].insert(number);
                for (at, row) in text.windows(ngram.len()).enumerate() {
                    let distance_from = |own: &Vec<u64>| {
                        let differing = own.iter().zip(row).filter(|(a, b)| **a != b.0);
                        differing.take(self.mismatches + 1).count()
                    };
                    let distance = strands.iter().map(distance_from).min().unwrap();
                    let span = row[0].1.start..row[row.len() - 1].1.end;
                    if distance <= self.mismatches
                        && self.own_needle != Some(needle)
                        && row.iter().all(|piece| piece.0 != LINE_END)
                        && !self
                            .excepted
                            .iter()
                            .any(|it| it.start <= span.start && span.end <= it.end)
                    {
                        pairs[usize::from(is_whole)].push(Pair {
                            at,
                            span,
                            needle,
                            number,
                            distance,
                        });
                    }
                }
            }
        }
        (pairs, numbers.len(), of_needles.iter().map(BTreeSet::len).collect())
    }

    fn line_of(&self, at: usize) -> usize {
        self.text[..at].iter().filter(|&&byte| byte == self.line_end).count()
    }

    fn scan(&self, finder: &dyn Finder, want: Want, scratch: &mut Scratch) -> Vec<Match> {
        let (mut all, mut from) = (Vec::new(), 0);
        let mut take = |found: Match| {
            assert!(found.start >= from);
            all.push(found);
            from = want.resume_after(found);
            from
        };
        let (text, excepted, own_needle) = (&self.text, &self.excepted, self.own_needle);
        finder
            .scan(Scan { excepted, own_needle, ..Scan::of(text, want) }, scratch, &mut take)
            .unwrap();
        all
    }

    fn check(&self, finder: &dyn Finder) {
        let (([ngrams, whole], numbers, counts), scratch) = (self.table(), &mut Scratch::default());
        let lines = (0..=self.text.len()).map(|at| self.line_of(at)).collect::<Vec<_>>();
        let all = || ngrams.iter().chain(&whole);
        let mut scan = |want| self.scan(finder, want, scratch).into_iter();

        let selected: BTreeSet<_> = scan(Want::Lines).map(|found| lines[found.start]).collect();
        assert_eq!(selected, all().map(|pair| lines[pair.span.start]).collect());

        let firsts = |all: &mut dyn Iterator<Item = (usize, usize)>| {
            let mut firsts = BTreeMap::new();
            for (at, id) in all {
                let first = firsts.entry((lines[at], id)).or_insert(at);
                *first = at.min(*first);
            }
            firsts
        };
        let wanted = firsts(&mut all().map(|pair| (pair.span.start, pair.needle)));
        assert_eq!(firsts(&mut scan(Want::Needles).map(|it| (it.start, it.needle))), wanted);
        if let Some(groups) = finder.groups() {
            let members = |found: Match| match found.needle.checked_sub(self.needles.len()) {
                Some(group) => groups[group].iter().map(|&id| (found.start, id as usize)).collect(),
                None => vec![(found.start, found.needle)],
            };
            assert_eq!(firsts(&mut scan(Want::Groups).flat_map(members)), wanted);
        }

        // Numbers are the finder's own, so only the lines that each is in can be compared.
        let lines_by_number = |all: &mut dyn Iterator<Item = (usize, usize)>| {
            let mut own = BTreeMap::<_, BTreeSet<_>>::new();
            all.for_each(|(at, number)| _ = own.entry(number).or_default().insert(lines[at]));
            let mut own = own.into_values().collect::<Vec<_>>();
            own.sort();
            own
        };
        assert_eq!(
            lines_by_number(&mut scan(Want::Distinct).map(|found| (found.start, found.needle))),
            lines_by_number(&mut all().map(|pair| (pair.span.start, pair.number)))
        );
        assert_eq!(finder.distinct_count(), numbers);

        let holders = finder.ngram_holders().unwrap();
        let held = holders.held(scan(Want::Distinct).map(|found| found.needle));
        for id in (0..self.needles.len()).filter(|&id| self.own_needle != Some(id)) {
            let first = self.needles.iter().position(|own| *own == self.needles[id]).unwrap();
            let own: BTreeSet<_> =
                all().filter(|it| it.needle == first).map(|it| it.number).collect();
            let set = held.iter().find(|it| it.0 == id).map(|it| it.1.clone()).unwrap_or_default();
            let mut merged = set.clone();
            merged.merge(&set);
            assert_eq!((set.len(), merged.len()), (own.len(), own.len()));
            assert_eq!(holders.count(id), counts[first].max(1));
        }

        let covered: BTreeSet<_> = scan(Want::Cover).flat_map(|found| found.range()).collect();
        let wanted: BTreeSet<_> = all().flat_map(|pair| pair.span.clone()).collect();
        // What lies between two words of a passage is covered, even if no one n-gram has it.
        assert!(if self.alphabet == Alphabet::Words {
            covered.is_superset(&wanted)
        } else {
            covered == wanted
        });

        let closest = closest_at_each_start(&ngrams);
        let spans = |all: &mut dyn Iterator<Item = &Pair>| {
            all.map(|it| (it.span.start, it.span.end, it.needle)).collect::<BTreeSet<_>>()
        };
        let listed = scan(Want::Overlapping).map(|found| (found.start, found.end, found.needle));
        assert_eq!(
            listed.into_iter().collect::<BTreeSet<_>>(),
            spans(&mut closest.iter().chain(&whole))
        );

        let printed = scan(Want::Leftmost)
            .map(|found| {
                let distance = finder.distance(found.needle, &self.text[found.range()]);
                (found.range(), distance.unwrap_or(0))
            })
            .collect::<Vec<_>>();
        let wanted = winners(&closest, &whole);
        assert!(
            printed.iter().map(|it| &it.0).eq(wanted.iter().map(|it| &it.0)),
            "{printed:?} {wanted:?}"
        );
        // An n-gram that is excepted, or lost to another passage, may still lie within one.
        let may_be_closer = !self.excepted.is_empty() || self.alphabet == Alphabet::Characters;
        assert!(printed == wanted || may_be_closer, "{printed:?} {wanted:?}");

        self.check_shares(finder, &closest);
    }

    fn check_shares(&self, finder: &dyn Finder, closest: &[Pair]) {
        for line in finder.options().line_ends.lines(&self.text, 0..self.text.len()) {
            let own = self.excepted.iter().filter(|range| line.contains(&range.start));
            let excepted =
                own.map(|it| it.start - line.start..it.end - line.start).collect::<Vec<_>>();
            let scan = Scan {
                excepted: &excepted,
                own_needle: self.own_needle,
                ..Scan::of(&self.text[line.clone()], Want::Lines)
            };
            let Share { all, listed } =
                finder.share_of_ngrams(scan, &mut Scratch::default()).unwrap();
            let wanted = closest.iter().filter(|pair| line.contains(&pair.span.start)).count();
            assert!(listed == wanted as u64 && listed <= all);
            if listed > 0 && self.alphabet != Alphabet::Characters {
                assert_eq!(all as usize, self.pieces(scan.text, false).len() + 1 - self.n);
            }
        }
    }
}

fn closest_at_each_start(ngrams: &[Pair]) -> Vec<Pair> {
    let mut closest = ngrams.to_vec();
    closest.sort_by_key(|pair| (pair.at, pair.distance, Reverse(pair.span.end), pair.needle));
    closest.dedup_by_key(|pair| pair.at);
    closest
}

/// Takes the best passage, drops every n-gram that overlaps it, and starts anew.
fn winners(closest: &[Pair], whole: &[Pair]) -> Vec<(Range<usize>, usize)> {
    let (mut left, mut winners) = ([closest.to_vec(), whole.to_vec()], Vec::new());
    loop {
        let rows = left[0].chunk_by(|a, b| a.at + 1 == b.at).chain(left[1].chunks(1));
        let ranks = rows.map(|row| {
            let end = row.iter().map(|pair| pair.span.end).max().unwrap();
            (row.iter().map(|pair| pair.distance).min().unwrap(), row[0].span.start, Reverse(end))
        });
        let Some((distance, start, Reverse(end))) = ranks.min() else { break };
        winners.push((start..end, distance));
        let is_apart = |pair: &Pair| pair.span.end <= start || end <= pair.span.start;
        left.iter_mut().for_each(|pairs| pairs.retain(is_apart));
    }
    winners.sort_by_key(|winner| winner.0.start);
    winners
}

fn other_strand(bases: &[u8]) -> Vec<u8> {
    let complements = bases.iter().rev().map(|&base| complement(fold_base(base)));
    complements.map(|base| if base == b'\n' { b'N' } else { base }).collect()
}

fn seeds() -> Range<u64> {
    0..std::env::var("RKGREP_TEST_CASES").map_or(150, |count| count.parse().unwrap())
}

#[test]
fn exact_ngrams_agree_with_the_table() {
    let workers = Workers::new(3);
    for seed in seeds() {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let case = Case::draw(rng, 0);
        println!("seed {seed}");
        let options = case.options(rng, &workers);
        case.check(&case.build_exact(rng, options));
    }
}

#[test]
fn ngrams_with_mismatches_agree_with_the_table() {
    let workers = Workers::new(3);
    for seed in seeds() {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let mismatches = *[1, 1, 1, 2, 2, 3, 8].choose(rng).unwrap();
        let case = Case::draw(rng, mismatches);
        println!("seed {seed}");
        let options = case.options(rng, &workers);
        if case.alphabet.is_bases() {
            case.check(&case.draft(options).with_mismatches(&[], None, None).unwrap());
        } else {
            let needles = Needles::of(&case.needles).unwrap();
            case.check(&*super::build(needles, case.shape(), None, options).unwrap());
        }
    }
}

/// A reference with a gap, small letters and a repeat, and text that shares some of it.
fn genome(rng: &mut SmallRng, n: usize, mismatches: usize, len: usize) -> Case {
    let text = (0..len).map(|_| *b"ACGT".choose(rng).unwrap()).collect::<Vec<_>>();
    let repeat = text[20..60].repeat(7);
    let first = [&text[100..300], b"NNN", &text[303..500].to_ascii_lowercase(), &repeat].concat();
    let needles = vec![first, other_strand(&text[len - 200..len - 100])];
    Case {
        alphabet: BOTH,
        n,
        mismatches,
        line_end: b'\n',
        needles,
        text,
        excepted: Vec::new(),
        own_needle: None,
    }
}

#[test]
fn threads_share_a_long_line() {
    let (rng, workers) = (&mut SmallRng::seed_from_u64(1), Workers::new(3));
    let sizes = Sizes { block: 1, ..Sizes::default() };
    let options = Options { workers, sizes, seed: Some(1), ..Options::default() };
    let case = genome(rng, 7, 0, 7500);
    case.check(&case.build_exact(rng, options.clone()));
    let case = genome(rng, 9, 1, 9500);
    case.check(&case.draft(options).with_mismatches(&[], None, None).unwrap());
}

fn saved(finder: &Ngrams) -> Option<Vec<u8>> {
    let (mut bytes, index) = (Vec::new(), finder.stored_index()?);
    write_with(finder.needles(), &Annotations::default(), Some(index), &mut bytes).unwrap();
    Some(bytes)
}

fn opened(case: &Case, bytes: Vec<u8>, options: &Options) -> Result<Option<Ngrams>, SetError> {
    let set = SavedSet::from_bytes(bytes)?;
    let Some(saved) = Saved::read(&set.file, &set.needles, case.shape(), options)? else {
        return Ok(None);
    };
    let draft = Draft::new(set.needles, case.shape(), Some(saved), options.clone())?;
    Ok(Some(draft.exact(Unit::Ngram, Default::default(), Options::default(), None)?))
}

/// Every third is a genome, and so is packed.
fn saved_cases() -> impl Iterator<Item = (Case, Options, Vec<u8>)> {
    (0..45).filter_map(|seed| {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let n = rng.random_range(9..40);
        let case = if seed % 3 == 0 { genome(rng, n, 0, 700) } else { Case::draw(rng, 0) };
        let options = case.options(rng, &Workers::new(1));
        let bytes = saved(&case.build_exact(rng, options.clone()))?;
        assert!(
            seed % 3 > 0 || SavedSet::from_bytes(bytes.clone()).unwrap().file.packed().is_some()
        );
        println!("seed {seed}");
        Some((case, options, bytes))
    })
}

#[test]
fn a_stored_index_agrees_with_the_table() {
    for (case, options, bytes) in saved_cases() {
        let finder = opened(&case, bytes.clone(), &options).unwrap().unwrap();
        case.check(&finder);
        assert!(finder.needles().iter().eq(&case.needles));
        assert!(opened(&Case { n: case.n + 1, ..case }, bytes, &options).unwrap().is_none());
    }
}

/// Large sets are searched without a look at their checksum, so damage must be harmless by itself.
#[test]
fn damage_that_passes_the_checksums_cannot_crash_a_search() {
    let (rng, mut searched) = (&mut SmallRng::seed_from_u64(1), 0);
    for (case, options, whole) in saved_cases() {
        let taken = (12..whole.len()).filter(|&at| whole[at] != 0).collect::<Vec<_>>();
        for _ in 0..20 {
            let mut bytes = whole.clone();
            for _ in 0..rng.random_range(1..30) {
                let near_start = if rng.random() { taken.len() } else { taken.len().min(600) };
                let at = taken[rng.random_range(0..near_start)] + rng.random_range(0..2);
                let byte = [0, 1, 0x80, 0xff, b'\n', rng.random()][rng.random_range(0..6)];
                bytes[at.min(whole.len() - 1)] = byte;
            }
            reseal(&mut bytes);
            let Ok(Some(finder)) = opened(&case, bytes, &options) else { continue };
            for want in [Want::Lines, Want::Leftmost, Want::Needles, Want::Overlapping] {
                for found in case.scan(&finder, want, &mut Scratch::default()) {
                    assert!(found.end <= case.text.len() && found.needle < finder.needle_count());
                }
            }
            finder.distinct_count();
            searched += 1;
        }
    }
    assert!(searched > 100, "{searched}");
}
