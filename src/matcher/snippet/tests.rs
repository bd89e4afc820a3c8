use super::*;
use crate::Matcher;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

/// Small, so that needles nest and repeat; with characters that folding shortens, and broken ones.
const ALPHABETS: [&[&[u8]]; 5] = [
    &[b"a", b"b"],
    &[b"a", b"a", b"a", b"A", b" "],
    &[b"\0", b"a", b"\n"],
    &[b"k", b"K", "\u{212a}".as_bytes(), "ż".as_bytes(), "Ż".as_bytes(), b" ", "—".as_bytes()],
    &[b"\xc5", b"\xbc", b"\xbb", b"s", "ſ".as_bytes(), b"-"],
];

fn string(rng: &mut SmallRng, alphabet: &[&[u8]], len: usize) -> Vec<u8> {
    (0..len).flat_map(|_| *alphabet.choose(rng).unwrap()).copied().collect()
}

#[test]
fn every_answer_equals_the_engines() {
    let (mut matches, mut band_counts) = (0, [0; BANDS_FROM.len() + 1]);
    for seed in 0..600 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let alphabet = *ALPHABETS.choose(rng).unwrap();
        let shortest = *[1, 1, 2, 3, 4, 7, 8, 9, 16].choose(rng).unwrap();
        let longest = shortest + [0, 3, 12, 70].choose(rng).unwrap();
        let needles: Vec<_> = (0..*[0, 1, 3, 20, 500].choose(rng).unwrap())
            .map(|_| {
                let len = rng.random_range(shortest..=longest);
                string(rng, alphabet, len)
            })
            .collect();
        let builder = Matcher::builder().ignore_case(rng.random()).whole_words(rng.random());
        let matcher = builder.seed(seed).build(&needles).unwrap();
        let Some(index) = matcher.plain().snippet_index(b"") else {
            assert!(may_cut_characters(
                &matcher.plain().literals.needles,
                &matcher.plain().literals.options
            ));
            continue;
        };
        band_counts[index.bands.len()] += 1;
        for _ in 0..20 {
            let mut text = Vec::new();
            for _ in 0..*[0, 1, 1, 2, 5, 12].choose(rng).unwrap() {
                let len = rng.random_range(0..5);
                text.extend(string(rng, alphabet, len));
                let needle = needles.choose(rng).map_or(&[][..], Vec::as_slice);
                text.extend(&needle[..needle.len().min(rng.random_range(0..=2 * needle.len()))]);
            }
            text.truncate(LONGEST_SNIPPET);
            let wanted: Vec<_> = matcher.plain().literals.find_iter(&text).collect();
            assert_eq!(matcher.find_iter(&text).collect::<Vec<_>>(), wanted, "seed {seed}");
            assert_eq!(matcher.is_match(&text), !wanted.is_empty(), "seed {seed}");
            assert_eq!(matcher.find(&text), wanted.first().copied(), "seed {seed}");
            assert_eq!(
                matcher.find_overlapping_iter(&text).collect::<Vec<_>>(),
                matcher.plain().literals.find_overlapping_iter(&text).collect::<Vec<_>>(),
                "seed {seed}"
            );
            matches += wanted.len();
        }
    }
    assert!(matches > 10_000 && band_counts[..5].iter().all(|&count| count > 0), "{band_counts:?}");
}

#[test]
fn a_needle_may_fill_the_longest_text_or_pass_it() {
    let needles =
        [LONGEST_SNIPPET + 1, LONGEST_SNIPPET, LONGEST_SNIPPET - 1].map(|len| "a".repeat(len));
    let matcher = Matcher::new(&needles).unwrap();
    for (id, needle) in needles.iter().enumerate() {
        assert_eq!(matcher.find(needle.as_bytes()).map(|found| found.needle()), Some(id));
    }
}

#[test]
fn a_large_list_is_indexed_only_after_many_short_calls() {
    let count = (0..).find(|&count| short_index_price(count) > 100).unwrap();
    let matcher = Matcher::new((0..count).map(|id| format!("<{id}>"))).unwrap();
    for id in 0..200 {
        assert_eq!(matcher.plain().memory_usage() > 0, id > 100);
        assert_eq!(matcher.find(format!("a <{id}>").as_bytes()).unwrap().needle(), id);
    }
}
