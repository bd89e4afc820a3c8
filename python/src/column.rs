//! The result of a batch call on an Arrow column.

use crate::capsule::{self, Capsules};
use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{Array, ArrayRef};
use arrow_schema::DataType;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator, PyList};

/// One result for each row of an Arrow column, null where the row was.
///
/// `pyarrow.array`, `polars.Series` and `pandas.Series.from_arrow` take it as it is.
#[pyclass(module = "rkgrep", frozen)]
pub struct Column(ArrayRef);

impl Column {
    pub fn new(array: ArrayRef) -> Self {
        Self(array)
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
    ) -> PyResult<Capsules<'py>> {
        let _ = requested_schema;
        capsule::export(py, &self.0)
    }

    /// The rows as Python objects: None for a null, and a dict for a match.
    fn to_list<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        list(py, &self.0)
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        self.to_list(py)?.try_iter()
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __repr__(&self) -> String {
        format!("<rkgrep.Column of {} rows>", self.0.len())
    }
}

fn list<'py>(py: Python<'py>, array: &dyn Array) -> PyResult<Bound<'py, PyList>> {
    let values = (0..array.len()).map(|row| value(py, array, row));
    PyList::new(py, values.collect::<PyResult<Vec<_>>>()?)
}

/// `array` is of a type that results have.
fn value<'py>(py: Python<'py>, array: &dyn Array, row: usize) -> PyResult<Bound<'py, PyAny>> {
    match array.data_type() {
        _ if array.is_null(row) => Ok(py.None().into_bound(py)),
        DataType::Boolean => array.as_boolean().value(row).into_bound_py_any(py),
        DataType::Int64 => array.as_primitive::<Int64Type>().value(row).into_bound_py_any(py),
        DataType::LargeUtf8 => array.as_string::<i64>().value(row).into_bound_py_any(py),
        DataType::LargeBinary => array.as_binary::<i64>().value(row).into_bound_py_any(py),
        DataType::LargeList(_) => Ok(list(py, &array.as_list::<i64>().value(row))?.into_any()),
        _ => {
            let (dict, array) = (PyDict::new(py), array.as_struct());
            for (field, column) in array.fields().iter().zip(array.columns()) {
                dict.set_item(field.name(), value(py, column, row)?)?;
            }
            Ok(dict.into_any())
        }
    }
}
