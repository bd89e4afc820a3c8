//! lz4's frames, and its legacy format.
//!
//! The library's reader takes a frame that is cut off for a whole one, and cannot go on after a
//! pause. So it is handed one whole block at a time, and the framing is followed here.

use super::codec::{Codec, Fault, Step, damaged};
use super::zstd::is_skippable;
use crate::source::reader::little_endian;
use lz4_flex::frame::FrameDecoder;
use std::io::{Cursor, Read};

const MAGIC: &[u8] = b"\x04\x22\x4d\x18";
const LEGACY_MAGIC: &[u8] = b"\x02\x21\x4c\x18";

const LARGEST_BLOCK: usize = 4 << 20;

/// 8 MiB that could not be compressed. A larger number is the signature of the next frame.
const LARGEST_LEGACY_BLOCK: usize = (8 << 20) + (8 << 20) / 255 + 16;

#[derive(Clone, Copy, PartialEq)]
enum Next {
    Frame,
    Skipped { left: usize },
    Block { block_checksum_len: usize, frame_checksum_len: usize },
    LegacyBlock,
}

pub struct Lz4 {
    next: Next,
    decoder: FrameDecoder<Cursor<Vec<u8>>>,
    legacy_output: Cursor<Vec<u8>>,
    /// The decoder has been handed something that it is not done with.
    is_decoding: bool,
}

impl Lz4 {
    /// The length of the header or block that `input` starts with, and what follows that.
    fn unit(&self, input: &[u8]) -> Option<Result<(usize, Next), Fault>> {
        let word = little_endian(input.get(..4)?) as usize;
        Some(Ok(match self.next {
            Next::Block { frame_checksum_len, .. } if word == 0 => {
                (4 + frame_checksum_len, Next::Frame)
            }
            Next::Block { block_checksum_len, .. } => match word & 0x7fff_ffff {
                len @ ..=LARGEST_BLOCK => (4 + len + block_checksum_len, self.next),
                _ => return Some(Err(damaged("a block is too long"))),
            },
            Next::LegacyBlock => (4 + word, self.next),
            _ if input.starts_with(LEGACY_MAGIC) => (4, Next::LegacyBlock),
            _ => {
                let flags = *input.get(4)?;
                let names_dictionary = flags & 1 == 1;
                if names_dictionary {
                    return Some(Err(Fault::NeedsDictionary));
                }
                let len_if = |bit: u8, len: usize| if flags >> bit & 1 == 1 { len } else { 0 };
                let (block_checksum_len, frame_checksum_len) = (len_if(4, 4), len_if(2, 4));
                (7 + len_if(3, 8), Next::Block { block_checksum_len, frame_checksum_len })
            }
        }))
    }

    /// Decodes a legacy block here: the reader refuses one that came out longer than it went in.
    fn legacy_block(&mut self, block: &[u8]) -> Result<(), Fault> {
        let mut decoded = std::mem::take(self.legacy_output.get_mut());
        decoded.resize(8 << 20, 0);
        let len = lz4_flex::block::decompress_into(block, &mut decoded).map_err(damaged)?;
        decoded.truncate(len);
        self.legacy_output = Cursor::new(decoded);
        Ok(())
    }
}

impl Codec for Lz4 {
    const NAME: &str = "lz4";
    const ALLOWS_TRAILING_BYTES: bool = true;
    type Boundary = ();

    fn at((): ()) -> Self {
        let decoder = FrameDecoder::new(Cursor::default());
        Self { next: Next::Frame, decoder, legacy_output: Cursor::default(), is_decoding: false }
    }

    fn boundary(&self) -> Option<()> {
        (self.next == Next::Frame && !self.is_decoding).then_some(())
    }

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Fault> {
        if self.is_decoding {
            let decoded: &mut dyn Read = match self.next {
                Next::LegacyBlock => &mut self.legacy_output,
                _ => &mut self.decoder,
            };
            let produced = decoded.read(output).map_err(damaged)?;
            self.is_decoding = produced > 0;
            if produced > 0 || self.next == Next::Frame {
                return Ok(Step { produced, ..Step::default() });
            }
        }
        if self.next == Next::Frame && is_skippable(input) {
            let Some(len) = input.get(4..8) else { return Ok(Step::default()) };
            self.next = Next::Skipped { left: (little_endian(len) as usize).saturating_add(8) };
        }
        if let Next::Skipped { left } = self.next {
            let len = left.min(input.len());
            self.next = if len == left { Next::Frame } else { Next::Skipped { left: left - len } };
            return Ok(Step::consuming(len));
        }
        let Some((len, next)) = self.unit(input).transpose()? else { return Ok(Step::default()) };
        if self.next == Next::LegacyBlock && !(5..=4 + LARGEST_LEGACY_BLOCK).contains(&len) {
            self.next = Next::Frame;
            return Ok(Step::default());
        }
        let Some(unit) = input.get(..len) else { return Ok(Step::default()) };
        if self.next == Next::LegacyBlock {
            self.legacy_block(&unit[4..])?;
        } else if next != Next::LegacyBlock {
            // The reader expects a frame's blocks to be of the size that the first one had.
            if self.next == Next::Frame {
                self.decoder = FrameDecoder::new(Cursor::default());
            }
            let handed = self.decoder.get_mut();
            unit.clone_into(handed.get_mut());
            handed.set_position(0);
        }
        (self.next, self.is_decoding) = (next, true);
        Ok(Step::consuming(len))
    }

    fn starts_member(head: &[u8]) -> bool {
        MAGIC.starts_with(head) || LEGACY_MAGIC.starts_with(head) || is_skippable(head)
    }

    fn may_end(&self) -> bool {
        self.next == Next::LegacyBlock
    }
}
