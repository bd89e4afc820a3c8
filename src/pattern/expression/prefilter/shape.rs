//! The keys that have their wildcards in the same places.
//!
//! `10.3.21` and `77.0.15` have the shape `xx?x?xx`. Masking the wildcards out of any seven bytes of
//! text gives the only key of that shape that can stand there.

use super::surroundings::ANY;
use crate::Error;
use crate::arch::{ByteSet, Cpu, KeyBatch};
use crate::engine::KeySet;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

/// A key fits two words.
pub const LONGEST_KEY: usize = 16;

/// A bit for each known byte of a key.
pub fn known_places(key: &[u8]) -> u16 {
    key.iter().rfold(0, |bits, &byte| bits << 1 | u16::from(byte != ANY))
}

/// The bytes of `block` from `at` on, of which there must be a key's length.
#[inline(always)]
pub fn window_at(block: &[u8], at: usize) -> u128 {
    u128::from_le_bytes(block[at..at + LONGEST_KEY].try_into().expect("it has a key's length"))
}

pub struct Shape {
    pub len: usize,
    /// Each known place, with the bytes that keys have there.
    pub places: Vec<(u32, ByteSet)>,
    /// The different keys, with zeros for their wildcards.
    pub keys: Vec<u128>,
    hash: Hash,
    /// From a key's hash to its index.
    set: KeySet,
}

/// Dietzfelbinger's multiply-shift over the known bytes of a window.
#[derive(Clone, Copy)]
struct Hash {
    mask: u128,
    multipliers: [u64; 2],
}

impl Hash {
    #[inline(always)]
    fn of(self, window: u128) -> u32 {
        let (key, [low, high]) = (window & self.mask, self.multipliers);
        let sum =
            (key as u64).wrapping_mul(low).wrapping_add(((key >> 64) as u64).wrapping_mul(high));
        // Only a product's top bits depend on all of a key.
        (sum >> 32) as u32
    }
}

impl Shape {
    /// Also returns the index of each of `windows` among the different keys.
    pub fn new(known: u16, windows: &[u128], seed: u64) -> Result<(Self, Vec<usize>), Error> {
        let places = (0..u16::BITS).filter(|place| known >> place & 1 == 1);
        let mask = places.clone().fold(0, |mask, place| mask | 0xff << (8 * place));
        let mut places: Vec<_> = places.map(|place| (place, ByteSet::default())).collect();
        let mut random = SmallRng::seed_from_u64(seed);
        let hash = Hash { mask, multipliers: [(); 2].map(|()| random.next_u64() | 1) };
        let (mut set, mut keys) = (KeySet::with_room_for(windows.len())?, Vec::new());
        let writer = set.writer();
        let indices: Vec<_> = windows
            .iter()
            .map(|window| {
                let (key, mut index) = (window & mask, keys.len());
                writer.add_least(hash.of(key).into(), index, |known| {
                    index = if keys[known] == key { known } else { index };
                    index == known
                });
                keys.extend((index == keys.len()).then_some(key));
                places.iter_mut().for_each(|(at, bytes)| bytes.insert((key >> (8 * *at)) as u8));
                index
            })
            .collect();
        Ok((Self { len: known.ilog2() as usize + 1, places, keys, hash, set }, indices))
    }

    /// Adds to `passed` all those `starts` in `block` where a key stands, and few others.
    #[inline(always)]
    pub fn sieve(
        &self,
        cpu: Cpu,
        block: &[u8],
        starts: &[u32],
        batch: &mut KeyBatch,
        passed: &mut Vec<usize>,
    ) {
        let hash = self.hash;
        for starts in starts.chunks(KeyBatch::SIZE) {
            for (key, &at) in batch.keys.iter_mut().zip(starts) {
                *key = hash.of(window_at(block, at as usize));
            }
            self.set.sift(cpu, batch, starts.len(), |index, _| passed.push(starts[index] as usize));
        }
    }

    /// The index of the key that `window` starts with.
    #[inline]
    pub fn find(&self, window: u128) -> Option<usize> {
        let key = window & self.hash.mask;
        self.set.values(self.hash.of(key).into()).find(|&index| self.keys[index] == key)
    }
}
