//! From a block's bits to the last column of its Burrows–Wheeler matrix. Anything odd gives `None`.

use crate::arch::word_at;

/// The format's bounds, and the number of symbols that one choice of table lasts for.
const LONGEST_CODE: usize = 20;
const TABLES: std::ops::RangeInclusive<usize> = 2..=6;
const GROUP: usize = 50;

/// Nearly all codes of text are this short, and are found with one load.
const DIRECT_BITS: usize = 10;

/// Past its end, the input reads as zeros.
pub struct Bits<'a> {
    pub input: &'a [u8],
    pub at: usize,
}

impl Bits<'_> {
    #[inline]
    fn peek(&self, count: usize) -> usize {
        (word_at(self.input, self.at / 8).swap_bytes() << (self.at % 8) >> (64 - count)) as usize
    }

    pub fn take(&mut self, count: usize) -> usize {
        let bits = self.peek(count);
        self.at += count;
        bits
    }
}

/// A canonical Huffman code.
struct Code {
    /// For each start of the input, a symbol and its length; the length is 0 for longer codes.
    direct: [(u16, u8); 1 << DIRECT_BITS],
    /// The longer ones, in order: each code filled up with zeros, its symbol and its length.
    long: Vec<(usize, u16, u8)>,
}

impl Code {
    fn read(bits: &mut Bits, symbols: usize) -> Option<Self> {
        let (mut len, mut lengths) = (bits.take(5), Vec::new());
        for symbol in 0..symbols as u16 {
            while (1..=LONGEST_CODE).contains(&len).then(|| bits.take(1))? == 1 {
                len = len + 1 - 2 * bits.take(1);
            }
            lengths.push((len, symbol));
        }
        lengths.sort_unstable();
        let (mut code, mut next) = (Self { direct: [(0, 0); _], long: Vec::new() }, 0);
        for (len, symbol) in lengths {
            let (span, unused) = (1 << (LONGEST_CODE - len), LONGEST_CODE - DIRECT_BITS);
            if len <= DIRECT_BITS {
                code.direct
                    .get_mut(next >> unused..(next + span) >> unused)?
                    .fill((symbol, len as u8));
            } else {
                code.long.push((next, symbol, len as u8));
            }
            next += span;
        }
        (next == 1 << LONGEST_CODE).then_some(code)
    }

    #[inline]
    fn decode(&self, bits: &mut Bits) -> usize {
        let ahead = bits.peek(LONGEST_CODE);
        let (symbol, len) = match self.direct[ahead >> (LONGEST_CODE - DIRECT_BITS)] {
            // The code is complete, so one of the long ones fits.
            (_, 0) => {
                let (_, symbol, len) =
                    self.long[self.long.partition_point(|code| code.0 <= ahead) - 1];
                (symbol, len)
            }
            short => short,
        };
        bits.at += usize::from(len);
        symbol.into()
    }
}

/// Which table each group of symbols has.
fn selectors(bits: &mut Bits, tables: usize) -> Option<Vec<u8>> {
    let (count, mut recent) = (bits.take(15), [0, 1, 2, 3, 4, 5]);
    let select = |_| {
        let rank = (0..tables).find(|_| bits.take(1) == 0)?;
        recent[..=rank].rotate_right(1);
        Some(recent[0])
    };
    (0..count).map(select).collect()
}

/// The column, which may have `most` bytes. `bits` starts at the map of the bytes in use.
pub fn last_column(bits: &mut Bits, most: usize) -> Option<Vec<u8>> {
    let (rows, mut recent, mut used) = (bits.take(16), [0; 256], 0);
    for row in (0..16).filter(|row| rows >> (15 - row) & 1 == 1) {
        for byte in (16 * row..16 * row + 16).filter(|_| bits.take(1) == 1) {
            recent[used] = byte as u8;
            used += 1;
        }
    }
    let tables = Some(bits.take(3)).filter(|tables| TABLES.contains(tables) && used > 0)?;
    let selectors = selectors(bits, tables)?;
    let codes = (0..tables).map(|_| Code::read(bits, used + 2)).collect::<Option<Vec<_>>>()?;
    // Symbols 0 and 1 are the digits of a run of the latest byte, and the last symbol ends the block.
    let (mut column, mut run, mut digit) = (Vec::with_capacity(most + GROUP), 0, 1);
    for code in selectors.into_iter().map(|table| &codes[usize::from(table)]) {
        for _ in 0..GROUP {
            let symbol = code.decode(bits);
            if symbol < 2 {
                (run, digit) = (run + (digit << symbol), 2 * digit);
                (column.len() + run <= most).then_some(())?;
                continue;
            }
            if run > 0 {
                column.resize(column.len() + run, recent[0]);
                (run, digit) = (0, 1);
            }
            if symbol > used {
                return (column.len() <= most).then_some(column);
            }
            column.push(move_to_front(&mut recent, symbol - 1));
        }
        (column.len() <= most).then_some(())?;
    }
    None
}

#[inline]
fn move_to_front(recent: &mut [u8; 256], rank: usize) -> u8 {
    let byte = recent[rank];
    if let (..16, Some(first)) = (rank, recent.first_chunk_mut()) {
        // Most ranks are small, and then shifting one number saves a call.
        let (old, moved) = (u128::from_le_bytes(*first), u128::MAX >> (120 - 8 * rank));
        *first = (old & !moved | old << 8 & moved | u128::from(byte)).to_le_bytes();
    } else {
        recent.copy_within(..rank, 1);
        recent[0] = byte;
    }
    byte
}
