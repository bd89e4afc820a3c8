//! xz, block by block.
//!
//! The library decodes only whole streams, so each block is shown to it as the first of one, and
//! the index that lists the blocks is checked here.

use super::codec::{Codec, Extent, Fault, Step, damaged};
use super::lzma::{MEMORY_LIMIT, fault, process};
use crc32fast::Hasher;
use liblzma::stream::Stream as Decoder;

const MAGIC: &[u8] = b"\xfd7zXZ\0";

/// A stream's header, and a digest of the index that its blocks so far call for.
#[derive(Clone, Copy, PartialEq)]
pub struct Stream {
    header: [u8; 12],
    blocks: u64,
    records_len: u64,
    records_crc: u32,
}

/// Follows a block's headers to its end: the block's own, and those of its LZMA2 chunks.
#[derive(Default)]
struct BlockWalk {
    /// Without padding, as the index has it.
    len: u64,
    decoded_size: u64,
    is_done: bool,
}

pub struct Xz(State);

enum State {
    Between(Option<Stream>),
    Block { stream: Stream, decoder: Decoder, walk: BlockWalk, span_left: usize },
    Index { stream: Stream, left: u64, read: Hasher },
}

fn push_number(mut number: u64, bytes: &mut Vec<u8>) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

impl Stream {
    fn starting(input: &[u8]) -> Option<Self> {
        Some(Self { header: *input.first_chunk()?, blocks: 0, records_len: 0, records_crc: 0 })
    }

    fn decoder(&self) -> Result<Decoder, Fault> {
        let mut decoder = Decoder::new_stream_decoder(MEMORY_LIMIT, 0).map_err(fault)?;
        process(&mut decoder, &self.header, &mut [0]).0.fault.map_or(Ok(decoder), Err)
    }

    fn check_len(&self) -> usize {
        match self.header[7] & 15 {
            0 => 0,
            kind => 4 << ((kind - 1) / 3),
        }
    }

    fn after(self, block: &BlockWalk) -> Self {
        let (mut record, mut crc) = (Vec::new(), Hasher::new_with_initial(self.records_crc));
        push_number(block.len, &mut record);
        push_number(block.decoded_size, &mut record);
        crc.update(&record);
        let records_len = self.records_len + record.len() as u64;
        Self { blocks: self.blocks + 1, records_len, records_crc: crc.finalize(), ..self }
    }

    /// The length and the checksum that the index must have.
    fn index(&self) -> (u64, u32) {
        let (mut start, mut crc) = (vec![0], Hasher::new());
        push_number(self.blocks, &mut start);
        let len = start.len() as u64 + self.records_len;
        crc.update(&start);
        crc.combine(&Hasher::new_with_initial_len(self.records_crc, self.records_len));
        crc.update(&[0; 3][..(len.next_multiple_of(4) - len) as usize]);
        (len.next_multiple_of(4), crc.finalize())
    }

    /// What must follow the index: its checksum, and the stream's footer.
    fn tail(&self) -> Vec<u8> {
        let (len, crc) = self.index();
        let fields = [&((len / 4) as u32).to_le_bytes(), &self.header[6..8]].concat();
        [&crc.to_le_bytes()[..], &crc32fast::hash(&fields).to_le_bytes(), &fields, b"YZ"].concat()
    }
}

impl BlockWalk {
    /// The length of the span that `input` starts with, if enough of it is there to tell.
    fn next_span(&mut self, stream: &Stream, input: &[u8]) -> Option<usize> {
        let size_at =
            |at| Some(usize::from(u16::from_be_bytes(*input.get(at..)?.first_chunk()?)) + 1);
        let (len, decoded_size) = match usize::from(*input.first()?) {
            words if self.len == 0 => (4 * (words + 1), 0),
            0 => {
                let padding = (self.len + 1).wrapping_neg() as usize % 4;
                self.len += 1 + stream.check_len() as u64;
                self.is_done = true;
                return Some(1 + padding + stream.check_len());
            }
            1 | 2 => (3 + size_at(1)?, size_at(1)?),
            control @ 0x80.. => {
                let header_len = if control >= 0xc0 { 6 } else { 5 };
                (header_len + size_at(3)?, ((control & 0x1f) << 16) + size_at(1)?)
            }
            // The decoder will object.
            _ => (1, 0),
        };
        self.len += len as u64;
        self.decoded_size += decoded_size as u64;
        Some(len)
    }
}

impl Codec for Xz {
    const NAME: &str = "xz";
    const ALLOWS_TRAILING_BYTES: bool = false;
    type Boundary = Option<Stream>;

    fn at(boundary: Option<Stream>) -> Self {
        Self(State::Between(boundary))
    }

    fn boundary(&self) -> Option<Option<Stream>> {
        if let State::Between(boundary) = self.0 { Some(boundary) } else { None }
    }

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Fault> {
        match &mut self.0 {
            State::Between(None) => {
                let Some(stream) = Stream::starting(input) else { return Ok(Step::default()) };
                stream.decoder()?;
                self.0 = State::Between(Some(stream));
                Ok(Step::consuming(stream.header.len()))
            }
            &mut State::Between(Some(stream)) => {
                self.0 = match input.first() {
                    None => return Ok(Step::default()),
                    Some(0) => State::Index { stream, left: stream.index().0, read: Hasher::new() },
                    Some(_) => {
                        let (decoder, walk) = (stream.decoder()?, BlockWalk::default());
                        State::Block { stream, decoder, walk, span_left: 0 }
                    }
                };
                self.step(input, output)
            }
            State::Block { stream, decoder, walk, span_left } => {
                if *span_left == 0 && !walk.is_done {
                    *span_left = walk.next_span(stream, input).unwrap_or(0);
                }
                let (step, _) = process(decoder, &input[..input.len().min(*span_left)], output);
                *span_left -= step.consumed;
                if walk.is_done && *span_left == 0 && step.produced < output.len() {
                    self.0 = State::Between(Some(stream.after(walk)));
                }
                Ok(step)
            }
            State::Index { left: left @ 1.., read, .. } => {
                let len = (input.len() as u64).min(*left);
                read.update(&input[..len as usize]);
                *left -= len;
                Ok(Step::consuming(len as usize))
            }
            State::Index { stream, read, .. } => {
                let tail = stream.tail();
                if read.clone().finalize() != stream.index().1 {
                    return Err(damaged("its index does not match its blocks"));
                }
                match input.get(..tail.len()) {
                    None => return Ok(Step::default()),
                    Some(found) if found != tail => return Err(damaged("its footer is wrong")),
                    Some(_) => self.0 = State::Between(None),
                }
                Ok(Step::consuming(tail.len()))
            }
        }
    }

    fn starts_member(head: &[u8]) -> bool {
        head.iter().zip(MAGIC).all(|(byte, wanted)| byte == wanted)
    }

    fn measure(start: Option<Stream>, input: &[u8]) -> Extent<Option<Stream>> {
        let found = || match start {
            None => Some((12, 0, Some(Stream::starting(input)?))),
            Some(stream) if *input.first()? == 0 => {
                Some((stream.index().0 as usize + stream.tail().len(), 0, None))
            }
            Some(stream) => {
                let (mut walk, mut len) = (BlockWalk::default(), 0);
                while !walk.is_done {
                    len += walk.next_span(&stream, input.get(len..)?)?;
                }
                Some((len, walk.decoded_size as usize, Some(stream.after(&walk))))
            }
        };
        if start.is_none() && !Self::starts_member(input) {
            return Extent::Unknown;
        }
        match found().filter(|&(len, ..)| len <= input.len()) {
            Some((len, decoded_size, end)) => Extent::Found { len, decoded_size, end },
            None => Extent::NeedsMore,
        }
    }
}
