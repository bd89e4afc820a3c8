//! The result of a batch call on an Arrow column.

use crate::arrow::{Array, Values, bit};
use crate::foreign;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyDict, PyIterator, PyList};
use std::sync::Arc;

/// One result for each row of an Arrow column, null where the row was.
///
/// `pyarrow.array`, `polars.Series` and `pandas.Series.from_arrow` take it as it is.
#[pyclass(module = "rkgrep", frozen)]
pub struct Column(Arc<Array>);

impl Column {
    pub fn new(array: Array) -> Self {
        Self(Arc::new(array))
    }
}

#[pymethods]
impl Column {
    /// Exports the column through the Arrow PyCapsule interface, always in its own type.
    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<(Bound<'py, PyCapsule>, Bound<'py, PyCapsule>)> {
        let _ = requested_schema;
        foreign::export(py, &self.0)
    }

    /// The rows as Python objects: None for a null, and a dict for a match.
    fn to_list<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        list(py, &self.0, 0..self.0.len)
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        self.to_list(py)?.try_iter()
    }

    fn __len__(&self) -> usize {
        self.0.len
    }

    fn __repr__(&self) -> String {
        format!("<rkgrep.Column of {} rows>", self.0.len)
    }
}

fn list<'py>(
    py: Python<'py>,
    array: &Array,
    rows: std::ops::Range<usize>,
) -> PyResult<Bound<'py, PyList>> {
    PyList::new(py, rows.map(|row| value(py, array, row)).collect::<PyResult<Vec<_>>>()?)
}

fn value<'py>(py: Python<'py>, array: &Array, row: usize) -> PyResult<Bound<'py, PyAny>> {
    if array.validity.as_ref().is_some_and(|bits| !bit(bits, row)) {
        return Ok(py.None().into_bound(py));
    }
    let span = |offsets: &[i64]| offsets[row] as usize..offsets[row + 1] as usize;
    match &array.values {
        Values::Booleans(bits) => bit(bits, row).into_bound_py_any(py),
        Values::Integers(integers) => integers[row].into_bound_py_any(py),
        Values::Texts { kind, offsets, bytes } => kind.object(py, &bytes[span(offsets)]),
        Values::Lists { offsets, items } => Ok(list(py, items, span(offsets))?.into_any()),
        Values::Structs(fields) => {
            let dict = PyDict::new(py);
            for field in fields {
                dict.set_item(field.name.to_string_lossy(), value(py, field, row)?)?;
            }
            Ok(dict.into_any())
        }
    }
}
