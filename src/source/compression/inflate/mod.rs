//! A decoder for deflate (RFC 1951).
//!
//! It is 1.3 to 1.45 times as fast as zlib-rs on logs, prose and genomes, and 1.2 times on source
//! code. So it keeps up with libdeflate, which cannot stream, and ISA-L, which needs nasm to build.
//! It can also start in the middle of a stream, which lets other threads [`speculate`].

mod bits;
mod blocks;
mod huffman;
mod lookup;
mod speculate;
mod stretch;
#[cfg(test)]
mod tests;

use super::codec::{Step, damaged};
use crate::source::file::Source;
use crate::source::reader::Lookahead;
use bits::{Bits, Halt};
use blocks::{Blocks, WINDOW};
use lookup::OVERSHOOT;
use speculate::Speculation;
use std::ops::Range;
use stretch::Resolver;

/// The text grows from the first to the second, which stays in the second-level cache. Then its
/// window is moved to the front.
const FIRST_TEXT: usize = 8 << 10;
const LONGEST_TEXT: usize = 6 * WINDOW;

#[derive(Default)]
pub struct Inflater {
    blocks: Blocks,
    /// How many bytes have been consumed, and how many bits of the next one.
    offset: u64,
    bit: usize,
    /// It ends where `unread` does.
    text: Vec<u8>,
    unread: Range<usize>,
    /// What another thread has decoded. It comes before anything that is unread.
    resolver: Resolver,
    speculation: Speculation,
}

impl Inflater {
    /// Starts another stream, `skipped` bytes behind the last one.
    pub fn restart(&mut self, skipped: usize) {
        self.blocks.restart();
        (self.offset, self.unread) = (self.offset + skipped as u64, 0..0);
    }

    pub fn has_ended(&self) -> bool {
        self.blocks.has_ended() && self.unread.is_empty() && self.resolver.is_empty()
    }

    /// Offers the input that is to come to other threads, if there are enough.
    pub fn look_ahead(&mut self, input: &mut Lookahead, source: &Source) {
        self.speculation.offer(input, self.offset, source);
    }

    /// Fills `output` as far as the input goes. A fault comes after all the text before it.
    pub fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
        let (mut bits, mut produced) = (Bits { input, at: self.bit }, 0);
        let mut outcome = Ok(());
        loop {
            produced += self.resolver.read(&mut output[produced..]);
            let len = self.unread.len().min(output.len() - produced);
            output[produced..][..len].copy_from_slice(&self.text[self.unread.start..][..len]);
            (produced, self.unread.start) = (produced + len, self.unread.start + len);
            if produced == output.len() || outcome.is_err() || self.blocks.has_ended() {
                break;
            }
            if !self.take_over(&mut bits) {
                outcome = self.decode(&mut bits, output.len() - produced);
            }
        }
        if self.blocks.has_ended() {
            bits.at = bits.at.next_multiple_of(8);
        }
        let consumed = bits.at / 8;
        (self.offset, self.bit) = (self.offset + consumed as u64, bits.at % 8);
        self.speculation.count(consumed, produced);
        // The decoder stands before what is wrong, and so will meet it again.
        let fault = match outcome {
            Err(Halt::Invalid(cause)) if produced == 0 => Some(damaged(cause)),
            _ => None,
        };
        Step { consumed, produced, fault }
    }

    /// Decodes about `wanted` bytes, or fewer. Nothing is unread.
    fn decode(&mut self, bits: &mut Bits, wanted: usize) -> Result<(), Halt> {
        let mut end = self.unread.end;
        if end >= LONGEST_TEXT {
            self.text.copy_within(end - WINDOW..end, 0);
            end = WINDOW;
        }
        let (start, limit) = (end, (end + wanted.min(end.max(FIRST_TEXT))).min(LONGEST_TEXT));
        self.text.resize(self.text.len().max(limit + OVERSHOOT), 0);
        let outcome = self.blocks.decode(bits, &mut self.text, &mut end, limit);
        self.unread = start..end;
        outcome
    }

    /// Goes on from where another thread has stopped, if one has started just here.
    fn take_over(&mut self, bits: &mut Bits) -> bool {
        // Only a whole window makes every match valid that the other thread has let pass.
        let window = self.text[..self.unread.end].last_chunk_mut::<WINDOW>();
        let Some(window) = window.filter(|_| self.blocks.is_between()) else { return false };
        let Some(stretch) = self.speculation.take(self.offset, bits) else { return false };
        let spent = self.resolver.start(stretch.symbols, window);
        self.speculation.recycle(spent);
        (self.blocks, bits.at) = (stretch.blocks, bits.at + stretch.bits.len());
        true
    }
}
