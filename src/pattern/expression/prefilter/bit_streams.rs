//! For each of a few sets of bytes, a bit for each byte of a block that says if it is a member.

use crate::arch::{Bitmap, ByteSet, Cpu};

/// The sets to test for.
#[derive(Default)]
pub struct Sets(Vec<ByteSet>);

impl Sets {
    /// The number of `set`, which is added if it is new and there are fewer than `most`.
    pub fn number(&mut self, set: ByteSet, most: usize) -> Option<usize> {
        let (known, number) = (self.0.iter().position(|known| *known == set), self.0.len());
        if known.is_some() || number >= most {
            return known;
        }
        self.0.push(set);
        Some(number)
    }
}

#[derive(Default)]
pub struct BitStreams {
    streams: Vec<Vec<u64>>,
    bits: Bitmap,
}

impl BitStreams {
    /// Tests `block`. Each stream ends in at least one word of zeros past the block's end.
    pub fn mark(&mut self, cpu: Cpu, sets: &Sets, block: &[u8]) {
        self.streams.resize_with(sets.0.len(), Vec::new);
        for (set, stream) in sets.0.iter().zip(&mut self.streams) {
            set.mark(cpu, block, &mut self.bits);
            self.bits.words_mut().clone_into(stream);
            stream.resize(block.len() / 64 + 2, 0);
        }
    }

    /// It is inlined into the kernel of the keys with wildcards.
    #[inline(always)]
    pub fn of(&self, set: usize) -> &[u64] {
        &self.streams[set]
    }
}
