//! Many texts, from an iterable or an Arrow column, as bytes that any thread can read.

use crate::errors::wrong_type;
use crate::text::{Text, TextKind, not_text};
use crate::text_column::{TextColumn, table_error};
use pyo3::exceptions::PyImportError;
use pyo3::prelude::*;
use pyo3::types::{PyMemoryView, PyString};

/// One text; `None` for a null.
#[derive(Clone, Copy)]
pub struct Row<'a>(pub Option<(&'a [u8], TextKind)>);

impl AsRef<[u8]> for Row<'_> {
    fn as_ref(&self) -> &[u8] {
        self.0.map_or(&[], |(bytes, _)| bytes)
    }
}

/// Where rows came from, which decides the form of their results.
#[derive(Clone, Copy)]
pub enum Origin {
    Iterable,
    /// A column of nothing but nulls has no kind.
    Arrow(Option<TextKind>),
}

/// Calls `work` with the rows of `texts`, which stay where they are.
pub fn with_rows<T>(
    texts: &Bound<PyAny>,
    work: impl FnOnce(&[Row], Origin) -> PyResult<T>,
) -> PyResult<T> {
    // Iterating over a DataFrame gives the names of its columns.
    if texts.get_type().hasattr("columns")? {
        return Err(table_error());
    }
    match TextColumn::import(texts) {
        Ok(Some(column)) => {
            let (mut rows, kind) = (Vec::with_capacity(column.len()), column.kind);
            texts.py().detach(|| column.for_each(|bytes| rows.push(Row(bytes.zip(kind)))));
            return work(&rows, Origin::Arrow(kind));
        }
        Ok(None) => {}
        // Without pyarrow, a pandas column can only be iterated over.
        Err(error) if error.is_instance_of::<PyImportError>(texts.py()) => {}
        Err(error) => return Err(error),
    }
    if is_one_text(texts) {
        return Err(wrong_type("an iterable of texts", texts));
    }
    // These references keep the texts alive, whatever another thread does to the list.
    let objects = texts.try_iter()?.collect::<PyResult<Vec<_>>>()?;
    let (mut rows, mut buffers) = (Vec::with_capacity(objects.len()), Vec::new());
    for object in &objects {
        rows.push(Row(match if object.is_none() { None } else { Text::if_text(object)? } {
            None if is_missing(object) => None,
            None => return Err(not_text(object)),
            Some(Text::Str(text)) => Some((text.as_bytes(), TextKind::Str)),
            Some(Text::Bytes(bytes)) => Some((bytes, TextKind::Bytes)),
            Some(Text::Buffer(buffer)) => {
                buffers.push((rows.len(), buffer));
                None
            }
        }));
    }
    for (index, buffer) in &buffers {
        rows[*index] = Row(Some((buffer.bytes(), TextKind::Bytes)));
    }
    work(&rows, Origin::Iterable)
}

/// Iterating over these would give characters, numbers or single bytes.
fn is_one_text(object: &Bound<PyAny>) -> bool {
    let is_row_of_bytes = || -> PyResult<bool> {
        let view = PyMemoryView::from(object)?;
        let format: String = view.getattr("format")?.extract()?;
        Ok(view.getattr("ndim")?.eq(1)? && format.ends_with(['B', 'b', 'c']))
    };
    object.is_instance_of::<PyString>()
        || object.is_instance_of::<PyMemoryView>()
        || is_row_of_bytes().unwrap_or(false)
}

/// None, or what pandas gives for a missing value: NaN, `NA` or `NaT`.
fn is_missing(object: &Bound<PyAny>) -> bool {
    object.is_none()
        || object.extract().is_ok_and(f64::is_nan)
        || object.get_type().name().is_ok_and(|name| name == "NAType" || name == "NaTType")
}
