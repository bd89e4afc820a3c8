//! Many texts, from an iterable or an Arrow column, as bytes that any thread can read.

use crate::errors::wrong_type;
use crate::text::{Kind, Text};
use crate::text_column::TextColumn;
use pyo3::exceptions::PyImportError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyMemoryView, PyString};

/// One text; `None` for a null.
#[derive(Clone, Copy)]
pub struct Row<'a>(pub Option<(&'a [u8], Kind)>);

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
    Arrow(Option<Kind>),
}

/// Calls `work` with the rows of `texts`, which stay where they are.
pub fn with_rows<T>(
    texts: &Bound<PyAny>,
    work: impl FnOnce(&[Row], Origin) -> PyResult<T>,
) -> PyResult<T> {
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
    let is_one_text = texts.is_instance_of::<PyString>()
        || texts.is_instance_of::<PyBytes>()
        || texts.is_instance_of::<PyByteArray>()
        || texts.is_instance_of::<PyMemoryView>();
    if is_one_text {
        return Err(wrong_type("an iterable of texts", texts));
    }
    // These references keep the texts alive, whatever another thread does to the list.
    let objects = texts.try_iter()?.collect::<PyResult<Vec<_>>>()?;
    let (mut rows, mut buffers) = (Vec::with_capacity(objects.len()), Vec::new());
    for object in &objects {
        rows.push(Row(match (!object.is_none()).then(|| Text::of(object)).transpose()? {
            None => None,
            Some(Text::Str(text)) => Some((text.as_bytes(), Kind::Str)),
            Some(Text::Bytes(bytes)) => Some((bytes, Kind::Bytes)),
            Some(Text::Buffer(buffer)) => {
                buffers.push((rows.len(), buffer));
                None
            }
        }));
    }
    for (index, buffer) in &buffers {
        rows[*index] = Row(Some((buffer.bytes(), Kind::Bytes)));
    }
    work(&rows, Origin::Iterable)
}
