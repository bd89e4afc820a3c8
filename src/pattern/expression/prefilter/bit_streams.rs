//! For each of a few sets of bytes, a bit for each byte of a block that says if it is a member.

use crate::arch::{ByteSet, Cpu};

/// The sets to test for.
#[derive(Default)]
pub struct Sets {
    sets: Vec<ByteSet>,
    /// For each eight sets and each byte, a bit for each set that holds it.
    tables: Vec<[u8; 256]>,
}

impl Sets {
    /// The number of `set`, which is added if it is new and there are fewer than `most`.
    pub fn number(&mut self, set: ByteSet, most: usize) -> Option<usize> {
        let (known, number) = (self.sets.iter().position(|known| *known == set), self.sets.len());
        if known.is_some() || number >= most {
            return known;
        }
        self.sets.push(set);
        self.tables.resize(number / 8 + 1, [0; 256]);
        for (byte, bits) in (0..=u8::MAX).zip(&mut self.tables[number / 8]) {
            *bits |= u8::from(set.contains(byte)) << (number % 8);
        }
        Some(number)
    }

    pub fn only_member(&self, set: usize) -> Option<u8> {
        let mut members = (0..=u8::MAX).filter(|&byte| self.sets[set].contains(byte));
        members.next().filter(|_| members.next().is_none())
    }
}

#[derive(Default)]
pub struct BitStreams {
    streams: Vec<Vec<u64>>,
    memberships: Vec<u8>,
}

impl BitStreams {
    /// Tests `block`. Each stream ends in at least one word of zeros past the block's end.
    pub fn mark(&mut self, cpu: Cpu, sets: &Sets, block: &[u8]) {
        let words = block.len() / 64 + 2;
        self.streams.resize_with(sets.sets.len(), Vec::new);
        self.memberships.resize(64 * words, 0);
        self.memberships[block.len()..].fill(0);
        for (table, streams) in sets.tables.iter().zip(self.streams.chunks_mut(8)) {
            for (bits, &byte) in self.memberships.iter_mut().zip(block) {
                *bits = table[usize::from(byte)];
            }
            for (bit, stream) in streams.iter_mut().enumerate() {
                stream.resize(words, 0);
                cpu.boost(
                    #[inline(always)]
                    || gather(&self.memberships, bit, bytemuck::cast_slice_mut(stream)),
                );
                stream.iter_mut().for_each(|word| *word = u64::from_le(*word));
            }
        }
    }

    #[inline(always)]
    pub fn of(&self, set: usize) -> &[u64] {
        &self.streams[set]
    }
}

/// Packs bit number `bit` of each of `bytes` into `out`.
#[inline(always)]
fn gather(bytes: &[u8], bit: usize, out: &mut [u8]) {
    for (packed, eight) in out.iter_mut().zip(bytes.as_chunks::<8>().0) {
        let mut bits = u64::from_le_bytes(*eight) >> bit & 0x0101_0101_0101_0101;
        bits |= bits >> 7;
        bits |= bits >> 14;
        *packed = (bits | bits >> 28) as u8;
    }
}
