//! A stretch of input that one thread decodes, starting from a boundary that was only measured.
//!
//! It is the same decoder taking the same steps as on one thread. Its output counts only once the
//! part before it has ended just there, so a wrong measurement costs time and changes nothing.

use super::codec::{Codec, Fault};
use crate::source::backlog::Share;
use std::ops::Range;

pub enum Ending {
    AsMeasured,
    /// The decoder must go on from where it stands, with the input that follows.
    Elsewhere,
    Failed(Fault),
}

pub struct Part<C: Codec> {
    /// Its own bytes, and a few more for a decoder that looks ahead.
    pub input: Vec<u8>,
    pub len: usize,
    pub consumed: usize,
    pub codec: C,
    pub end: C::Boundary,
    /// `None` until it has been decoded to its end.
    pub ending: Option<Ending>,
    /// What it should come to.
    pub decoded_size: usize,
    pub buffer: Vec<u8>,
    /// What is decoded in the buffer, and not yet read.
    pub unread: Range<usize>,
    pub unread_share: Share,
    pub _memory: Share,
}

impl<C: Codec> Part<C> {
    /// Decodes into the buffer, as much as was expected.
    pub fn decode_ahead(&mut self) {
        // With a byte to spare, the decoder gets as far as its checksum.
        let (mut buffer, size) = (std::mem::take(&mut self.buffer), self.decoded_size + 1);
        if buffer.len() < size {
            drop(buffer);
            buffer = vec![0; size];
        }
        self.unread = 0..self.decode(&mut buffer);
        self.unread_share.set(self.unread.len());
        self.buffer = buffer;
        if matches!(self.ending, Some(Ending::AsMeasured)) {
            self.codec.free_memory();
        }
    }

    /// Hands out what was decoded ahead, and then the rest. Returns 0 at its end.
    pub fn read(&mut self, output: &mut [u8]) -> usize {
        if self.unread.is_empty() {
            return self.decode(output);
        }
        let len = output.len().min(self.unread.len());
        output[..len].copy_from_slice(&self.buffer[self.unread.start..][..len]);
        self.unread.start += len;
        self.unread_share.set(self.unread.len());
        len
    }

    fn decode(&mut self, output: &mut [u8]) -> usize {
        let mut produced = 0;
        while self.ending.is_none() && produced < output.len() {
            let step = self.codec.advance(&self.input[self.consumed..], &mut output[produced..]);
            let Some(step) = step else {
                self.ending = Some(Ending::Elsewhere);
                break;
            };
            self.consumed += step.consumed;
            produced += step.produced;
            self.ending = step.fault.map(Ending::Failed).or_else(|| self.ending_here());
        }
        produced
    }

    fn ending_here(&self) -> Option<Ending> {
        if self.codec.boundary()? == self.end && self.consumed == self.len {
            return Some(Ending::AsMeasured);
        }
        let is_lost = self.consumed >= self.len
            || self.codec.is_between_members() && !C::starts_member(&self.input[self.consumed..]);
        is_lost.then_some(Ending::Elsewhere)
    }
}
