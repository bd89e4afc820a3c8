//! Canonical Huffman codes, and the block header that gives them (RFC 1951, 3.2.2 and 3.2.7).

use super::bits::Bits;

pub const END_OF_BLOCK: usize = 256;
const LONGEST_CODE: usize = 15;

/// The most symbols of the code for literals and lengths, and of that for distances.
const MOST_SYMBOLS: usize = 288;
pub const USABLE_SYMBOLS: usize = 286;
pub const USABLE_DISTANCES: usize = 30;

/// The order in which a header gives the lengths of the code for the other lengths.
const HEADER_ORDER: [usize; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

pub struct Code {
    /// How many codewords there are of each length.
    counts: [u16; LONGEST_CODE + 1],
    /// In the order of their codewords.
    symbols: [u16; MOST_SYMBOLS],
}

impl Code {
    /// `None` unless the codewords fill the code. As in zlib, one or none will also do.
    fn new(lengths: &[u8]) -> Option<Self> {
        let mut code = Self { counts: [0; _], symbols: [0; _] };
        lengths.iter().for_each(|&len| code.counts[usize::from(len)] += 1);
        let (mut starts, mut unused) = ([0; LONGEST_CODE + 2], 1u32);
        for len in 1..=LONGEST_CODE {
            unused = (2 * unused).checked_sub(code.counts[len].into())?;
            starts[len + 1] = starts[len] + usize::from(code.counts[len]);
        }
        let used = starts[LONGEST_CODE + 1];
        (unused == 0 || used == usize::from(code.counts[1])).then_some(())?;
        for (&len, symbol) in lengths.iter().zip(0..).filter(|&(&len, _)| len > 0) {
            code.symbols[starts[usize::from(len)]] = symbol;
            starts[usize::from(len)] += 1;
        }
        Some(code)
    }

    /// Reads one symbol, a bit at a time.
    pub fn decode(&self, bits: &mut Bits) -> Option<usize> {
        let (ahead, mut rank, mut first) = (bits.peek() as usize, 0, 0);
        for len in 1..=LONGEST_CODE {
            let count = usize::from(self.counts[len]);
            rank = 2 * rank + (ahead >> (len - 1) & 1);
            if rank < count {
                bits.at += len;
                return Some(self.symbols[first + rank].into());
            }
            (rank, first) = (rank - count, first + count);
        }
        bits.at += 1;
        None
    }

    /// For each length from 1 on, the symbols that have it, with their codewords as they are read.
    #[inline]
    pub fn by_length(&self) -> impl Iterator<Item = impl Iterator<Item = (usize, usize)>> {
        let (mut symbols, mut next) = (&self.symbols[..], 0);
        (1..=LONGEST_CODE).map(move |len| {
            let (count, first) = (self.counts[len], next);
            next = (first + u32::from(count)) << 1;
            let codewords = (first..).map(move |word| (word.reverse_bits() >> (32 - len)) as usize);
            let these = symbols.split_off(..count.into()).unwrap_or_default();
            these.iter().map(|&symbol| symbol.into()).zip(codewords)
        })
    }

    /// Sets each of the `entries` to what `entry` makes of the symbol whose codeword starts its
    /// index, and of that one's length. Where there is none, it is the default.
    #[inline]
    pub fn fill<T: Copy + Default>(&self, entries: &mut [T], entry: impl Fn(usize, usize) -> T) {
        entries[0] = T::default();
        for (len, codewords) in (1..=entries.len().ilog2() as usize).zip(self.by_length()) {
            entries.copy_within(..1 << (len - 1), 1 << (len - 1));
            codewords.for_each(|(symbol, codeword)| entries[codeword] = entry(symbol, len));
        }
    }
}

/// The two codes of a block.
pub struct Codes {
    /// For literals, lengths and the end of the block.
    pub symbols: Code,
    pub distances: Code,
}

impl Codes {
    pub fn fixed() -> Self {
        let mut lengths = [8; MOST_SYMBOLS];
        lengths[144..256].fill(9);
        lengths[256..280].fill(7);
        Self::of_lengths(&lengths, &[5; 32]).expect("the fixed codes are complete")
    }

    fn of_lengths(symbols: &[u8], distances: &[u8]) -> Option<Self> {
        (symbols[END_OF_BLOCK] > 0).then_some(())?;
        Some(Self { symbols: Code::new(symbols)?, distances: Code::new(distances)? })
    }

    /// A quick test for [`Codes::read`]: whether the header's own code is complete.
    pub fn may_start(mut bits: Bits) -> bool {
        let count = 4 + (bits.take(14) >> 10);
        let lengths = bits.peek() & ((1 << (3 * count)) - 1);
        let shares = (0..HEADER_ORDER.len()).map(|at| 128 >> (lengths >> (3 * at) & 7) & 127);
        shares.sum::<usize>() == 128
    }

    /// Reads the header of a dynamic block, from behind its first three bits.
    pub fn read(bits: &mut Bits) -> Option<Self> {
        let (symbols, distances) = (257 + bits.take(5), 1 + bits.take(5));
        (symbols <= USABLE_SYMBOLS && distances <= USABLE_DISTANCES).then_some(())?;
        let mut lengths = [0; USABLE_SYMBOLS + USABLE_DISTANCES];
        for &symbol in &HEADER_ORDER[..4 + bits.take(4)] {
            lengths[symbol] = bits.take(3) as u8;
        }
        let mut code = [(0, 0); 1 << 7];
        Code::new(&lengths[..HEADER_ORDER.len()])?
            .fill(&mut code, |symbol, len| (symbol as u8, len as u8));
        let (lengths, mut filled) = (&mut lengths[..symbols + distances], 0usize);
        while filled < lengths.len() {
            let (symbol, used) = code[bits.peek() as usize % code.len()];
            bits.at += usize::from(used.max(1));
            let (len, count) = match symbol {
                _ if used == 0 => return None,
                16 => (lengths[filled.checked_sub(1)?], 3 + bits.take(2)),
                17 => (0, 3 + bits.take(3)),
                18 => (0, 11 + bits.take(7)),
                len => {
                    (lengths[filled], filled) = (len, filled + 1);
                    continue;
                }
            };
            lengths.get_mut(filled..filled + count)?.fill(len);
            filled += count;
        }
        Self::of_lengths(&lengths[..symbols], &lengths[symbols..])
    }
}

/// The least length that a symbol above [`END_OF_BLOCK`] stands for, and how many extra bits it has.
pub fn length_of(symbol: usize) -> (usize, usize) {
    match symbol - END_OF_BLOCK - 1 {
        rank @ ..8 => (3 + rank, 0),
        28 => (258, 0),
        rank => (3 + ((4 + rank % 4) << (rank / 4 - 1)), rank / 4 - 1),
    }
}

/// The same for a distance.
pub fn distance_of(symbol: usize) -> (usize, usize) {
    match symbol {
        ..4 => (1 + symbol, 0),
        _ => (1 + ((2 + symbol % 2) << (symbol / 2 - 1)), symbol / 2 - 1),
    }
}
