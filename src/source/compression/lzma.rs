//! The lzma format that came before xz, and the calls of the library that both share.

use super::codec::{Codec, Fault, Step, WINDOW_LIMIT_LOG, damaged};
use liblzma::stream::{Action, Error, Status, Stream};

/// The window, and a little for the decoder itself.
pub const MEMORY_LIMIT: u64 = (1 << WINDOW_LIMIT_LOG) + (1 << 20);

pub fn fault(error: Error) -> Fault {
    if matches!(error, Error::MemLimit) { Fault::WindowTooLarge } else { damaged(error) }
}

/// Also says whether the stream has ended.
pub fn process(decoder: &mut Stream, input: &[u8], output: &mut [u8]) -> (Step, bool) {
    let before = (decoder.total_in(), decoder.total_out());
    let status = decoder.process(input, output, Action::Run);
    let consumed = (decoder.total_in() - before.0) as usize;
    let produced = (decoder.total_out() - before.1) as usize;
    let has_ended = matches!(status, Ok(Status::StreamEnd));
    (Step { consumed, produced, fault: status.err().map(fault) }, has_ended)
}

pub struct Lzma(Option<Stream>);

impl Codec for Lzma {
    const NAME: &str = "lzma";
    const ALLOWS_TRAILING_BYTES: bool = false;
    type Boundary = ();

    fn at((): ()) -> Self {
        Self(None)
    }

    fn boundary(&self) -> Option<()> {
        self.0.is_none().then_some(())
    }

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Fault> {
        let decoder = match &mut self.0 {
            Some(decoder) => decoder,
            None => self.0.insert(Stream::new_lzma_decoder(MEMORY_LIMIT).map_err(fault)?),
        };
        let (step, has_ended) = process(decoder, input, output);
        if has_ended {
            self.0 = None;
        }
        Ok(step)
    }

    fn starts_member(head: &[u8]) -> bool {
        head.starts_with(b"\x5d\0")
    }
}
