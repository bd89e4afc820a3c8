//! gzip, zstd, xz and bzip2.
//!
//! The libraries' own readers drop what a failing call had already decoded, so this one drives
//! their decoders itself: a damaged archive yields all that it holds, and then the error.

use super::decode::Reader;
use std::io::{self, BufRead, BufReader, Read};
use zstd::stream::raw::{InBuffer, Operation, OutBuffer};

/// The most memory that an archive may ask its decoder to use.
const MOST_MEMORY_LOG: u32 = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

/// How each format starts; `?` is any byte. Those of bzip2 are long because `BZh` is also text.
const SIGNATURES: [(&[u8], Format); 6] = [
    (b"\x1f\x8b\x08", Format::Gzip),
    (b"\x28\xb5\x2f\xfd", Format::Zstd),
    (b"?\x2a\x4d\x18", Format::Zstd),
    (b"\xfd7zXZ\0", Format::Xz),
    (b"BZh?1AY&SY", Format::Bzip2),
    (b"BZh?\x17\x72\x45\x38\x50\x90", Format::Bzip2),
];

fn agrees(head: &[u8], signature: &[u8]) -> bool {
    head.iter()
        .zip(signature)
        .all(|(byte, wanted)| byte == wanted || *wanted == b'?' && byte.is_ascii_graphic())
}

impl Format {
    pub fn of(head: &[u8]) -> Option<Self> {
        SIGNATURES
            .iter()
            .find(|(signature, _)| head.len() >= signature.len() && agrees(head, signature))
            .map(|found| found.1)
    }

    /// Whether more bytes could make a signature of `head`.
    pub fn may_begin_with(head: &[u8]) -> bool {
        SIGNATURES
            .iter()
            .any(|(signature, _)| head.len() < signature.len() && agrees(head, signature))
    }

    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// The decoder of one member of an archive.
enum Decoder {
    Gzip(flate2::Decompress),
    Zstd(zstd::stream::raw::Decoder<'static>),
    Xz(liblzma::stream::Stream),
    Bzip2(bzip2::Decompress),
}

/// What one call of a decoder did.
struct Step {
    consumed: usize,
    produced: usize,
    /// Whether the member has ended.
    outcome: Result<bool, String>,
}

impl Decoder {
    fn new(format: Format) -> io::Result<Self> {
        Ok(match format {
            Format::Gzip => Self::Gzip(flate2::Decompress::new_gzip(15)),
            Format::Zstd => {
                let mut decoder = zstd::stream::raw::Decoder::new()?;
                decoder
                    .set_parameter(zstd::zstd_safe::DParameter::WindowLogMax(MOST_MEMORY_LOG))?;
                Self::Zstd(decoder)
            }
            Format::Xz => {
                Self::Xz(liblzma::stream::Stream::new_stream_decoder(1 << MOST_MEMORY_LOG, 0)?)
            }
            Format::Bzip2 => Self::Bzip2(bzip2::Decompress::new(false)),
        })
    }

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
        macro_rules! counted {
            ($decoder:ident.$call:ident($($flush:expr)?), $end:pat) => {{
                let before = ($decoder.total_in(), $decoder.total_out());
                let status = $decoder.$call(input, output $(, $flush)?);
                Step {
                    consumed: ($decoder.total_in() - before.0) as usize,
                    produced: ($decoder.total_out() - before.1) as usize,
                    outcome: status.map(|status| matches!(status, $end)).map_err(|error| error.to_string()),
                }
            }};
        }
        match self {
            Self::Gzip(decoder) => counted!(
                decoder.decompress(flate2::FlushDecompress::None),
                flate2::Status::StreamEnd
            ),
            Self::Xz(decoder) => counted!(
                decoder.process(liblzma::stream::Action::Run),
                liblzma::stream::Status::StreamEnd
            ),
            Self::Bzip2(decoder) => counted!(decoder.decompress(), bzip2::Status::StreamEnd),
            Self::Zstd(decoder) => {
                // A failing call reports no output, so each one either flushes or decodes one block.
                let (mut from, mut to) = (InBuffer::around(&[]), OutBuffer::around(output));
                let mut wanted = decoder.run(&mut from, &mut to);
                if let (Ok(hint @ 1..), 0) = (&wanted, to.pos()) {
                    from = InBuffer::around(&input[..input.len().min(*hint)]);
                    wanted = decoder.run(&mut from, &mut to);
                }
                let outcome = wanted.map(|hint| hint == 0).map_err(|error| error.to_string());
                Step { consumed: from.pos(), produced: to.pos(), outcome }
            }
        }
    }
}

pub struct Decompressor<'a> {
    format: Format,
    input: BufReader<Reader<'a>>,
    /// `None` between members.
    decoder: Option<Decoder>,
    /// The decoder can go no further on the input it has had.
    is_starved: bool,
    damage: Option<String>,
}

impl<'a> Decompressor<'a> {
    pub fn new(format: Format, input: Reader<'a>) -> io::Result<Self> {
        let (input, decoder) =
            (BufReader::with_capacity(128 << 10, input), Some(Decoder::new(format)?));
        Ok(Self { format, input, decoder, is_starved: true, damage: None })
    }

    /// Starts on the next member, if there is one. Tapes and xz pad with zeros.
    fn next_member(&mut self) -> io::Result<bool> {
        loop {
            let input = self.input.fill_buf()?;
            match input.iter().take_while(|&&byte| byte == 0).count() {
                _ if input.is_empty() => return Ok(false),
                0 => break,
                padding => self.input.consume(padding),
            }
        }
        self.decoder = Some(Decoder::new(self.format)?);
        Ok(true)
    }
}

impl Read for Decompressor<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(damage) = &self.damage {
                return Err(io::Error::other(format!(
                    "the {} data is {damage}",
                    self.format.name()
                )));
            }
            let Some(decoder) = &mut self.decoder else {
                if self.next_member()? { continue } else { return Ok(0) }
            };
            let input = if self.is_starved { self.input.fill_buf()? } else { self.input.buffer() };
            let Step { consumed, produced, outcome } = decoder.step(input, output);
            let is_stuck = consumed + produced == 0;
            match outcome {
                Ok(true) => self.decoder = None,
                Ok(false) if is_stuck && self.is_starved => self.damage = Some("cut off".into()),
                Ok(false) => {}
                Err(cause) => self.damage = Some(format!("damaged: {cause}")),
            }
            self.is_starved = is_stuck;
            self.input.consume(consumed);
            if produced > 0 {
                return Ok(produced);
            }
        }
    }
}
