//! Deflate with nothing around it, as in a zip.

use super::codec::{Codec, Fault, Step};
use super::inflate::Inflater;
use crate::source::file::Source;
use crate::source::reader::Lookahead;

/// It holds a decoder while it is inside its stream.
pub struct Deflate(Option<Inflater>);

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
        let step = self.0.get_or_insert_default().step(input, output);
        self.0.take_if(|inflater| inflater.has_ended());
        Ok(step)
    }

    fn starts_member(_: &[u8]) -> bool {
        false
    }

    fn look_ahead(&mut self, input: &mut Lookahead, source: &Source) {
        if let Some(inflater) = &mut self.0 {
            inflater.look_ahead(input, source);
        }
    }
}
