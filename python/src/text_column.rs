//! Another library's column of strings or bytes, held where it is.

use crate::capsule::{Offer, malformed};
use crate::text::TextKind;
use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, NullArray, make_array};
use arrow_schema::DataType;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use std::sync::Arc;

pub fn table_error() -> PyErr {
    refusal("a table: pass one of its columns")
}

fn refusal(what: &str) -> PyErr {
    PyTypeError::new_err(format!("expected a column of strings or bytes, not {what}"))
}

pub struct TextColumn {
    /// A column of nothing but nulls has none.
    pub kind: Option<TextKind>,
    /// Each is of a binary type, or of the null type.
    chunks: Vec<ArrayRef>,
}

impl TextColumn {
    /// `None` if `object` does not have the PyCapsule interface.
    pub fn import(object: &Bound<PyAny>) -> PyResult<Option<Self>> {
        let Some(offer) = Offer::of(object)? else { return Ok(None) };
        let (kind, binary) = match offer.data_type() {
            DataType::Utf8 => (TextKind::Str, DataType::Binary),
            DataType::LargeUtf8 => (TextKind::Str, DataType::LargeBinary),
            DataType::Utf8View => (TextKind::Str, DataType::BinaryView),
            binary @ (DataType::Binary | DataType::LargeBinary | DataType::BinaryView) => {
                (TextKind::Bytes, binary.clone())
            }
            DataType::Null => {
                // polars gives this type a buffer, which `arrow-array` refuses.
                let by_length = |len| Ok(vec![Arc::new(NullArray::new(len)) as ArrayRef]);
                let chunks = object.len().map_or_else(|_| offer.take(), by_length)?;
                return Ok(Some(Self { kind: None, chunks }));
            }
            DataType::Dictionary(..) => return Err(refusal("a categorical one: cast it first")),
            DataType::Struct(_) => return Err(table_error()),
            other => return Err(refusal(&format!("one of the Arrow format {other}"))),
        };
        // Built again as binary, a chunk has its offsets checked without a pass over its text.
        let checked = |chunk: ArrayRef| {
            let data = chunk.to_data().into_builder().data_type(binary.clone()).build();
            data.map(make_array).map_err(malformed)
        };
        let chunks = offer.take()?;
        let chunks =
            object.py().detach(|| chunks.into_iter().map(checked).collect::<PyResult<_>>())?;
        Ok(Some(Self { kind: Some(kind), chunks }))
    }

    pub fn len(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.len()).sum()
    }

    /// Gives `take` each row's bytes, or `None` for a null.
    pub fn for_each<'a>(&'a self, mut take: impl FnMut(Option<&'a [u8]>)) {
        for chunk in &self.chunks {
            match chunk.data_type() {
                DataType::Binary => chunk.as_binary::<i32>().iter().for_each(&mut take),
                DataType::LargeBinary => chunk.as_binary::<i64>().iter().for_each(&mut take),
                DataType::BinaryView => chunk.as_binary_view().iter().for_each(&mut take),
                _ => (0..chunk.len()).for_each(|_| take(None)),
            }
        }
    }
}
