//! gzip (RFC 1952). BGZF is gzip whose members are small and state their size. Other small members,
//! as in a log that is appended to or a web archive, are told by the header of the next one.

use super::codec::{Codec, Extent, Fault, Step, damaged};
use super::inflate::Inflater;
use crate::source::file::Source;
use crate::source::reader::{Lookahead, little_endian};
use crc32fast::Hasher;

// A header's flags, each of which announces a part of it.
const HAS_CHECKSUM: u8 = 2;
const HAS_FIELDS: u8 = 4;
const HAS_NAME: u8 = 8;
const HAS_COMMENT: u8 = 16;
const RESERVED: u8 = 0xe0;

/// Only the name and the comment have no bound of their own.
const LONGEST_HEADER: usize = 1 << 20;

/// The text's checksum and the low half of its size.
const TRAILER_LEN: usize = 8;

/// The signature, and the only method there is.
const START: &[u8] = b"\x1f\x8b\x08";

/// The shortest header, an empty block and the trailer.
const SHORTEST_MEMBER: usize = 10 + 2 + TRAILER_LEN;

/// How far the next member is looked for. Nearly all records of a web archive are shorter.
const LONGEST_GUESSED_MEMBER: usize = 1 << 20;

/// Deflate spends at least two bits on a match of 258 bytes.
const HIGHEST_RATIO: usize = 1032;

#[derive(Default)]
pub struct Gzip {
    /// It is kept from one member to the next.
    inflater: Option<Inflater>,
    /// The checksum of the text so far, while inside a member.
    crc: Option<Hasher>,
    /// These are about the current member, or else the last one.
    size: u64,
    is_bgzf: bool,
}

/// The extra fields of the header that `input` starts with, or `None` if they are not all there.
fn fields(input: &[u8]) -> Option<&[u8]> {
    if input.get(3)? & HAS_FIELDS == 0 {
        return Some(&[]);
    }
    input.get(12..12 + little_endian(input.get(10..12)?) as usize)
}

/// The length of the header that `input` starts with, if it is all there.
fn header_len(input: &[u8]) -> Option<usize> {
    let flags = *input.get(3)?;
    let mut len = if flags & HAS_FIELDS == 0 { 10 } else { 12 + fields(input)?.len() };
    for _ in [HAS_NAME, HAS_COMMENT].into_iter().filter(|part| flags & part != 0) {
        len += memchr::memchr(0, input.get(len..)?)? + 1;
    }
    Some(len + usize::from(flags & HAS_CHECKSUM)).filter(|&len| len <= input.len())
}

fn bgzf_block_len(mut fields: &[u8]) -> Option<usize> {
    while !fields.starts_with(b"BC\x02\0") {
        fields = fields.get(4 + little_endian(fields.get(2..4)?) as usize..)?;
    }
    Some(little_endian(fields.get(4..6)?) as usize + 1)
}

/// Where the member that starts `input` seems to end: before a header, behind a size that could be its own.
fn guess_extent(input: &[u8]) -> Extent<()> {
    let searched = &input[..input.len().min(LONGEST_GUESSED_MEMBER)];
    for len in memchr::memchr_iter(START[0], searched).filter(|&len| len >= SHORTEST_MEMBER) {
        let decoded_size = little_endian(&input[len - 4..len]) as usize;
        // Data that does not compress grows a little, and the header may hold a name.
        let could_be_own = decoded_size <= HIGHEST_RATIO * len && len <= 2 * decoded_size + 512;
        if input[len..].starts_with(START) && could_be_own {
            return Extent::Found { len, decoded_size, end: () };
        }
    }
    if input.len() < LONGEST_GUESSED_MEMBER { Extent::NeedsMore } else { Extent::Unknown }
}

impl Gzip {
    fn read_header(&mut self, input: &[u8]) -> Result<Step, Fault> {
        let Some(&[first, second, method, flags]) = input.first_chunk() else {
            return Ok(Step::default());
        };
        if [first, second, method] != START || flags & RESERVED != 0 {
            return Err(damaged("its header is not valid"));
        }
        let Some(len) = header_len(&input[..input.len().min(LONGEST_HEADER)]) else {
            let is_too_long = input.len() >= LONGEST_HEADER;
            return if is_too_long {
                Err(damaged("its header is longer than 1 MiB"))
            } else {
                Ok(Step::default())
            };
        };
        let (checked, checksum) = input[..len].split_at(len - 2);
        if flags & HAS_CHECKSUM != 0 && crc32fast::hash(checked).to_le_bytes()[..2] != *checksum {
            return Err(damaged("its header's checksum is wrong"));
        }
        self.inflater.get_or_insert_default().restart(TRAILER_LEN + len);
        self.is_bgzf = fields(input).and_then(bgzf_block_len).is_some();
        (self.crc, self.size) = (Some(Hasher::new()), 0);
        Ok(Step::consuming(len))
    }

    fn read_trailer(&mut self, input: &[u8]) -> Result<Step, Fault> {
        let Some(trailer) = input.get(..TRAILER_LEN) else { return Ok(Step::default()) };
        if self.crc.take().map(Hasher::finalize) != Some(little_endian(&trailer[..4]) as u32) {
            return Err(damaged("its checksum is wrong"));
        }
        if self.size as u32 != little_endian(&trailer[4..]) as u32 {
            return Err(damaged("its stated size is wrong"));
        }
        Ok(Step::consuming(TRAILER_LEN))
    }
}

impl Codec for Gzip {
    const NAME: &str = "gzip";
    const ALLOWS_TRAILING_BYTES: bool = true;
    type Boundary = ();

    fn at((): ()) -> Self {
        Self::default()
    }

    fn boundary(&self) -> Option<()> {
        self.crc.is_none().then_some(())
    }

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Fault> {
        let (Some(crc), Some(inflater)) = (&mut self.crc, &mut self.inflater) else {
            return self.read_header(input);
        };
        if !inflater.has_ended() {
            let step = inflater.step(input, output);
            crc.update(&output[..step.produced]);
            self.size += step.produced as u64;
            if step.consumed + step.produced > 0 || !inflater.has_ended() {
                return Ok(step);
            }
        }
        self.read_trailer(input)
    }

    fn starts_member(head: &[u8]) -> bool {
        head.starts_with(b"\x1f\x8b") || head == b"\x1f"
    }

    fn measure((): (), input: &[u8]) -> Extent<()> {
        if input.len() >= 2 && !Self::starts_member(input) {
            return Extent::Unknown;
        }
        let Some(fields) = fields(input) else { return Extent::NeedsMore };
        let Some(len) = bgzf_block_len(fields).filter(|&len| len > 12) else {
            return guess_extent(input);
        };
        match input.get(len - 4..len) {
            Some(size) => {
                Extent::Found { len, decoded_size: little_endian(size) as usize, end: () }
            }
            None => Extent::NeedsMore,
        }
    }

    fn look_ahead(&mut self, input: &mut Lookahead, source: &Source) {
        if let Some(inflater) = self.inflater.as_mut().filter(|_| !self.is_bgzf) {
            inflater.look_ahead(input, source);
        }
    }

    fn closing_note(&self) -> Option<&'static str> {
        (self.is_bgzf && self.size > 0)
            .then_some("the BGZF data has no end marker, and may be cut off")
    }

    fn free_memory(&mut self) {
        self.inflater = None;
    }
}
