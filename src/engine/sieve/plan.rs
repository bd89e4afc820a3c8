//! Choosing each band's sieve, by what the choices would cost on a sample of the text.
//!
//! Costs are in cycles for each byte of text. They need only be right to within a factor of two.

use super::gram_plan;
use super::{Runs, Sieve, Sifted};
use crate::arch::{BytePair, InstructionSet, ShuffleTables};
use crate::engine::Needles;
use crate::engine::index::Band;
use crate::pattern::{Engine, Options};

/// Beyond this many needles, eight groups let everything through.
const MOST_TO_SHUFFLE: usize = 1024;

/// With no sample to judge by, this many needles are few.
const FEW: usize = 16;

/// Bytes that are rare apart may be common together, so all pairs of this many are tried.
const PAIR_CHOICES: usize = 6;

/// How far into a needle its rare bytes are looked for.
const FARTHEST_PAIR: usize = 4096;
const FARTHEST_SHUFFLE: usize = 32;

/// Common bytes of prose, code and logs, the most common first: the guess before there is a sample.
const COMMON: &[u8] = b" etaoinsr\n\t_l0dcu1mph2f,.g-/b()3=v;y\"54w:6987xkETASRCINOLPDM";

/// One sieve for each band.
pub type Plan = Vec<Sieve>;

/// What a plan is made from.
#[derive(Clone, Copy)]
pub struct Facts<'a> {
    pub keys: &'a Needles,
    pub options: &'a Options,
    pub seed: u64,
    pub sample: &'a [u8],
    pub expected_bytes: u64,
}

/// What it costs to hash one candidate and ask the filter.
pub fn candidate_cost(band: &Band) -> f64 {
    12.0 + band.window() as f64 / 3.0 + miss_cost(size_of_val(&*band.filter.words))
}

/// What the caches add to one of many loads from a filter of this many `bytes`.
pub fn miss_cost(bytes: usize) -> f64 {
    match bytes >> 10 {
        ..=32 => 0.0,
        33..=256 => 0.7,
        257..=1024 => 2.0,
        1025..=2048 => 7.0,
        2049..=4096 => 14.0,
        _ => 20.0,
    }
}

/// What it costs to find the runs.
pub fn runs_cost(facts: Facts) -> f64 {
    if facts.options.cpu.instruction_set() == InstructionSet::Portable { 3.0 } else { 0.3 }
}

pub fn plan(bands: &[Band], facts: Facts) -> Plan {
    let frequencies = byte_frequencies(facts.sample);
    let (mut sieves, costs): (Plan, Vec<f64>) =
        bands.iter().map(|band| best_vector_sieve(band, facts, &frequencies)).unzip();
    if matches!(facts.options.engine, Engine::Auto | Engine::Grams | Engine::GramsInRuns) {
        for (sieve, grams) in sieves.iter_mut().zip(gram_plan::cheaper_than(&costs, bands, facts)) {
            if let Some(grams) = grams {
                *sieve = grams;
            }
        }
    }
    sieves
}

fn best_vector_sieve(band: &Band, facts: Facts, frequencies: &[u32; 256]) -> (Sieve, f64) {
    let Facts { keys, options, sample, .. } = facts;
    if band.whole || band.shortest == 0 {
        return (Sieve::Off, 0.0);
    }
    let count = band.members.len;
    let wanted =
        |engine, suits| options.engine == engine || options.engine == Engine::Auto && suits;
    let portable = options.cpu.instruction_set() == InstructionSet::Portable;
    let mut choices = Vec::new();
    if count == 1 && wanted(Engine::Pair, true) {
        let pairs = rare_pairs(
            keys.get(band.members.get(0)),
            frequencies,
            if sample.is_empty() { 2 } else { PAIR_CHOICES },
        );
        choices.extend(pairs.map(|pair| (Sieve::Pair(pair), if portable { 0.4 } else { 0.1 })));
    }
    if wanted(
        Engine::Shuffle,
        count <= if sample.is_empty() { FEW } else { MOST_TO_SHUFFLE }
            && !(count == 1 && sample.is_empty()),
    ) {
        for (columns, cost) in [(ShuffleTables::NARROW, 0.33), (ShuffleTables::WIDE, 0.22)] {
            let tables = shuffle(band, keys, frequencies, columns);
            choices.extend(
                tables.map(|tables| (Sieve::Shuffle(tables), if portable { 6.0 } else { cost })),
            );
        }
    }
    if wanted(Engine::Runs, !sample.is_empty() || count > FEW) {
        choices.push((Sieve::Runs(Runs::of(band)), runs_cost(facts)));
    }
    let mut sifted = Sifted::default();
    let priced = choices.into_iter().map(|(sieve, pass)| {
        sieve.mark(options.cpu, sample, sample.len().saturating_sub(band.shortest), &mut sifted);
        let rate = sifted.bits.count(options.cpu) as f64 / sample.len().max(1) as f64;
        // While candidates are few, each also costs a wrong guess.
        (sieve, pass + rate * candidate_cost(band) + rate.min(1.0 / 64.0) * 20.0)
    });
    priced.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((Sieve::Off, f64::INFINITY))
}

/// How often each byte occurs in `sample`, with the general guess to break ties.
fn byte_frequencies(sample: &[u8]) -> [u32; 256] {
    let mut frequencies = [1; 256];
    for (&byte, weight) in COMMON.iter().rev().zip(2..) {
        frequencies[usize::from(byte)] = weight;
    }
    // In UTF-8, one first byte serves a whole alphabet.
    frequencies[0xc2..].fill(COMMON.len() as u32);
    sample.iter().for_each(|&byte| frequencies[usize::from(byte)] += 16);
    frequencies
}

/// The `count` offsets below `len` that cost least, with repeats if there are too few. Neighbours
/// tend to occur together, so they cost more.
fn rarest_offsets(count: usize, len: usize, cost: impl Fn(usize) -> u64) -> Vec<usize> {
    let (costs, mut chosen) = (Vec::from_iter((0..len).map(cost)), Vec::new());
    for _ in 0..count {
        let rank =
            |&offset: &usize| match chosen.iter().map(|other: &usize| other.abs_diff(offset)).min()
            {
                Some(0) => u64::MAX,
                Some(1) => costs[offset] * 2,
                _ => costs[offset],
            };
        chosen.push((0..len).min_by_key(rank).unwrap_or(0));
    }
    chosen
}

/// Every pair of the `count` rarest bytes of `needle`.
fn rare_pairs(
    needle: &[u8],
    frequencies: &[u32; 256],
    count: usize,
) -> impl Iterator<Item = BytePair> {
    let rarest = rarest_offsets(count, needle.len().min(FARTHEST_PAIR), |at| {
        frequencies[usize::from(needle[at])].into()
    });
    let pairs = (1..count).flat_map(|second| (0..second).map(move |first| [first, second]));
    pairs.map(move |pair| pair.map(|index| rarest[index])).map(|offsets| BytePair {
        bytes: offsets.map(|at| needle.get(at).copied().unwrap_or(0)),
        offsets,
    })
}

fn shuffle(
    band: &Band,
    keys: &Needles,
    frequencies: &[u32; 256],
    columns: usize,
) -> Option<ShuffleTables> {
    let byte = |id: usize, at: usize| keys.get(id).get(at).copied().unwrap_or(0);
    let column =
        |at| band.members.iter().map(|id| u64::from(frequencies[usize::from(byte(id, at))])).sum();
    let offsets = rarest_offsets(columns, band.shortest.min(FARTHEST_SHUFFLE), column);
    // A group lets every mix of its members' nibbles through, so like ones go together.
    let mut signatures = Vec::from_iter(
        band.members.iter().map(|id| Vec::from_iter(offsets.iter().map(|&at| byte(id, at)))),
    );
    if columns == ShuffleTables::WIDE
        && !(band.shortest >= columns && signatures.iter().all(|bytes| bytes.is_ascii()))
    {
        return None;
    }
    signatures.sort_unstable();
    signatures.dedup();
    let mut tables = ShuffleTables::new(&offsets);
    for (index, bytes) in signatures.iter().enumerate() {
        tables.allow(index * ShuffleTables::GROUPS / signatures.len(), bytes);
    }
    Some(tables)
}
