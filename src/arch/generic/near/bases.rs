//! Bases as bits, and packed into keys.

use crate::arch::{Cpu, KeyBatch, LANES, Simd, dispatch};

/// A text's symbol for all that is no base. A, C, G and T are 1, 2, 4 and 8.
pub const NO_BASE: u8 = 16;

/// The most bases that a key holds.
pub const LONGEST_KEY: usize = 12;

/// Any odd number with no pattern spreads keys over a filter, and lets no two collide.
const SPREADER: u32 = 0x85eb_ca6b;

/// Fills `out`, which is `text` rounded up to whole vectors, with a bit for each base, in any case
/// and with U for T, and with [`NO_BASE`] for the rest.
pub fn bases_as_bits(cpu: Cpu, text: &[u8], out: &mut [[u8; LANES]]) {
    /// The bases that a letter's low and its high nibble allow.
    const LOW: [u8; 16] = [0, 1, 0, 2, 8, 8, 0, 4, 0, 0, 0, 0, 0, 0, 0, 0];
    const HIGH: [u8; 16] = [0, 0, 0, 0, 7, 8, 7, 8, 0, 0, 0, 0, 0, 0, 0, 0];
    const SYMBOLS: [u8; 16] = [NO_BASE, 1, 2, 0, 4, 0, 0, 0, 8, 0, 0, 0, 0, 0, 0, 0];
    dispatch!(cpu, |simd| {
        let (low, high, symbols) = (simd.table(&LOW), simd.table(&HIGH), simd.table(&SYMBOLS));
        for (index, out) in out.iter_mut().enumerate() {
            let letters = simd.load_at(text, index * LANES);
            let by_high = simd.look_up(high, simd.high_nibbles(letters));
            simd.store(simd.look_up(symbols, simd.and(simd.look_up(low, letters), by_high)), out);
        }
    });
}

/// The key of `bases`, which are bits.
pub fn key_of_bases(bases: &[u8]) -> u32 {
    let packed = bases.iter().rev().fold(0, |key: u32, base| key << 2 | base.trailing_zeros() & 3);
    packed.wrapping_mul(SPREADER)
}

/// Fills `out` with the four bases from each place of `bases` on, in a byte. [`NO_BASE`] counts as A.
pub fn pack_in_fours(cpu: Cpu, bases: &[u8], out: &mut [[u8; LANES]]) {
    const CODES: [u8; 16] = [0, 0, 1, 0, 2, 0, 0, 0, 3, 0, 0, 0, 0, 0, 0, 0];
    let codes = [0, 2, 4, 6].map(|shift| CODES.map(|code| code << shift));
    dispatch!(cpu, |simd| for (index, out) in out.iter_mut().enumerate() {
        let mut four = simd.splat(0);
        for (offset, codes) in codes.iter().enumerate() {
            let bases = simd.load_at(bases, index * LANES + offset);
            four = simd.or(four, simd.look_up(simd.table(codes), bases));
        }
        simd.store(four, out);
    });
}

/// Fills `batch` with the keys of `len` bases from each place of `fours` on, which has 8 to spare.
pub fn list_keys(cpu: Cpu, fours: &[u8], len: usize, batch: &mut KeyBatch) {
    let (fours, mask) = (&fours[..KeyBatch::SIZE + 8], (1 << (2 * len)) - 1);
    dispatch!(cpu, |_simd| for at in 0..KeyBatch::SIZE {
        let packed =
            u32::from(fours[at]) | u32::from(fours[at + 4]) << 8 | u32::from(fours[at + 8]) << 16;
        batch.keys[at] = (packed & mask).wrapping_mul(SPREADER);
    });
}
