//! Deflate, bare and in gzip. BGZF is gzip whose members are small and state their size.

use super::codec::{Codec, Extent, Fault, Step, damaged};
use crate::source::reader::little_endian;
use flate2::{Decompress, FlushDecompress, Status};

/// deflate's window of 32 KiB, as a power of two.
const WINDOW_LOG: u8 = 15;

/// Each holds a decoder while it is inside a member.
pub struct Deflate(Option<Decompress>);
pub struct Gzip(Option<Decompress>);

fn inflate(
    member: &mut Option<Decompress>,
    new: fn() -> Decompress,
    input: &[u8],
    output: &mut [u8],
) -> Step {
    let decoder = member.get_or_insert_with(new);
    let before = (decoder.total_in(), decoder.total_out());
    let status = decoder.decompress(input, output, FlushDecompress::None);
    let consumed = (decoder.total_in() - before.0) as usize;
    let produced = (decoder.total_out() - before.1) as usize;
    if matches!(status, Ok(Status::StreamEnd)) {
        *member = None;
    }
    Step { consumed, produced, fault: status.err().map(damaged) }
}

impl Codec for Deflate {
    const NAME: &str = "deflate";
    const ALLOWS_TRAILING_BYTES: bool = true;
    type Boundary = ();

    fn at((): ()) -> Self {
        Self(None)
    }

    fn boundary(&self) -> Option<()> {
        self.0.is_none().then_some(())
    }

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Fault> {
        Ok(inflate(&mut self.0, || Decompress::new(false), input, output))
    }

    fn starts_member(_: &[u8]) -> bool {
        false
    }
}

impl Codec for Gzip {
    const NAME: &str = "gzip";
    const ALLOWS_TRAILING_BYTES: bool = true;
    type Boundary = ();

    fn at((): ()) -> Self {
        Self(None)
    }

    fn boundary(&self) -> Option<()> {
        self.0.is_none().then_some(())
    }

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Fault> {
        Ok(inflate(&mut self.0, || Decompress::new_gzip(WINDOW_LOG), input, output))
    }

    fn starts_member(head: &[u8]) -> bool {
        head.starts_with(b"\x1f\x8b") || head == b"\x1f"
    }

    fn measure((): (), input: &[u8]) -> Extent<()> {
        let Some((header, rest)) = input.split_at_checked(12) else { return Extent::NeedsMore };
        let has_extra_fields = header[3] & 4 != 0;
        if !Self::starts_member(header) || !has_extra_fields {
            return Extent::Unknown;
        }
        let Some(fields) = rest.get(..little_endian(&header[10..]) as usize) else {
            return Extent::NeedsMore;
        };
        let Some(len) = bgzf_block_len(fields).filter(|&len| len > header.len()) else {
            return Extent::Unknown;
        };
        match input.get(len - 4..len) {
            Some(size) => {
                Extent::Found { len, decoded_size: little_endian(size) as usize, end: () }
            }
            None => Extent::NeedsMore,
        }
    }
}

fn bgzf_block_len(mut fields: &[u8]) -> Option<usize> {
    while !fields.starts_with(b"BC\x02\0") {
        fields = fields.get(4 + little_endian(fields.get(2..4)?) as usize..)?;
    }
    Some(little_endian(fields.get(4..6)?) as usize + 1)
}
