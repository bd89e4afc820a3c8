//! Decoding from the middle of a stream, without the window before it: the two-stage method of pugz
//! (Kerbiriou and Chikhi, 2019) and rapidgzip (Knespel and Brunst, 2023).
//!
//! The unknown window is filled with markers, each of which names its own place, and matches copy
//! those as they would bytes. So the literal `x` and then three bytes from four back come out as
//! `x`, 32765, 32766, 32767. Once the window is known to end in `abc`, they are resolved to `xabc`.

use super::bits::Bits;
use super::blocks::{Blocks, WINDOW};
use super::huffman::Codes;
use super::lookup::OVERSHOOT;
use std::ops::Range;

/// The marker for the first byte of the window. Below it are the bytes themselves.
const FIRST_MARKER: usize = 1 << 15;

/// The most that a stretch decodes to, at two bytes each. The rest is left to the stream's reader.
pub const MOST_SYMBOLS: usize = 4 << 20;

/// How much the symbols grow at a time.
const GROWTH: usize = 256 << 10;

#[derive(Default)]
pub struct Symbols {
    /// It starts with the window's markers, and what is behind `end` means nothing.
    buffer: Vec<u16>,
    end: usize,
}

pub struct Stretch {
    /// The bits that were decoded.
    pub bits: Range<usize>,
    pub symbols: Symbols,
    /// The decoder, where it stopped. That is before anything that is wrong.
    pub blocks: Blocks,
}

impl Stretch {
    /// Decodes the blocks that start in the first `len` bytes of `input`, as far as that goes.
    pub fn decode(input: &[u8], len: usize, Symbols { mut buffer, .. }: Symbols) -> Option<Self> {
        let start = find_block(input, len)?;
        let (mut bits, mut blocks, mut end) =
            (Bits { input, at: start }, Blocks::default(), WINDOW);
        if buffer.is_empty() {
            buffer.extend(FIRST_MARKER as u16..=u16::MAX);
        }
        while end < MOST_SYMBOLS
            && !blocks.has_ended()
            && !(blocks.is_between() && bits.at >= 8 * len)
        {
            let limit = (end + GROWTH).min(MOST_SYMBOLS);
            buffer.resize(buffer.len().max(limit + OVERSHOOT), 0);
            if blocks.decode(&mut bits, &mut buffer, &mut end, limit).is_err() {
                break;
            }
        }
        Some(Self { bits: start..bits.at, symbols: Symbols { buffer, end }, blocks })
    }

    pub fn decoded_len(&self) -> usize {
        self.symbols.end - WINDOW
    }
}

/// The first bit, in the first `len` bytes, at which a dynamic block seems to start that is not the last.
fn find_block(input: &[u8], len: usize) -> Option<usize> {
    (0..8 * len).step_by(32).find_map(|first| {
        // For 32 places at once: the three bits that say so, and two counts that are below 30.
        let word = Bits { input, at: first }.peek();
        let four_ones = word & word >> 1 & word >> 2 & word >> 3;
        let mut places =
            (!word & !word >> 1 & word >> 2 & !four_ones >> 4 & !four_ones >> 9) as u32;
        while places != 0 {
            let at = first + places.trailing_zeros() as usize;
            let mut header = Bits { input, at: at + 3 };
            if Codes::may_start(header) && Codes::read(&mut header).is_some() {
                return Some(at);
            }
            places &= places - 1;
        }
        None
    })
}

/// Turns a stretch's symbols into its text.
#[derive(Default)]
pub struct Resolver {
    symbols: Symbols,
    at: usize,
    /// What each symbol stands for.
    bytes: Option<Box<[u8; 1 << 16]>>,
}

impl Resolver {
    /// `window` is the one before the `symbols`, and becomes the one behind them. Returns the last ones.
    pub fn start(&mut self, symbols: Symbols, window: &mut [u8; WINDOW]) -> Symbols {
        let bytes = self.bytes.get_or_insert_with(|| Box::new(std::array::from_fn(|at| at as u8)));
        bytes[FIRST_MARKER..].copy_from_slice(window);
        resolve(bytes, &symbols.buffer[symbols.end - WINDOW..], window);
        self.at = WINDOW;
        std::mem::replace(&mut self.symbols, symbols)
    }

    pub fn is_empty(&self) -> bool {
        self.at == self.symbols.end
    }

    pub fn read(&mut self, output: &mut [u8]) -> usize {
        let Some(bytes) = &self.bytes else { return 0 };
        let len = output.len().min(self.symbols.end - self.at);
        resolve(bytes, &self.symbols.buffer[self.at..], &mut output[..len]);
        self.at += len;
        len
    }
}

fn resolve(bytes: &[u8; 1 << 16], symbols: &[u16], text: &mut [u8]) {
    text.iter_mut().zip(symbols).for_each(|(byte, &symbol)| *byte = bytes[usize::from(symbol)]);
}
