//! The sieve for needles of a narrow alphabet.

use crate::arch::{Bitmap, ByteSet, Cpu};
use crate::engine::index::Band;
use crate::engine::{Needles, costs};
use crate::text::utf8::is_continuation;
use std::fmt;

/// A window's worth of bytes from the needles' alphabet.
#[derive(Clone, Copy)]
pub struct Runs {
    pub alphabet: ByteSet,
    pub window: usize,
    /// The bytes that needles start with, where those rule out much more.
    pub firsts: Option<ByteSet>,
}

impl Runs {
    /// Every run of the band's alphabet.
    pub fn of(band: &Band) -> Self {
        Self { alphabet: band.alphabet, window: band.window(), firsts: None }
    }

    /// In UTF-8 a character's later bytes are most of such a run, and seldom start a needle. Leaving
    /// them out makes a search for Russian or Chinese words up to 1.7 times as fast.
    pub fn from_firsts(band: &Band, needles: &Needles) -> Self {
        let is_utf8 =
            (0..=u8::MAX).any(|byte| is_continuation(byte) && band.alphabet.contains(byte));
        let firsts = is_utf8.then(|| {
            let mut firsts = ByteSet::default();
            band.members
                .iter()
                .filter_map(|id| needles.get(id).first())
                .for_each(|&byte| firsts.insert(byte));
            firsts
        });
        Self { firsts, ..Self::of(band) }
    }

    /// Cycles for each byte of text.
    pub fn pass(&self, cpu: Cpu) -> f64 {
        costs::runs_pass(cpu) + self.firsts.map_or(0.0, |_| costs::firsts_pass(cpu))
    }

    /// Marks those of the first `len` positions of `text` that begin a run.
    pub fn mark(&self, cpu: Cpu, text: &[u8], len: usize, bits: &mut Bitmap) {
        self.alphabet.mark(cpu, &text[..text.len().min(len + self.window)], bits);
        bits.keep_runs(cpu, self.window);
        bits.truncate(len);
        if let Some(firsts) = &self.firsts {
            bits.keep_marked(|starts| firsts.mark(cpu, &text[..text.len().min(len)], starts));
        }
    }
}

impl fmt::Display for Runs {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let size = (0..=255).filter(|&byte| self.alphabet.contains(byte)).count();
        write!(f, "runs of {} from {size} byte values", self.window)
    }
}
