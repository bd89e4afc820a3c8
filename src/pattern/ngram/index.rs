//! The needles' seeds, in a key set.

use super::crowded::Crowded;
use super::keys::Keys;
use super::sampling::Sampling;
use super::seed::SeedHash;
use crate::Error;
use crate::engine::{KeySet, KeySetWriter};
use crate::hash::RabinKarp;
use crate::pattern::Options;
use crate::workers::pieces;
use std::ops::Range;

/// The table takes this many places of one seed. The n-grams around any more are [`Crowded`].
pub const CROWD: usize = 4;

/// In blocks: how much of the needles one thread takes at a time.
const PIECE: usize = 16;

/// How many seeds are hashed while their slots are fetched.
const BATCH: usize = 32;

pub struct Index {
    pub keys: Keys,
    pub sampling: Sampling,

    pub hash: SeedHash,
    pub seeds: KeySet,
    /// Whether any needle is long enough to have an n-gram.
    pub has_ngrams: bool,
    pub crowded: Crowded,
}

impl Index {
    pub fn build(keys: Keys, sampling: Sampling, options: &Options) -> Result<Self, Error> {
        let Options { sizes, workers, .. } = options;
        // The table spends part of a hash on tags, so it needs more bits than the literals' does.
        let values = sizes.hash_values.saturating_pow(2).min(1 << 61);
        let rabin_karp = RabinKarp::draw(options.draw_seed(), values);
        let hash = SeedHash::new(rabin_karp.clone(), sampling.seed_len, keys.alphabet);
        let count = sampling.most_seeds(keys.folded());
        let mut seeds = KeySet::with_filter_bits(count, count * sizes.filter_bits_for_a_needle)?;
        let sower = Sower { keys: &keys, sampling, hash: &hash, seeds: seeds.writer() };
        let all = 0..if count == 0 { 0 } else { keys.bytes().len() };
        let size = sampling.n.max(PIECE * sizes.block);
        let ranges = workers.map(pieces(all, size), |piece| sower.add_piece(piece));
        let crowded = Crowded::build(&keys, sampling.n, rabin_karp, ranges, workers)?;
        Ok(Self { keys, sampling, hash, seeds, has_ngrams: count > 0, crowded })
    }

    pub fn describe(&self) -> Vec<String> {
        let Sampling { n, seed_len, needle_step, text_step } = self.sampling;
        if !self.has_ngrams {
            return Vec::new();
        }
        vec![
            format!(
                "{n}-grams: seeds of {seed_len} bytes, every {needle_step} in the needles and every {text_step} in the text"
            ),
            format!(
                "bytes: {} of filter, {} of seeds, {} of n-grams around common seeds",
                size_of_val(self.seeds.arrays().0),
                size_of_val(self.seeds.arrays().1),
                self.crowded.table.size_in_bytes()
            ),
        ]
    }
}

/// Adds seeds, on any thread.
struct Sower<'a> {
    keys: &'a Keys,
    sampling: Sampling,
    hash: &'a SeedHash,
    seeds: KeySetWriter<'a>,
}

struct Seed {
    place: usize,
    hash: u64,
    /// Where the n-grams that hold it start.
    ngrams: Range<usize>,
}

impl Sower<'_> {
    /// Adds the seeds that start in `piece`. Returns where the n-grams around those left out start.
    fn add_piece(&self, piece: Range<usize>) -> Vec<Range<usize>> {
        let Sampling { n, seed_len, needle_step, .. } = self.sampling;
        let (bytes, mut batch, mut crowded) = (self.keys.bytes(), Vec::new(), Vec::new());
        for stretch in self.keys.stretches(piece.start.saturating_sub(n)..piece.end + n, n) {
            let first = stretch.start.max(piece.start).next_multiple_of(needle_step);
            for place in (first..piece.end.min(stretch.end - seed_len + 1)).step_by(needle_step) {
                let hash = self.hash.of(bytes, place);
                self.seeds.prefetch(hash);
                let earliest = stretch.start.max(place.saturating_sub(self.sampling.reach()));
                batch.push(Seed { place, hash, ngrams: earliest..place.min(stretch.end - n) + 1 });
                if batch.len() == BATCH {
                    self.add_batch(&mut batch, &mut crowded);
                }
            }
        }
        self.add_batch(&mut batch, &mut crowded);
        crowded
    }

    fn add_batch(&self, batch: &mut Vec<Seed>, crowded: &mut Vec<Range<usize>>) {
        for Seed { place, hash, ngrams } in batch.drain(..) {
            if !self.seeds.add_up_to(CROWD, hash, place) {
                match crowded.last_mut() {
                    Some(last) if last.end >= ngrams.start => last.end = ngrams.end,
                    _ => crowded.push(ngrams),
                }
            }
        }
    }
}
