//! Going between a bit for each byte and a bit for each character.
//!
//! This is what x86's `pext` and `pdep` do, for any CPU and on four words at once. Each kept bit
//! moves down by the number of dropped bits below it, in six rounds, one for each binary digit of that
//! number (Warren, "Hacker's Delight", section 7-4). The rounds depend only on which bits are dropped,
//! so all the streams of a block share them.
//!
//! All of it is inlined into the caller's `Cpu::boost`.

use std::array::from_fn;

/// Streams are a whole number of these.
pub const QUAD: usize = 4;

const ROUNDS: usize = 6;

type Quad = [u64; QUAD];

#[derive(Default)]
pub struct Packing {
    quads: Vec<Moves>,
    /// The words in a packed stream.
    len: usize,
}

#[derive(Clone, Copy, Default)]
struct Moves {
    kept: Quad,
    /// For each round, where the bits stand that it moves. `None` if all bits are kept.
    rounds: Option<[Quad; ROUNDS]>,
}

impl Packing {
    /// Prepares to leave out the bits that are set in `dropped`.
    #[inline(always)]
    pub fn plan(&mut self, dropped: &[u64]) {
        debug_assert!(dropped.len().is_multiple_of(QUAD));
        self.quads.resize(dropped.len() / QUAD, Moves::default());
        let mut bits = 0;
        for (moves, dropped) in self.quads.iter_mut().zip(dropped.as_chunks::<QUAD>().0) {
            moves.kept = from_fn(|lane| !dropped[lane]);
            bits += moves.kept.iter().map(|word| word.count_ones() as usize).sum::<usize>();
            moves.rounds = if *dropped == [0; QUAD] { None } else { Some(rounds(dropped)) };
        }
        self.len = bits / 64 + 2;
    }

    /// The words in a packed stream.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Replaces `out` with the kept bits of `stream`, and zeros after them.
    #[inline(always)]
    pub fn pack(&self, stream: &[u64], out: &mut Vec<u64>) {
        out.resize(self.len, 0);
        let (mut at, mut open) = (0, 0);
        for (moves, words) in self.quads.iter().zip(stream.as_chunks::<QUAD>().0) {
            let mut words: Quad = from_fn(|lane| words[lane] & moves.kept[lane]);
            if let Some(rounds) = &moves.rounds {
                for (round, moving) in rounds.iter().enumerate() {
                    for lane in 0..QUAD {
                        let moved = words[lane] & moving[lane];
                        words[lane] = words[lane] ^ moved | moved >> (1 << round);
                    }
                }
            }
            for (word, kept) in words.into_iter().zip(moves.kept) {
                let (shift, count) = (at % 64, kept.count_ones() as usize);
                open |= word << shift;
                out[at / 64] = open;
                open = if shift + count >= 64 { word >> 1 >> (63 - shift) } else { open };
                at += count;
            }
        }
        out[at / 64..].copy_from_slice(&[open, 0]);
    }

    /// Replaces `out` with the bits of `packed` in their first places, and zeros between them.
    #[inline(always)]
    pub fn unpack(&self, packed: &[u64], out: &mut Vec<u64>) {
        out.resize(self.quads.len() * QUAD, 0);
        let mut at = 0;
        for (moves, out) in self.quads.iter().zip(out.as_chunks_mut::<QUAD>().0) {
            let mut words = [0; QUAD];
            for (word, kept) in words.iter_mut().zip(moves.kept) {
                *word = packed[at / 64] >> (at % 64) | packed[at / 64 + 1] << 1 << (63 - at % 64);
                at += kept.count_ones() as usize;
            }
            if let Some(rounds) = &moves.rounds {
                for (round, moving) in rounds.iter().enumerate().rev() {
                    for lane in 0..QUAD {
                        words[lane] ^= (words[lane] ^ words[lane] << (1 << round)) & moving[lane];
                    }
                }
            }
            *out = from_fn(|lane| words[lane] & moves.kept[lane]);
        }
    }
}

#[inline(always)]
fn rounds(dropped: &Quad) -> [Quad; ROUNDS] {
    let mut kept: Quad = from_fn(|lane| !dropped[lane]);
    // The dropped bits that have not been made up for, each counted from the place above it.
    let mut gaps: Quad = from_fn(|lane| dropped[lane] << 1);
    let mut rounds = [[0; QUAD]; ROUNDS];
    for (round, moving) in rounds.iter_mut().enumerate() {
        let mut odd = gaps;
        for distance in [1, 2, 4, 8, 16, 32] {
            odd = from_fn(|lane| odd[lane] ^ odd[lane] << distance);
        }
        *moving = from_fn(|lane| odd[lane] & kept[lane]);
        kept = from_fn(|lane| kept[lane] ^ moving[lane] | moving[lane] >> (1 << round));
        gaps = from_fn(|lane| gaps[lane] & !odd[lane]);
    }
    rounds
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::rngs::SmallRng;
    use rand::{Rng, SeedableRng};

    fn bits(words: &[u64]) -> impl Iterator<Item = bool> {
        words.iter().flat_map(|word| (0..64).map(move |bit| word >> bit & 1 == 1))
    }

    #[test]
    fn packing_drops_bits_and_unpacking_puts_the_rest_back() {
        let (mut packing, mut packed, mut unpacked) = (Packing::default(), Vec::new(), Vec::new());
        for seed in 0..200 {
            let rng = &mut SmallRng::seed_from_u64(seed);
            let len = QUAD * (1 + seed as usize % 5);
            let stream: Vec<_> = (0..len).map(|_| rng.next_u64()).collect();
            let masks = [0, u64::MAX, rng.next_u64(), 1 << 63];
            let dropped: Vec<_> = (0..len)
                .map(|index| rng.next_u64() & masks[(index / QUAD + seed as usize) % masks.len()])
                .collect();
            packing.plan(&dropped);
            packing.pack(&stream, &mut packed);
            let kept = bits(&stream).zip(bits(&dropped)).filter(|it| !it.1).map(|it| it.0);
            let padded = kept.chain(std::iter::repeat(false)).take(64 * packing.len());
            assert!(bits(&packed).eq(padded), "seed {seed}");
            packing.unpack(&packed, &mut unpacked);
            let wanted = stream.iter().zip(&dropped).map(|(word, dropped)| word & !dropped);
            assert!(unpacked.iter().copied().eq(wanted), "seed {seed}");
        }
    }
}
