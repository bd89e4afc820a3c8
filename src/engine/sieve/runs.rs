//! The sieve for needles of a narrow alphabet.

use crate::arch::{Bitmap, ByteSet, Cpu};
use crate::engine::index::Band;
use std::fmt;

/// A window's worth of bytes from the needles' alphabet.
#[derive(Clone, Copy)]
pub struct Runs {
    pub alphabet: ByteSet,
    pub window: usize,
}

impl Runs {
    pub fn of(band: &Band) -> Self {
        Self { alphabet: band.alphabet, window: band.window() }
    }

    /// Marks those of the first `len` positions of `text` that begin a run.
    pub fn mark(&self, cpu: Cpu, text: &[u8], len: usize, bits: &mut Bitmap) {
        self.alphabet.mark(cpu, &text[..text.len().min(len + self.window)], bits);
        bits.keep_runs(cpu, self.window);
        bits.truncate(len);
    }
}

impl fmt::Display for Runs {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let size = (0..=255).filter(|&byte| self.alphabet.contains(byte)).count();
        write!(f, "runs of {} from {size} byte values", self.window)
    }
}
