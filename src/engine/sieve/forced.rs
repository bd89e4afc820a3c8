//! Making a sieve of a given kind whatever it costs, so that tests reach every one.

use super::automaton::Automaton;
use super::gram_choice::{Anchors, Choice, Probes};
use super::kinds::Sieve;
use super::runs::Runs;
use super::workload::Workload;
use super::{gram_plan, vector_plan};
use crate::arch::{BigramMasks, GramHash, Teddy};
use crate::engine::index::Band;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SieveKind {
    Pair,
    Teddy,
    Bigrams,
    Runs,
    Grams,
    GramsInRuns,
    Automaton,
}

/// The workload's seed picks the sizes. `None` if the band cannot have that kind.
pub fn forced(kind: SieveKind, band: &Band, workload: Workload) -> Option<Sieve> {
    if !band.has_sieve() {
        return None;
    }
    let rng = &mut SmallRng::seed_from_u64(workload.seed ^ workload.expected_bytes);
    let (needles, frequencies) = (workload.needles, vector_plan::byte_frequencies(workload.sample));
    Some(match kind {
        SieveKind::Pair => Sieve::Pair(vector_plan::pairs(band, workload, &frequencies).last()?),
        SieveKind::Teddy => {
            let columns = *[Teddy::NARROW, Teddy::WIDE].choose(rng)?;
            Sieve::Teddy(vector_plan::teddy(band, needles, &frequencies, columns)?)
        }
        SieveKind::Bigrams => {
            let width = BigramMasks::WIDTHS.into_iter().rfind(|&width| width <= band.shortest)?;
            let offset = rng.random_range(0..=band.shortest - width);
            Sieve::Bigrams(vector_plan::bigrams(band, needles, offset, width))
        }
        SieveKind::Runs => Sieve::Runs(Runs::from_firsts(band, needles)),
        SieveKind::Grams | SieveKind::GramsInRuns => {
            let probes = if kind == SieveKind::Grams { Probes::Everywhere } else { Probes::InRuns };
            let width = rng.random_range(1..=band.shortest.min(GramHash::WIDEST));
            let stride = rng.random_range(1..=(band.shortest - width + 1).min(12));
            let anchors = *[Anchors::Shared, Anchors::Own].choose(rng)?;
            Sieve::Grams(gram_plan::build(
                band,
                Choice { width, stride, anchors, probes },
                workload,
            )?)
        }
        SieveKind::Automaton => Sieve::Automaton(Automaton::build(band, needles)?),
    })
}
