//! The matcher for literal needles: what is built once and shared by all threads.

use super::fold::{Folder, fold_needles};
use super::index::{Counts, Index};
use super::sieve::{self, Plan, Tuner};
use super::{Folding, Options};
use crate::Error;
use crate::needles::Needles;
use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::sync::Mutex;

/// Finds any number of literal needles at once.
///
/// It is `Send + Sync`: build one and share it. As it sees more text it tunes itself, which changes
/// its speed and never its answers.
///
/// ```
/// use rkgrep::Matcher;
///
/// let matcher = Matcher::new(["port", "portland", "land"])?;
/// let found = matcher.find(b"to portland").unwrap();
/// assert_eq!((found.needle(), found.range()), (1, 3..11));
/// # Ok::<(), rkgrep::Error>(())
/// ```
pub struct Matcher {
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

/// The user's seed, or a fresh one. `std` has the system's randomness for one call; `rand` takes six
/// in a static build.
fn seed(options: &Options) -> u64 {
    options.seed.unwrap_or_else(|| RandomState::new().hash_one(()))
}

impl Matcher {
    pub(crate) fn build(needles: Needles, options: Options) -> Result<Self, Error> {
        let folded = fold_needles(&needles, options.folding(), options.cpu, &options.workers)?;
        let index =
            Index::build(&needles, folded.as_ref().unwrap_or(&needles), &options, seed(&options))?;
        Ok(Self::assemble(needles, folded, index, options))
    }

    /// Puts together parts that were built for these options.
    pub(crate) fn assemble(
        needles: Needles,
        folded: Option<Needles>,
        index: Index,
        options: Options,
    ) -> Self {
        let (keys, seed) = (folded.as_ref().unwrap_or(&needles), seed(&options));
        let facts = sieve::Facts { keys, options: &options, seed, sample: &[], expected_bytes: 0 };
        let tuner = Tuner::new(sieve::plan(&index.bands, facts));
        let counts = Mutex::new(vec![Counts::default(); index.bands.len()]);
        Self { needles, folded, index, options, tuner, counts, seed }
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

impl fmt::Debug for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Matcher").field("needles", &self.needles.len()).finish_non_exhaustive()
    }
}
