//! The Arrow PyCapsule interface, by which libraries lend each other their columns.
//!
//! It does not say how long most buffers are, so a producer must be trusted to keep its rules.
#![allow(unsafe_code)]

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi_and_data_type, to_ffi};
use arrow_array::ffi_stream::{ArrayStreamReader, FFI_ArrowArrayStream};
use arrow_array::{Array, ArrayReader, ArrayRef, RecordBatchReader, make_array};
use arrow_schema::DataType;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use std::ffi::CStr;
use std::fmt::Display;

const SCHEMA: &CStr = c"arrow_schema";
const ARRAY: &CStr = c"arrow_array";
const STREAM: &CStr = c"arrow_array_stream";

pub type Capsules<'py> = (Bound<'py, PyCapsule>, Bound<'py, PyCapsule>);

pub fn malformed(cause: impl Display) -> PyErr {
    PyValueError::new_err(format!("the Arrow column is malformed: {cause}"))
}

/// A column whose type is known, and whose rows have not been taken yet.
pub enum Offer {
    Array(DataType, FFI_ArrowArray),
    Stream(ArrayStreamReader),
}

impl Offer {
    /// `None` if `object` does not have the interface.
    pub fn of(object: &Bound<PyAny>) -> PyResult<Option<Self>> {
        if let Some(export) = object.getattr_opt("__arrow_c_array__")? {
            let (schema, array): Capsules = export.call0()?.extract()?;
            let (schema, array) = (pointer(&schema, SCHEMA)?, pointer(&array, ARRAY)?);
            // SAFETY: capsules of these names hold these structs, and let a consumer move them out.
            let (schema, array) =
                unsafe { (FFI_ArrowSchema::from_raw(schema), FFI_ArrowArray::from_raw(array)) };
            if array.is_released() || schema.release().is_none() {
                return Err(malformed("it was used already"));
            }
            return Ok(Some(Self::Array(DataType::try_from(&schema).map_err(malformed)?, array)));
        }
        let Some(export) = object.getattr_opt("__arrow_c_stream__")? else { return Ok(None) };
        let stream: Bound<PyCapsule> = export.call0()?.extract()?;
        // SAFETY: as above.
        let reader = unsafe { ArrayStreamReader::from_raw(pointer(&stream, STREAM)?) };
        Ok(Some(Self::Stream(reader.map_err(malformed)?)))
    }

    pub fn data_type(&self) -> &DataType {
        match self {
            Self::Array(data_type, _) => data_type,
            Self::Stream(reader) => reader.field().data_type(),
        }
    }

    /// The column's chunks. Their offsets have not been checked.
    pub fn take(self) -> PyResult<Vec<ArrayRef>> {
        let chunks = match self {
            Self::Array(data_type, array) => {
                // SAFETY: the array came with a schema of this type.
                unsafe { from_ffi_and_data_type(array, data_type) }
                    .map(|data| vec![make_array(data)])
            }
            Self::Stream(reader) => reader.collect(),
        };
        chunks.map_err(malformed)
    }
}

fn pointer<T>(capsule: &Bound<PyCapsule>, name: &CStr) -> PyResult<*mut T> {
    Ok(capsule.pointer_checked(Some(name))?.cast().as_ptr())
}

pub fn export_stream(
    py: Python,
    reader: impl RecordBatchReader + Send + 'static,
) -> PyResult<Bound<PyCapsule>> {
    PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(reader)), STREAM)
}

/// The capsules of `array`'s schema and of its data, which they share with it.
pub fn export<'py>(py: Python<'py>, array: &dyn Array) -> PyResult<Capsules<'py>> {
    let (array, schema) = to_ffi(&array.to_data()).map_err(malformed)?;
    let schema = schema.with_flags(arrow_schema::ffi::Flags::NULLABLE).map_err(malformed)?;
    Ok((
        PyCapsule::new_with_value(py, schema, SCHEMA)?,
        PyCapsule::new_with_value(py, array, ARRAY)?,
    ))
}
