//! A cheaper test in front of a Bloom filter that holds few keys.

use crate::arch::{LANES, bloom_place};

/// One byte for each value of a key's top bits: 1 if some key in the filter has it.
///
/// It passes more than the filter does, but a probe is a single load with nothing to work out.
pub struct Screen(Box<[u8; 1 << BITS]>);

/// The most that leaves room for text in the first-level cache.
const BITS: u32 = 15;

impl Screen {
    /// With more keys, a tenth of all probes would pass.
    pub const MOST_KEYS: usize = (1 << BITS) / 10;

    pub fn new(keys: impl Iterator<Item = u32>) -> Self {
        let mut bytes = Box::new([0; 1 << BITS]);
        keys.for_each(|key| bytes[(key >> (32 - BITS)) as usize] = 1);
        Self(bytes)
    }

    /// Calls `take` with the index and the value of some of the first `count` of `keys`, and with
    /// whether that key is in `filter`. All that are in it are among them.
    #[inline(always)]
    pub(super) fn probe(
        &self,
        filter: &[u32],
        keys: &[u32],
        count: usize,
        mut take: impl FnMut(usize, u32, bool),
    ) {
        for (first, keys) in (0..count).step_by(LANES).zip(keys.as_chunks::<LANES>().0) {
            let mut passed = self.test(keys) & u64::MAX >> LANES.saturating_sub(count - first);
            while passed != 0 {
                let index = passed.trailing_zeros() as usize % LANES;
                let (word, bits) = bloom_place(keys[index], filter.len());
                take(first + index, keys[index], filter[word] & bits == bits);
                passed &= passed - 1;
            }
        }
    }

    /// One bit for each key that passes.
    #[inline(always)]
    fn test(&self, keys: &[u32; LANES]) -> u64 {
        let mut passed = 0;
        for eight in keys.as_chunks::<8>().0.iter().rev() {
            let mut bits = 0u32;
            for key in eight.iter().rev() {
                // SAFETY: `key` is a reference. The read is volatile so that the loop is not turned
                // into a gather.
                let key = unsafe { std::ptr::read_volatile(key) };
                bits = 2 * bits + u32::from(self.0[(key >> (32 - BITS)) as usize]);
            }
            passed = passed << 8 | u64::from(bits);
        }
        passed
    }
}
