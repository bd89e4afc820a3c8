//! Literal needles with their boundaries and case: what is built once and shared by all threads.

mod among;
mod block;
mod cursor;
mod finder;
mod fold_needles;
mod long_line;
mod saved;
mod scan;
mod stats;
#[cfg(test)]
pub mod tests;

pub use among::ids_among;
pub use block::MARGIN;
pub use cursor::Cursor;

use crate::Error;
use crate::engine::Needles;
use crate::engine::index::{Counts, Index};
use crate::engine::sieve::{self, Plan, Tuner};
use crate::pattern::Options;
use crate::text::case::{Folder, Folding};
use fold_needles::fold_needles;
use std::sync::Mutex;

pub struct Literals {
    pub(crate) needles: Needles,
    /// The needles as they are found, if folding changes any.
    pub(crate) folded: Option<Needles>,
    pub(crate) index: Index,
    pub(crate) options: Options,
    pub(super) tuner: Tuner,
    /// For each band, what all searches so far have counted.
    pub(super) counts: Mutex<Vec<Counts>>,
    seed: u64,
}

impl Literals {
    pub(crate) fn build(needles: Needles, options: Options) -> Result<Self, Error> {
        let folded = fold_needles(&needles, options.folding(), options.cpu, &options.workers)?;
        let index = Index::build(
            &needles,
            folded.as_ref().unwrap_or(&needles),
            &options,
            options.draw_seed(),
        )?;
        Ok(Self::assemble(needles, folded, index, options))
    }

    /// Puts together parts that were built for these options.
    pub(crate) fn assemble(
        needles: Needles,
        folded: Option<Needles>,
        index: Index,
        options: Options,
    ) -> Self {
        let (keys, seed) = (folded.as_ref().unwrap_or(&needles), options.draw_seed());
        let facts = sieve::Facts { keys, options: &options, seed, sample: &[], expected_bytes: 0 };
        let tuner = Tuner::new(sieve::plan(&index.bands, facts));
        let counts = Mutex::new(vec![Counts::default(); index.bands.len()]);
        Self { needles, folded, index, options, tuner, counts, seed }
    }

    /// The sorted ids of the needles that repeat an earlier one, and so are never reported.
    pub fn repeats(&self) -> Vec<u32> {
        self.index.repeats(&self.needles)
    }

    pub(super) fn keys(&self) -> &Needles {
        self.folded.as_ref().unwrap_or(&self.needles)
    }

    /// Lets the plan learn from `text`, which is about to be searched.
    pub(crate) fn observe(&self, text: &[u8]) {
        self.tuner.observe(text, |sample, expected_bytes| self.plan(sample, expected_bytes));
    }

    /// Announces a text of `len` bytes. `sample` is called if the plan is to learn from it.
    pub(crate) fn expect(&self, len: u64, sample: impl FnOnce() -> Vec<u8>) {
        self.tuner.expect(len, |expected_bytes| self.plan(&sample(), expected_bytes));
    }

    fn plan(&self, sample: &[u8], expected_bytes: u64) -> Plan {
        let (options, mut buffer) = (&self.options, Vec::new());
        let mut sample = sample;
        if options.folding() != Folding::None {
            sample = Folder::default().fold(options.folding(), options.cpu, sample, &mut buffer);
        }
        let facts =
            sieve::Facts { keys: self.keys(), options, seed: self.seed, sample, expected_bytes };
        sieve::plan(&self.index.bands, facts)
    }
}
