//! Choosing the width, stride and anchors of a gram sieve.
//!
//! Wide grams hit seldom and leave little room for a stride; a long stride saves probes and makes
//! the filter big. Each choice is priced by looking some needles' grams up in the sample.

use super::gram_counts::{FARTHEST_ANCHOR, GramCounts};
use super::grams::{Grams, filter_bits};
use super::plan::{Facts, candidate_cost, miss_cost, runs_cost};
use super::{Runs, Sieve};
use crate::arch::{Bitmap, GramHash, Screen};
use crate::engine::index::Band;
use crate::filter::Blocked;
use crate::pattern::Engine;
use crate::workers::pieces;
use std::ops::Range;

/// The one that wins most often comes first, because a good choice spares the others their trial.
const WIDTHS: [usize; 11] = [8, 12, 16, GramHash::WIDEST, 7, 6, 5, 4, 3, 2, 1];
const LONGEST_STRIDE: usize = 256;
const STRIDES_IN_RUNS: [usize; 5] = [16, 8, 4, 2, 1];

/// Bounds on the grams of one sieve, so that its filter, and its table of offsets, stay within 32 MiB.
const MOST_GRAMS: usize = 20 << 20;
const MOST_GRAMS_WITH_OFFSETS: usize = 1 << 20;

/// Cycles to try one choice.
const TRIAL_COST: f64 = 1e6;
/// Cycles to put one gram in a filter, to rank it, to note its offset, and to follow up a hit.
const INSERT_COST: f64 = 25.0;
const RANK_COST: f64 = 30.0;
const OFFSET_COST: f64 = 100.0;
const HIT_COST: f64 = 45.0;

/// Where in a needle its grams are taken from.
#[derive(Clone, Copy, PartialEq)]
pub enum Anchors {
    Shared,
    /// Each needle's rarest.
    Own,
    /// Shared, and probed only in runs, where this share of the probes fall.
    InRuns(f64),
}

impl Anchors {
    /// The bytes that every needle has for its grams. The alphabet of runs covers only the window.
    pub fn room(self, band: &Band) -> usize {
        if matches!(self, Self::InRuns(_)) { band.window() } else { band.shortest }
    }
}

#[derive(Clone, Copy)]
pub struct Choice {
    /// For counting; the sieve's own depends on its stride.
    pub hash: GramHash,
    pub stride: usize,
    pub anchors: Anchors,
}

/// For each band, a gram sieve if one costs less than its entry in `costs`.
pub fn cheaper_than(costs: &[f64], bands: &[Band], facts: Facts) -> Vec<Option<Sieve>> {
    let is_forced = facts.options.engine != Engine::Auto;
    let is_worth_trying = |saving: f64| saving * facts.expected_bytes as f64 > TRIAL_COST;
    let mut best: Vec<(f64, Option<Choice>)> = costs.iter().map(|&cost| (cost, None)).collect();
    let in_runs: Vec<_> = bands
        .iter()
        .zip(costs)
        .map(|(band, &cost)| {
            (is_forced || is_worth_trying(cost)).then(|| shares_in_runs(band, facts))
        })
        .collect();
    let mut counts = GramCounts::default();
    for width in WIDTHS {
        for ((band, best), in_runs) in bands.iter().zip(&mut best).zip(&in_runs) {
            for choice in in_runs.iter().flat_map(|&in_runs| choices(band, width, in_runs, facts)) {
                let floor = fixed_cost(band, choice, facts);
                if is_worth_trying(best.0 - floor) || is_forced && best.1.is_none() {
                    counts.count(choice.hash, facts.sample);
                    let cost =
                        floor + counts.hit_rate(band, choice, facts) * hit_cost(band, choice);
                    *best = if cost < best.0 { (cost, Some(choice)) } else { *best };
                }
            }
        }
    }
    bands
        .iter()
        .zip(best)
        .map(|(band, (_, choice))| build(band, choice?, &mut counts, facts))
        .collect()
}

/// `None` if there is no memory for it.
fn build(band: &Band, choice: Choice, counts: &mut GramCounts, facts: Facts) -> Option<Sieve> {
    let (keys, workers) = (facts.keys, &facts.options.workers);
    counts.count(choice.hash, facts.sample);
    let rarest = |piece: Range<usize>| {
        let (needles, mut buffer) =
            (piece.map(|index| keys.get(band.members.get(index))), Vec::new());
        Vec::from_iter(
            needles.map(|needle| counts.rarest(needle, choice, 0..2, &mut buffer) as u16),
        )
    };
    let anchors = match choice.anchors {
        Anchors::Own => workers.map(pieces(0..band.members.len, 1 << 11), rarest).concat(),
        _ => vec![counts.shared_anchor(band, choice, facts) as u16],
    };
    let hash = GramHash::new(choice.hash.width(), choice.stride, facts.seed);
    let grams = Grams::build(keys, &band.members, hash, &anchors, workers).ok()?;
    Some(match choice.anchors {
        Anchors::InRuns(_) => Sieve::GramsInRuns(grams, Runs::of(band)),
        _ => Sieve::Grams(grams),
    })
}

/// For each of [`STRIDES_IN_RUNS`], the share of its probes that the sample's runs call for.
fn shares_in_runs(
    band: &Band,
    Facts { sample, options, .. }: Facts,
) -> [f64; STRIDES_IN_RUNS.len()] {
    let (mut bits, mut groups): (Bitmap, Bitmap) = Default::default();
    Runs::of(band).mark(options.cpu, sample, sample.len(), &mut bits);
    STRIDES_IN_RUNS.map(|stride| {
        groups.mark_groups(&bits, stride);
        (groups.count(options.cpu) * stride) as f64 / sample.len().max(1) as f64
    })
}

fn choices(
    band: &Band,
    width: usize,
    in_runs: [f64; STRIDES_IN_RUNS.len()],
    facts: Facts,
) -> Vec<Choice> {
    let (count, engine) = (band.members.len, facts.options.engine);
    // Under four bytes a gram is common, so those widths are for needles that have no more.
    if band.whole || width > band.shortest || width < band.shortest.min(4) {
        return Vec::new();
    }
    // Here building the filter and probing it cost about the same.
    let balanced = (0.25 * facts.expected_bytes as f64 / count as f64).sqrt() as usize;
    let longest = (band.shortest - width + 1).min(LONGEST_STRIDE).min(if engine == Engine::Auto {
        balanced.max(1)
    } else {
        width
    });
    // A needle whose only rare byte is at its edge has just one rare gram, so 1 is tried too.
    let mut strides =
        vec![longest, longest / 2, width.min(longest / 2), longest.min(GramHash::VECTOR_STRIDE), 1];
    strides.sort_unstable_by(|a, b| b.cmp(a));
    strides.dedup();
    let everywhere =
        strides.into_iter().flat_map(|stride| [(stride, Anchors::Shared), (stride, Anchors::Own)]);
    let all = STRIDES_IN_RUNS.into_iter().zip(in_runs.map(Anchors::InRuns)).chain(everywhere);
    let is_possible = |&(stride, anchors): &(usize, Anchors)| {
        let most = if anchors == Anchors::Own { MOST_GRAMS_WITH_OFFSETS } else { MOST_GRAMS };
        let is_wanted = engine == Engine::Auto
            || (engine == Engine::GramsInRuns) == matches!(anchors, Anchors::InRuns(_));
        is_wanted
            && stride > 0
            && width + stride - 1 <= anchors.room(band)
            && count * stride <= most
    };
    let hash = GramHash::new(width, LONGEST_STRIDE, facts.seed);
    all.filter(is_possible).map(|(stride, anchors)| Choice { hash, stride, anchors }).collect()
}

/// Building, probing, and the filter's own false hits.
fn fixed_cost(band: &Band, choice: Choice, facts: Facts) -> f64 {
    let (grams, width) = (band.members.len * choice.stride, choice.hash.width());
    let words = Blocked::words_for(filter_bits(grams));
    let one_by_one = 1.0 + 1.2 * width.div_ceil(8) as f64;
    let (pass, share, hashing) = match choice.anchors {
        Anchors::InRuns(share) => (runs_cost(facts) + 0.05, share, 10.0 + 2.0 * one_by_one),
        _ if choice.stride <= GramHash::VECTOR_STRIDE => {
            (0.0, 1.0, 0.35 * width.div_ceil(4) as f64)
        }
        _ => (0.0, 1.0, one_by_one),
    };
    let is_screened = pass == 0.0 && Grams::is_screened(band.members.len, choice.stride);
    let asking = if is_screened { 1.4 + grams as f64 / Screen::MOST_KEYS as f64 } else { 2.4 };
    let probe = asking + hashing + miss_cost(4 * words);
    let false_hits = Blocked::error_at(grams as f64 / words as f64) * hit_cost(band, choice);
    let mut build = grams as f64 * (INSERT_COST + 2.0 * miss_cost(4 * words));
    if choice.anchors == Anchors::Own {
        let mean_len =
            band.shortest.midpoint(band.longest.min(2 * band.shortest)).min(FARTHEST_ANCHOR);
        build += grams as f64 * OFFSET_COST + (band.members.len * mean_len) as f64 * RANK_COST;
    }
    pass + share * (probe / choice.stride as f64 + false_hits)
        + build / facts.expected_bytes.max(1) as f64
}

/// What it would cost if every probe hit.
fn hit_cost(band: &Band, choice: Choice) -> f64 {
    let starts = if choice.anchors == Anchors::Own { 1 + choice.stride / 4 } else { choice.stride };
    (HIT_COST + starts as f64 * candidate_cost(band)) / choice.stride as f64
}
