//! The needles' sampled seeds in a key set, and the seeds of a text that are among them.

use super::alphabet::Width;
use super::keys::Keys;
use super::sampling::Sampling;
use super::seed_hash::SeedHash;
use crate::Error;
use crate::arch::{Cpu, KeyBatch};
use crate::engine::{KeySet, KeySetWriter};
use crate::hash::RabinKarp;
use crate::pattern::Options;
use crate::workers::pieces;
use std::ops::Range;

/// The key set takes this many places of one seed. Any more are *crowded*.
pub const CROWD: usize = 4;

/// Billions of seeds need more than the 32 bits that literals have.
pub const HASH_VALUES: u64 = 1 << 61;

/// In blocks: how much of the needles one thread takes at a time.
const PIECE: usize = 16;

/// How many seeds are hashed while their slots are fetched.
const BATCH: usize = 32;

/// How many that have passed the filter wait, so that their loads overlap.
const CANDIDATES: usize = 128;

pub struct Seeds {
    pub sampling: Sampling,
    pub hash: SeedHash,
    pub set: KeySet,
}

pub struct Seed {
    pub place: usize,
    pub hash: u64,
    /// What it lies in, as far as that is within the margin.
    pub stretch: Range<usize>,
}

/// Which seeds are wanted.
#[derive(Clone, Copy)]
pub struct Selection<'a> {
    pub keys: &'a Keys,
    pub sampling: Sampling,
    /// Whether those of the needle with this id are.
    pub is_chosen: &'a (dyn Fn(usize) -> bool + Sync),
    /// How far to either side of a seed its stretch must be known. At least the sampling's `n`.
    pub margin: usize,
}

impl Seeds {
    /// Also returns, in order, what `gather` makes of the crowded seeds of each piece of the needles.
    pub fn build<T: Send>(
        selection: &Selection,
        options: &Options,
        gather: impl Fn(Vec<Seed>) -> T + Sync,
    ) -> Result<(Self, Vec<T>), Error> {
        let (Options { sizes, workers, .. }, Selection { keys, sampling, .. }) =
            (options, *selection);
        let values = sizes.hash_values.saturating_pow(2).min(HASH_VALUES);
        let rabin_karp = RabinKarp::draw(options.draw_seed(), values);
        let count = sampling.most_seeds(lengths(keys, selection.is_chosen));
        // Beyond the cache a larger filter is no slower, and each seed that passes costs two misses.
        let mut set = match sampling.minimizer_len {
            Some(_) => KeySet::with_room_for(count)?,
            None => KeySet::with_filter_bits(count, count * sizes.filter_bits_for_a_needle)?,
        };
        let hash = SeedHash::new(rabin_karp, sampling, keys.alphabet, &set);
        let (all, writer) = (0..if count == 0 { 0 } else { keys.places() }, set.writer());
        let size = selection.margin.max(PIECE * sizes.block);
        let crowded =
            workers.map(pieces(all, size), |piece| gather(selection.add(&hash, writer, piece)));
        Ok((Self { sampling, hash, set }, crowded))
    }

    pub fn describe(&self, keys: &Keys) -> String {
        let Sampling { seed_len, needle_step, text_step, .. } = self.sampling;
        let (unit, (filter, table)) = (keys.alphabet.plural(), self.set.arrays());
        format!(
            "seeds of {seed_len} {unit}, every {needle_step} in the needles and every {text_step} in the text: {} bytes of filter, {} of table",
            size_of_val(filter),
            size_of_val(table),
        )
    }
}

/// Those of the needles whose ids are chosen.
pub fn lengths<'a>(
    keys: &'a Keys,
    is_chosen: &'a (dyn Fn(usize) -> bool + Sync),
) -> impl Iterator<Item = usize> {
    (0..keys.count()).filter(|&id| is_chosen(id)).map(|id| keys.span(id).len())
}

impl Selection<'_> {
    /// Adds the seeds that start in `piece`, and returns the crowded ones.
    fn add(&self, hash: &SeedHash, writer: KeySetWriter, piece: Range<usize>) -> Vec<Seed> {
        let (Self { keys, margin, .. }, mut crowded) = (*self, Vec::new());
        let Sampling { n, seed_len, needle_step, .. } = self.sampling;
        let (symbols, mut batch) = (keys.all(), Vec::with_capacity(BATCH));
        let mut add_batch = |batch: &mut Vec<Seed>| {
            let is_crowded = |seed: &Seed| !writer.add_up_to(CROWD, seed.hash, seed.place);
            crowded.extend(batch.drain(..).filter(is_crowded));
        };
        let mut id = keys.needle_at(piece.start.saturating_sub(margin));
        for stretch in keys.stretches(piece.start.saturating_sub(margin)..piece.end + margin, n) {
            while keys.span(id).end < stretch.end {
                id += 1;
            }
            if !(self.is_chosen)(id) {
                continue;
            }
            let first = stretch.start.max(piece.start).next_multiple_of(needle_step);
            for place in (first..piece.end.min(stretch.end - seed_len + 1)).step_by(needle_step) {
                let hash = hash.of(symbols, keys.width.bytes(place));
                writer.prefetch(hash);
                batch.push(Seed { place, hash, stretch: stretch.clone() });
                if batch.len() == BATCH {
                    add_batch(&mut batch);
                }
            }
        }
        add_batch(&mut batch);
        crowded
    }
}

/// One thread's working memory, for one [`Seeds`].
#[derive(Default)]
pub struct Sifter {
    batch: KeyBatch,
    /// Multiples of the text's step, in bytes.
    offsets: Vec<u32>,
    /// The position and the hash of each seed that the key set has.
    pub candidates: Vec<(usize, u64)>,
    /// As a rule, only the first place of a seed will be compared. Fetching no others saves a
    /// quarter to a third of the time where most reads are the host's.
    pub wants_one_place: bool,
}

impl Sifter {
    /// Replaces the candidates with some from position `next` of `text` on, and moves that on. Says
    /// whether any text was left.
    #[inline(always)]
    pub fn sift(
        &mut self,
        seeds: &Seeds,
        keys: &Keys,
        cpu: Cpu,
        text: &[u8],
        next: &mut usize,
    ) -> bool {
        let (Sampling { n, seed_len, text_step, .. }, len) =
            (seeds.sampling, keys.width.count(text.len()));
        let end = if len < n { 0 } else { len - seed_len + 1 };
        let has_more = *next < end;
        self.candidates.clear();
        while *next < end && self.candidates.len() < CANDIDATES {
            let count = KeyBatch::SIZE.min((end - *next).div_ceil(text_step));
            self.sift_batch(seeds, keys.width, cpu, (text, *next), count);
            *next += count * text_step;
        }
        // In a loop of its own, so that more of the misses overlap.
        self.candidates.iter().for_each(|&(_, hash)| seeds.set.prefetch_values(hash));
        let most = if self.wants_one_place { 1 } else { CROWD };
        self.candidates.retain(|&(_, hash)| {
            let places = seeds.set.values(hash).take(most);
            places.inspect(|&place| keys.prefetch_around(place)).count() > 0
        });
        has_more
    }

    /// Takes `count` seeds from `first` on through the filter.
    fn sift_batch(
        &mut self,
        Seeds { sampling, hash, set }: &Seeds,
        width: Width,
        cpu: Cpu,
        (text, first): (&[u8], usize),
        count: usize,
    ) {
        let Self { batch, offsets, candidates, .. } = self;
        let step = width.bytes(sampling.text_step);
        offsets.extend((offsets.len()..count).map(|nth| (nth * step) as u32));
        hash.keys(cpu, &text[width.bytes(first)..], &offsets[..count], &mut batch.keys);
        hash.minimizers.inspect(|it| it.prefetch_lines(&batch.keys, set));
        set.sift(cpu, batch, count, |nth, key| {
            let at = first + nth * sampling.text_step;
            let hash = hash.with_key(text, width.bytes(at), |_| key);
            candidates.push((at, hash));
        });
    }
}
