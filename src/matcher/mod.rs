//! The public API: [`Matcher`] and its builder.

#[cfg(not(feature = "search"))]
mod bare;
mod batch;
mod builder;
#[cfg(feature = "search")]
pub mod full;
mod matches;
mod plain;
mod reader;
mod sets;
mod settings;
mod snippet;
mod unfinished;

pub use builder::MatcherBuilder;

use crate::Error;
use crate::engine::saved::Annotations;
use crate::engine::{Match, Needles};
use crate::pattern::Options;
#[cfg(feature = "search")]
use crate::pattern::Want;
#[cfg(not(feature = "search"))]
use bare as construct;
use plain::Plain;
use reader::ReaderMatches;
use std::fmt;
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;
#[cfg(feature = "search")]
use {full as construct, matches::Matches};

/// Finds any number of needles at once.
///
/// Only a Perl expression, or one with a back-reference, can run into a limit while it searches. The
/// methods for one text then panic, and the batch methods that return a `Result` give an error.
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
pub struct Matcher(Arc<Parts>);

struct Parts {
    method: Method,
    /// The needles' values and places, and the choices as a set keeps them.
    annotations: Annotations,
    ignores_case: bool,
    whole_words: bool,
    #[cfg(feature = "search")]
    recipe: full::Recipe,
}

// There is one for each matcher, and a box would stand in the way of every short search.
#[allow(clippy::large_enum_variant)]
enum Method {
    Plain(Plain),
    #[cfg(feature = "search")]
    General(full::TextScanner),
}

impl Parts {
    fn needles(&self) -> &Needles {
        match &self.method {
            Method::Plain(plain) => &plain.literals.needles,
            #[cfg(feature = "search")]
            Method::General(scanner) => scanner.pattern.needles(),
        }
    }

    /// The needles with only their lengths and contents.
    #[inline]
    fn outline(&self) -> &Needles {
        match &self.method {
            Method::Plain(plain) => &plain.literals.needles,
            #[cfg(feature = "search")]
            Method::General(scanner) => scanner.pattern.outline(),
        }
    }

    fn options(&self) -> &Options {
        match &self.method {
            Method::Plain(plain) => &plain.literals.options,
            #[cfg(feature = "search")]
            Method::General(scanner) => scanner.pattern.options(),
        }
    }

    fn write(&self, mut to: impl Write) -> io::Result<()> {
        match &self.method {
            Method::Plain(plain) => sets::write(&plain.literals, &self.annotations, &mut to)?,
            #[cfg(feature = "search")]
            Method::General(full::TextScanner { pattern, .. }) => {
                let (needles, index) = (pattern.needles(), pattern.stored_index());
                crate::engine::saved::write_with(needles, &self.annotations, index, &mut to)?;
            }
        }
        to.flush()
    }
}

impl fmt::Debug for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Matcher").field("needles", &self.len()).finish_non_exhaustive()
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
        Ok(crate::replacement::replace(path.as_ref(), |file| self.0.write(file))?)
    }

    /// Writes what [`Matcher::save`] would put in a file.
    ///
    /// # Errors
    /// If `writer` fails.
    pub fn write_to(&self, writer: impl Write) -> Result<(), Error> {
        Ok(self.0.write(writer)?)
    }

    /// The number of needles, repeats included.
    pub fn len(&self) -> usize {
        self.0.outline().len()
    }

    /// Whether there are no needles.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The needle that [`Match::needle`] names with `id`.
    pub fn needle(&self, id: usize) -> Option<&[u8]> {
        (id < self.len()).then(|| match &self.0.method {
            Method::Plain(_) => self.0.needles().get(id),
            #[cfg(feature = "search")]
            Method::General(scanner) => crate::sink::spelled_needle(&*scanner.pattern, id),
        })
    }

    /// Whether every needle is UTF-8, so that a match in a `str` never cuts a character, unless it is
    /// an n-gram of bytes.
    #[inline]
    pub fn is_utf8(&self) -> bool {
        !self.0.outline().contents.invalid_utf8
    }

    /// Whether case is ignored.
    pub fn ignores_case(&self) -> bool {
        self.0.ignores_case
    }

    /// Whether only whole words match.
    pub fn matches_whole_words(&self) -> bool {
        self.0.whole_words
    }

    /// The bytes that the needles and their indexes take. It grows when short texts get their
    /// index, and when dense matches get an automaton. The sieves that tuning makes for long texts
    /// are not counted, nor is any index that a set would not hold. Asking reads the whole index.
    pub fn memory_usage(&self) -> usize {
        // A set holds the needles and the index just as memory does.
        let mut counter = sets::Counter(0);
        let saved = self.0.write(&mut counter).map_or(0, |()| counter.0);
        match &self.0.method {
            Method::Plain(plain) => saved + plain.memory_usage(),
            #[cfg(feature = "search")]
            Method::General(_) => saved,
        }
    }

    /// Whether any needle occurs.
    #[inline]
    pub fn is_match(&self, haystack: &[u8]) -> bool {
        match &self.0.method {
            Method::Plain(plain) => plain.is_match(haystack),
            #[cfg(feature = "search")]
            Method::General(_) => !self.0.find_or_panic(haystack, Want::Lines).is_empty(),
        }
    }

    /// The leftmost match, and of those the longest.
    #[inline]
    pub fn find(&self, haystack: &[u8]) -> Option<Match> {
        match &self.0.method {
            Method::Plain(plain) => plain.find(haystack),
            #[cfg(feature = "search")]
            Method::General(_) => self.find_iter(haystack).next(),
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
        match &self.0.method {
            Method::Plain(plain) => plain.find_iter(haystack),
            #[cfg(feature = "search")]
            Method::General(_) => {
                Matches::Listed(self.0.find_or_panic(haystack, Want::Leftmost).into_iter())
            }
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
    ///
    /// # Panics
    /// If the needles are expressions, whose overlapping matches have no meaning.
    pub fn find_overlapping_iter<'a>(
        &'a self,
        haystack: &'a [u8],
    ) -> impl Iterator<Item = Match> + 'a {
        match &self.0.method {
            Method::Plain(plain) => plain.find_overlapping_iter(haystack),
            #[cfg(feature = "search")]
            Method::General(_) => {
                Matches::Listed(self.0.find_or_panic(haystack, Want::Overlapping).into_iter())
            }
        }
    }

    /// What [`Matcher::find_iter`] would give for all that `reader` yields, in bounded memory.
    /// An error from the reader is the last item, and no match before it is one that unread bytes
    /// could have changed. It is for literals, in any case and as whole words or not; any other
    /// matcher gives just an error, and reads files with a `Searcher`.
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
        let matches = match &self.0.method {
            Method::Plain(plain) => Some(ReaderMatches::new(&plain.literals, reader)),
            #[cfg(feature = "search")]
            Method::General(_) => None,
        };
        let refusal =
            "find_in_reader cannot be combined with choices other than ignore_case and whole_words";
        let refusal = matches.is_none().then(|| Err(Error::Choices(refusal.into())));
        matches.into_iter().flatten().chain(refusal)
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
        match &self.0.method {
            Method::Plain(plain) => plain.expect(texts),
            #[cfg(feature = "search")]
            Method::General(_) => {}
        }
        batch::map(&self.0.options().workers, texts, search)
    }

    #[cfg(test)]
    fn plain(&self) -> &Plain {
        match &self.0.method {
            Method::Plain(plain) => plain,
            #[cfg(feature = "search")]
            Method::General(_) => panic!("the matcher is not of plain literals"),
        }
    }

    fn of(parts: Parts) -> Self {
        Self(Arc::new(parts))
    }
}
