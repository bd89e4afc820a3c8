//! The keys that have their wildcards in the same places.

use super::surroundings::ANY;
use crate::arch::{ByteSet, Cpu, KeyBatch, bloom_place};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

/// A key fits two words.
pub const LONGEST_KEY: usize = 16;

/// The filter sees nearly every digit of a log, so hardly a wrong one may pass.
const FILTER_BITS_FOR_A_KEY: usize = 16;
const FEWEST_FILTER_BITS: usize = 1 << 16;

const FREE: u32 = u32::MAX;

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
    /// A Bloom filter with all of a key's bits in one word.
    filter: Vec<u32>,
    /// The index of each key, at or after the slot that its hash names.
    slots: Vec<u32>,
}

/// Multiply-shift over the known bytes of a window.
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
    pub fn new(known: u16, windows: &[u128], seed: u64) -> (Self, Vec<usize>) {
        let places = Vec::from_iter((0..u16::BITS).filter(|place| known >> place & 1 == 1));
        let mask = places.iter().fold(0, |mask, place| mask | 0xff << (8 * place));
        let mut random = SmallRng::seed_from_u64(seed);
        let filter_bits = FEWEST_FILTER_BITS.max(FILTER_BITS_FOR_A_KEY * windows.len());
        let mut shape = Self {
            len: known.ilog2() as usize + 1,
            places: places.into_iter().map(|place| (place, ByteSet::default())).collect(),
            keys: Vec::with_capacity(windows.len()),
            hash: Hash { mask, multipliers: [(); 2].map(|()| random.next_u64() | 1) },
            filter: vec![0; filter_bits.next_power_of_two() / 32],
            slots: vec![FREE; (2 * windows.len()).next_power_of_two()],
        };
        let indices = windows.iter().map(|&window| shape.insert(window)).collect();
        (shape, indices)
    }

    fn insert(&mut self, window: u128) -> usize {
        let slot = self.slot_of(window);
        if self.slots[slot] == FREE {
            self.slots[slot] = self.keys.len() as u32;
            self.keys.push(window & self.hash.mask);
            let (word, bits) = bloom_place(self.hash.of(window), self.filter.len());
            self.filter[word] |= bits;
            for (place, bytes) in &mut self.places {
                bytes.insert(window.to_le_bytes()[*place as usize]);
            }
        }
        self.slots[slot] as usize
    }

    /// Where the key in `window` is in the table, or would be put.
    #[inline]
    fn slot_of(&self, window: u128) -> usize {
        let mut slot = ((u64::from(self.hash.of(window)) * self.slots.len() as u64) >> 32) as usize;
        while self
            .keys
            .get(self.slots[slot] as usize)
            .is_some_and(|&key| key != window & self.hash.mask)
        {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        slot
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
            batch.probe(cpu, &self.filter, starts.len(), |index, _| {
                passed.push(starts[index] as usize)
            });
        }
    }

    /// The index of the key that `window` starts with.
    #[inline]
    pub fn find(&self, window: u128) -> Option<usize> {
        Some(self.slots[self.slot_of(window)])
            .filter(|&index| index != FREE)
            .map(|index| index as usize)
    }
}
