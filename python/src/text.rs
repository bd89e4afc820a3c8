//! A `str` or a bytes-like object, as bytes to search.

use crate::buffer::ReadOnlyBuffer;
use crate::errors::wrong_type;
use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView, PyString};

/// A shorter text is searched in microseconds, while getting the GIL back can take 5 ms.
const SHORTEST_DETACHED: usize = 16 << 10;

#[derive(Clone, Copy, PartialEq)]
pub enum TextKind {
    /// UTF-8, with offsets in characters.
    Str,
    Bytes,
}

impl TextKind {
    /// Refuses a `str` to needles that could match half of a character.
    #[inline]
    pub fn check_searchable(self, matcher: &rkgrep::Matcher) -> PyResult<()> {
        if self == Self::Str && !matcher.is_utf8() {
            return Err(PyValueError::new_err("some needles are not UTF-8: search bytes, not str"));
        }
        Ok(())
    }

    pub fn check_replacement(self, replacement: Self) -> PyResult<()> {
        match (self, replacement) {
            (Self::Str, Self::Bytes) => Err(PyTypeError::new_err("a str needs str replacements")),
            (Self::Bytes, Self::Str) => Err(PyTypeError::new_err("bytes need bytes replacements")),
            _ => Ok(()),
        }
    }

    /// `bytes` as a `str` can hold them. A match of some bytes of a character leaves the others behind.
    pub fn mended(self, bytes: Vec<u8>) -> Vec<u8> {
        match self {
            Self::Str if str::from_utf8(&bytes).is_err() => {
                String::from_utf8_lossy(&bytes).into_owned().into()
            }
            _ => bytes,
        }
    }

    pub fn object<'py>(self, py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        Ok(match self {
            Self::Str => PyString::from_bytes(py, bytes)?.into_any(),
            Self::Bytes => PyBytes::new(py, bytes).into_any(),
        })
    }
}

pub enum Text<'a> {
    Str(&'a str),
    Bytes(&'a [u8]),
    Buffer(ReadOnlyBuffer),
}

impl<'a> Text<'a> {
    #[inline]
    pub fn of(object: &'a Bound<PyAny>) -> PyResult<Self> {
        Self::if_text(object)?.ok_or_else(|| not_text(object))
    }

    /// `None` for an object of another type.
    #[inline]
    pub fn if_text(object: &'a Bound<PyAny>) -> PyResult<Option<Self>> {
        if let Ok(text) = object.cast::<PyString>() {
            return Ok(Some(Self::Str(text.to_str()?)));
        }
        if let Ok(bytes) = object.cast::<PyBytes>() {
            return Ok(Some(Self::Bytes(bytes.as_bytes())));
        }
        Ok(buffer_of(object)?.map(Self::Buffer))
    }

    #[inline]
    pub fn kind(&self) -> TextKind {
        if let Self::Str(_) = self { TextKind::Str } else { TextKind::Bytes }
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Str(text) => text.as_bytes(),
            Self::Bytes(bytes) => bytes,
            Self::Buffer(buffer) => buffer.bytes(),
        }
    }

    /// Calls `work` with the bytes, and lets other threads run if there are many.
    #[inline]
    pub fn search<T: Send>(&self, py: Python, work: impl FnOnce(&[u8]) -> T + Send) -> T {
        match self.bytes() {
            short if short.len() < SHORTEST_DETACHED => work(short),
            long => py.detach(|| work(long)),
        }
    }
}

pub fn not_text(object: &Bound<PyAny>) -> PyErr {
    wrong_type("a str or a bytes-like object", object)
}

/// Whether nothing in this process can write to the memory of `view`. That a view is read-only says
/// nothing of the object behind it.
fn is_frozen(view: &Bound<PyMemoryView>) -> PyResult<bool> {
    let owner = view.getattr("obj")?;
    if owner.is_instance_of::<PyBytes>() {
        return Ok(true);
    }
    Ok(owner.is_instance(&view.py().import("mmap")?.getattr("mmap")?)?
        && PyMemoryView::from(&owner)?.getattr("readonly")?.extract()?)
}

/// Memory that can be written to is copied, since another thread could do so during the search.
fn buffer_of(object: &Bound<PyAny>) -> PyResult<Option<ReadOnlyBuffer>> {
    let view = match PyMemoryView::from(object) {
        Ok(view) => view,
        Err(error) if error.is_instance_of::<PyTypeError>(object.py()) => return Ok(None),
        Err(error) => return Err(error),
    };
    // An array of numbers, or of pointers to strings, is no text.
    if view.getattr("itemsize")?.extract::<usize>()? != 1 {
        return Ok(None);
    }
    let borrowed =
        if is_frozen(&view)? { ReadOnlyBuffer::new(PyUntypedBuffer::get(&view)?) } else { None };
    match borrowed {
        None => Ok(ReadOnlyBuffer::new(PyUntypedBuffer::get(&view.call_method0("tobytes")?)?)),
        borrowed => Ok(borrowed),
    }
}
