//! The literal engine against a naive search: every sieve, instruction set, boundary and case mode,
//! with blocks so small that matches fall on every edge, and hashes so small that they collide.

use super::strategy::{Effort, SieveInUse};
use super::*;
use crate::arch::Cpu;
use crate::engine::Needles;
use crate::engine::sieve::SieveKind;
use crate::engine::{Match, index};
use crate::pattern::{Boundary, Engine, Scan, Sizes, Want};
use crate::text::LineEnds;
use crate::text::case::Folding;
use crate::workers::Workers;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use std::collections::BTreeSet;

const ENGINES: [Engine; 9] = [
    Engine::Auto,
    Engine::Rolling,
    Engine::Forced(SieveKind::Pair),
    Engine::Forced(SieveKind::Teddy),
    Engine::Forced(SieveKind::Bigrams),
    Engine::Forced(SieveKind::Runs),
    Engine::Forced(SieveKind::Grams),
    Engine::Forced(SieveKind::GramsInRuns),
    Engine::Forced(SieveKind::Automaton),
];

/// Characters that are equal when case is ignored stand together.
const CASES: [&str; 6] = ["aA", "bB", "kK\u{212a}", "éÉ", "ⱥȺ", "σςΣ"];

const ALPHABETS: [&str; 5] =
    ["ab", "aaaaaaaaaaaaaaab", "abAB ", "ab1_.- ", "aAkK\u{212a}éÉⱥȺσςΣ ,—"];

fn word(rng: &mut SmallRng, alphabet: &str, longest: usize) -> String {
    let characters: Vec<char> = alphabet.chars().collect();
    (0..rng.random_range(1..=longest)).map(|_| *characters.choose(rng).unwrap()).collect()
}

/// Needles, and text made of them, of parts of them, and of noise.
fn inputs(rng: &mut SmallRng, alphabet: &str) -> (Vec<String>, String) {
    let (count, longest) =
        *[(1, 4), (1, 300), (3, 6), (12, 20), (30, 3), (40, 90), (400, 7), (4, 1500)]
            .choose(rng)
            .unwrap();
    let stem = if rng.random_ratio(1, 3) { word(rng, alphabet, longest) } else { String::new() };
    // Nested needles follow one long string for a while, and may then leave it.
    let pivot = rng.random_ratio(1, 3).then(|| word(rng, alphabet, 3).repeat(longest.min(40)));
    let mut needle = || match &pivot {
        Some(pivot) => {
            let along: String = pivot.chars().take(rng.random_range(1..=pivot.len())).collect();
            if rng.random() { along } else { along + &word(rng, alphabet, 2) }
        }
        None => word(rng, alphabet, longest),
    };
    let needles: Vec<String> = (0..count).map(|_| stem.clone() + &needle()).collect();
    let mut text = String::new();
    for _ in 0..rng.random_range(0..40) {
        let needle = needles.choose(rng).unwrap();
        match rng.random_range(0..7) {
            0 => text += needle,
            1 => text += &needle.to_uppercase(),
            2 => text.extend(needle.chars().take(rng.random_range(0..=needle.len()))),
            3 => text += &word(rng, alphabet, 12),
            4 => text += " ",
            _ => text += ["\n", "\n", "\r\n", "\n\u{feff}"].choose(rng).unwrap(),
        }
    }
    (needles, text)
}

fn same(a: char, b: char, options: &Options) -> bool {
    match options.folding() {
        Folding::None => a == b,
        Folding::Ascii => a.eq_ignore_ascii_case(&b),
        Folding::Unicode => a == b || CASES.iter().any(|case| case.contains(a) && case.contains(b)),
    }
}

fn is_bounded(before: &str, inside: &str, after: &str, options: &Options) -> bool {
    let counts = |c: char| options.unicode && (c != '語' || options.boundary != Boundary::Token);
    let is_word = |c: char| c == '_' || c.is_alphanumeric() && (c.is_ascii() || counts(c));
    let is_joint = |c: char| c == '.' || c == '-';
    let (mut line_before, mut line_after) =
        (before.rsplit('\n').next().unwrap(), after.split('\n').next().unwrap());
    if options.line_ends.lenient {
        line_before = line_before.strip_prefix('\u{feff}').unwrap_or(line_before);
        line_after = line_after.strip_suffix('\r').unwrap_or(line_after);
    }
    let is_word_bounded = !before.ends_with(is_word) && !after.starts_with(is_word);
    match options.boundary {
        Boundary::None => true,
        Boundary::Word => is_word_bounded,
        Boundary::Token => {
            let joined_before = inside.starts_with(is_word)
                && before.strip_suffix(is_joint).is_some_and(|rest| rest.ends_with(is_word));
            let joined_after = inside.ends_with(is_word)
                && after.strip_prefix(is_joint).is_some_and(|rest| rest.starts_with(is_word));
            is_word_bounded && !joined_before && !joined_after
        }
        Boundary::Line => line_before.is_empty() && line_after.is_empty(),
    }
}

fn naive(needles: &[String], text: &str, options: &Options) -> Vec<Match> {
    let mut found = Vec::new();
    for (id, needle) in
        needles.iter().enumerate().filter(|(id, needle)| !needles[..*id].contains(needle))
    {
        for (start, _) in text.char_indices() {
            let mut rest = text[start..].chars();
            if needle
                .chars()
                .all(|wanted| rest.next().is_some_and(|here| same(wanted, here, options)))
            {
                let end = text.len() - rest.as_str().len();
                if is_bounded(&text[..start], &text[start..end], &text[end..], options) {
                    found.push(Match { start, end, needle: id });
                }
            }
        }
    }
    found.sort_by_key(Match::order);
    found
}

fn random_options(rng: &mut SmallRng, sizes: Sizes) -> Options {
    let boundaries =
        [Boundary::None, Boundary::None, Boundary::Word, Boundary::Token, Boundary::Line];
    let block = *[1, 7, 64, 100, 1 << 14].choose(rng).unwrap();
    Options {
        ignore_case: rng.random(),
        unicode: rng.random_ratio(3, 4),
        boundary: *boundaries.choose(rng).unwrap(),
        line_ends: LineEnds { lenient: rng.random(), ..LineEnds::default() },
        seed: Some(rng.random()),
        workers: Workers::new(1),
        sizes: Sizes { block, longest_block: block, ..sizes },
        ..Options::default()
    }
}

pub fn build(needles: &[impl AsRef<[u8]>], options: Options) -> Literals {
    let mut arena = Needles::default();
    needles.iter().for_each(|needle| arena.push(needle.as_ref()).unwrap());
    Literals::build(arena, options).unwrap()
}

/// Each way of asking for lines alone gives those of the `wanted` matches.
fn finds_the_lines(matcher: &Literals, text: &str, wanted: &[Match], seed: u64) {
    let line_of = |found: &Match| text[..found.start].matches('\n').count();
    let (lines, all) = (wanted.iter().map(line_of).collect::<BTreeSet<_>>(), 0..text.len());
    for effort in [Effort::All, Effort::OneInEachLine] {
        let mut scratch = block::BlockScratch::default();
        scratch.wants_lines = true;
        if matcher.search_block(text.as_bytes(), all.clone(), effort, &mut scratch) {
            let found = &scratch.confirmer.found;
            assert_eq!(found.iter().map(line_of).collect::<BTreeSet<_>>(), lines, "seed {seed}");
        }
    }
    let line_ends = matcher.options.line_ends;
    let count = matcher.count_lines(text.as_bytes(), all, line_ends, &mut Cursor::default());
    assert_eq!(count, Some(lines.len() as u64), "seed {seed}");
}

fn agrees_with_naive(seeds: std::ops::Range<u64>, sizes: Sizes) {
    let mut matches = 0;
    for seed in seeds {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let alphabet = ALPHABETS.choose(rng).unwrap();
        let ((needles, text), options) = (inputs(rng, alphabet), random_options(rng, sizes));
        let wanted = naive(&needles, &text, &options);
        matches += wanted.len();
        let repeats: Vec<_> = (0..needles.len())
            .filter(|&id| needles[..id].contains(&needles[id]))
            .map(|id| id as u32)
            .collect();
        for (engine, cpu) in ENGINES
            .into_iter()
            .flat_map(|engine| Cpu::all().into_iter().map(move |cpu| (engine, cpu)))
        {
            let matcher = build(&needles, Options { engine, cpu, ..options.clone() });
            assert_eq!(matcher.index.repeats(&matcher.needles), repeats, "seed {seed}");
            // First on the plan from the needles alone, then on one from a sample.
            for _ in 0..2 {
                let found: Vec<Match> = matcher.find_overlapping_iter(text.as_bytes()).collect();
                assert_eq!(
                    found,
                    wanted,
                    "seed {seed}, {engine:?}, {:?}: {:?}",
                    cpu.instruction_set(),
                    matcher.describe()
                );
                matcher.expect(1 << 30, || text.clone().into());
            }
            finds_the_lines(&matcher, &text, &wanted, seed);
            let mut from = 0;
            let apart = wanted.iter().copied().filter(|found| {
                found.start >= from && {
                    from = found.end;
                    true
                }
            });
            assert!(matcher.find_iter(text.as_bytes()).eq(apart), "seed {seed}, {engine:?}");
        }
    }
    assert!(matches > 1000, "the inputs have too few matches to show anything");
}

#[test]
fn every_plan_agrees_with_a_naive_search() {
    agrees_with_naive(0..900, Sizes::default());
}

#[test]
fn colliding_hashes_still_give_exact_answers() {
    agrees_with_naive(1000..1300, Sizes { hash_values: 5, ..Sizes::default() });
    agrees_with_naive(
        2000..2300,
        Sizes { hash_values: 1, filter_bits_for_a_needle: 0, ..Sizes::default() },
    );
}

#[test]
fn words_in_any_script_are_looked_up_whole() {
    for seed in 0..40 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let mut needles: Vec<_> = (0..300).map(|_| word(rng, "aKéσΣⱥж語𐌰", 4)).collect();
        needles.extend(["a—é", "σ.", " "].map(String::from));
        let text: String = (0..20).map(|_| word(rng, "ak\u{212a}éςȺж語𐌰—😀 .\n", 60)).collect();
        let boundary = *[Boundary::Word, Boundary::Token].choose(rng).unwrap();
        let options = Options { boundary, unicode: true, ..random_options(rng, Sizes::default()) };
        let (wanted, matcher) = (naive(&needles, &text, &options), build(&needles, options));
        assert_eq!(matcher.index.layout == index::Layout::UnicodeWords, boundary == Boundary::Word);
        assert!(!wanted.is_empty());
        assert_eq!(
            matcher.find_overlapping_iter(text.as_bytes()).collect::<Vec<_>>(),
            wanted,
            "seed {seed}"
        );
    }
}

#[test]
fn each_sieve_can_be_forced() {
    let names =
        ["", "no sieve", "pair", "Teddy", "bigram", "runs", "-grams", "in runs", "automaton"];
    for (engine, name) in ENGINES.into_iter().zip(names).skip(1) {
        assert!(
            build(&["a needle"], Options { engine, seed: Some(1), ..Options::default() })
                .describe()[1]
                .contains(name)
        );
    }
}

#[test]
fn a_sieve_that_passes_everything_turns_itself_off() {
    let matcher = build(
        &["abababab", "babababb"],
        Options { engine: Engine::Forced(SieveKind::Runs), ..Options::default() },
    );
    let mut scratch = block::BlockScratch::default();
    matcher.search_block(&[b'a'; 5000], 0..4096, Effort::All, &mut scratch);
    assert!(matches!(scratch.bands[0].sieve, SieveInUse::None(_)));
}

#[test]
fn a_list_built_on_many_threads_finds_each_needle_once() {
    // Shared prefixes, nested needles and repeats, in more than one thread's share.
    let needles: Vec<String> =
        (0..150_000).map(|n| format!("https://host.test/{}/", n % 100_000 * 7)).collect();
    let text = needles[..100_000].join("\n");
    for boundary in [Boundary::None, Boundary::Line] {
        let matcher =
            build(&needles, Options { boundary, workers: Workers::new(4), ..Options::default() });
        assert!(
            matcher.find_overlapping_iter(text.as_bytes()).map(|found| found.needle).eq(0..100_000)
        );
        assert!(matcher.index.repeats(&matcher.needles).into_iter().eq(100_000..150_000));
    }
}

#[test]
fn very_many_matches_are_taken_in_small_blocks() {
    let needles: Vec<String> = (1..=300).map(|len| "a".repeat(len)).collect();
    let text = "b".repeat(100_000) + &"a".repeat(3000);
    let count = build(&needles, Options::default()).find_overlapping_iter(text.as_bytes()).count();
    assert_eq!(count, (1..=300).map(|len| 3001 - len).sum::<usize>());
}

#[test]
fn near_misses_of_a_huge_needle_are_never_compared() {
    let needles = ["a".repeat(200_000) + "b", "c".repeat(100)];
    let (matcher, text) = (
        build(&needles, Options { engine: Engine::Rolling, seed: Some(1), ..Options::default() }),
        "a".repeat(500_000) + "b",
    );
    let mut scratch = block::BlockScratch::default();
    matcher.search_block(text.as_bytes(), 0..text.len(), Effort::All, &mut scratch);
    assert_eq!(scratch.confirmer.found, [Match { start: 300_000, end: 500_001, needle: 0 }]);
    assert_eq!(scratch.bands[0].counts.compared, 1);
}

#[test]
fn a_boundary_spares_the_comparisons_within_words_and_lines() {
    let (zeros, long) = ("0".repeat(3000) + "\n", "0".repeat(1000));
    let text = format!("{zeros}\n0\n{zeros}{long}\n{zeros}");
    for boundary in [Boundary::Line, Boundary::Word] {
        for needles in [&[""][..], &["0"], &["0", "1"], &[&long]] {
            let matcher = build(needles, Options { boundary, ..Options::default() });
            let mut scratch = block::BlockScratch::default();
            matcher.search_block(text.as_bytes(), 0..text.len(), Effort::All, &mut scratch);
            assert_eq!(scratch.confirmer.found.len(), 1);
            let counts = scratch.bands[0].counts;
            assert!(counts.hashed <= 6 && counts.compared <= 6, "{counts:?}");
        }
    }
}

#[test]
fn nested_needles_take_few_steps_to_look_up() {
    let leaving: Vec<_> = (1..2000).map(|len| "a".repeat(len) + "b").collect();
    let with_decoy = [leaving.clone(), vec!["a".repeat(64) + &"c".repeat(3000)]].concat();
    let prefixes: Vec<_> = (1..2000).map(|len| "a".repeat(len)).collect();
    for (needles, wanted) in [(leaving, 100), (with_decoy, 100), (prefixes, 5050)] {
        let matcher = build(&needles, Options::default());
        assert!(matcher.index.bands.iter().all(|band| band.tables.len() < 16));
        let text = "a".repeat(100) + "b";
        assert_eq!(matcher.find_overlapping_iter(text.as_bytes()).count(), wanted);
    }
}

#[test]
fn ignoring_case_never_matches_half_a_character() {
    let matcher = build(&[b"\xb0"], Options { ignore_case: true, ..Options::default() });
    let found: Vec<_> =
        matcher.find_iter(b"\xd0\x90 \xd0\xb0 \xb0").map(|found| found.start).collect();
    assert_eq!(found, [6]);
}

#[test]
fn needles_that_almost_match_everywhere_are_seldom_compared() {
    let needles: Vec<_> = (1..=100).map(|len| "a".repeat(len) + "b" + &"a".repeat(120)).collect();
    let near_misses = ("a".repeat(119) + "b").repeat(4000);
    let text = [&near_misses, "a", &near_misses].concat();
    let matcher = build(&needles, Options { counts_candidates: true, ..Options::default() });
    let (mut cursor, mut found) = (Cursor::default(), Vec::new());
    matcher.scan(Scan::of(text.as_bytes(), Want::Overlapping), &mut cursor, |hit| {
        found.push(hit.needle);
        hit.start
    });
    assert!(found.into_iter().eq((0..100).rev()));
    assert!(matcher.counts.lock().unwrap()[0].compared < text.len() as u64 / 10);
}

#[test]
fn lines_are_counted_among_dense_hits_and_near_misses() {
    let mut needles: Vec<_> = (0..3000).map(|n| format!("{}<{n}>", "ab".repeat(n % 16))).collect();
    needles.extend((0..200).map(|n| format!("a common start {n:03}, an end")));
    let lines = needles.iter().flat_map(|needle| [&needle[..], &needle[..needle.len() - 1]]);
    let text = (lines.collect::<Vec<_>>().join("\n") + "\n").repeat(12);
    for cpu in Cpu::all() {
        let matcher = build(&needles, Options { cpu, seed: Some(1), ..Options::default() });
        let (text, cursor) = (text.as_bytes(), &mut Cursor::default());
        let count = matcher.count_lines(text, 0..text.len(), LineEnds::default(), cursor);
        assert_eq!(count, Some(12 * needles.len() as u64));
    }
}
