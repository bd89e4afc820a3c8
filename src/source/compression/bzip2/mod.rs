//! bzip2, block by block.
//!
//! Blocks start at any bit, each with a signature. The library decodes only whole streams, so each
//! block is shifted and shown to it as the first of one, and the stream's checksum is kept here.
//! A block that is all at hand is first tried by [`whole`].

mod symbols;
mod whole;

use super::codec::{Codec, Extent, Fault, Step, damaged};
use crate::source::file::Source;
use crate::source::reader::Lookahead;
use bzip2::Decompress;
use std::io::{Cursor, Read};
use std::time::Duration;

const BLOCK_SIGNATURE: u64 = 0x3141_5926_5359;
const END_SIGNATURE: u64 = 0x1772_4538_5090;
const SIGNATURE_BITS: usize = 48;

/// A signature, and the checksum behind it.
const HEADER_BITS: usize = SIGNATURE_BITS + 32;

/// Over 900,000 symbols of the longest code, 20 bits, and their tables.
const LONGEST_BLOCK: usize = 3 << 20;

/// How far the library reads beyond a block before it gives output.
const READ_BEYOND_BITS: usize = 64;

/// How much is shifted at a time.
const PIECE: usize = 16 << 10;

/// The place of a signature in a stream.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    /// The digit in the stream's header, which gives the size of its blocks.
    level: u8,
    /// How many bits of the byte come before it.
    bit: usize,
    /// The combined checksum of the blocks before it.
    crc: u32,
}

/// What the input starts with.
enum Unit {
    /// A stream's header or its end.
    Framing { len: usize, end: Option<Place> },
    /// A block, at a place whose checksum counts it in.
    Block(Place),
}

/// Its input is consumed only at its end.
struct Block {
    place: Place,
    decoder: Decompress,
    bytes_fed: usize,
}

pub struct Bzip2 {
    place: Option<Place>,
    block: Option<Block>,
    decoded: Option<Decoded>,
}

/// A block that was decoded at once. Its input too is consumed only when its text has been taken.
struct Decoded {
    place: Place,
    text: Cursor<Vec<u8>>,
    /// The bit at which the next signature starts.
    end: usize,
}

impl Decoded {
    fn new(place: Place, input: &[u8]) -> Option<Self> {
        let mut block = symbols::Bits { input, at: place.bit + HEADER_BITS };
        let end = find_signature(input, block.at)?;
        let checksum = bits(input, place.bit + SIGNATURE_BITS, 32)? as u32;
        let text = whole::decode(&mut block, usize::from(place.level - b'0') * 100_000, checksum)?;
        (block.at == end).then(|| Self { place, text: Cursor::new(text), end })
    }
}

fn bits(input: &[u8], start: usize, count: usize) -> Option<u64> {
    let bytes = input.get(start / 8..(start + count).div_ceil(8))?;
    let all = bytes.iter().fold(0, |all, &byte| all << 8 | u64::from(byte));
    Some(all >> ((start + count).wrapping_neg() % 8) & ((1 << count) - 1))
}

fn is_signature(bits: u64) -> bool {
    bits == BLOCK_SIGNATURE || bits == END_SIGNATURE
}

/// A bit for each pair of bytes that a signature holds at some shift.
static PAIRS: [u64; 1 << 10] = {
    let (mut pairs, mut shift) = ([0; 1 << 10], 0);
    while shift <= SIGNATURE_BITS - 16 {
        let (block, end) = ((BLOCK_SIGNATURE >> shift) as u16, (END_SIGNATURE >> shift) as u16);
        pairs[block as usize / 64] |= 1 << (block % 64);
        pairs[end as usize / 64] |= 1 << (end % 64);
        shift += 1;
    }
    pairs
};

/// The first signature from bit `from` on. Each covers five whole bytes, so it holds one of the
/// pairs that start at every fourth.
fn find_signature(input: &[u8], from: usize) -> Option<usize> {
    let words = input.as_chunks::<4>().0.iter().enumerate().skip(from / 32);
    words
        .filter(|(_, word)| {
            let pair = usize::from(u16::from_be_bytes([word[0], word[1]]));
            PAIRS[pair / 64] >> (pair % 64) & 1 == 1
        })
        .flat_map(|(index, _)| (32 * index).saturating_sub(32).max(from)..=32 * index)
        .find(|&at| bits(input, at, SIGNATURE_BITS).is_some_and(is_signature))
}

/// `None` if it takes more input to tell.
fn unit(place: Option<Place>, input: &[u8]) -> Option<Result<Unit, Fault>> {
    let Some(place) = place else {
        return Some(match *input.first_chunk()? {
            [b'B', b'Z', b'h', level @ b'1'..=b'9'] => {
                Ok(Unit::Framing { len: 4, end: Some(Place { level, bit: 0, crc: 0 }) })
            }
            _ => Err(damaged("its header is wrong")),
        });
    };
    let crc = bits(input, place.bit + SIGNATURE_BITS, 32)? as u32;
    Some(match bits(input, place.bit, SIGNATURE_BITS)? {
        BLOCK_SIGNATURE => Ok(Unit::Block(Place { crc: place.crc.rotate_left(1) ^ crc, ..place })),
        END_SIGNATURE if crc == place.crc => {
            Ok(Unit::Framing { len: (place.bit + HEADER_BITS).div_ceil(8), end: None })
        }
        END_SIGNATURE => Err(damaged("its checksum is wrong")),
        _ => Err(bad_block()),
    })
}

/// One message for all: whether the library or this file finds a fault can depend on how reads fall.
fn bad_block() -> Fault {
    damaged("a block is not valid")
}

impl Block {
    fn new(place: Place) -> Result<Self, Fault> {
        let mut decoder = Decompress::new(false);
        match decoder.decompress(&[b'B', b'Z', b'h', place.level], &mut []) {
            Ok(bzip2::Status::MemNeeded) | Err(_) => {
                Err(damaged("there is no memory to decode it"))
            }
            Ok(_) => Ok(Self { place, decoder, bytes_fed: 0 }),
        }
    }

    /// Feeds the decoder until it has the whole block, and from then on takes its output. It never
    /// gets both input and room, or it would run on into the next block.
    fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Fault> {
        let mut piece = Vec::new();
        loop {
            let before = self.decoder.total_out();
            let fault = self.decoder.decompress(&[], output).err().map(|_| bad_block());
            let produced = (self.decoder.total_out() - before) as usize;
            let pairs = input[self.bytes_fed..].array_windows().take(PIECE);
            if self.decoder.total_out() > 0 || fault.is_some() || pairs.len() == 0 {
                return Ok(Step { consumed: 0, produced, fault });
            }
            piece.clear();
            piece.extend(
                pairs.map(|&pair| (u16::from_be_bytes(pair) >> (8 - self.place.bit)) as u8),
            );
            let before = self.decoder.total_in();
            self.decoder.decompress(&piece, &mut []).map_err(|_| bad_block())?;
            let taken = (self.decoder.total_in() - before) as usize;
            self.bytes_fed += taken;
            if taken == 0 || self.bytes_fed > LONGEST_BLOCK {
                return Err(bad_block());
            }
        }
    }

    /// The bit at which the next signature starts, once the output has been taken.
    fn end(&self, input: &[u8]) -> Result<Option<usize>, Fault> {
        let last = self.place.bit + 8 * self.bytes_fed;
        for at in last.saturating_sub(READ_BEYOND_BITS).max(HEADER_BITS)..=last {
            match bits(input, at, SIGNATURE_BITS) {
                None => return Ok(None),
                Some(bits) if is_signature(bits) => return Ok(Some(at)),
                Some(_) => {}
            }
        }
        Err(bad_block())
    }
}

impl Codec for Bzip2 {
    const NAME: &str = "bzip2";
    const ALLOWS_TRAILING_BYTES: bool = true;
    type Boundary = Option<Place>;

    fn at(place: Option<Place>) -> Self {
        Self { place, block: None, decoded: None }
    }

    fn boundary(&self) -> Option<Option<Place>> {
        (self.block.is_none() && self.decoded.is_none()).then_some(self.place)
    }

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Fault> {
        if let Some(Decoded { place, text, end }) = &mut self.decoded {
            if text.position() < text.get_ref().len() as u64 {
                return Ok(Step { produced: text.read(output).unwrap_or(0), ..Step::default() });
            }
            let step = Step::consuming(*end / 8);
            *self = Self::at(Some(Place { bit: *end % 8, ..*place }));
            return Ok(step);
        }
        let block = match &mut self.block {
            Some(block) => block,
            None => match unit(self.place, input).transpose()? {
                None => return Ok(Step::default()),
                Some(Unit::Block(place)) => {
                    self.decoded = Decoded::new(place, input);
                    if self.decoded.is_some() {
                        return self.step(input, output);
                    }
                    self.block.insert(Block::new(place)?)
                }
                Some(Unit::Framing { len, end }) => {
                    self.place = end;
                    return Ok(Step::consuming(len));
                }
            },
        };
        let step = block.decode(input, output)?;
        if step.produced > 0 || step.fault.is_some() || block.decoder.total_out() == 0 {
            return Ok(step);
        }
        let Some(end) = block.end(input)? else { return Ok(step) };
        *self = Self::at(Some(Place { bit: end % 8, ..block.place }));
        Ok(Step::consuming(end / 8))
    }

    /// Reads the next block to its end if that has come, so that [`whole`] can have it.
    fn look_ahead(&mut self, input: &mut Lookahead, source: &Source) {
        let Some(place @ Some(_)) = self.boundary() else { return };
        while matches!(Self::measure(place, input.buffered()), Extent::NeedsMore)
            && source.has_input(Duration::ZERO)
            && input.read_ahead()
        {}
    }

    fn starts_member(head: &[u8]) -> bool {
        matches!(head, [b'B', b'Z', b'h', b'1'..=b'9', ..] | b"BZh" | b"BZ" | b"B")
    }

    fn measure(start: Option<Place>, input: &[u8]) -> Extent<Option<Place>> {
        let place = match unit(start, input) {
            None => return Extent::NeedsMore,
            Some(Err(_)) => return Extent::Unknown,
            Some(Ok(Unit::Framing { len, end })) => {
                return Extent::Found { len, decoded_size: 0, end };
            }
            Some(Ok(Unit::Block(place))) => place,
        };
        match find_signature(input, place.bit + HEADER_BITS) {
            Some(end) if end / 8 + HEADER_BITS / 8 <= input.len() => Extent::Found {
                len: end / 8,
                // Runs of a byte are shortened before blocks are filled, so text needs some room.
                decoded_size: usize::from(place.level - b'0') * 200_000,
                end: Some(Place { bit: end % 8, ..place }),
            },
            None if input.len() > LONGEST_BLOCK => Extent::Unknown,
            _ => Extent::NeedsMore,
        }
    }
}
