//! The library against aho-corasick and daachorse: one call for each line, and one for a long text.
//!
//! `cargo bench --bench library -- TEXT WORDS [PIECE]` takes needles at random from the lines of
//! `WORDS`, and counts their leftmost-longest matches in `TEXT`. With `PIECE`, short calls get pieces
//! of that many bytes instead of lines.

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use daachorse::{DoubleArrayAhoCorasick, DoubleArrayAhoCorasickBuilder};
use rand::SeedableRng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rkgrep::Matcher;
use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

const NEEDLE_COUNTS: [usize; 5] = [5, 100, 1000, 10_000, 100_000];

/// Lines as long as a subtitle, a message or a cell.
const LINE_LENGTHS: std::ops::RangeInclusive<usize> = 30..=50;

/// Enough that the processor cannot learn their branches.
const SHORT_BYTES: usize = 2 << 20;
const LONG_BYTES: usize = 4 << 20;

/// The rivals take turns, and each one's fastest run counts. The first lets rkgrep tune itself.
const ROUNDS: usize = 9;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> =
        std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let [text, words, piece @ ..] = &arguments[..] else {
        println!("usage: cargo bench --bench library -- TEXT WORDS [PIECE]");
        return Ok(());
    };
    let (text, words) = (std::fs::read(text)?, std::fs::read(words)?);
    let mut words: Vec<_> = lines(&words).filter(|word| !word.is_empty()).collect();
    words.sort_unstable();
    words.dedup();
    words.shuffle(&mut SmallRng::seed_from_u64(1));
    let short: Vec<_> = match piece.first() {
        Some(size) => text[..SHORT_BYTES.min(text.len())].chunks(size.parse()?).collect(),
        None => lines(&text)
            .filter(|line| LINE_LENGTHS.contains(&line.len()))
            .take(SHORT_BYTES / LINE_LENGTHS.end())
            .collect(),
    };
    // Side by side, or the time would go on fetching them from memory.
    let packed = short.concat();
    let mut rest = &packed[..];
    let short: Vec<_> = short.iter().filter_map(|text| rest.split_off(..text.len())).collect();
    let long = &text[..LONG_BYTES.min(text.len())];

    println!(
        "| needles | call | matches | rkgrep | aho-corasick | its DFA | daachorse | best/rkgrep |"
    );
    println!("|--:|---|--:|--:|--:|--:|--:|--:|");
    for needles in NEEDLE_COUNTS.iter().filter_map(|&count| words.get(..count)) {
        let rivals = Rivals::new(needles)?;
        rivals.compare("short, ns", &short, 1e9 / short.len() as f64);
        rivals.compare("long, ms", &[long], 1e3);
    }
    Ok(())
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\n')
}

struct Rivals {
    rkgrep: Matcher,
    aho_corasick: AhoCorasick,
    dfa: AhoCorasick,
    daachorse: DoubleArrayAhoCorasick<u32>,
}

impl Rivals {
    fn new(needles: &[&[u8]]) -> Result<Self, Box<dyn Error>> {
        let mut builder = AhoCorasick::builder();
        builder.match_kind(aho_corasick::MatchKind::LeftmostLongest);
        Ok(Self {
            rkgrep: Matcher::builder().threads(1).build(needles)?,
            aho_corasick: builder.build(needles)?,
            dfa: builder.kind(Some(AhoCorasickKind::DFA)).build(needles)?,
            daachorse: DoubleArrayAhoCorasickBuilder::new()
                .match_kind(daachorse::MatchKind::LeftmostLongest)
                .build(needles)
                .map_err(|error| error.to_string())?,
        })
    }

    /// Prints one row, with seconds multiplied by `scale`.
    fn compare(&self, call: &str, texts: &[&[u8]], scale: f64) {
        let round = || {
            [
                time(texts, |text| self.rkgrep.find_iter(text).count()),
                time(texts, |text| self.aho_corasick.find_iter(text).count()),
                time(texts, |text| self.dfa.find_iter(text).count()),
                time(texts, |text| self.daachorse.leftmost_find_iter(text).count()),
            ]
        };
        let mut results = round();
        for _ in 1..ROUNDS {
            results
                .iter_mut()
                .zip(round())
                .for_each(|(best, new)| *best = (new.0, best.1.min(new.1)));
        }
        let matches = results[0].0;
        assert!(results.iter().all(|result| result.0 == matches), "answers differ: {results:?}");
        let [ours, default, dfa, daachorse] = results.map(|(_, seconds)| seconds * scale);
        println!(
            "| {} | {call} | {matches} | {ours:.2} | {default:.2} | {dfa:.2} | {daachorse:.2} | {:.2} |",
            self.rkgrep.len(),
            default.min(dfa).min(daachorse) / ours
        );
    }
}

/// The sum of `count` over `texts`, and the seconds that it takes.
fn time(texts: &[&[u8]], count: impl Fn(&[u8]) -> usize) -> (usize, f64) {
    let start = Instant::now();
    let matches = texts.iter().map(|text| count(black_box(text))).sum();
    (matches, start.elapsed().as_secs_f64())
}
