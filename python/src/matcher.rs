//! The class `Matcher`. Its comments are its docstrings.

use crate::choices::{builder, with_choices};
use crate::errors::{raise, raise_for, warn};
use crate::found::{Match, convert_all, find_in_bytes, find_plain};
use crate::hits::Hits;
use crate::rows::with_rows;
use crate::text::{Text, TextKind};
use crate::{batch, replacement};
use pyo3::exceptions::{PyIndexError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use rkgrep::SearcherBuilder;
use std::path::PathBuf;

/// Finds any number of needles at once. Threads can share it, and it can be pickled.
///
/// `needles` is an iterable or an Arrow column of str or bytes, none of them empty. `threads` limits
/// the threads for building and for batch calls; None means one for each CPU. The choices are:
///
/// syntax: "literal", or regular expressions: "basic", "extended" or "perl".
/// exceptions: a match within a match of one of these does not count.
/// values: one for each needle, for `value` and `search`.
/// ignore_case: match under Unicode simple case folding.
/// fold: ignore case, accents, and kinds of quotes, dashes and blanks. "names", with `whole_text`,
///     also ignores punctuation and the order of words.
/// whole_words: no letter, digit, mark or underscore may stand on either side.
/// whole_text: match only all of a text.
/// mismatches, edits: allow so many differences, or a share of each needle's length, such as "15%".
/// ngram: any so many consecutive bytes, bases or (with `whole_words`) words of a needle match.
/// bases: needles and texts are DNA or RNA, and both strands are searched.
/// also_encoded: see through escapes, base64, hexadecimal and UTF-16.
#[pyclass(module = "rkgrep", frozen)]
pub struct Matcher {
    inner: rkgrep::Matcher,
    threads: Option<isize>,
}

/// One path, or any number of them. Each must exist, so that the usual exception can say if one does not.
fn paths(given: &Bound<PyAny>) -> PyResult<Vec<PathBuf>> {
    let paths = match given.extract() {
        Ok(path) => vec![path],
        Err(_) => {
            given.try_iter()?.map(|path| path?.extract()).collect::<PyResult<Vec<PathBuf>>>()?
        }
    };
    for path in paths.iter().filter(|path| *path != "-") {
        path.metadata().map_err(|error| raise_for(path, error.into()))?;
    }
    Ok(paths)
}

/// Names, as a sequence or with commas between them.
fn names(given: &Bound<PyAny>) -> PyResult<Vec<String>> {
    if let Ok(text) = given.extract::<&str>() {
        return Ok(text.split(',').map(String::from).collect());
    }
    if given.extract::<usize>().is_ok() {
        return Ok(vec![given.to_string()]);
    }
    given.try_iter()?.map(|name| Ok(name?.to_string())).collect()
}

/// The same, as the library takes columns.
fn joined(given: Option<&Bound<PyAny>>) -> PyResult<Option<String>> {
    given.map(|given| Ok(names(given)?.join(","))).transpose()
}

/// The bytes of an optional text.
fn copy_of(given: Option<&Bound<PyAny>>) -> PyResult<Option<Vec<u8>>> {
    given.map(|given| Ok(Text::of(given)?.bytes().to_vec())).transpose()
}

const MASK: &[u8] = b"***";

impl Matcher {
    fn of(py: Python, inner: rkgrep::Matcher, threads: Option<isize>) -> PyResult<Self> {
        inner.notes().iter().try_for_each(|note| warn(py, note))?;
        Ok(Self { inner, threads })
    }

    fn index(&self, index: isize) -> PyResult<usize> {
        let id = usize::try_from(index).ok().filter(|&id| id < self.inner.len());
        id.ok_or_else(|| PyIndexError::new_err(format!("no needle {index}")))
    }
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
    #[pyo3(signature = (needles, *, threads=None, **choices))]
    fn new(
        needles: &Bound<PyAny>,
        threads: Option<isize>,
        choices: Option<&Bound<PyDict>>,
    ) -> PyResult<Self> {
        let builder = with_choices(threads, choices)?;
        let inner = with_rows(needles, |rows, _| {
            if let Some(index) = rows.iter().position(|row| row.0.is_none()) {
                return Err(PyTypeError::new_err(format!("needle {index} is None")));
            }
            needles.py().detach(|| builder.build(rows)).map_err(raise)
        })?;
        Self::of(needles.py(), inner, threads)
    }

    /// Reads the indicators of a threat feed, or of several feeds or directories of them.
    ///
    /// `key` and `value` name the columns of feeds that are tables, where those are not the usual ones.
    /// Of the choices, `exceptions` and `also_encoded` have a meaning.
    #[staticmethod]
    #[pyo3(signature = (path, *, key=None, value=None, threads=None, **choices))]
    fn from_feed(
        path: &Bound<PyAny>,
        key: Option<&Bound<PyAny>>,
        value: Option<&Bound<PyAny>>,
        threads: Option<isize>,
        choices: Option<&Bound<PyDict>>,
    ) -> PyResult<Self> {
        let (builder, paths, py) = (with_choices(threads, choices)?, paths(path)?, path.py());
        let (key, value) = (joined(key)?, joined(value)?);
        let built = py.detach(|| builder.build_from_feeds(paths, key.as_deref(), value.as_deref()));
        Self::of(py, built.map_err(raise)?, threads)
    }

    /// Reads a set that `save` or `rkgrep --save-set` wrote.
    ///
    /// The choices are as they were saved, unless they are given.
    #[staticmethod]
    #[pyo3(signature = (path, *, threads=None, **choices))]
    fn load(
        py: Python,
        path: PathBuf,
        threads: Option<isize>,
        choices: Option<&Bound<PyDict>>,
    ) -> PyResult<Self> {
        let builder = with_choices(threads, choices)?;
        let inner = py.detach(|| builder.open(&path)).map_err(|error| raise_for(&path, error))?;
        Self::of(py, inner, threads)
    }

    /// Saves the needles with their index and choices, for `load` or `rkgrep --set`.
    ///
    /// A file at `path` stays whole until the new one is.
    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.inner.save(&path)).map_err(|error| raise_for(&path, error))
    }

    /// Whether any needle occurs in `text`.
    fn is_match(&self, py: Python, text: &Bound<PyAny>) -> PyResult<bool> {
        self.text(text)?.search(py, |text| {
            if self.inner.is_plain() {
                Ok(self.inner.is_match(text))
            } else {
                Ok(self.inner.is_match_batch(&[text]).map_err(raise)?[0])
            }
        })
    }

    /// The matches in `text`: the leftmost and of those the longest, each after the last.
    ///
    /// With `overlapping`, every occurrence of every needle, by start and then longest first.
    #[pyo3(signature = (text, *, overlapping=false))]
    fn find_all(&self, py: Python, text: &Bound<PyAny>, overlapping: bool) -> PyResult<Vec<Match>> {
        let text = self.text(text)?;
        let (matcher, kind) = (&self.inner, text.kind());
        text.search(py, |text| {
            if matcher.is_plain() {
                return Ok(find_plain(matcher, text, kind, overlapping));
            }
            Ok(convert_all(matcher, text, kind, &find_in_bytes(matcher, &[text], overlapping)?[0]))
        })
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

    /// `text` with `mask`, by default `***`, for each stretch of matches, so that nothing of any is left.
    ///
    /// With a `key`, each mask has a tag behind it, which is the same for the same value, and the
    /// same as `rkgrep --redact-key` gives.
    #[pyo3(signature = (text, mask=None, *, key=None))]
    fn redact<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        mask: Option<&Bound<PyAny>>,
        key: Option<&Bound<PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, text, mask, key) = (text.py(), self.text(text)?, copy_of(mask)?, copy_of(key)?);
        let (mask, key, kind) = (mask.as_deref().unwrap_or(MASK), key.as_deref(), text.kind());
        let redacted = text.search(py, |text| self.inner.redact_batch(&[text], mask, key));
        kind.object(py, &kind.mended(redacted.map_err(raise)?.remove(0)))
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
    /// iterable a list. With any choice but case, whole words and values, they have a distance too.
    /// None gives None.
    #[pyo3(signature = (texts, *, overlapping=false))]
    fn find_all_batch<'py>(
        &self,
        texts: &Bound<'py, PyAny>,
        overlapping: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        batch::find_all(&self.inner, texts, overlapping)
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

    /// `redact` for each of `texts`, on all threads.
    ///
    /// An Arrow column gives a Column, and any other iterable a list. None gives None.
    #[pyo3(signature = (texts, mask=None, *, key=None))]
    fn redact_batch<'py>(
        &self,
        texts: &Bound<'py, PyAny>,
        mask: Option<&Bound<PyAny>>,
        key: Option<&Bound<PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (mask, key) = (copy_of(mask)?, copy_of(key)?);
        batch::redact(&self.inner, texts, mask.as_deref().unwrap_or(MASK), key.as_deref())
    }

    /// Searches files, trees and compressed streams as the program does, for an Arrow stream of hits.
    ///
    /// `table` names the columns, as `rkgrep --table` does; by default they are file, line and needle.
    /// The other arguments are the program's options of the same names. Bytes that are not UTF-8
    /// become U+FFFD. An input that cannot be searched ends the stream with an error.
    #[pyo3(signature = (
        path, *, table=None, field=None, within=None, records=None, delimiter=None, header=false,
        archives=false, encoding=None,
    ))]
    #[allow(clippy::too_many_arguments)]
    fn search(
        &self,
        path: &Bound<PyAny>,
        table: Option<&Bound<PyAny>>,
        field: Option<&Bound<PyAny>>,
        within: Option<&Bound<PyAny>>,
        records: Option<&str>,
        delimiter: Option<char>,
        header: bool,
        archives: bool,
        encoding: Option<&str>,
    ) -> PyResult<Hits> {
        let default = || Ok(["file", "line", "needle"].map(String::from).into());
        let (paths, columns) = (paths(path)?, table.map_or_else(default, names)?);
        let mut builder = self.inner.searcher().header(header).archives(archives);
        builder = joined(field)?.as_deref().into_iter().fold(builder, SearcherBuilder::field);
        builder = joined(within)?.as_deref().into_iter().fold(builder, SearcherBuilder::within);
        builder = records.into_iter().fold(builder, SearcherBuilder::records);
        builder = delimiter.into_iter().fold(builder, SearcherBuilder::delimiter);
        builder = encoding.into_iter().fold(builder, SearcherBuilder::encoding);
        let searcher = path.py().detach(|| builder.build(&columns)).map_err(raise)?;
        Ok(Hits::new(searcher, paths, &columns))
    }

    /// The needle that `Match.needle` names: a str, or bytes if any needle is not UTF-8.
    fn needle<'py>(&self, py: Python<'py>, index: isize) -> PyResult<Bound<'py, PyAny>> {
        let needle = self.inner.needle(self.index(index)?).unwrap_or_default();
        if self.inner.is_utf8() { TextKind::Str } else { TextKind::Bytes }.object(py, needle)
    }

    /// The value of that needle: a str, or bytes if it is not UTF-8, or None if it has none.
    fn value<'py>(&self, py: Python<'py>, index: isize) -> PyResult<Option<Bound<'py, PyAny>>> {
        let object =
            |value| TextKind::Str.object(py, value).or_else(|_| TextKind::Bytes.object(py, value));
        self.inner.value(self.index(index)?).map(object).transpose()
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
