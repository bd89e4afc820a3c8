//! The class `Matcher`. Its comments are its docstrings.

use crate::errors::{raise, raise_for};
use crate::found::{Match, Wanted};
use crate::rows::with_rows;
use crate::text::{Kind, Text};
use crate::{batch, replacement};
use pyo3::exceptions::{PyIndexError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rkgrep::MatcherBuilder;
use std::path::PathBuf;

/// Finds any number of literal needles at once. Threads can share it, and it can be pickled.
///
/// `needles` is an iterable or an Arrow column of str or bytes, none of them empty.
/// `ignore_case` matches under Unicode simple case folding. `whole_words` matches only where no
/// letter, digit, mark or underscore stands on either side. `threads` limits the threads for
/// building and for batch calls; None means one for each CPU.
#[pyclass(module = "rkgrep", frozen)]
pub struct Matcher {
    inner: rkgrep::Matcher,
    threads: Option<isize>,
}

fn builder(threads: Option<isize>) -> PyResult<MatcherBuilder> {
    match threads {
        Some(..1) => Err(PyValueError::new_err("threads must be at least 1, or None")),
        _ => Ok(rkgrep::Matcher::builder().threads(threads.map_or(0, isize::unsigned_abs))),
    }
}

impl Matcher {
    #[inline]
    fn text<'a>(&self, object: &'a Bound<PyAny>) -> PyResult<Text<'a>> {
        let text = Text::of(object)?;
        text.kind().check_searchable(&self.inner)?;
        Ok(text)
    }
}

/// A function, and the arguments from which it makes the matcher again.
type Pickled<'py> = (Bound<'py, PyAny>, (Bound<'py, PyBytes>, Option<isize>));

#[pymethods]
impl Matcher {
    #[new]
    #[pyo3(signature = (needles, *, ignore_case=false, whole_words=false, threads=None))]
    fn new(
        needles: &Bound<PyAny>,
        ignore_case: bool,
        whole_words: bool,
        threads: Option<isize>,
    ) -> PyResult<Self> {
        let builder = builder(threads)?.ignore_case(ignore_case).whole_words(whole_words);
        let inner = with_rows(needles, |rows, _| {
            if let Some(index) = rows.iter().position(|row| row.0.is_none()) {
                return Err(PyTypeError::new_err(format!("needle {index} is None")));
            }
            needles.py().detach(|| builder.build(rows)).map_err(raise)
        })?;
        Ok(Self { inner, threads })
    }

    /// Reads a set that `save` or `rkgrep --save-set` wrote.
    ///
    /// `ignore_case` and `whole_words` are as they were saved, unless they are given.
    #[staticmethod]
    #[pyo3(signature = (path, *, ignore_case=None, whole_words=None, threads=None))]
    fn load(
        py: Python,
        path: PathBuf,
        ignore_case: Option<bool>,
        whole_words: Option<bool>,
        threads: Option<isize>,
    ) -> PyResult<Self> {
        let builder = ignore_case.into_iter().fold(builder(threads)?, MatcherBuilder::ignore_case);
        let builder = whole_words.into_iter().fold(builder, MatcherBuilder::whole_words);
        let inner = py.detach(|| builder.open(&path)).map_err(|error| raise_for(&path, error))?;
        Ok(Self { inner, threads })
    }

    /// Saves the needles with their index and options, for `load` or `rkgrep --set`.
    ///
    /// A file at `path` stays whole until the new one is.
    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.inner.save(&path)).map_err(|error| raise_for(&path, error))
    }

    /// Whether any needle occurs in `text`.
    fn is_match(&self, py: Python, text: &Bound<PyAny>) -> PyResult<bool> {
        Ok(self.text(text)?.search(py, |text| self.inner.is_match(text)))
    }

    /// The matches in `text`: the leftmost and of those the longest, each after the last.
    ///
    /// With `overlapping`, every occurrence of every needle, by start and then longest first.
    #[pyo3(signature = (text, *, overlapping=false))]
    fn find_all(&self, py: Python, text: &Bound<PyAny>, overlapping: bool) -> PyResult<Vec<Match>> {
        let wanted = if overlapping { Wanted::Overlapping } else { Wanted::LeftmostLongest };
        let text = self.text(text)?;
        let kind = text.kind();
        Ok(text.search(py, |text| wanted.find(&self.inner, text, kind)))
    }

    /// `text` with each match of `find_all` replaced.
    ///
    /// `replacement` is one text for all needles, a sequence with one for each, or a function from
    /// a Match to one. Nothing in it is special. A str needs str, and bytes need bytes.
    fn replace<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        replacement: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        replacement::replace(&self.inner, &self.text(text)?, replacement)
    }

    /// `is_match` for each of `texts`, on all threads.
    ///
    /// An Arrow column gives a Column of booleans, and any other iterable a list. None gives None.
    fn is_match_batch<'py>(&self, texts: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        batch::is_match(&self.inner, texts)
    }

    /// `find_all` for each of `texts`, on all threads.
    ///
    /// An Arrow column gives a Column of lists of structs (needle, start, end), and any other
    /// iterable a list. None gives None.
    #[pyo3(signature = (texts, *, overlapping=false))]
    fn find_all_batch<'py>(
        &self,
        texts: &Bound<'py, PyAny>,
        overlapping: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        let wanted = if overlapping { Wanted::Overlapping } else { Wanted::LeftmostLongest };
        batch::find_all(&self.inner, texts, wanted)
    }

    /// `replace` for each of `texts`, on all threads. `replacement` cannot be a function.
    ///
    /// An Arrow column gives a Column, and any other iterable a list. None gives None.
    fn replace_batch<'py>(
        &self,
        texts: &Bound<'py, PyAny>,
        replacement: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        batch::replace(&self.inner, texts, replacement)
    }

    /// The needle that `Match.needle` names: a str, or bytes if any needle is not UTF-8.
    fn needle<'py>(&self, py: Python<'py>, index: isize) -> PyResult<Bound<'py, PyAny>> {
        let needle = usize::try_from(index).ok().and_then(|index| self.inner.needle(index));
        let needle = needle.ok_or_else(|| PyIndexError::new_err(format!("no needle {index}")))?;
        if self.inner.is_utf8() { Kind::Str } else { Kind::Bytes }.object(py, needle)
    }

    /// Whether case is ignored.
    #[getter]
    fn ignore_case(&self) -> bool {
        self.inner.ignores_case()
    }

    /// Whether only whole words match.
    #[getter]
    fn whole_words(&self) -> bool {
        self.inner.matches_whole_words()
    }

    fn __len__(&self) -> usize {
        self.inner.len()
    }

    fn __sizeof__(&self, py: Python) -> usize {
        py.detach(|| self.inner.memory_usage())
    }

    fn __repr__(&self) -> String {
        format!("<rkgrep.Matcher of {} needles>", self.inner.len())
    }

    /// A pickle holds a saved set, so that no worker builds the index again.
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Pickled<'py>> {
        let mut set = Vec::new();
        py.detach(|| self.inner.write_to(&mut set)).map_err(raise)?;
        Ok((py.get_type::<Self>().getattr("_unpickle")?, (PyBytes::new(py, &set), self.threads)))
    }

    #[staticmethod]
    fn _unpickle(py: Python, set: &[u8], threads: Option<isize>) -> PyResult<Self> {
        let builder = builder(threads)?;
        Ok(Self { inner: py.detach(|| builder.read_from(set)).map_err(raise)?, threads })
    }
}
