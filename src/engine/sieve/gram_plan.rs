//! Choosing the width, stride, anchors and probes of a gram sieve.
//!
//! Wide grams hit seldom and leave little room for a stride; a long stride saves probes and makes
//! the filter big. Each choice is priced by looking some needles' grams up in the sample.

use super::gram_choice::{Anchors, Choice, FARTHEST_ANCHOR, Probes};
use super::gram_counts::GramCounts;
use super::grams::Grams;
use super::runs::Runs;
use super::workload::Workload;
use crate::arch::{Bitmap, GramHash, Spacing};
use crate::engine::costs;
use crate::engine::index::Band;
use crate::filter::Blocked;
use crate::workers::pieces;
use std::ops::Range;

/// The one that wins most often comes first, because a good choice spares the others their trial.
const WIDTHS: [usize; 11] = [8, 12, 16, GramHash::WIDEST, 7, 6, 5, 4, 3, 2, 1];

/// A longer stride saves nothing: memory bounds the pass.
const LONGEST_STRIDE: usize = 256;

/// Bounds on the grams of one sieve, so that its filter, and its table of offsets, stay within 32 MiB.
const MOST_GRAMS: usize = 20 << 20;
const MOST_GRAMS_WITH_OFFSETS: usize = 1 << 20;

/// The needles whose bytes stand for a band's whole alphabet, and those that a thread ranks at a time.
const ALPHABET_SAMPLE: usize = 256;
const PIECE: usize = 1 << 11;

/// For each band, a gram sieve if one costs less than its entry in `costs`.
pub fn cheaper_than(costs: &[f64], bands: &[Band], workload: Workload) -> Vec<Option<Grams>> {
    let trial = workload.for_each_byte(costs::GRAM_TRIAL);
    let mut best: Vec<(f64, Option<Choice>)> = costs.iter().map(|&cost| (cost, None)).collect();
    let pricers: Vec<_> = bands
        .iter()
        .zip(costs)
        .map(|(band, &cost)| (cost > trial).then(|| Pricer::new(band, workload)))
        .collect();
    let mut hit_rates = vec![Vec::new(); bands.len()];
    for width in WIDTHS {
        let mut counts = None;
        for ((pricer, best), known) in pricers.iter().zip(&mut best).zip(&mut hit_rates) {
            let Some(pricer) = pricer else { continue };
            for (floor, choice) in pricer.choices(width) {
                let cost_at = |hit_rate: f64| floor + hit_rate * pricer.if_all_hit(choice);
                if cost_at(least_hit_rate(choice, known)) + trial < best.0 {
                    let counts = counts.get_or_insert_with(|| GramCounts::new(width, workload));
                    let hit_rate = counts.hit_rate(pricer.band, choice, workload);
                    known.push((choice, hit_rate));
                    if cost_at(hit_rate) < best.0 {
                        *best = (cost_at(hit_rate), Some(choice));
                    }
                }
            }
        }
    }
    bands.iter().zip(best).map(|(band, (_, choice))| build(band, choice?, workload)).collect()
}

/// Grams hit at least as often as `known` ones that are as wide, as few and as freely chosen.
fn least_hit_rate(choice: Choice, known: &[(Choice, f64)]) -> f64 {
    let is_rarer = |other: &Choice| {
        other.width >= choice.width
            && other.stride <= choice.stride
            && (other.anchors == Anchors::Own || choice.anchors == Anchors::Shared)
    };
    known.iter().filter(|(other, _)| is_rarer(other)).fold(0.0, |most, &(_, rate)| rate.max(most))
}

/// `None` if there is no memory for it.
pub fn build(band: &Band, choice: Choice, workload: Workload) -> Option<Grams> {
    let counts = GramCounts::new(choice.width, workload);
    let rarest = |piece: Range<usize>| {
        let (needles, mut buffer) =
            (piece.map(|index| workload.needles.get(band.members.get(index))), Vec::new());
        needles
            .map(|needle| counts.rarest(needle, choice.stride, 0..2, &mut buffer) as u16)
            .collect::<Vec<_>>()
    };
    let anchors = match choice.anchors {
        Anchors::Own => workload.workers.map(pieces(0..band.members.len, PIECE), rarest).concat(),
        Anchors::Shared => vec![counts.shared_anchor(band, choice.stride, workload) as u16],
    };
    Grams::build(band, choice, &anchors, workload).ok()
}

/// Prices one band's choices, in cycles for each byte of text.
struct Pricer<'a> {
    band: &'a Band,
    workload: Workload<'a>,
    /// Where the sample's runs start: of the windows' alphabet, and of the whole needles'.
    window_runs: Bitmap,
    needle_runs: Bitmap,
}

impl<'a> Pricer<'a> {
    fn new(band: &'a Band, workload: Workload<'a>) -> Self {
        let Workload { needles, sample, cpu, .. } = workload;
        let (mut runs, mut window_runs, mut needle_runs) =
            (Runs::of(band), Bitmap::default(), Bitmap::default());
        Runs::from_firsts(band, needles).mark(cpu, sample, sample.len(), &mut window_runs);
        let some = (0..band.members.len).step_by(band.members.len.div_ceil(ALPHABET_SAMPLE));
        let spans = some.map(|index| needles.span(band.members.get(index)));
        runs.alphabet.add_spans(
            cpu,
            &needles.bytes,
            spans.map(|span| span.start..span.end.min(span.start + FARTHEST_ANCHOR)),
        );
        runs.mark(cpu, sample, sample.len(), &mut needle_runs);
        Self { band, workload, window_runs, needle_runs }
    }

    /// The choices of this width, each with what it costs even if no gram occurs, cheapest first.
    fn choices(&self, width: usize) -> Vec<(f64, Choice)> {
        let (count, shortest) = (self.band.members.len, self.band.shortest);
        // Under four bytes a gram is common, so those widths are for needles that have no more.
        if width > shortest || width < shortest.min(4) {
            return Vec::new();
        }
        // Here building the filter and probing it cost about the same.
        let balanced = (0.25 * self.workload.expected_bytes as f64 / count as f64).sqrt() as usize;
        let longest = (shortest - width + 1).min(LONGEST_STRIDE).min(balanced.max(1));
        // A needle whose only rare byte is at its edge has just one rare gram, so 1 is tried too.
        let mut strides =
            [longest, longest / 2, 16, 8, 4, 2, 1].map(|stride| stride.clamp(1, longest)).to_vec();
        strides.sort_unstable();
        strides.dedup();
        let mut choices = Vec::new();
        for stride in strides {
            for (anchors, most) in
                [(Anchors::Shared, MOST_GRAMS), (Anchors::Own, MOST_GRAMS_WITH_OFFSETS)]
            {
                let ways = [Probes::Everywhere, Probes::InRuns].map(|probes| Choice {
                    width,
                    stride,
                    anchors,
                    probes,
                });
                let possible = ways
                    .into_iter()
                    .filter(|choice| count * stride <= most && choice.is_possible());
                choices.extend(
                    possible
                        .map(|choice| (self.floor(choice), choice))
                        .min_by(|a, b| a.0.total_cmp(&b.0)),
                );
            }
        }
        choices.sort_by(|a, b| a.0.total_cmp(&b.0));
        choices
    }

    /// Building, probing, and the filter's own false hits.
    fn floor(&self, choice: Choice) -> f64 {
        let (band, count) = (self.band, self.band.members.len);
        let (grams, words) =
            ((count * choice.stride) as f64, Blocked::words_for(choice.filter_bits(count)));
        let (pass, listing, share) = match choice.probes {
            Probes::Everywhere => (0.0, 0.0, 1.0),
            Probes::InRuns => (
                costs::runs_pass(self.workload.cpu) + costs::PLACES_IN_RUNS,
                costs::PLACE_IN_A_RUN,
                self.share_in_runs(choice),
            ),
        };
        let hashing = match choice.spacing() {
            Spacing::Close => costs::close_gram(choice.width),
            Spacing::Apart => costs::lone_gram(choice.width),
        };
        let probing = (listing + hashing + costs::filter_probe(4 * words)) / choice.stride as f64;
        let false_hits = Blocked::error_at(grams / words as f64) * self.if_all_hit(choice);
        let mut build = grams * costs::gram_insert(4 * words);
        if choice.anchors == Anchors::Own {
            let mean_len =
                band.shortest.midpoint(band.longest.min(2 * band.shortest)).min(FARTHEST_ANCHOR);
            build += grams * costs::GRAM_OFFSET + (count * mean_len) as f64 * costs::GRAM_RANK;
        }
        pass + share * (probing + false_hits) + self.workload.for_each_byte(build)
    }

    /// The share of its probes that the sample's runs call for.
    fn share_in_runs(&self, choice: Choice) -> f64 {
        let Workload { cpu, sample, .. } = self.workload;
        let starts =
            if choice.anchors == Anchors::Own { &self.needle_runs } else { &self.window_runs };
        let mut places = Bitmap::default();
        places.spread(cpu, starts, choice.grams_in_a_run(self.band.window()));
        places.count(cpu) as f64 / sample.len().max(1) as f64
    }

    /// What it would cost if every probe hit.
    fn if_all_hit(&self, Choice { stride, anchors, .. }: Choice) -> f64 {
        // A gram that several needles have may stand at several offsets.
        let starts =
            if anchors == Anchors::Own { 1.0 + stride as f64 / 4.0 } else { stride as f64 };
        (costs::GRAM_HIT + starts * costs::candidate(self.band.window(), self.band.filter_bytes()))
            / stride as f64
    }
}
