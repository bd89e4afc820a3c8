//! The builder of a [`Matcher`], with the choices that every build of the crate has.

use super::settings::Settings;
use super::{Matcher, construct};
use crate::Error;
use crate::engine::Needles;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The options of a [`Matcher`].
///
/// ```
/// use rkgrep::Matcher;
///
/// let matcher = Matcher::builder().ignore_case(true).whole_words(true).build(["żuk"])?;
/// assert_eq!(matcher.find_iter("ŻUK, żuki".as_bytes()).count(), 1);
/// # Ok::<(), rkgrep::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct MatcherBuilder(pub(super) Settings);

impl std::fmt::Debug for MatcherBuilder {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Settings { ignore_case, whole_words, .. } = &self.0;
        let mut fields = f.debug_struct("MatcherBuilder");
        fields
            .field("ignore_case", ignore_case)
            .field("whole_words", whole_words)
            .finish_non_exhaustive()
    }
}

impl MatcherBuilder {
    /// Matches under Unicode simple case folding.
    pub fn ignore_case(self, ignore_case: bool) -> Self {
        Self(Settings { ignore_case: Some(ignore_case), ..self.0 })
    }

    /// Matches only where no letter, digit, mark or underscore stands on either side.
    pub fn whole_words(self, whole_words: bool) -> Self {
        Self(Settings { whole_words: Some(whole_words), ..self.0 })
    }

    /// Fixes the hash functions, which are otherwise drawn afresh. They affect time only.
    pub fn seed(self, seed: u64) -> Self {
        Self(Settings { seed: Some(seed), ..self.0 })
    }

    /// Limits the threads that building, tuning and [`Matcher::batch`] use, the caller's included.
    /// With 1 no thread is ever started. The default, 0, means one for each CPU.
    pub fn threads(self, threads: usize) -> Self {
        Self(Settings { threads, ..self.0 })
    }

    /// Builds a matcher for `needles`, on all CPUs if there are many. A needle may hold any bytes.
    ///
    /// # Errors
    /// If a needle is empty or no valid expression, two choices have no meaning together, or the
    /// needles pass a limit or do not fit in memory.
    pub fn build(
        &self,
        needles: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<Matcher, Error> {
        let mut arena = Needles::default();
        for needle in needles {
            match needle.as_ref() {
                [] => return Err(Error::EmptyNeedle(arena.len())),
                needle => arena.push(needle)?,
            }
        }
        construct::from_needles(arena, &self.0).map(Matcher::of)
    }

    /// Opens a set that [`Matcher::save`] or `rkgrep --save-set` wrote, and reads it into memory.
    /// Options that this builder was not given are as they were saved.
    ///
    /// # Errors
    /// If the file cannot be read, is no whole set, or was saved with a choice that this build of
    /// the crate cannot apply.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Matcher, Error> {
        self.read_from(File::open(path)?)
    }

    /// As [`MatcherBuilder::open`], for the set that `reader` yields.
    ///
    /// # Errors
    /// As [`MatcherBuilder::open`].
    pub fn read_from(&self, reader: impl Read) -> Result<Matcher, Error> {
        construct::from_set(reader, &self.0).map(Matcher::of)
    }
}
