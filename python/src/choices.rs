//! Keyword arguments to the choices of the library's builder.

use crate::errors::wrong_type;
use crate::rows::with_rows;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyInt, PyString};
use rkgrep::{Allowance, Fold, MatcherBuilder, Syntax};

pub fn builder(threads: Option<isize>) -> PyResult<MatcherBuilder> {
    match threads {
        Some(..1) => Err(PyValueError::new_err("threads must be at least 1, or None")),
        _ => Ok(rkgrep::Matcher::builder().threads(threads.map_or(0, isize::unsigned_abs))),
    }
}

/// A choice that is `None` is left open.
pub fn with_choices(
    threads: Option<isize>,
    choices: Option<&Bound<PyDict>>,
) -> PyResult<MatcherBuilder> {
    let mut builder = builder(threads)?;
    for (name, value) in choices.into_iter().flatten() {
        let name: String = name.extract()?;
        let choose = chooser(&name)?;
        if !value.is_none() {
            builder = choose(builder, &value).map_err(|error| {
                PyErr::from_type(
                    error.get_type(value.py()),
                    format!("{name}: {}", error.value(value.py())),
                )
            })?;
        }
    }
    Ok(builder)
}

type Chooser = fn(MatcherBuilder, &Bound<PyAny>) -> PyResult<MatcherBuilder>;

fn chooser(name: &str) -> PyResult<Chooser> {
    Ok(match name {
        "ignore_case" => |builder, value| Ok(builder.ignore_case(value.extract()?)),
        "whole_words" => |builder, value| Ok(builder.whole_words(value.extract()?)),
        "whole_text" => |builder, value| Ok(builder.whole_text(value.extract()?)),
        "bases" => |builder, value| Ok(builder.bases(value.extract()?)),
        "also_encoded" => |builder, value| Ok(builder.also_encoded(value.extract()?)),
        "syntax" => |builder, value| Ok(builder.syntax(syntax(value)?)),
        "fold" => |builder, value| Ok(builder.fold(fold(value)?)),
        "mismatches" => |builder, value| Ok(builder.mismatches(allowance(value)?)),
        "edits" => |builder, value| Ok(builder.edits(allowance(value)?)),
        "ngram" => |builder, value| match count(value)? {
            0 => Err(PyValueError::new_err("expected at least 1, or None")),
            n => Ok(builder.ngram(n)),
        },
        "exceptions" => |builder, value| {
            with_rows(value, |rows, _| match rows.iter().position(|row| row.0.is_none()) {
                Some(index) => Err(PyTypeError::new_err(format!("exception {index} is None"))),
                None => Ok(builder.exceptions(rows)),
            })
        },
        "values" => |builder, value| with_rows(value, |rows, _| Ok(builder.values(rows))),
        _ => return Err(PyTypeError::new_err(format!("unexpected keyword argument '{name}'"))),
    })
}

fn syntax(value: &Bound<PyAny>) -> PyResult<Syntax> {
    match value.extract()? {
        "literal" => Ok(Syntax::Literal),
        "basic" => Ok(Syntax::Basic),
        "extended" => Ok(Syntax::Extended),
        "perl" => Ok(Syntax::Perl),
        other => Err(PyValueError::new_err(format!(
            "expected 'literal', 'basic', 'extended' or 'perl', not '{other}'"
        ))),
    }
}

fn fold(value: &Bound<PyAny>) -> PyResult<Fold> {
    match value.extract::<&str>() {
        Ok("names") => Ok(Fold::Names),
        Ok(other) => {
            Err(PyValueError::new_err(format!("expected a bool or 'names', not '{other}'")))
        }
        Err(_) => Ok(if value.extract()? { Fold::Text } else { Fold::None }),
    }
}

fn allowance(value: &Bound<PyAny>) -> PyResult<Allowance> {
    let Ok(text) = value.cast::<PyString>() else { return count(value).map(Allowance::Count) };
    let percent = text.to_str()?.strip_suffix('%').and_then(|digits| digits.parse().ok());
    percent.map(Allowance::Percent).ok_or_else(|| {
        PyValueError::new_err(format!("expected a number, or a share such as '15%', not '{text}'"))
    })
}

fn count(value: &Bound<PyAny>) -> PyResult<usize> {
    if value.is_instance_of::<PyBool>() {
        return Err(wrong_type("a number", value));
    }
    value.extract().map_err(|error| {
        if value.is_instance_of::<PyInt>() {
            PyValueError::new_err(format!("{value} is out of range"))
        } else {
            error
        }
    })
}
