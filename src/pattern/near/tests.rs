//! Every plan and instruction set against a plain matrix of distances.

use super::alphabet::{BASES, bases_of_code, complement};
use super::*;
use crate::arch::Cpu;
use crate::arch::near::MOST_DIFFERENCES;
use crate::engine::Match;
use crate::pattern::{Boundary, Catalogue, Finder, Scan, Scratch, Sizes, Want};
use crate::text::case::folded;
use crate::text::{BYTE_ORDER_MARK, LineEnds};
use rand::{RngExt, SeedableRng, rngs::SmallRng, seq::IndexedRandom};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

struct Case {
    needles: Vec<Vec<u8>>,
    text: Vec<u8>,
    alphabet: Alphabet,
    tolerance: Tolerance,
    options: Options,
    excepted: Vec<Range<usize>>,
}

/// For the start, end and needle of each near stretch: its distance, strand and length in symbols.
type Truth = BTreeMap<(usize, usize, usize), (usize, usize, usize)>;

impl Case {
    fn draw(rng: &mut SmallRng, alphabet: Alphabet) -> Self {
        let split = |all: &'static [u8]| all.split(|&byte| byte == b'|').collect::<Vec<_>>();
        // `о` and `ľ` end in the same byte, and the Kelvin sign shrinks when its case is folded.
        let letters = ["a|b|b|A|k|\u{212a}|о|О|ľ|中| |.|".as_bytes(), b"\xff"].concat().leak();
        let (own, others) = match (alphabet, rng.random_bool(0.5)) {
            (Alphabet::Bases(_), true) => (split(b"A|C|G|T"), split(b"A|C|G|T|N|a|u")),
            (Alphabet::Bases(_), _) => (split(b"A|A|c|G|U|N|N|I|R|y|B"), split(b"A|A|C|G|T|t|N|R")),
            (_, true) => (split(b"a|b"), split(b"a|b|c| ")),
            _ => (split(letters), [split(letters), split(b"\xbe|\xe4\xb8")].concat()),
        };
        let most = *[0, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 6, 8].choose(rng).unwrap();
        let most = if rng.random_bool(0.03) { MOST_DIFFERENCES } else { most };
        let spare = *[2, 6, 6, 20, 75].choose(rng).unwrap();
        let draw = |rng: &mut SmallRng, from: &[&'static [u8]], len| {
            (0..len).map(|_| *from.choose(rng).unwrap()).collect::<Vec<_>>()
        };
        let mut needles = (0..rng.random_range(1..4))
            .map(|_| {
                let len = most + rng.random_range(1..=spare);
                draw(rng, &own, len)
            })
            .collect::<Vec<_>>();
        let mut text = Vec::new();
        while text.len() < 160 {
            let mut copy = needles.choose(rng).unwrap().clone();
            for _ in 0..rng.random_range(0..most + 2) {
                let (at, put) = (rng.random_range(0..copy.len().max(1)), rng.random_range(0..2));
                let end = copy.len().min(at + rng.random_range(0..2));
                copy.splice(at..end, draw(rng, &others, put));
            }
            text.extend(copy);
            let len = rng.random_range(0..3) * rng.random_range(0..4);
            text.extend(draw(rng, &others, len));
            text.extend(draw(rng, &split(b"||| |\n|\n|\r\n|\n\xef\xbb\xbf"), 1));
        }
        needles.extend(rng.random_bool(0.2).then(|| needles[0].clone()));
        let boundaries = [Boundary::None, Boundary::Word, Boundary::Token, Boundary::Line];
        let options = Options {
            ignore_case: rng.random_bool(0.3),
            unicode: alphabet != Alphabet::Bytes,
            boundary: boundaries[rng.random_range(0..7usize).saturating_sub(3)],
            line_ends: LineEnds { lenient: rng.random(), ..LineEnds::default() },
            seed: Some(1),
            sizes: Sizes {
                longest_block: *[1, 200, 9000].choose(rng).unwrap(),
                ..Sizes::default()
            },
            ..Options::default()
        };
        let allowance = if most < 5 && rng.random_bool(0.2) {
            Allowance::Percent((100 * most / (most + spare)) as u8)
        } else {
            Allowance::Count(most)
        };
        let tolerance =
            [Tolerance::Mismatches, Tolerance::Edits][rng.random_range(0..2)](allowance);
        let mut text = text.concat();
        if let Alphabet::Bases(strands) = alphabet {
            text = Self::as_read(rng, &text, strands);
        }
        let needles = needles.iter().map(|needle| needle.concat()).collect();
        // With more differences, the matrix has too many stretches to compare each with each.
        let excepted =
            if most < 5 { Self::draw_excepted(rng, &text, most + spare) } else { vec![] };
        Self { needles, text, alphabet, tolerance, options, excepted }
    }

    /// None for half of all texts. Their starts and their ends ascend.
    fn draw_excepted(rng: &mut SmallRng, text: &[u8], usual_len: usize) -> Vec<Range<usize>> {
        let (mut excepted, chance) = (Vec::<Range<usize>>::new(), [0.0, 0.15].choose(rng).unwrap());
        for start in 0..text.len() {
            let line_end = LineEnds::default().end_of(text, start);
            let end = line_end.min(start + rng.random_range(0..2 * usual_len));
            if excepted.last().map_or(0, |last| last.end).max(start) < end
                && rng.random_bool(*chance)
            {
                excepted.push(start..end);
            }
        }
        excepted
    }

    /// With most codes replaced by a base of theirs, and perhaps on the other strand.
    fn as_read(rng: &mut SmallRng, text: &[u8], strands: Strands) -> Vec<u8> {
        let is_reverse = strands == Strands::Both && rng.random();
        let mut read = text
            .iter()
            .map(|&code| {
                let bases =
                    if is_reverse { complement(bases_of_code(code)) } else { bases_of_code(code) };
                let allowed = (0..4).filter(|bit| bases >> bit & 1 == 1).collect::<Vec<_>>();
                allowed
                    .choose(rng)
                    .filter(|_| rng.random_bool(0.97))
                    .map_or(code, |&bit| BASES[bit])
            })
            .collect::<Vec<_>>();
        if is_reverse {
            read.reverse();
        }
        read
    }

    /// Each symbol's bytes in one case, and its end.
    fn symbols(&self, text: &[u8]) -> Vec<(Vec<u8>, usize)> {
        let (mut symbols, mut end) = (Vec::new(), 0);
        while end < text.len() {
            let character = crate::text::utf8::first_char(&text[end..]);
            let is_wide = self.alphabet == Alphabet::Characters;
            let own = &text[end..][..character.filter(|_| is_wide).map_or(1, char::len_utf8)];
            let (folded, _) = folded(self.options.folding(), Cpu::default(), own);
            end += own.len();
            symbols.push((folded.to_vec(), end));
        }
        symbols
    }

    /// For each symbol of a needle on one strand, whether each of `line` differs from it.
    fn costs(&self, needle: &[u8], strand: usize, line: &[(Vec<u8>, usize)]) -> Vec<Vec<usize>> {
        let differs = |own: &[u8], other: &[u8]| match self.alphabet {
            Alphabet::Bases(_) => {
                let (allowed, base) = (bases_of_code(own[0]), bases_of_code(other[0]));
                base.count_ones() != 1 || [allowed, complement(allowed)][strand] & base == 0
            }
            _ => own != other,
        };
        let row =
            |own: &[u8]| line.iter().map(|other| usize::from(differs(own, &other.0))).collect();
        let mut rows = self.symbols(needle).iter().map(|own| row(&own.0)).collect::<Vec<_>>();
        if strand == 1 {
            rows.reverse();
        }
        rows
    }

    /// The length and distance of each near stretch that starts at symbol `first`.
    fn near_from(&self, costs: &[Vec<usize>], first: usize) -> Vec<(usize, usize)> {
        let most = self.tolerance.allowance().of(costs.len());
        let gap = if matches!(self.tolerance, Tolerance::Edits(_)) { 1 } else { 1000 };
        let room = (costs[0].len() - first).min(costs.len() + most);
        let mut row = (0..=room).map(|len| len * gap).collect::<Vec<_>>();
        for costs in costs {
            let mut diagonal = row[0];
            row[0] += gap;
            for len in 1..=room {
                let best =
                    (diagonal + costs[first + len - 1]).min(row[len].min(row[len - 1]) + gap);
                diagonal = std::mem::replace(&mut row[len], best);
            }
        }
        row.into_iter().enumerate().filter(|&(_, distance)| distance <= most).collect()
    }

    fn truth(&self) -> Truth {
        let (Options { line_ends, boundary, unicode, .. }, text) =
            (self.options.clone(), &self.text);
        let (mut truth, is_both) = (Truth::new(), self.alphabet == Alphabet::Bases(Strands::Both));
        let firsts =
            (0..self.needles.len()).filter(|&id| !self.needles[..id].contains(&self.needles[id]));
        let spellings = firsts
            .flat_map(|id| (0..1 + usize::from(is_both)).map(move |s| (id, s)))
            .collect::<Vec<_>>();
        for line in line_ends.lines(text, 0..text.len()).map(|line| line_ends.content(text, line)) {
            let symbols = self.symbols(&text[line.clone()]);
            let offset =
                |count: usize| line.start + symbols[..count].last().map_or(0, |last| last.1);
            for &(id, strand) in &spellings {
                let costs = self.costs(&self.needles[id], strand, &symbols);
                for first in 0..symbols.len() {
                    for (len, distance) in self.near_from(&costs, first) {
                        let (start, end) = (offset(first), offset(first + len));
                        if boundary.allows_start(text, start, unicode)
                            && boundary.allows_end(text, end, unicode)
                            && (boundary != Boundary::Line || line == (start..end))
                        {
                            let known = truth.entry((start, end, id)).or_insert((usize::MAX, 0, 0));
                            *known = (*known).min((distance, strand, len));
                        }
                    }
                }
            }
        }
        self.less_excepted(truth)
    }

    /// Without the stretches that lie within an exception, or only pad one that does.
    fn less_excepted(&self, mut truth: Truth) -> Truth {
        let mut gone = truth.clone();
        gone.retain(|key, _| self.excepted.iter().any(|it| it.start <= key.0 && key.1 <= it.end));
        truth.retain(|&(start, end, id), &mut (distance, _, len)| {
            !gone.range((start, 0, 0)..(end, 0, 0)).any(|(key, inner)| {
                key.1 <= end && key.2 == id && inner.0 + len <= distance + inner.2
            })
        });
        truth
    }

    fn scan(&self, near: &Near, want: Want) -> Vec<(usize, usize, usize)> {
        let (text, mut all) = (&self.text, Vec::<Match>::new());
        let mut take = |found: Match| {
            all.push(found);
            match want {
                Want::Lines => self.options.line_ends.end_of(text, found.start) + 1,
                _ => want.resume_after(found),
            }
        };
        let scan = Scan { excepted: &self.excepted, ..Scan::of(text, want) };
        near.scan(scan, &mut Scratch::default(), &mut take).unwrap();
        assert!(all.is_sorted_by(|a, b| a.order() < b.order()), "{want:?}");
        all.into_iter().map(|found| (found.start, found.end, found.needle)).collect()
    }

    fn check(&self) {
        let truth = self.truth();
        let mut ranked = truth.keys().copied().collect::<Vec<_>>();
        ranked.sort_by_key(|key| (truth[key].0, key.0, Reverse(key.1), key.2));
        let unless = |all: &[_], clashes: fn(_, _) -> bool| {
            let mut kept = Vec::new();
            for &own in all {
                kept.extend((!kept.iter().any(|&other| clashes(own, other))).then_some(own));
            }
            kept
        };
        let mut leftmost = unless(&ranked, |a: (usize, usize, usize), b| a.0 < b.1 && b.0 < a.1);
        let from_each_start = unless(&ranked, |a, b| (a.0, a.2) == (b.0, b.2));
        let mut overlapping = unless(&from_each_start, |a, b| (a.1, a.2) == (b.1, b.2));
        leftmost.sort_unstable();
        overlapping.sort_by_key(|own| (own.0, Reverse(own.1), own.2));
        let line = |own: &(usize, usize, usize)| self.options.line_ends.end_of(&self.text, own.0);
        let lines = truth.keys().map(line).collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>();
        let on_each = |cpu| [(Plan::Pieces, cpu), (Plan::Sweep, cpu)];
        let on_best = [Plan::Literals, Plan::Cheapest].map(|plan| (plan, Cpu::default()));
        for (plan, cpu) in Cpu::all().into_iter().flat_map(on_each).chain(on_best) {
            let (needles, options) = (Needles::of(&self.needles).unwrap(), self.options.clone());
            let near =
                Near::new(needles, self.alphabet, self.tolerance, plan, Options { cpu, ..options });
            let (near, what) = (near.unwrap(), (plan, cpu.instruction_set(), self.tolerance));
            assert_eq!(self.scan(&near, Want::Leftmost), leftmost, "{what:?}");
            assert_eq!(
                self.scan(&near, Want::Lines).iter().map(line).collect::<Vec<_>>(),
                lines,
                "{what:?}"
            );
            if plan == Plan::Literals {
                assert_eq!(self.scan(&near, Want::Overlapping), overlapping, "{what:?}");
                check_cover(&self.scan(&near, Want::Cover), &truth);
                for key @ &(start, end, id) in &overlapping {
                    let matched = &self.text[start..end];
                    let found = (near.distance(id, matched), near.is_reverse(id, matched));
                    assert_eq!(found, (Some(truth[key].0), truth[key].1 == 1), "{what:?}");
                }
            }
        }
    }
}

/// Only near stretches are given, and each that is left out merely pads one that is given.
fn check_cover(cover: &[(usize, usize, usize)], truth: &Truth) {
    assert!(cover.iter().all(|key| truth.contains_key(key)));
    for (&(start, end, id), &(distance, _, len)) in truth {
        let accounts_for_it = |inner: &(usize, usize, usize)| {
            let is_within = start <= inner.0 && inner.1 <= end && inner.2 == id;
            is_within && truth[inner].0 + len <= distance + truth[inner].2
        };
        let first = cover.partition_point(|inner| inner.0 < start);
        assert!(cover[first..].iter().any(accounts_for_it), "{start}..{end} is not covered");
    }
}

fn check_many(alphabet: Alphabet) {
    let count = std::env::var("RKGREP_TEST_CASES").map_or(100, |count| count.parse().unwrap());
    for seed in 0..count {
        println!("seed {seed}");
        Case::draw(&mut SmallRng::seed_from_u64(seed), alphabet).check();
    }
}

#[test]
fn characters_agree_with_a_matrix() {
    check_many(Alphabet::Characters);
}

#[test]
fn bytes_agree_with_a_matrix() {
    check_many(Alphabet::Bytes);
}

#[test]
fn bases_agree_with_a_matrix() {
    check_many(Alphabet::Bases(Strands::Both));
}

#[test]
fn one_strand_agrees_with_a_matrix() {
    check_many(Alphabet::Bases(Strands::Forward));
}

/// Chains of stretches that overlap reach across blocks, and across the tiles of a sweep.
#[test]
fn a_long_line_of_matches_agrees_with_a_matrix() {
    let rng = &mut SmallRng::seed_from_u64(1);
    for longest_block in [1, 1 << 16] {
        let line = (0..5000).map(|_| *b"aab".choose(rng).unwrap());
        let text = BYTE_ORDER_MARK.iter().copied().chain(line).collect();
        let sizes = Sizes { longest_block, ..Sizes::default() };
        let (needles, options) = (vec![b"abbab".to_vec()], Options { sizes, ..Options::default() });
        let (alphabet, tolerance) = (Alphabet::Characters, Tolerance::Edits(Allowance::Count(1)));
        Case { needles, text, alphabet, tolerance, options, excepted: Vec::new() }.check();
    }
}

#[test]
fn a_block_with_too_many_starts_is_searched_in_parts() {
    let needles = (0..=u8::MAX).filter(u8::is_ascii_alphanumeric).map(|last| [b'a', last]);
    let near = of_text(
        Needles::of(needles).unwrap(),
        Tolerance::Mismatches(Allowance::Count(1)),
        Options::default(),
    );
    let (text, mut starts) = ([vec![b'a'; 20_000], b"\nbb\n".to_vec()].concat(), Vec::new());
    let mut take = |found: Match| {
        starts.push(found.start);
        Options::default().line_ends.next_start(&text, found.start)
    };
    near.unwrap().scan(Scan::of(&text, Want::Lines), &mut Scratch::default(), &mut take).unwrap();
    assert_eq!(starts, [0, 20_001]);
}

/// Ids of some families, each of which differs in other places, and names from a small stock.
fn draw_alike(rng: &mut SmallRng) -> Vec<u8> {
    let [a, b] = [(); 2].map(|()| rng.random_range(0..100));
    let stock = ["ann", "anna", "bob", "björk", "cole", "dale", "юля"];
    let [first, last] = [(); 2].map(|()| stock.choose(rng).unwrap());
    match rng.random_range(0..5) {
        0 | 1 => format!("customer-{a:02}{b:02}"),
        2 | 3 => format!("{a:02}{b:02}@host.org"),
        _ => format!("{first} {last}"),
    }
    .into_bytes()
}

fn distance_by_matrix(needle: &[char], line: &[char], gap: usize) -> usize {
    let mut row: Vec<usize> = (0..=line.len()).map(|len| len * gap).collect();
    for own in needle {
        let mut diagonal = row[0];
        row[0] += gap;
        for len in 1..=line.len() {
            let best = (diagonal + usize::from(*own != line[len - 1]))
                .min(row[len].min(row[len - 1]) + gap);
            diagonal = std::mem::replace(&mut row[len], best);
        }
    }
    row[line.len()]
}

#[test]
fn whole_lines_near_many_alike_needles_agree_with_a_matrix() {
    let characters =
        |bytes: &[u8]| -> Vec<char> { str::from_utf8(bytes).unwrap().chars().collect() };
    let allowances = (0..4).map(Allowance::Count).chain([Allowance::Percent(20)]);
    for (seed, allowance) in (0..).zip(allowances) {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let needles: BTreeSet<Vec<u8>> = (0..400).map(|_| draw_alike(rng)).collect();
        let needles: Vec<Vec<u8>> = needles.into_iter().collect();
        let harmed = |_| {
            let mut line = characters(needles.choose(rng).unwrap());
            for _ in 0..rng.random_range(0..5) {
                let (at, put) =
                    (rng.random_range(0..line.len()), *['0', 'a', 'я'].choose(rng).unwrap());
                line.splice(at..at + rng.random_range(0..2), rng.random::<bool>().then_some(put));
            }
            line.into_iter().chain(['\n']).collect::<String>()
        };
        let text: String = (0..60).map(harmed).collect();
        for (tolerance, gap) in
            [(Tolerance::Edits(allowance), 1), (Tolerance::Mismatches(allowance), 99)]
        {
            let mut truth = Vec::new();
            for line in LineEnds::default().lines(text.as_bytes(), 0..text.len()) {
                let symbols = characters(text[line.clone()].as_bytes());
                for (id, needle) in needles.iter().map(|needle| characters(needle)).enumerate() {
                    if distance_by_matrix(&needle, &symbols, gap) <= allowance.of(needle.len()) {
                        truth.push((line.start, line.end, id));
                    }
                }
            }
            let options =
                Options { boundary: Boundary::Line, seed: Some(seed), ..Options::default() };
            let (needles, text, alphabet) =
                (needles.clone(), text.clone().into(), Alphabet::Characters);
            let case = Case { needles, text, alphabet, tolerance, options, excepted: Vec::new() };
            for plan in [Plan::Cheapest, Plan::Literals] {
                let needles = Needles::of(&case.needles).unwrap();
                let near =
                    Near::new(needles, alphabet, tolerance, plan, case.options.clone()).unwrap();
                assert_eq!(case.scan(&near, Want::Overlapping), truth, "{tolerance:?} {plan:?}");
                let starts = |all: &[(usize, usize, usize)]| {
                    all.iter().map(|it| it.0).collect::<BTreeSet<_>>()
                };
                assert_eq!(starts(&case.scan(&near, Want::Lines)), starts(&truth));
            }
        }
    }
}

#[test]
fn needles_are_cut_where_they_differ() {
    let rng = &mut SmallRng::seed_from_u64(1);
    let ids =
        (0..2000).map(|_| format!("customer-{:06}@example.org", rng.random_range(0..1_000_000)));
    let (needles, alphabet) = (Needles::of(ids).unwrap(), Alphabet::Bytes);
    let reading =
        symbols::Reading { alphabet, folding: Options::default().folding(), cpu: Cpu::default() };
    let spellings = spellings::Spellings::new(&needles, reading, Allowance::Count(2)).unwrap();
    let rarity = rarity::Rarity::new(&spellings, alphabet);
    for needle in needles.iter() {
        for piece in rarity.cut(needle, 3) {
            assert!(needle[piece].iter().any(u8::is_ascii_digit), "{}", needle.escape_ascii());
        }
    }
}

#[test]
fn a_whole_line_is_an_inner_one_unless_its_needle_has_several() {
    let (line_ends, boundary) = (LineEnds { bytes: [0; 2], lenient: false }, Boundary::Line);
    let options = Options { line_ends, boundary, has_inner_lines: true, ..Options::default() };
    let needles = ["new york", "one\ntwo"].map(Vec::from).to_vec();
    let text = b"new\nyork\nnew yorq\r\na new york\0one\ntwu\nx one\ntwo\0".to_vec();
    let (alphabet, tolerance) = (Alphabet::Characters, Tolerance::Edits(Allowance::Count(1)));
    let case = Case { needles, text, alphabet, tolerance, options, excepted: Vec::new() };
    for plan in [Plan::Cheapest, Plan::Literals, Plan::Sweep] {
        let needles = Needles::of(&case.needles).unwrap();
        let near = Near::new(needles, alphabet, tolerance, plan, case.options.clone()).unwrap();
        assert_eq!(case.scan(&near, Want::Overlapping), [(9, 17, 0), (30, 37, 1)], "{plan:?}");
    }
}
