//! Any bytes as a saved set, with its checksums made right. Seed it with a real set.

use crate::engine::Match;
use crate::engine::saved::{SavedSet, reseal};
use crate::pattern::bases::{self, Strands};
use crate::pattern::literal::Literals;
use crate::pattern::ngram::{self, Alphabet, Saved, Shape};
use crate::pattern::{Boundary, Options, Pattern, Scan, Scratch, Want};

const TEXT: &[u8] = include_bytes!("../../fixtures/saved/version-1.txt");
const BASES: &[u8] = include_bytes!("../../fixtures/saved/version-3-kmers.fa");
const WORDS: &[u8] = include_bytes!("../../fixtures/saved/version-3-words.txt");

pub fn check(bytes: &[u8]) {
    let mut bytes = bytes.to_vec();
    reseal(&mut bytes);
    check_literals(&bytes);
    // The shapes that the sets in `fixtures/saved` were saved for.
    check_ngrams(&bytes, Alphabet::Bases(Strands::Both), 21, BASES);
    check_ngrams(&bytes, Alphabet::Words, 4, WORDS);
}

fn check_ngrams(bytes: &[u8], alphabet: Alphabet, n: usize, text: &[u8]) -> Option<()> {
    let shape = Shape {
        n: n.try_into().ok()?,
        alphabet,
        mismatches: crate::pattern::near::Allowance::NONE,
    };
    let options = Options { ignore_case: true, seed: Some(1), ..Options::default() };
    let set = SavedSet::from_bytes(bytes.to_vec()).ok()?;
    let saved = Some(Saved::read(&set.file, &set.needles, shape, &options).ok()??);
    let pattern = if alphabet.is_bases() {
        bases::build_kmers(set.needles, shape, saved, options).ok()?
    } else {
        ngram::build(set.needles, shape, saved, options).ok()?
    };
    search(&pattern, text);
    Some(())
}

fn search(pattern: &Pattern, text: &[u8]) {
    let mut take = |found: Match| {
        assert!(found.range().end <= text.len() && found.needle() < pattern.needles().len());
        found.range().start
    };
    pattern.scan(Scan::of(text, Want::Needles), &mut Scratch::default(), &mut take).unwrap();
    assert!(pattern.repeats().is_sorted() && !pattern.describe().is_empty());
}

fn check_literals(bytes: &[u8]) {
    for (ignore_case, boundary) in
        [(false, Boundary::None), (true, Boundary::Word), (false, Boundary::Line)]
    {
        let options = Options { ignore_case, boundary, seed: Some(1), ..Options::default() };
        let Ok(matcher) = SavedSet::from_bytes(bytes.to_vec())
            .and_then(|mut set| Literals::from_set(&mut set, options))
        else {
            continue;
        };
        search(&Pattern::from(matcher), TEXT);
    }
}

#[test]
fn holds_on_damaged_sets_of_ngrams() {
    use rand::{RngExt, SeedableRng, rngs::SmallRng};
    let rng = &mut SmallRng::seed_from_u64(1);
    let kmers = include_bytes!("../../fixtures/saved/version-3-kmers.set");
    let words = include_bytes!("../../fixtures/saved/version-3-words.set");
    let minimizers = include_bytes!("../../fixtures/saved/version-3-minimizers.set");
    for whole in [&kmers[..], words, minimizers].repeat(100) {
        let mut bytes = whole.to_vec();
        for _ in 0..rng.random_range(1..6) {
            // The needles and their offsets come first, and the directory last.
            let at = [rng.random_range(12..3000), whole.len() - rng.random_range(1..300)];
            bytes[at[usize::from(rng.random_ratio(1, 5))]] =
                [0, 1, 0xff, rng.random()][rng.random_range(0..4)];
        }
        check(&bytes);
    }
}
