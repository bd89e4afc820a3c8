//! A deflate stream, block by block (RFC 1951).

use super::bits::{Bits, Halt};
use super::huffman::{
    Codes, END_OF_BLOCK, USABLE_DISTANCES, USABLE_SYMBOLS, distance_of, length_of,
};
use super::lookup::{Depth, Lookup, copy_match};
use crate::arch::Cpu;
use std::sync::LazyLock;

/// How far back a match may reach.
pub const WINDOW: usize = 32 << 10;

/// Filling a deep lookup takes as long as it saves on about this much text.
const LONG_BLOCK: usize = 4 << 10;

/// The codes that need no header. A writer that flushes each line uses them for most of its blocks.
static FIXED: LazyLock<(Codes, Box<Lookup>)> = LazyLock::new(|| {
    let (codes, mut lookup) = (Codes::fixed(), Box::<Lookup>::default());
    lookup.fill(&codes, Depth::Deep);
    (codes, lookup)
});

/// Where a decoder stands. With its input and the window, that is all it needs to go on.
#[derive(Default)]
pub struct Blocks {
    state: State,
    is_in_last: bool,
    lookup: Box<Lookup>,
    /// How much text the current dynamic block has given, or else the last one.
    block_len: usize,
}

#[derive(Default)]
enum State {
    #[default]
    Between,
    Stored {
        left: usize,
    },
    Fixed,
    Dynamic(Box<Codes>),
}

impl Blocks {
    pub fn restart(&mut self) {
        (self.state, self.is_in_last) = (State::Between, false);
    }

    pub fn is_between(&self) -> bool {
        matches!(self.state, State::Between)
    }

    pub fn has_ended(&self) -> bool {
        self.is_between() && self.is_in_last
    }

    /// Decodes into `text` from `end` on, until that reaches `limit` or a block ends. Matches may
    /// refer to all that is before `end`. Behind `limit` there must be room for the overshoot.
    pub fn decode<T: Copy + From<u8>>(
        &mut self,
        bits: &mut Bits,
        text: &mut [T],
        end: &mut usize,
        limit: usize,
    ) -> Result<(), Halt> {
        if self.is_between() {
            (self.is_in_last, self.state) = bits.whole(read_header)?;
            // A writer's blocks are much alike, so this one is expected to be as long as the last.
            if let State::Dynamic(codes) = &self.state {
                let was_long = std::mem::take(&mut self.block_len) >= LONG_BLOCK;
                self.lookup.fill(codes, if was_long { Depth::Deep } else { Depth::Shallow });
            }
        }
        let is_over = match &mut self.state {
            State::Between => true,
            State::Stored { left } => {
                let stored = &bits.input[bits.at / 8..];
                let len = stored.len().min(*left).min(limit.saturating_sub(*end));
                let copies = text[*end..].iter_mut().zip(&stored[..len]);
                copies.for_each(|(copy, &byte)| *copy = byte.into());
                (bits.at, *end, *left) = (bits.at + 8 * len, *end + len, *left - len);
                if *left > 0 && len == stored.len() {
                    return Err(Halt::NeedsInput);
                }
                *left == 0
            }
            State::Fixed => decode_symbols((&FIXED.0, &FIXED.1), bits, text, end, limit)?,
            State::Dynamic(codes) => {
                if self.block_len >= LONG_BLOCK && self.lookup.depth == Depth::Shallow {
                    self.lookup.fill(codes, Depth::Deep);
                }
                let start = *end;
                let outcome = decode_symbols((codes, &self.lookup), bits, text, end, limit);
                self.block_len = self.block_len.saturating_add(*end - start);
                outcome?
            }
        };
        if is_over {
            self.state = State::Between;
        }
        Ok(())
    }
}

/// Whether the block is the last, and how it starts.
fn read_header(bits: &mut Bits) -> Result<(bool, State), &'static str> {
    let is_in_last = bits.take(1) == 1;
    let state = match bits.take(2) {
        0 => {
            bits.at = bits.at.next_multiple_of(8);
            let (left, inverse) = (bits.take(16), bits.take(16));
            (left ^ inverse == 0xffff).then_some(()).ok_or("a block's length is wrong")?;
            State::Stored { left }
        }
        1 => State::Fixed,
        2 => State::Dynamic(Codes::read(bits).ok_or("a block's codes are not valid")?.into()),
        _ => return Err("a block is of no known kind"),
    };
    Ok((is_in_last, state))
}

/// Says whether the block has ended.
fn decode_symbols<T: Copy + From<u8>>(
    (codes, lookup): (&Codes, &Lookup),
    bits: &mut Bits,
    text: &mut [T],
    end: &mut usize,
    limit: usize,
) -> Result<bool, Halt> {
    Cpu::default().boost(
        #[inline(always)]
        || loop {
            *end = lookup.decode(bits, text, *end, limit);
            if *end >= limit {
                return Ok(false);
            }
            match bits.whole(|bits| read_symbol(codes, bits, *end))? {
                Symbol::End => return Ok(true),
                Symbol::Literal(byte) => (text[*end], *end) = (byte.into(), *end + 1),
                Symbol::Match { distance, length } => {
                    copy_match(text, *end, distance, length);
                    *end += length;
                }
            }
        },
    )
}

enum Symbol {
    Literal(u8),
    Match { distance: usize, length: usize },
    End,
}

/// Reads any symbol, slowly. `known` bytes are there to be referred to.
fn read_symbol(codes: &Codes, bits: &mut Bits, known: usize) -> Result<Symbol, &'static str> {
    let (least, extra) = match codes.symbols.decode(bits) {
        Some(byte @ ..END_OF_BLOCK) => return Ok(Symbol::Literal(byte as u8)),
        Some(END_OF_BLOCK) => return Ok(Symbol::End),
        Some(symbol @ ..USABLE_SYMBOLS) => length_of(symbol),
        _ => return Err("a length is not valid"),
    };
    let length = least + bits.take(extra);
    let symbol = codes.distances.decode(bits).filter(|&symbol| symbol < USABLE_DISTANCES);
    let (least, extra) = distance_of(symbol.ok_or("a distance is not valid")?);
    let distance = least + bits.take(extra);
    if distance > known {
        return Err("a match starts before the text");
    }
    Ok(Symbol::Match { distance, length })
}
