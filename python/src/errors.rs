//! The library's errors as Python's.

use pyo3::exceptions::{PyMemoryError, PyOSError, PyTypeError, PyUserWarning, PyValueError};
use pyo3::prelude::*;
use rkgrep::Error;
use std::ffi::CString;
use std::path::Path;

pyo3::create_exception!(rkgrep, NoteWarning, PyUserWarning, "A reason why matches may be missed.");

pub fn warn(py: Python, note: &str) -> PyResult<()> {
    let note = CString::new(note.replace('\0', r"\0"))?;
    PyErr::warn(py, &py.get_type::<NoteWarning>(), &note, 1)
}

pub fn raise(error: Error) -> PyErr {
    match error {
        Error::Io(error) => error.into(),
        Error::OutOfMemory(_) => PyMemoryError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// The same for an error about the file at `path`, which it names.
pub fn raise_for(path: &Path, error: Error) -> PyErr {
    match &error {
        Error::Io(cause) if let Some(number) = cause.raw_os_error() => {
            let words = cause.to_string().replace(&format!(" (os error {number})"), "");
            // Python picks the subclass by the number.
            PyOSError::new_err((number, words, path.as_os_str().to_owned()))
        }
        Error::Io(_) => PyOSError::new_err(format!("{}: {error}", path.display())),
        Error::OutOfMemory(_) => raise(error),
        _ => PyValueError::new_err(format!("{}: {error}", path.display())),
    }
}

pub fn wrong_type(expected: &str, object: &Bound<PyAny>) -> PyErr {
    match object.get_type().name() {
        Ok(name) => PyTypeError::new_err(format!("expected {expected}, not {name}")),
        Err(error) => error,
    }
}
