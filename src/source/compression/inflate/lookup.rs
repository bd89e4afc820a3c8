//! The loop that decodes nearly all symbols, and the arrays that it looks them up in.
//!
//! Literals and matches alternate at random, so the usual loop spends most of its time on branch
//! mispredictions. This one does not ask which it has: each turn writes up to two literals and then
//! copies a match, and either may be empty. Say that `a` is 3 bits, `b` 5, and the length 4 is 6:
//!
//! | the next 12 bits start with | bits used | literals | length |
//! |---|---|---|---|
//! | `a`, `b` | 8 | `ab` | 0 |
//! | `a`, length 4 | 9 | `a` | 4, and a distance follows |
//! | length 4 | 6 | | 4, and a distance follows |

use super::bits::Bits;
use super::huffman::{
    Code, Codes, END_OF_BLOCK, USABLE_DISTANCES, USABLE_SYMBOLS, distance_of, length_of,
};
use std::hint::{cold_path, select_unpredictable};

/// How many bits are looked up at once. More would take longer to fill for each block than they save.
const SYMBOL_BITS: usize = 12;
const DISTANCE_BITS: usize = 10;

/// The same for a short block. It has few symbols, so their codewords are short.
const SHALLOW_BITS: usize = 8;

/// How much is copied at once. Few matches are longer.
const STRIDE: usize = 32;

/// One turn may write this far: two literals, the longest match, and the rest of its last stride.
pub const OVERSHOOT: usize = 2 + 258 + STRIDE;

// An entry for symbols has the bits that it uses in its lowest six, then its number of literals, a
// byte for the length, and the literals. One for a distance has the bits that it uses in its lowest
// byte, then the length of its codeword, and the least distance.
const ONE_LITERAL: u32 = 1 << 6;
const LENGTH: u32 = 0xff << 8;

/// The entry of a codeword that is too long, and so rare, or that means anything else.
const UNLISTED: u32 = 0;

/// Whether the entries are made for all the bits that are looked up, or only for the first few.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    Shallow,
    Deep,
}

pub struct Lookup {
    pub depth: Depth,
    symbols: [u32; 1 << SYMBOL_BITS],
    distances: [u32; 1 << DISTANCE_BITS],
}

impl Default for Lookup {
    fn default() -> Self {
        Self { depth: Depth::Deep, symbols: [UNLISTED; _], distances: [UNLISTED; _] }
    }
}

impl Lookup {
    pub fn fill(&mut self, codes: &Codes, depth: Depth) {
        let bits = if depth == Depth::Deep { SYMBOL_BITS } else { SHALLOW_BITS };
        self.depth = depth;
        self.fill_symbols(&codes.symbols, bits);
        (bits..SYMBOL_BITS).for_each(|size| self.symbols.copy_within(..1 << size, 1 << size));
        codes.distances.fill(&mut self.distances, |symbol, len| {
            let (least, extra) = distance_of(symbol);
            let entry = ((len + extra) | len << 8 | least << 16) as u32;
            if symbol < USABLE_DISTANCES { entry } else { UNLISTED }
        });
    }

    /// The array for one bit more is the same twice over, but for the entries that use just so many
    /// bits. So each entry is made once. A length's extra bits count as part of its codeword.
    fn fill_symbols(&mut self, code: &Code, most_bits: usize) {
        // Each single literal or length, as its bits and its entry, and where they are by its size.
        let mut singles = Vec::<(usize, u32)>::with_capacity(2 * END_OF_BLOCK);
        let (mut starts, mut literals_end) = ([0; SYMBOL_BITS + 2], [0; SYMBOL_BITS + 1]);
        let mut lengths = Vec::with_capacity(USABLE_SYMBOLS - END_OF_BLOCK);
        self.symbols[0] = UNLISTED;
        for (size, codewords) in (1..=most_bits).zip(code.by_length()) {
            for (symbol, codeword) in codewords {
                if symbol < END_OF_BLOCK {
                    singles.push((codeword, size as u32 | ONE_LITERAL | (symbol as u32) << 16));
                } else if symbol != END_OF_BLOCK && symbol < USABLE_SYMBOLS {
                    lengths.push((length_of(symbol), codeword, size));
                }
            }
            literals_end[size] = singles.len();
            for &((least, extra), codeword, len) in &lengths {
                let all =
                    if len + extra == size { least..256.min(least + (1 << extra)) } else { 0..0 };
                singles
                    .extend(all.map(|n| (codeword | (n - least) << len, (size | n << 8) as u32)));
            }
            starts[size + 1] = singles.len();
            self.symbols.copy_within(..1 << (size - 1), 1 << (size - 1));
            singles[starts[size]..].iter().for_each(|&(bits, entry)| self.symbols[bits] = entry);
            for len in 1..size {
                for &(after, second) in &singles[starts[size - len]..starts[size - len + 1]] {
                    let (after, second) = (after << len, (second & 0xffff) | second >> 16 << 24);
                    for &(before, first) in &singles[starts[len]..literals_end[len]] {
                        self.symbols[(before | after) % (1 << SYMBOL_BITS)] = first + second;
                    }
                }
            }
        }
    }

    /// Decodes into `text` from `end` on, and returns the new end. It stops at `limit`, before
    /// anything that is unlisted or wrong, and near the end of the input.
    #[inline(always)]
    pub fn decode<T: Copy + From<u8>>(
        &self,
        bits: &mut Bits,
        text: &mut [T],
        mut end: usize,
        limit: usize,
    ) -> usize {
        let word_at = |at: usize| Some(u64::from_le_bytes(*bits.input.get(at..)?.first_chunk()?));
        let Some(first) = word_at(bits.at / 8) else { return end };
        // `held` bits of `ahead` come from before the byte `next`. Only its lowest six bits count.
        let (mut ahead, mut held) = (first >> (bits.at % 8), 56 - bits.at as u32 % 8);
        let mut next = bits.at / 8 + 7;
        let mut entry = self.symbols[ahead as usize % (1 << SYMBOL_BITS)];
        while end < limit
            && let Some(word) = word_at(next)
        {
            let rest = ahead.wrapping_shr(entry);
            let is_match = entry & LENGTH != 0;
            let found = self.distances[rest as usize % (1 << DISTANCE_BITS)];
            let used = found & (u32::from(is_match) * 63);
            let extra = (rest & !(u64::MAX << used)).wrapping_shr(found >> 8);
            let distance = (found >> 16) as usize + extra as usize;
            let start = end + (entry >> 6 & 3) as usize;
            // Without a match, what is copied is written over later.
            let distance = select_unpredictable(is_match, distance, start);
            if entry == UNLISTED || distance.wrapping_sub(1) >= start {
                cold_path();
                break;
            }
            let literals = [(entry >> 16) as u8, (entry >> 24) as u8].map(T::from);
            let length = usize::from((entry >> 8) as u8);
            (ahead, held) = (rest >> used, held.wrapping_sub(entry.wrapping_add(used)));
            entry = self.symbols[ahead as usize % (1 << SYMBOL_BITS)];
            (ahead, next, held) =
                (ahead | word.wrapping_shl(held), next + (!held & 63) as usize / 8, held | 56);
            text[end..end + 2].copy_from_slice(&literals);
            copy_match(text, start, distance, length);
            end = start + length;
        }
        bits.at = 8 * next - held as usize % 64;
        end
    }
}

/// Repeats `length` items from `distance` before `start`, and may write a stride beyond them.
#[inline(always)]
pub fn copy_match<T: Copy>(text: &mut [T], start: usize, distance: usize, length: usize) {
    let from = start - distance;
    text.copy_within(from..from + STRIDE, start);
    // Until a stride fits in the distance, the pattern that is repeated doubles.
    let (mut done, mut back) = (distance.min(STRIDE), distance);
    while done < length {
        back *= if back < STRIDE { 2 } else { 1 };
        text.copy_within(start + done - back..start + done - back + STRIDE, start + done);
        done += back.min(STRIDE);
    }
}
