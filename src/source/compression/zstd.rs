//! zstd, whose frames are independent.

use super::codec::{Codec, Extent, Fault, LARGEST_PART, Step, WINDOW_LIMIT_LOG, damaged};
use crate::source::reader::little_endian;
use zstd::stream::raw::{Decoder, InBuffer, Operation, OutBuffer};
use zstd::zstd_safe::{DParameter, get_frame_content_size};

const MAGIC: &[u8] = b"\x28\xb5\x2f\xfd";
const LARGEST_BLOCK: usize = 128 << 10;

pub struct Zstd {
    /// It is kept from one frame to the next, with its window.
    decoder: Option<Decoder<'static>>,
    is_in_frame: bool,
}

pub fn is_skippable(head: &[u8]) -> bool {
    matches!(head, [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..])
}

fn fault(error: std::io::Error) -> Fault {
    // The library gives its errors only as text.
    match error.to_string() {
        text if text.contains("too much memory") => Fault::WindowTooLarge,
        text if text.contains("Dictionary mismatch") => Fault::NeedsDictionary,
        text => damaged(text),
    }
}

impl Codec for Zstd {
    const NAME: &str = "zstd";
    const ALLOWS_TRAILING_BYTES: bool = false;
    type Boundary = ();

    fn at((): ()) -> Self {
        Self { decoder: None, is_in_frame: false }
    }

    fn boundary(&self) -> Option<()> {
        (!self.is_in_frame).then_some(())
    }

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Fault> {
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            None => {
                let mut decoder = Decoder::new().map_err(fault)?;
                decoder.set_parameter(DParameter::WindowLogMax(WINDOW_LIMIT_LOG)).map_err(fault)?;
                self.decoder.insert(decoder)
            }
        };
        // A failing call reports no output, so each one either flushes or decodes one block.
        let (mut from, mut to) = (InBuffer::around(&[]), OutBuffer::around(output));
        let mut wanted = decoder.run(&mut from, &mut to).map_err(fault)?;
        if wanted > 0 && to.pos() == 0 {
            from = InBuffer::around(&input[..input.len().min(wanted)]);
            wanted = decoder.run(&mut from, &mut to).map_err(fault)?;
        }
        self.is_in_frame = wanted > 0;
        Ok(Step { consumed: from.pos(), produced: to.pos(), fault: None })
    }

    fn starts_member(head: &[u8]) -> bool {
        MAGIC.starts_with(&head[..head.len().min(4)]) || is_skippable(head)
    }

    fn measure((): (), input: &[u8]) -> Extent<()> {
        if !Self::starts_member(input) {
            return Extent::Unknown;
        }
        match measure_frame(input).filter(|&(len, _)| len <= input.len()) {
            Some((len, decoded_size)) => Extent::Found { len, decoded_size, end: () },
            None => Extent::NeedsMore,
        }
    }

    fn free_memory(&mut self) {
        self.decoder = None;
    }
}

/// A frame's length, and about what it decodes to, if all its block headers are in `input`.
fn measure_frame(input: &[u8]) -> Option<(usize, usize)> {
    if is_skippable(input) {
        return Some(((little_endian(input.get(4..8)?) as usize).saturating_add(8), 0));
    }
    let flags = usize::from(*input.get(4)?);
    let (is_single_segment, has_checksum) = (flags >> 5 & 1, flags >> 2 & 1);
    let size_len = [is_single_segment, 2, 4, 8][flags >> 6];
    let mut len = 5 + (1 - is_single_segment) + [0, 1, 2, 4][flags & 3] + size_len;
    let mut most = 0usize;
    loop {
        let header = little_endian(input.get(len..len + 3)?) as usize;
        let (is_last, is_run) = (header & 1 == 1, header >> 1 & 3 == 1);
        len += 3 + if is_run { 1 } else { header >> 3 };
        most = most.saturating_add(LARGEST_BLOCK);
        if is_last {
            break;
        }
    }
    // The higher levels split blocks, so a frame may hold a fraction of what its blocks could.
    let guess = if most <= 4 * LARGEST_PART { most.min(LARGEST_PART) } else { most };
    let stated = get_frame_content_size(input).ok().flatten();
    Some((len + 4 * has_checksum, stated.map_or(guess, |size| size.min(most as u64) as usize)))
}
