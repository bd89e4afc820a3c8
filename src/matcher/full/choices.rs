//! The builder's other choices of what and how near.

use super::construct;
use crate::engine::Needles;
use crate::list::MemoryList;
use crate::pattern::bases::Strands;
use crate::pattern::{expression, near};
use crate::specification::{Case, ReadPart};
use crate::{Error, Matcher, MatcherBuilder};
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;

/// How needles are read. See [`MatcherBuilder::syntax`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// Byte for byte.
    Literal,
    /// As POSIX's basic regular expressions, with GNU's additions.
    Basic,
    /// As POSIX's extended regular expressions, with GNU's additions.
    Extended,
    /// As Perl's regular expressions.
    Perl,
}

/// Which differences in spelling do not count. See [`MatcherBuilder::fold`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fold {
    /// All count.
    None,
    /// Case, accents, invisible characters, and kinds of quotes, dashes and blanks.
    Text,
    /// Those, punctuation and the order of words. It needs [`MatcherBuilder::whole_text`].
    Names,
}

/// How many differences a match may have. A plain number converts to a count. See
/// [`MatcherBuilder::edits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Allowance {
    /// So many, up to 32.
    Count(usize),
    /// So many hundredths of each needle's length, rounded down. It must be less than 100.
    Percent(u8),
}

impl From<usize> for Allowance {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

impl MatcherBuilder {
    /// Reads the needles, and any exceptions, as regular expressions. A line break is an ordinary
    /// character, so `^` and `$` stand for the ends of the text.
    ///
    /// ```
    /// use rkgrep::{Matcher, Syntax};
    ///
    /// let matcher = Matcher::builder().syntax(Syntax::Extended).build(["tok_[0-9]+"])?;
    /// assert_eq!(matcher.find(b"use tok_42").unwrap().range(), 4..10);
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    pub fn syntax(mut self, syntax: Syntax) -> Self {
        self.0.more.syntax = Some(match syntax {
            Syntax::Literal => expression::Syntax::Literal,
            Syntax::Basic => expression::Syntax::Basic,
            Syntax::Extended => expression::Syntax::Extended,
            Syntax::Perl => expression::Syntax::Perl,
        });
        self
    }

    /// Matches literals however they are spelled.
    ///
    /// ```
    /// use rkgrep::{Fold, Matcher};
    ///
    /// let names = Matcher::builder().fold(Fold::Names).whole_text(true).build(["Renee Oak"])?;
    /// assert!(names.is_match("OAK, Renée".as_bytes()));
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    pub fn fold(mut self, fold: Fold) -> Self {
        self.0.more.fold = Some(match fold {
            Fold::None => None,
            Fold::Text => Some(Case::Folded),
            Fold::Names => Some(Case::Names),
        });
        self
    }

    /// Matches only all of a text.
    ///
    /// ```
    /// let matcher = rkgrep::Matcher::builder().whole_text(true).build(["oak"])?;
    /// assert!(matcher.is_match(b"oak") && !matcher.is_match(b"an oak"));
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    pub fn whole_text(mut self, whole_text: bool) -> Self {
        self.0.more.whole_line = Some(whole_text);
        self
    }

    /// Lets some characters or bases of a literal differ.
    ///
    /// ```
    /// let matcher = rkgrep::Matcher::builder().mismatches(1).build(["heron"])?;
    /// assert!(matcher.is_match(b"a herun") && !matcher.is_match(b"a hern"));
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    pub fn mismatches(mut self, most: impl Into<Allowance>) -> Self {
        self.0.more.mismatches = Some(self.allowance(most.into()));
        self
    }

    /// Allows a literal some insertions, deletions and substitutions.
    ///
    /// ```
    /// use rkgrep::{Allowance, Matcher};
    ///
    /// let matcher = Matcher::builder().edits(Allowance::Percent(20)).build(["heron", "oak"])?;
    /// assert!(matcher.is_match(b"a hern") && !matcher.is_match(b"an oat"));
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    pub fn edits(mut self, most: impl Into<Allowance>) -> Self {
        self.0.more.edits = Some(self.allowance(most.into()));
        self
    }

    fn allowance(&mut self, most: Allowance) -> near::Allowance {
        match most {
            Allowance::Count(count) => near::Allowance::Count(count),
            Allowance::Percent(percent) => {
                if percent >= 100 {
                    self.0.fault = Some("a share of differences must be less than 100%".into());
                }
                near::Allowance::Percent(percent)
            }
        }
    }

    /// Lets any `n` consecutive bytes of a literal match, or bases, or with
    /// [`MatcherBuilder::whole_words`] words. With 0, only all of it does.
    ///
    /// ```
    /// let builder = rkgrep::Matcher::builder().whole_words(true).ngram(3);
    /// assert!(builder.build(["the quick brown fox jumps"])?.is_match(b"a quick, brown fox"));
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    pub fn ngram(mut self, n: usize) -> Self {
        self.0.more.ngram = Some(NonZeroUsize::new(n));
        self
    }

    /// Takes needles and texts for DNA or RNA, and searches both strands. Needles may hold IUPAC's
    /// codes. A [`Searcher`](crate::Searcher) then reads FASTA and FASTQ.
    ///
    /// ```
    /// let matcher = rkgrep::Matcher::builder().bases(true).build(["GATTACA"])?;
    /// assert!(matcher.is_match(b"TTTGTAATCTT"));
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    pub fn bases(mut self, bases: bool) -> Self {
        self.0.more.read_part = Some(bases.then_some(ReadPart::Bases(Strands::Both)));
        self
    }

    /// Sees through escapes, base64, hexadecimal and UTF-16.
    ///
    /// ```
    /// let matcher = rkgrep::Matcher::builder().also_encoded(true).build(["Moss\"Rock"])?;
    /// assert!(matcher.is_match(b"pw=Moss%22Rock"));
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    pub fn also_encoded(mut self, also_encoded: bool) -> Self {
        self.0.more.also_encoded = Some(also_encoded);
        self
    }

    /// A match within a match of one of `exceptions` does not count. They are read as the needles are.
    ///
    /// ```
    /// let matcher = rkgrep::Matcher::builder().exceptions(["location"]).build(["cat"])?;
    /// assert_eq!(matcher.find(b"a location for a cat").unwrap().start(), 17);
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    pub fn exceptions(mut self, exceptions: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        match Needles::of(exceptions) {
            Ok(needles) if needles.iter().any(<[u8]>::is_empty) => {
                self.0.fault = Some("an exception is empty".into());
            }
            Ok(needles) => {
                self.0.more.exceptions =
                    Some(Arc::new(MemoryList { kind: None, needles, values: None }));
            }
            Err(error) => self.0.fault = Some(format!("the exceptions: {error}")),
        }
        self
    }

    /// Gives each needle a value, in their order.
    ///
    /// ```
    /// let matcher = rkgrep::Matcher::builder().values(["FR", "GB"]).build(["Lyon", "Leeds"])?;
    /// assert_eq!(matcher.value(matcher.find(b"to Leeds").unwrap().needle()), Some(&b"GB"[..]));
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    pub fn values(mut self, values: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        self.0.values = Some(Arc::new(values.into_iter().map(|it| it.as_ref().to_vec()).collect()));
        self
    }

    /// Builds a matcher for the indicators in threat feeds, or in directories of them. `key` and
    /// `value` name the columns of feeds that are tables, where those are not the usual ones.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("feed.txt");
    /// std::fs::write(&path, "bad[.]example\n192.0.2.0/24\n")?;
    /// let feed = rkgrep::Matcher::builder().build_from_feeds([path], None, None)?;
    /// assert_eq!(feed.find_iter(b"192.0.2.9 asked cdn.bad.example").count(), 2);
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a feed cannot be read, none has an indicator, or a choice has no meaning for indicators.
    pub fn build_from_feeds(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        key: Option<&str>,
        value: Option<&str>,
    ) -> Result<Matcher, Error> {
        let paths = paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
        construct::from_feeds(paths, key, value, &self.0).map(Matcher::of)
    }
}
