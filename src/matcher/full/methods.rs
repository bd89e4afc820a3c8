//! The matcher's other methods: values, distances, redaction, and whole batches.

use crate::list::{List, NeedleKind};
use crate::matcher::{Method, Parts, batch};
use crate::pattern::{ScanError, Want};
use crate::sink::{Mask, Pseudonyms, stretches};
use crate::specification::Task;
use crate::{Error, Match, Matcher};

/// Which of a text's matches are wanted. See [`Matcher::find_batch`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overlap {
    /// Those of [`Matcher::find_iter`].
    None,
    /// Those of [`Matcher::find_overlapping_iter`].
    All,
}

impl Matcher {
    /// Whether the needles are literals, with no choices but case and whole words. The methods of
    /// such a matcher cannot fail, and cost no more for one text at a time than for a batch.
    ///
    /// ```
    /// assert!(!rkgrep::Matcher::builder().edits(1).build(["heron"])?.is_plain());
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    #[inline]
    pub fn is_plain(&self) -> bool {
        matches!(self.0.method, Method::Plain(_))
    }

    /// The value of needle `id`, if it has one. [`MatcherBuilder::values`](crate::MatcherBuilder::values)
    /// has an example.
    pub fn value(&self, id: usize) -> Option<&[u8]> {
        let values = self.0.annotations.values.as_ref().filter(|_| id < self.len())?;
        Some(values.get(id)).filter(|value| !(value.is_empty() && self.0.annotations.lacks_values))
    }

    /// What the program would say of the needles on standard error: reasons why matches may be missed.
    ///
    /// ```
    /// use rkgrep::{Matcher, Syntax};
    ///
    /// let matcher = Matcher::builder().syntax(Syntax::Extended).build([r"pin \d+"])?;
    /// assert!(matcher.notes()[0].contains("Perl"));
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    pub fn notes(&self) -> &[String] {
        &self.0.recipe.notes
    }

    /// How many mismatches or edits `found`, a match in `haystack`, is from its needle.
    ///
    /// ```
    /// let matcher = rkgrep::Matcher::builder().edits(1).build(["heron"])?;
    /// assert_eq!(matcher.distance(b"herun", matcher.find(b"herun").unwrap()), 1);
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    ///
    /// # Panics
    /// If `found` does not lie in `haystack`.
    pub fn distance(&self, haystack: &[u8], found: Match) -> usize {
        let Method::General(scanner) = &self.0.method else { return 0 };
        scanner.pattern.distance(found.needle, &haystack[found.range()]).unwrap_or(0)
    }

    /// [`Matcher::is_match`] for each of `texts`, on all threads.
    ///
    /// ```
    /// let matcher = rkgrep::Matcher::builder().edits(1).build(["heron"])?;
    /// assert_eq!(matcher.is_match_batch(&["a hern", "a crow"])?, [true, false]);
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an expression runs into a limit.
    pub fn is_match_batch<T: AsRef<[u8]> + Sync>(&self, texts: &[T]) -> Result<Vec<bool>, Error> {
        if self.is_plain() {
            return Ok(self.batch(texts, |text| self.is_match(text.as_ref())));
        }
        self.0.in_parts(texts, |part| {
            let mut answers = vec![false; part.len()];
            self.0.scan(part, Task::default(), Want::Lines, |index, _| answers[index] = true)?;
            Ok(answers)
        })
    }

    /// The matches in each of `texts`, on all threads.
    ///
    /// ```
    /// use rkgrep::{Matcher, Overlap};
    ///
    /// let found = Matcher::new(["aa"])?.find_batch(&["aaa", "b"], Overlap::All)?;
    /// assert_eq!((found[0].len(), found[1].len()), (2, 0));
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an expression runs into a limit, or overlapping matches of expressions are asked for.
    pub fn find_batch<T: AsRef<[u8]> + Sync>(
        &self,
        texts: &[T],
        overlap: Overlap,
    ) -> Result<Vec<Vec<Match>>, Error> {
        let want = match (&self.0.method, overlap) {
            (Method::Plain(_), Overlap::None) => {
                return Ok(self.batch(texts, |text| self.find_iter(text.as_ref()).collect()));
            }
            (Method::Plain(_), Overlap::All) => {
                return Ok(
                    self.batch(texts, |text| self.find_overlapping_iter(text.as_ref()).collect())
                );
            }
            (_, Overlap::None) => Want::Leftmost,
            (_, Overlap::All) => Want::Overlapping,
        };
        self.0.in_parts(texts, |part| self.0.find_in(part, Task::default(), want))
    }

    /// A copy of each of `texts` with `mask` for each stretch of matches, so that no byte of any is left.
    /// With a `key`, each mask has a tag behind it, which is the same for the same value. The tags are
    /// those that the program makes from a file that holds the key.
    ///
    /// ```
    /// let matcher = rkgrep::Matcher::new(["moss", "ssrock"])?;
    /// assert_eq!(matcher.redact_batch(&["pw=mossrock"], b"***", None)?, [b"pw=***"]);
    /// # Ok::<(), rkgrep::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the key is empty, or an expression runs into a limit.
    pub fn redact_batch<T: AsRef<[u8]> + Sync>(
        &self,
        texts: &[T],
        mask: &[u8],
        key: Option<&[u8]>,
    ) -> Result<Vec<Vec<u8>>, Error> {
        let pseudonyms = key.map(Pseudonyms::keyed_by).transpose();
        let pseudonyms = pseudonyms.map_err(|error| Error::Choices(error.to_string()))?;
        let mask = Mask { text: mask, pseudonyms: pseudonyms.as_ref() };
        if let (Method::Plain(plain), false) = (&self.0.method, self.0.redaction_differs()) {
            return Ok(self.batch(texts, |text| {
                let text = text.as_ref();
                mask.hide(&plain.literals, &stretches(plain.find_overlapping_iter(text)), text)
            }));
        }
        let task = Task::Redact { is_keyed: key.is_some() };
        let pattern = &*self.0.scanner(task, false)?.pattern;
        self.0.in_parts(texts, |part| {
            let found = self.0.find_in(part, task, Want::Cover)?;
            let hide = |(text, found): (&T, Vec<Match>)| {
                mask.hide(pattern, &stretches(found), text.as_ref())
            };
            Ok(part.iter().zip(found).map(hide).collect())
        })
    }
}

impl Parts {
    /// Applies `work` to runs of `texts` on all threads, and joins its results.
    fn in_parts<T: AsRef<[u8]> + Sync, R: Send>(
        &self,
        texts: &[T],
        work: impl Fn(&[T]) -> Result<Vec<R>, Error> + Sync,
    ) -> Result<Vec<R>, Error> {
        if texts.len() <= 1 {
            return work(texts);
        }
        let mut results = Vec::with_capacity(texts.len());
        for part in self.options().workers.map(batch::parts(texts), &work) {
            results.extend(part?);
        }
        Ok(results)
    }

    /// The matches in `haystack`, for the methods that cannot fail.
    pub(in crate::matcher) fn find_or_panic(&self, haystack: &[u8], want: Want) -> Vec<Match> {
        match self.find_in(&[haystack], Task::default(), want) {
            Ok(mut found) => found.remove(0),
            Err(error) => panic!("{error}"),
        }
    }

    fn find_in(
        &self,
        texts: &[impl AsRef<[u8]>],
        task: Task,
        want: Want,
    ) -> Result<Vec<Vec<Match>>, Error> {
        if want == Want::Overlapping && self.recipe.kinds.has(NeedleKind::Expression) {
            return Err(Error::Choices(
                "overlapping cannot be combined with syntax (regular expressions)".into(),
            ));
        }
        let mut found = vec![Vec::new(); texts.len()];
        self.scan(texts, task, want, |index, one| found[index].push(one))?;
        Ok(found)
    }

    /// As [`TextScanner::scan`](super::TextScanner::scan), but only each text's matches are in order.
    fn scan(
        &self,
        texts: &[impl AsRef<[u8]>],
        task: Task,
        want: Want,
        mut take: impl FnMut(usize, Match),
    ) -> Result<(), Error> {
        let failed = |error| self.failure(error);
        let lines: Vec<usize> =
            (0..texts.len()).filter(|&it| self.is_line(texts[it].as_ref())).collect();
        let all = texts.iter().map(AsRef::as_ref);
        if lines.is_empty() {
            return self.scanner(task, false)?.scan(all, want, take).map_err(failed);
        }
        let of_others = |index, found| {
            if lines.binary_search(&index).is_err() {
                take(index, found);
            }
        };
        self.scanner(task, false)?.scan(all, want, of_others).map_err(failed)?;
        for index in lines {
            // Such a text may have line breaks too, and those end its lines.
            let text = texts[index].as_ref();
            let later = memchr::memchr_iter(b'\n', text).map(|end| end + 1);
            let starts: Vec<usize> = [0].into_iter().chain(later).collect();
            let moved = |line: usize, found: Match| take(index, found.moved_by(starts[line]));
            self.scanner(task, true)?
                .scan(text.split(|&byte| byte == b'\n'), want, moved)
                .map_err(failed)?;
        }
        Ok(())
    }

    fn failure(&self, ScanError { needle, cause }: ScanError) -> Error {
        let place = needle.map(|id| List::place_of(&self.annotations, id, self.needles().get(id)));
        Error::Input(place.map_or_else(|| cause.clone(), |place| format!("{place}: {cause}")))
    }
}
