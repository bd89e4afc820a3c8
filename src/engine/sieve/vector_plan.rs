//! Choosing among the sieves that are quick to make: each is made, and tried on the sample.

use super::kinds::Sieve;
use super::marks::Marks;
use super::runs::Runs;
use super::workload::Workload;
use crate::arch::{BigramMasks, BytePair, Teddy, common_prefix};
use crate::engine::index::Band;
use crate::engine::{Needles, costs};

/// Beyond this many needles, eight groups let everything through.
const MOST_IN_GROUPS: usize = 1024;

/// Bytes that are rare apart may be common together, so all pairs of this many are tried.
const PAIR_CHOICES: usize = 6;

/// How far into a needle its rare bytes are looked for.
const FARTHEST_PAIR: usize = 4096;
const FARTHEST_TEDDY: usize = 32;

/// Common bytes of prose, code and logs, the most common first: the guess before there is a sample.
const COMMON: &[u8] = b" etaoinsr\n\t_l0dcu1mph2f,.g-/b()3=v;y\"54w:6987xkETASRCINOLPDM";

/// The cheapest of these sieves for `band`, and its cycles for each byte of text.
pub fn cheapest(band: &Band, workload: Workload) -> (Sieve, f64) {
    let (Workload { cpu, sample, .. }, count) = (workload, band.members.len);
    let (frequencies, mut choices) = (byte_frequencies(sample), Vec::new());
    // Without a sample every choice seems to pass nothing, so only the likely one is made.
    let groups_may_suit = match sample {
        [] => (2..=costs::FEW_FOR_TEDDY).contains(&count),
        _ => count <= MOST_IN_GROUPS,
    };
    // Needles that share a prefix are like their text, where that prefix may be common.
    let is_prefix_worth_a_look = !sample.is_empty()
        && workload.for_each_byte(count as f64 * costs::PREFIX_CHECK) < costs::pair_pass(cpu);
    if count == 1 || is_prefix_worth_a_look {
        choices.extend(
            pairs(band, workload, &frequencies)
                .map(|pair| (Sieve::Pair(pair), costs::pair_pass(cpu))),
        );
    }
    if groups_may_suit {
        let passes = [
            (Teddy::NARROW, costs::narrow_teddy_pass(cpu)),
            (Teddy::WIDE, costs::wide_teddy_pass(cpu)),
        ];
        for (columns, pass) in passes {
            let masks = teddy(band, workload.needles, &frequencies, columns);
            choices.extend(masks.map(|masks| (Sieve::Teddy(masks), pass)));
        }
    }
    for width in BigramMasks::WIDTHS.into_iter().filter(|&width| width <= band.shortest) {
        if let Some(pass) =
            costs::bigram_pass(cpu, width).filter(|_| !sample.is_empty() && groups_may_suit)
        {
            let last = band.shortest.min(FARTHEST_TEDDY) - width;
            let offsets = (0..=last).step_by(last.max(1));
            choices.extend(offsets.map(|offset| {
                (Sieve::Bigrams(bigrams(band, workload.needles, offset, width)), pass)
            }));
        }
    }
    if !sample.is_empty() || choices.is_empty() {
        // A plan from the needles alone must not read them all.
        let runs = if sample.is_empty() {
            Runs::of(band)
        } else {
            Runs::from_firsts(band, workload.needles)
        };
        choices.push((Sieve::Runs(runs), runs.pass(cpu)));
    }
    let mut marks = Marks::default();
    let priced = choices.into_iter().map(|(sieve, pass)| {
        sieve.mark(cpu, sample, sample.len().saturating_sub(band.shortest), &mut marks);
        let rate = marks.bits.count(cpu) as f64 / sample.len().max(1) as f64;
        (
            sieve,
            pass + rate * costs::candidate(band.window(), band.filter_bytes())
                + costs::mispredictions(rate),
        )
    });
    priced.min_by(|a, b| a.1.total_cmp(&b.1)).expect("runs serve any band")
}

/// How often each byte occurs in `sample`, with the general guess to break ties.
pub fn byte_frequencies(sample: &[u8]) -> [u32; 256] {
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
    let (costs, mut chosen) = ((0..len).map(cost).collect::<Vec<_>>(), Vec::new());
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

/// Pairs of the rarest bytes in the prefix that all members have, if they have one.
pub fn pairs<'a>(
    band: &Band,
    Workload { needles, sample, .. }: Workload<'a>,
    frequencies: &[u32; 256],
) -> impl Iterator<Item = BytePair> + use<'a> {
    let first = needles.get(band.members.get(0));
    let shared = band.members.iter().try_fold(first.len().min(FARTHEST_PAIR), |len, id| {
        Some(common_prefix(&first[..len], needles.get(id))).filter(|&len| len > 0)
    });
    let count = if sample.is_empty() { 2 } else { PAIR_CHOICES };
    let rarest = shared.map_or(Vec::new(), |len| {
        rarest_offsets(count, len, |at| frequencies[usize::from(first[at])].into())
    });
    let pairs = (1..rarest.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    pairs
        .map(move |pair| pair.map(|index| rarest[index]))
        .map(|offsets| BytePair { bytes: offsets.map(|at| first[at]), offsets })
}

/// Each member's bytes at `offsets`, with its group. A group lets every mix of its members' bytes
/// through, so like ones go together.
fn grouped(
    band: &Band,
    needles: &Needles,
    offsets: &[usize],
    groups: usize,
) -> impl Iterator<Item = (usize, Vec<u8>)> + use<> {
    let bytes_of = |id| {
        offsets.iter().map(|&at| needles.get(id).get(at).copied().unwrap_or(0)).collect::<Vec<_>>()
    };
    let mut all: Vec<_> = band.members.iter().map(bytes_of).collect();
    all.sort_unstable();
    all.dedup();
    let count = all.len();
    all.into_iter().enumerate().map(move |(index, bytes)| (index * groups / count, bytes))
}

/// `None` if the needles do not suit this many `columns`.
pub fn teddy(
    band: &Band,
    needles: &Needles,
    frequencies: &[u32; 256],
    columns: usize,
) -> Option<Teddy> {
    let is_wide = columns == Teddy::WIDE;
    if is_wide && band.shortest < columns {
        return None;
    }
    let frequency = |id, at| {
        needles.get(id).get(at).map_or(0, |&byte: &u8| frequencies[usize::from(byte)].into())
    };
    let column = |at| band.members.iter().map(|id| -> u64 { frequency(id, at) }).sum();
    let offsets = rarest_offsets(columns, band.shortest.min(FARTHEST_TEDDY), column);
    let mut masks = Teddy::new(&offsets);
    for (group, bytes) in grouped(band, needles, &offsets, Teddy::GROUPS) {
        if is_wide && !bytes.is_ascii() {
            return None;
        }
        masks.allow(group, &bytes);
    }
    Some(masks)
}

pub fn bigrams(band: &Band, needles: &Needles, offset: usize, width: usize) -> BigramMasks {
    let mut masks = BigramMasks::new(offset, width);
    for (group, bytes) in
        grouped(band, needles, &masks.offsets().collect::<Vec<_>>(), BigramMasks::GROUPS)
    {
        masks.allow(group, &bytes);
    }
    masks
}
