//! The public API: [`Matcher`] and its builder.

mod reader;

use crate::Error;
use crate::engine::Match;
use crate::engine::Needles;
use crate::pattern::literal::Literals;
use crate::pattern::{Boundary, Options};
use reader::ReaderMatches;
use std::fmt;
use std::io::Read;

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
pub struct Matcher(Literals);

impl fmt::Debug for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Matcher").field("needles", &self.0.needles.len()).finish_non_exhaustive()
    }
}

/// The options of a [`Matcher`].
///
/// ```
/// use rkgrep::Matcher;
///
/// let matcher = Matcher::builder().ignore_case(true).whole_words(true).build(["żuk"])?;
/// assert_eq!(matcher.find_iter("ŻUK, żuki".as_bytes()).count(), 1);
/// # Ok::<(), rkgrep::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MatcherBuilder {
    ignore_case: bool,
    whole_words: bool,
    seed: Option<u64>,
}

impl MatcherBuilder {
    /// Matches under Unicode simple case folding.
    pub fn ignore_case(self, ignore_case: bool) -> Self {
        Self { ignore_case, ..self }
    }

    /// Matches only where no letter, digit, mark or underscore stands on either side.
    pub fn whole_words(self, whole_words: bool) -> Self {
        Self { whole_words, ..self }
    }

    /// Fixes the hash functions, which are otherwise drawn afresh. They affect time only.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Builds a matcher for `needles`, on all CPUs if there are many. A needle may hold any bytes.
    ///
    /// # Errors
    /// If a needle is empty, or the needles pass a limit or do not fit in memory.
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
        let boundary = if self.whole_words { Boundary::Word } else { Boundary::None };
        Literals::build(
            arena,
            Options {
                ignore_case: self.ignore_case,
                boundary,
                seed: self.seed,
                ..Options::default()
            },
        )
        .map(Matcher)
    }
}

impl Matcher {
    /// Builds a matcher that finds `needles` byte for byte, anywhere.
    ///
    /// # Errors
    /// As [`MatcherBuilder::build`].
    pub fn new(needles: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Self, Error> {
        Self::builder().build(needles)
    }

    /// Starts a matcher with options.
    pub fn builder() -> MatcherBuilder {
        MatcherBuilder::default()
    }

    /// The leftmost match, and of those the longest.
    pub fn find(&self, haystack: &[u8]) -> Option<Match> {
        self.find_iter(haystack).next()
    }

    /// Every match that [`Matcher::find`] would give, each starting where the last one ended or later.
    ///
    /// ```
    /// let matcher = rkgrep::Matcher::new(["aa", "aab"])?;
    /// let found: Vec<_> = matcher.find_iter(b"aabaa").map(|found| found.range()).collect();
    /// assert_eq!(found, [0..3, 3..5]);
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    pub fn find_iter<'a>(&'a self, haystack: &'a [u8]) -> impl Iterator<Item = Match> + 'a {
        self.0.find_iter(haystack)
    }

    /// Every occurrence of every needle: by start, and then longest first.
    ///
    /// ```
    /// let matcher = rkgrep::Matcher::new(["aa", "aab"])?;
    /// let found: Vec<_> = matcher.find_overlapping_iter(b"aaab").map(|found| found.needle()).collect();
    /// assert_eq!(found, [0, 1, 0]);
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    pub fn find_overlapping_iter<'a>(
        &'a self,
        haystack: &'a [u8],
    ) -> impl Iterator<Item = Match> + 'a {
        self.0.find_overlapping_iter(haystack)
    }

    /// What [`Matcher::find_iter`] would give for all that `reader` yields, in bounded memory.
    /// An error from the reader is the last item.
    ///
    /// ```
    /// let matcher = rkgrep::Matcher::new(["needle"])?;
    /// for found in matcher.find_in_reader("a needle in a stream".as_bytes()) {
    ///     assert_eq!(found?.range(), 2..8);
    /// }
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    pub fn find_in_reader<'a>(
        &'a self,
        reader: impl Read + 'a,
    ) -> impl Iterator<Item = Result<Match, Error>> + 'a {
        ReaderMatches::new(&self.0, reader)
    }
}
