//! What each step costs, in cycles. Bands, sieves and fallbacks are all chosen by these.
//!
//! They decide only the time that a search takes, and need be right only to within a factor of two.
//! A *profiled* cost is a function's time in `perf`, over the number of its items in `--stats`, on
//! an AMD Zen 4 with logs, C source and prose. A *counted* cost is worked out from instructions and
//! latencies. An *estimated* one has not been measured alone, nor has any for a CPU without vectors.

use crate::arch::{Cpu, InstructionSet};

/// Up to this many needles, Teddy passes little. It is two for each of its groups.
pub const FEW_FOR_TEDDY: usize = 16;

/// Up to this many, a mask of bigrams is less than half full, and passes little.
const FEW_FOR_BIGRAMS: usize = 512;

fn has_vectors(cpu: Cpu) -> bool {
    cpu.instruction_set() != InstructionSet::Portable
}

/// What the caches add to one of many independent loads from this many `bytes`. Estimated.
pub fn cache_miss(bytes: usize) -> f64 {
    match bytes >> 10 {
        ..=32 => 0.0,
        33..=256 => 0.7,
        257..=512 => 2.0,
        513..=1024 => 3.5,
        1025..=2048 => 7.0,
        2049..=4096 => 14.0,
        _ => 20.0,
    }
}

// For each byte of text.

/// Looking for a byte pair. Profiled; memory bounds it.
pub fn pair_pass(cpu: Cpu) -> f64 {
    if has_vectors(cpu) { 0.1 } else { 0.4 }
}

/// Testing three bytes by both nibbles. Estimated.
pub fn narrow_teddy_pass(cpu: Cpu) -> f64 {
    if has_vectors(cpu) { 0.3 } else { 6.0 }
}

/// Testing five bytes by their low nibbles. Estimated.
pub fn wide_teddy_pass(cpu: Cpu) -> f64 {
    if has_vectors(cpu) { 0.2 } else { 6.0 }
}

/// Testing the bigrams of `width` bytes, where one instruction looks up 128 entries. Counted.
pub fn bigram_pass(cpu: Cpu, width: usize) -> Option<f64> {
    (cpu.instruction_set() == InstructionSet::Avx512).then_some(0.05 + 0.035 * width as f64)
}

/// Finding the runs of an alphabet. Profiled.
pub fn runs_pass(cpu: Cpu) -> f64 {
    if has_vectors(cpu) { 0.22 } else { 3.0 }
}

/// Testing the first byte of each run as well. Counted: the text is in the cache by then.
pub fn firsts_pass(cpu: Cpu) -> f64 {
    runs_pass(cpu) / 2.0
}

/// Listing the places to probe in those runs. Profiled.
pub const PLACES_IN_RUNS: f64 = 0.12;

/// What listing adds to each of them. Profiled.
pub const PLACE_IN_A_RUN: f64 = 0.5;

/// The best sieve of a band that has no text to be judged on. Estimated.
pub fn likely_pass(cpu: Cpu, members: usize, window: usize) -> f64 {
    let grams = 0.2 + 3.0 / (window as f64 - 4.0).max(1.0);
    match members {
        1 => 0.08,
        2..=FEW_FOR_TEDDY => 0.2,
        ..=FEW_FOR_BIGRAMS if window >= 4 => {
            bigram_pass(cpu, 6).map_or(grams, |pass| grams.min(pass + members as f64 / 4096.0))
        }
        _ => grams,
    }
}

/// The lookups set off by `longer` needles that a band knows only by their first `window` bytes,
/// where a share `sharing` of the needles have those bytes in common with another. Estimated.
pub fn false_starts(window: usize, longer: usize, sharing: f64) -> f64 {
    // In prose and code, a prefix's frequency falls with about the fifth power of its length.
    // Past one cycle the prefixes of a big list mostly coincide, or never occur.
    let cost = 2.0 * longer as f64 / (window as f64).powi(5);
    cost.min(cost.sqrt()).min(sharing * 40.0 / window as f64)
}

/// A step of an automaton. Estimated: its loads may miss the caches.
pub const AUTOMATON_PASS: u64 = 10;

// For each probe or candidate.

/// Hashing a gram among sixteen in a vector. Counted.
pub fn close_gram(width: usize) -> f64 {
    0.2 * width.div_ceil(4) as f64
}

/// Hashing a gram alone. Profiled.
pub fn lone_gram(width: usize) -> f64 {
    0.8 + 1.0 * width.div_ceil(8) as f64
}

/// Asking a filter of this many `bytes`. Profiled.
pub fn filter_probe(bytes: usize) -> f64 {
    1.8 + cache_miss(bytes)
}

/// Marking where a needle may start, given a gram that passed. Profiled.
pub const GRAM_HIT: f64 = 20.0;

/// Listing one candidate, hashing its `window`, and asking a filter of `filter_bytes`. Profiled.
pub fn candidate(window: usize, filter_bytes: usize) -> f64 {
    5.0 + window as f64 / 3.0 + filter_probe(filter_bytes)
}

/// The branch mispredictions of loops over candidates, for each byte, at `rate` candidates a byte.
/// Counted: 20 cycles each, until every word of the bitmap has some.
pub fn mispredictions(rate: f64) -> f64 {
    rate.min(1.0 / 256.0) * 20.0
}

/// Hashing a longer window and asking the next table. Profiled.
pub const TABLE_STEP: u64 = 40;

/// Starting to compare a needle. Profiled.
pub const COMPARISON: u64 = 30;

/// The bytes that a long comparison gets through in a cycle. Counted.
pub const BYTES_COMPARED_IN_A_CYCLE: u64 = 16;

// For planning and building.

/// Judging one choice of grams on the sample. Estimated.
pub const GRAM_TRIAL: f64 = 1e6;

/// Putting a gram in a filter of this many `bytes`. Profiled.
pub fn gram_insert(bytes: usize) -> f64 {
    25.0 + 2.0 * cache_miss(bytes)
}

/// Looking up how rare one gram of a needle is. Estimated.
pub const GRAM_RANK: f64 = 30.0;

/// Noting a gram's offset in its needle, which only one thread does. Estimated.
pub const GRAM_OFFSET: f64 = 100.0;

/// Looking at a needle for the prefix that all have. Counted.
pub const PREFIX_CHECK: f64 = 10.0;

/// Adding a needle's byte to an automaton. Counted: a new state misses the cache a few times.
pub const AUTOMATON_BYTE: u64 = 50;
