//! Literal needles with their boundaries and case: what is built once and shared by all threads.

#[cfg(feature = "search")]
mod among;
mod block;
mod cursor;
mod deferred;
mod dense;
#[cfg(feature = "search")]
mod dense_cursor;
#[cfg(feature = "search")]
mod finder;
mod fold_needles;
mod iterators;
mod layout;
#[cfg(feature = "search")]
mod long_line;
mod saved;
#[cfg(feature = "search")]
mod scan;
#[cfg(feature = "search")]
mod stats;
mod strategy;
#[cfg(test)]
pub mod tests;

#[cfg(feature = "search")]
pub use among::ids_among;
pub use block::MARGIN;
pub use cursor::Cursor;
pub use deferred::Deferred;
pub use strategy::{LONGEST_SNIPPET, PATIENCE_OF_A_LIBRARY, short_index_price};

use crate::Error;
use crate::engine::Needles;
use crate::engine::index::{Index, Settings};
use crate::engine::scan::Counts;
use crate::engine::sieve::{Plan, Sieve, Tuner, Workload};
use crate::pattern::{Boundary, Options};
use crate::text::LineEnds;
use crate::text::case::folded;
use fold_needles::fold_needles;
use std::sync::Mutex;

pub struct Literals {
    pub(crate) needles: Needles,
    /// The needles as they are found, if folding changes any.
    pub(crate) folded: Option<Needles>,
    pub(crate) index: Index,
    pub(crate) options: Options,
    pub(super) tuner: Tuner,
    /// For each band, the automaton that stands in for its sieve among near misses.
    backward: Vec<Deferred<Sieve>>,
    pub(crate) dense: dense::Dense,
    /// For each band, what all searches so far have counted.
    pub(super) counts: Mutex<Vec<Counts>>,
    seed: u64,
}

impl Literals {
    pub(crate) fn build(needles: Needles, options: Options) -> Result<Self, Error> {
        let folded = fold_needles(&needles, options.folding(), options.cpu, &options.workers)?;
        let searched = folded.as_ref().unwrap_or(&needles);
        let Options { cpu, ref workers, sizes, .. } = options;
        let (layout, seed) = (strategy::layout(searched, &options), options.draw_seed());
        let index =
            Index::build(&needles, searched, Settings { layout, seed, cpu, workers, sizes })?;
        Ok(Self::assemble(needles, folded, index, options))
    }

    /// Puts together parts that were built for these options.
    pub(crate) fn assemble(
        needles: Needles,
        folded: Option<Needles>,
        index: Index,
        mut options: Options,
    ) -> Self {
        if options.has_inner_lines && options.boundary == Boundary::Line {
            // Line ends only bound a literal, so one with a line break is still found.
            options.line_ends =
                LineEnds { bytes: [options.line_ends.bytes[0], b'\n'], lenient: true };
        }
        let (searched, seed) = (folded.as_ref().unwrap_or(&needles), options.draw_seed());
        let Options { cpu, ref workers, .. } = options;
        let workload =
            Workload { needles: searched, sample: &[], expected_bytes: 0, seed, cpu, workers };
        let tuner =
            Tuner::new(strategy::sieves(&index, options.engine, workload), strategy::SCHEDULE);
        let backward = index.bands.iter().map(|_| Deferred::default()).collect();
        let counts = Mutex::new(vec![Counts::default(); index.bands.len()]);
        let dense = dense::Dense::default();
        Self { needles, folded, index, options, tuner, backward, dense, counts, seed }
    }

    /// The sorted ids of the needles that repeat an earlier one, and so are never reported.
    #[cfg(feature = "search")]
    pub fn repeats(&self) -> Vec<u32> {
        self.index.repeats(&self.needles)
    }

    /// The needles as they are to be found.
    fn searched(&self) -> &Needles {
        self.folded.as_ref().unwrap_or(&self.needles)
    }

    /// Lets the plan learn from `text`, which is about to be searched.
    pub(crate) fn observe(&self, text: &[u8]) {
        self.tuner.observe(text, |sample, expected_bytes| self.plan(sample, expected_bytes));
    }

    /// Announces a text of `len` bytes. `sample` is called if the plan is to learn from it.
    #[cfg(feature = "search")]
    pub(crate) fn expect(&self, len: u64, sample: impl FnOnce() -> Vec<u8>) {
        self.tuner.expect(len, |expected_bytes| self.plan(&sample(), expected_bytes));
    }

    fn plan(&self, sample: &[u8], expected_bytes: u64) -> Plan {
        let (options @ Options { cpu, workers, .. }, seed) = (&self.options, self.seed);
        let (needles, sample) = (self.searched(), &folded(options.folding(), *cpu, sample).0);
        let workload = Workload { needles, sample, expected_bytes, seed, cpu: *cpu, workers };
        strategy::sieves(&self.index, options.engine, workload)
    }
}
