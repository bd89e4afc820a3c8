//! Searching many texts on all threads: a list for an iterable, and a column for a column.

use crate::arrow::{self, Built};
use crate::capsule::malformed;
use crate::column::Column;
use crate::found::Wanted;
use crate::replacement::{check_all, one_each, replace_each};
use crate::rows::{Origin, Row, with_rows};
use crate::text::{Kind, Text};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

type Results<'py> = PyResult<Bound<'py, PyAny>>;

pub fn is_match<'py>(matcher: &rkgrep::Matcher, texts: &Bound<'py, PyAny>) -> Results<'py> {
    let py = texts.py();
    with_rows(texts, |rows, origin| {
        let answers = search(py, matcher, rows, |text, _| matcher.is_match(text))?;
        match origin {
            Origin::Iterable => answers.into_bound_py_any(py),
            Origin::Arrow(_) => column(py, move || arrow::booleans(answers)),
        }
    })
}

pub fn find_all<'py>(
    matcher: &rkgrep::Matcher,
    texts: &Bound<'py, PyAny>,
    wanted: Wanted,
) -> Results<'py> {
    let py = texts.py();
    with_rows(texts, |rows, origin| {
        let matches = search(py, matcher, rows, |text, kind| wanted.find(matcher, text, kind))?;
        match origin {
            Origin::Iterable => matches.into_bound_py_any(py),
            Origin::Arrow(_) => column(py, move || arrow::matches(&matches)),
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
        let replaced =
            search(py, matcher, rows, |text, _| replace_each(matcher, text, for_needle))?;
        let replaced = replaced.into_iter().map(Option::transpose).collect::<PyResult<Vec<_>>>()?;
        match origin {
            Origin::Iterable => {
                let object = |(row, bytes): (&Row, Option<Vec<u8>>)| {
                    row.0.zip(bytes).map(|((_, kind), bytes)| kind.object(py, &bytes)).transpose()
                };
                let objects = rows.iter().zip(replaced).map(object);
                objects.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
            }
            Origin::Arrow(kind) => {
                column(py, move || arrow::texts(&replaced, kind.unwrap_or(Kind::Str)))
            }
        }
    })
}

/// Applies `work` to each row that is not null, without the GIL.
fn search<T: Send>(
    py: Python,
    matcher: &rkgrep::Matcher,
    rows: &[Row],
    work: impl Fn(&[u8], Kind) -> T + Sync,
) -> PyResult<Vec<Option<T>>> {
    if !matcher.is_utf8() {
        kinds_in(rows).try_for_each(|kind| kind.check_searchable(matcher))?;
    }
    let work = &work;
    Ok(py.detach(|| matcher.batch(rows, |row| row.0.map(|(text, kind)| work(text, kind)))))
}

fn kinds_in(rows: &[Row]) -> impl Iterator<Item = Kind> {
    let occurs = |kind: &Kind| rows.iter().any(|row| row.0.is_some_and(|text| text.1 == *kind));
    [Kind::Str, Kind::Bytes].into_iter().filter(occurs)
}

fn column<'py>(py: Python<'py>, build: impl FnOnce() -> Built + Send) -> Results<'py> {
    Column::new(py.detach(build).map_err(malformed)?).into_bound_py_any(py)
}
