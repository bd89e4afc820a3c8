//! The public API: [`Matcher`] and its builder.

mod batch;
mod matches;
mod reader;
mod sets;
mod settings;
mod snippet;
mod unfinished;

use crate::Error;
use crate::engine::{Match, Needles};
use crate::pattern::literal::{LONGEST_SNIPPET, Literals, PATIENCE_OF_A_LIBRARY};
use matches::Matches;
use reader::ReaderMatches;
use settings::{Choice, Meaning, Settings};
use snippet::{LazyIndex, SnippetIndex};
use std::fmt;
use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use std::sync::Arc;

/// Finds any number of literal needles at once.
///
/// It is `Send + Sync`: build one and share it, or clone it, which copies nothing. As it sees more
/// text it tunes itself, which changes its speed and never its answers.
///
/// ```
/// use rkgrep::Matcher;
///
/// let matcher = Matcher::new(["port", "portland", "land"])?;
/// let found = matcher.find(b"to portland").unwrap();
/// assert_eq!((found.needle(), found.range()), (1, 3..11));
/// # Ok::<(), rkgrep::Error>(())
/// ```
#[derive(Clone)]
pub struct Matcher(Arc<Indexes>);

struct Indexes {
    literals: Literals,
    snippets: LazyIndex,
}

impl fmt::Debug for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Matcher").field("needles", &self.len()).finish_non_exhaustive()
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
pub struct MatcherBuilder(Settings);

impl MatcherBuilder {
    /// Matches under Unicode simple case folding.
    pub fn ignore_case(self, ignore_case: bool) -> Self {
        Self(Settings { ignore_case: Choice::Given(ignore_case), ..self.0 })
    }

    /// Matches only where no letter, digit, mark or underscore stands on either side.
    pub fn whole_words(self, whole_words: bool) -> Self {
        Self(Settings { whole_words: Choice::Given(whole_words), ..self.0 })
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
        Literals::build(arena, self.0.options(Meaning::default())).map(Matcher::of)
    }

    /// Opens a set that [`Matcher::save`] or `rkgrep --save-set` wrote, and reads it into memory.
    /// Options that this builder was not given are as they were saved.
    ///
    /// # Errors
    /// If the file cannot be read, or is no whole set of literal needles.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Matcher, Error> {
        self.read_from(File::open(path)?)
    }

    /// As [`MatcherBuilder::open`], for the set that `reader` yields.
    ///
    /// # Errors
    /// As [`MatcherBuilder::open`].
    pub fn read_from(&self, reader: impl Read) -> Result<Matcher, Error> {
        sets::read(reader, &self.0).map(Matcher::of)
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

    /// Opens a saved set, with the options that it was saved with.
    ///
    /// # Errors
    /// As [`MatcherBuilder::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::builder().open(path)
    }

    /// Saves the needles with their ids, index and options, as a set that `rkgrep --set` takes too.
    /// A file at `path` stays whole until the new one is.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Ok(crate::replacement::replace(path.as_ref(), |file| sets::write(self.literals(), file))?)
    }

    /// Writes what [`Matcher::save`] would put in a file.
    ///
    /// # Errors
    /// If `writer` fails.
    pub fn write_to(&self, writer: impl Write) -> Result<(), Error> {
        Ok(sets::write(self.literals(), writer)?)
    }

    /// The number of needles, repeats included.
    pub fn len(&self) -> usize {
        self.literals().needles.len()
    }

    /// Whether there are no needles.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The needle that [`Match::needle`] names with `id`.
    pub fn needle(&self, id: usize) -> Option<&[u8]> {
        (id < self.len()).then(|| self.literals().needles.get(id))
    }

    /// Whether every needle is UTF-8, so that a match in a `str` never cuts a character.
    #[inline]
    pub fn is_utf8(&self) -> bool {
        !self.literals().needles.contents.invalid_utf8
    }

    /// Whether case is ignored.
    pub fn ignores_case(&self) -> bool {
        Meaning::of(&self.literals().options).ignore_case
    }

    /// Whether only whole words match.
    pub fn matches_whole_words(&self) -> bool {
        Meaning::of(&self.literals().options).whole_words
    }

    /// The bytes that the needles and their indexes take. It grows when short texts get their
    /// index, and when dense matches get an automaton. The sieves that tuning makes for long texts
    /// are not counted. Asking reads the whole index.
    pub fn memory_usage(&self) -> usize {
        sets::size(self.literals())
            + self.0.snippets.memory_usage()
            + self.literals().dense.bytes().unwrap_or(0)
    }

    /// Whether any needle occurs.
    #[inline]
    pub fn is_match(&self, haystack: &[u8]) -> bool {
        // Any match will do, so the automaton for leftmost ones is not worth building.
        match self.snippet_index(haystack) {
            Some(index) => index.is_match(self.literals(), haystack),
            None => self.find_iter_long(haystack).next().is_some(),
        }
    }

    /// The leftmost match, and of those the longest.
    #[inline]
    pub fn find(&self, haystack: &[u8]) -> Option<Match> {
        if let Some(mut matches) = self.dense_matches(haystack) {
            return matches.next();
        }
        match self.snippet_index(haystack) {
            Some(index) => index.first(self.literals(), haystack),
            None => self.find_iter_long(haystack).next(),
        }
    }

    /// Every match that [`Matcher::find`] would give, each starting where the last one ended or later.
    ///
    /// ```
    /// let matcher = rkgrep::Matcher::new(["aa", "aab"])?;
    /// let found: Vec<_> = matcher.find_iter(b"aabaa").map(|found| found.range()).collect();
    /// assert_eq!(found, [0..3, 3..5]);
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    #[inline]
    pub fn find_iter<'a>(&'a self, haystack: &'a [u8]) -> impl Iterator<Item = Match> + 'a {
        let literals = self.literals();
        if let Some(matches) = self.dense_matches(haystack) {
            return matches;
        }
        match self.snippet_index(haystack) {
            Some(index) if literals.options.ignore_case => {
                Matches::Listed(index.leftmost_folding(literals, haystack).into_iter())
            }
            Some(index) => Matches::Snippet(index.leftmost(literals, haystack)),
            None => self.find_iter_long(haystack),
        }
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
        let literals = self.literals();
        match self.snippet_index(haystack) {
            Some(index) => Matches::Listed(index.overlapping(literals, haystack).into_iter()),
            None => Matches::Long(Box::new(literals.find_overlapping_iter(haystack))),
        }
    }

    /// What [`Matcher::find_iter`] would give for all that `reader` yields, in bounded memory.
    /// An error from the reader is the last item, and no match before it is one that unread bytes
    /// could have changed.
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
        ReaderMatches::new(self.literals(), reader)
    }

    /// A copy of `haystack` in which each match of [`Matcher::find_iter`] has given way to its
    /// needle's replacement.
    ///
    /// ```
    /// let matcher = rkgrep::Matcher::new(["cat", "dog"])?;
    /// assert_eq!(matcher.replace_all(b"cat and dog", &["dog", "cat"]), b"dog and cat");
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    ///
    /// # Panics
    /// Unless there are as many `replacements` as needles.
    pub fn replace_all(&self, haystack: &[u8], replacements: &[impl AsRef<[u8]>]) -> Vec<u8> {
        assert_eq!(replacements.len(), self.len(), "each needle needs one replacement");
        self.replace_all_with(haystack, |found| &replacements[found.needle])
    }

    /// As [`Matcher::replace_all`], with what `replacement` gives for each match.
    pub fn replace_all_with<R: AsRef<[u8]>>(
        &self,
        haystack: &[u8],
        mut replacement: impl FnMut(Match) -> R,
    ) -> Vec<u8> {
        let (mut replaced, mut copied) = (Vec::with_capacity(haystack.len()), 0);
        for found in self.find_iter(haystack) {
            replaced.extend_from_slice(&haystack[copied..found.start]);
            replaced.extend_from_slice(replacement(found).as_ref());
            copied = found.end;
        }
        replaced.extend_from_slice(&haystack[copied..]);
        replaced
    }

    /// Calls `search` for each of `texts`, on all threads if there is enough text, and returns the
    /// results in order.
    ///
    /// ```
    /// let matcher = rkgrep::Matcher::new(["cat"])?;
    /// let hits = matcher.batch(&["a cat", "a dog"], |text| matcher.is_match(text.as_bytes()));
    /// assert_eq!(hits, [true, false]);
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    pub fn batch<T: AsRef<[u8]> + Sync, R: Send>(
        &self,
        texts: &[T],
        search: impl Fn(&T) -> R + Sync,
    ) -> Vec<R> {
        let short = texts.iter().filter(|text| text.as_ref().len() <= LONGEST_SNIPPET);
        self.0.snippets.expect(self.literals(), || short.count());
        batch::map(&self.literals().options.workers, texts, search)
    }

    fn of(literals: Literals) -> Self {
        Self(Arc::new(Indexes { literals, snippets: LazyIndex::default() }))
    }

    #[inline]
    fn literals(&self) -> &Literals {
        &self.0.literals
    }

    #[inline]
    fn snippet_index(&self, haystack: &[u8]) -> Option<&SnippetIndex> {
        self.0.snippets.get(self.literals(), haystack)
    }

    #[inline]
    fn dense_matches<'a>(&'a self, haystack: &'a [u8]) -> Option<Matches<'a>> {
        let literals = Some(self.literals()).filter(|literals| !literals.options.ignore_case)?;
        let automaton = literals.dense_automaton(haystack, PATIENCE_OF_A_LIBRARY)?;
        Some(Matches::Dense(automaton.leftmost_find_iter(haystack)))
    }

    fn find_iter_long<'a>(&'a self, haystack: &'a [u8]) -> Matches<'a> {
        Matches::Long(Box::new(self.literals().find_iter(haystack)))
    }
}
