//! Short pieces of bases, which are their own keys at two bits a base.
//!
//! Such pieces occur every few dozen bases, too often for the engine's sieves to help. For 96
//! primers, or 1,000 probes, this takes under half of its time.

use crate::Error;
use crate::arch::near::{LONGEST_KEY, key_of_bases, list_keys, pack_in_fours};
use crate::arch::{Cpu, KeyBatch};
use crate::engine::{KeySet, Needles};
use crate::pattern::Options;
use std::ops::Range;

/// Nearly every key that passes the filter is in the table. With this much room to spare it is also
/// in its first slot, which saves a branch misprediction or two.
const SPARE_SLOTS_FOR_A_KEY: usize = 15;
const MOST_SPARE_SLOTS: usize = 1 << 15;

/// Every base of the text is probed, so few may pass in vain: with this, one in five hundred.
const FILTER_BITS_FOR_A_KEY: usize = 32;

pub struct Packed {
    /// From keys to their places in `groups`.
    keys: KeySet,
    /// Each key, and the numbers of the pieces that have it.
    groups: Vec<(u32, Range<u32>)>,
    /// How many of a piece's first bases make its key.
    pub len: usize,
    cpu: Cpu,
}

#[derive(Default)]
pub struct PackedScratch {
    fours: Vec<[u8; 64]>,
    batch: Box<KeyBatch>,
}

impl Packed {
    /// The length of keys for `pieces`, unless the engine suits them better: it skips through the
    /// text for long ones, and need not cut any to the length of the shortest.
    pub fn key_length(pieces: &Needles) -> Option<usize> {
        /// A piece that the engine finds costs this many found here, and its passes over the text
        /// as much more as one in this many bases.
        const ENGINE_COST: f64 = 2.5;
        const BASES_FOR_A_PIECE: f64 = 50.0;
        let rate = |len: usize| 0.25f64.powi(len.min(32) as i32);
        let shortest = pieces.iter().map(<[u8]>::len).min().filter(|&len| len <= LONGEST_KEY)?;
        let uncut: f64 = pieces.iter().map(|piece| rate(piece.len())).sum();
        let cut = pieces.len() as f64 * rate(shortest);
        (cut < ENGINE_COST * uncut + 1.0 / BASES_FOR_A_PIECE).then_some(shortest)
    }

    /// Pieces are numbered anew, so that those with one key are neighbours. The second result has
    /// their ids in that order.
    pub fn new(pieces: &Needles, len: usize, options: &Options) -> Result<(Self, Vec<u32>), Error> {
        let entry = |(piece, id): (&[u8], u64)| u64::from(key_of_bases(&piece[..len])) << 32 | id;
        let mut entries = pieces.iter().zip(0..).map(entry).collect::<Vec<_>>();
        options.workers.sort(&mut entries);
        let (mut groups, mut end) = (Vec::new(), 0);
        for alike in entries.chunk_by(|a, b| a >> 32 == b >> 32) {
            groups.push(((alike[0] >> 32) as u32, end..end + alike.len() as u32));
            end += alike.len() as u32;
        }
        let room = groups.len() + MOST_SPARE_SLOTS.min(SPARE_SLOTS_FOR_A_KEY * groups.len());
        let mut keys = KeySet::with_filter_bits(room, FILTER_BITS_FOR_A_KEY * groups.len())?;
        let writer = keys.writer();
        for (place, &(key, _)) in groups.iter().enumerate() {
            writer.add_up_to(usize::MAX, key.into(), place);
        }
        let ids = entries.into_iter().map(|entry| entry as u32).collect();
        Ok((Self { keys, groups, len, cpu: options.cpu }, ids))
    }

    /// Tells `found` each place in `bases` where some pieces may start, and their numbers, until it
    /// answers false.
    #[inline]
    pub fn find(
        &self,
        bases: &[u8],
        PackedScratch { fours, batch }: &mut PackedScratch,
        mut found: impl FnMut(usize, Range<u32>) -> bool,
    ) {
        fours.resize((bases.len() + KeyBatch::SIZE + LONGEST_KEY).div_ceil(64), [0; 64]);
        pack_in_fours(self.cpu, bases, fours);
        let mut goes_on = true;
        for first in (0..bases.len()).step_by(KeyBatch::SIZE) {
            list_keys(self.cpu, &fours.as_flattened()[first..], self.len, batch);
            let count = KeyBatch::SIZE.min(bases.len() - first);
            self.keys.sift(
                self.cpu,
                batch,
                count,
                #[inline(always)]
                |index, key| {
                    let mut groups = self.keys.values(key.into()).map(|place| &self.groups[place]);
                    if let Some((_, numbers)) = groups.find(|group| group.0 == key) {
                        goes_on &= found(first + index, numbers.clone());
                    }
                },
            );
            if !goes_on {
                return;
            }
        }
    }
}
