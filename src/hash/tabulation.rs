//! Simple tabulation.

use super::{Family, random, scale};
use rand::RngExt;

/// The XOR of one random table entry for each of the key's low `BYTES` bytes.
///
/// For m = 2ˡ it is 3-independent and not 4-independent, yet it keeps linear probing and cuckoo
/// hashing fast.
#[derive(Clone, Debug)]
pub struct Tabulation<const BYTES: usize = 8> {
    tables: Box<[[u64; 256]; BYTES]>,
    buckets: u64,
}

impl<const BYTES: usize> Tabulation<BYTES> {
    /// The member with these tables, lowest byte first. The top bits of an entry count.
    pub fn new(tables: [[u64; 256]; BYTES], buckets: u64) -> Self {
        Self { tables: Box::new(tables), buckets }
    }
}

impl<const BYTES: usize> Family for Tabulation<BYTES> {
    fn draw(seed: u64, buckets: u64) -> Self {
        let mut rng = random(seed);
        Self::new([[(); 256]; BYTES].map(|table| table.map(|()| rng.random())), buckets)
    }

    #[inline]
    fn hash(&self, key: u64) -> u64 {
        let entries = self.tables.iter().zip(key.to_le_bytes());
        scale(
            entries.fold(0, |sum, (table, byte)| sum ^ table[usize::from(byte)]),
            64,
            self.buckets,
        )
    }
}
