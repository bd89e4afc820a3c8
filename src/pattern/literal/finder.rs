//! Literal needles as one kind of pattern among others.

use super::Literals;
use crate::engine::Needles;
use crate::pattern::{Catalogue, Finder, Options, Scan, ScanError, Scratch, Take};

impl Finder for Literals {
    fn options(&self) -> &Options {
        &self.options
    }

    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError> {
        self.scan(scan, scratch.get(), take);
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

    fn parts(&self) -> Vec<&dyn Finder> {
        Vec::new()
    }
}

impl Catalogue for Literals {
    fn needles(&self) -> &Needles {
        &self.needles
    }

    fn repeats(&self) -> Vec<u32> {
        self.repeats()
    }
}
