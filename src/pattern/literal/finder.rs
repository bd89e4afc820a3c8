//! Literal needles as one kind of pattern among others.

use super::{Cursor, Literals};
use crate::engine::Needles;
use crate::pattern::{Finder, Options, ScanError, Scratch, Take, Want};
use std::ops::Range;

impl Finder for Literals {
    fn needles(&self) -> &Needles {
        &self.needles
    }

    fn options(&self) -> &Options {
        &self.options
    }

    fn repeats(&self) -> Vec<u32> {
        self.repeats()
    }

    fn scan(
        &self,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        self.scan(text, range, want, scratch.get(), take);
        Ok(())
    }

    fn describe(&self) -> Vec<String> {
        self.describe()
    }

    fn observe(&self, text: &[u8]) {
        self.observe(text);
    }

    fn expect(&self, len: u64, sample: &dyn Fn() -> Vec<u8>) {
        self.expect(len, sample);
    }

    fn report(&self, scratch: &mut Scratch) {
        scratch.get::<Cursor>().report(self);
    }
}
