//! Searching many texts on all threads: a list for an iterable, and a column for a column.

use crate::arrow::{self, Built};
use crate::capsule::malformed;
use crate::column::Column;
use crate::errors::raise;
use crate::found::{convert_all, find_in_bytes, find_plain};
use crate::replacement::{check_all, one_each, replace_each};
use crate::rows::{Origin, Row, with_rows};
use crate::text::{Text, TextKind};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

type Results<'py> = PyResult<Bound<'py, PyAny>>;

pub fn is_match<'py>(matcher: &rkgrep::Matcher, texts: &Bound<'py, PyAny>) -> Results<'py> {
    let py = texts.py();
    with_rows(texts, |rows, origin| {
        let answers = if matcher.is_plain() {
            search(py, matcher, rows, |text, _| matcher.is_match(text))?
        } else {
            check_searchable(matcher, rows)?;
            let answers = py.detach(|| matcher.is_match_batch(rows)).map_err(raise)?;
            rows.iter().zip(answers).map(|(row, answer)| row.0.map(|_| answer)).collect()
        };
        match origin {
            Origin::Iterable => answers.into_bound_py_any(py),
            Origin::Arrow(_) => column(py, move || arrow::booleans(answers)),
        }
    })
}

pub fn find_all<'py>(
    matcher: &rkgrep::Matcher,
    texts: &Bound<'py, PyAny>,
    overlapping: bool,
) -> Results<'py> {
    let py = texts.py();
    with_rows(texts, |rows, origin| {
        let matches = if matcher.is_plain() {
            search(py, matcher, rows, |text, kind| find_plain(matcher, text, kind, overlapping))?
        } else {
            let convert = |text: &[u8], kind, found: &[_]| convert_all(matcher, text, kind, found);
            search_at_once(py, matcher, rows, overlapping, convert)?
        };
        match origin {
            Origin::Iterable => matches.into_bound_py_any(py),
            Origin::Arrow(_) => column(py, move || arrow::matches(&matches, !matcher.is_plain())),
        }
    })
}

pub fn replace<'py>(
    matcher: &rkgrep::Matcher,
    texts: &Bound<'py, PyAny>,
    replacement: &Bound<'py, PyAny>,
) -> Results<'py> {
    let py = texts.py();
    let objects = match Text::if_text(replacement)? {
        Some(_) => vec![replacement.clone()],
        None => one_each(matcher, replacement)?.try_iter()?.collect::<PyResult<_>>()?,
    };
    let replacements = objects.iter().map(Text::of).collect::<PyResult<Vec<_>>>()?;
    // A lone replacement serves every needle.
    let for_needle = |id: usize| replacements[id.min(replacements.len() - 1)].bytes();
    with_rows(texts, |rows, origin| {
        kinds_in(rows).try_for_each(|kind| check_all(kind, &replacements))?;
        let replaced = if matcher.is_plain() {
            search(py, matcher, rows, |text, _| {
                replace_each(text, matcher.find_iter(text), for_needle)
            })?
        } else {
            search_at_once(py, matcher, rows, false, |text, _, found| {
                replace_each(text, found.iter().copied(), for_needle)
            })?
        };
        let replaced = replaced.into_iter().map(Option::transpose).collect::<PyResult<Vec<_>>>()?;
        texts_like(py, rows, origin, replaced)
    })
}

pub fn redact<'py>(
    matcher: &rkgrep::Matcher,
    texts: &Bound<'py, PyAny>,
    mask: &[u8],
    key: Option<&[u8]>,
) -> Results<'py> {
    let py = texts.py();
    with_rows(texts, |rows, origin| {
        check_searchable(matcher, rows)?;
        let redacted = py.detach(|| {
            let redacted = matcher.redact_batch(rows, mask, key)?.into_iter().zip(rows);
            Ok(redacted.map(|(bytes, row)| row.0.map(|(_, kind)| kind.mended(bytes))).collect())
        });
        texts_like(py, rows, origin, redacted.map_err(raise)?)
    })
}

/// One of `results` for each of `rows`, of its kind.
fn texts_like<'py>(
    py: Python<'py>,
    rows: &[Row],
    origin: Origin,
    results: Vec<Option<Vec<u8>>>,
) -> Results<'py> {
    match origin {
        Origin::Iterable => {
            let object = |(row, bytes): (&Row, Option<Vec<u8>>)| {
                row.0.zip(bytes).map(|((_, kind), bytes)| kind.object(py, &bytes)).transpose()
            };
            rows.iter()
                .zip(results)
                .map(object)
                .collect::<PyResult<Vec<_>>>()?
                .into_bound_py_any(py)
        }
        Origin::Arrow(kind) => {
            column(py, move || arrow::texts(&results, kind.unwrap_or(TextKind::Str)))
        }
    }
}

/// A row with its matches.
struct Searched<'a>(Row<'a>, Vec<rkgrep::Match>);

impl AsRef<[u8]> for Searched<'_> {
    fn as_ref(&self) -> &[u8] {
        self.0.as_ref()
    }
}

/// Searches all `rows` as one text, and applies `work` to each that is not null, without the GIL.
fn search_at_once<T: Send>(
    py: Python,
    matcher: &rkgrep::Matcher,
    rows: &[Row],
    overlapping: bool,
    work: impl Fn(&[u8], TextKind, &[rkgrep::Match]) -> T + Sync,
) -> PyResult<Vec<Option<T>>> {
    check_searchable(matcher, rows)?;
    let work = &work;
    py.detach(|| {
        let found = rows.iter().zip(find_in_bytes(matcher, rows, overlapping)?);
        let searched: Vec<_> = found.map(|(&row, found)| Searched(row, found)).collect();
        Ok(matcher.batch(&searched, |Searched(row, found)| {
            row.0.map(|(text, kind)| work(text, kind, found))
        }))
    })
}

fn check_searchable(matcher: &rkgrep::Matcher, rows: &[Row]) -> PyResult<()> {
    if matcher.is_utf8() {
        return Ok(());
    }
    kinds_in(rows).try_for_each(|kind| kind.check_searchable(matcher))
}

/// Applies `work` to each row that is not null, without the GIL.
fn search<T: Send>(
    py: Python,
    matcher: &rkgrep::Matcher,
    rows: &[Row],
    work: impl Fn(&[u8], TextKind) -> T + Sync,
) -> PyResult<Vec<Option<T>>> {
    check_searchable(matcher, rows)?;
    let work = &work;
    Ok(py.detach(|| matcher.batch(rows, |row| row.0.map(|(text, kind)| work(text, kind)))))
}

fn kinds_in(rows: &[Row]) -> impl Iterator<Item = TextKind> {
    let occurs = |kind: &TextKind| rows.iter().any(|row| row.0.is_some_and(|text| text.1 == *kind));
    [TextKind::Str, TextKind::Bytes].into_iter().filter(occurs)
}

fn column<'py>(py: Python<'py>, build: impl FnOnce() -> Built + Send) -> Results<'py> {
    Column::new(py.detach(build).map_err(malformed)?).into_bound_py_any(py)
}
