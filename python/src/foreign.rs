//! Memory that other libraries own or borrow: the Arrow C data interface, and Python's buffers.
//! All of the package's `unsafe` is here.
//!
//! The interface does not say how long most buffers are, so a producer must be trusted to keep its
//! rules: pointers are valid for the lengths that type, length and offsets imply, and what they point
//! to does not change until `release` is called. What can be checked is, and raises `ValueError`.
#![allow(unsafe_code)]

use crate::arrow::{Array, Values, bit};
use crate::text::Kind;
use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::{PyOSError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::Arc;
use std::{mem, ptr, slice};

/// A Python buffer that is in one piece and not to be written to, such as a mapped file.
pub struct ReadOnlyBuffer(Box<PyUntypedBuffer>);

impl ReadOnlyBuffer {
    pub fn new(buffer: PyUntypedBuffer) -> Option<Self> {
        (buffer.readonly() && buffer.is_c_contiguous()).then(|| Self(Box::new(buffer)))
    }

    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the exporter keeps these bytes in place while the buffer is held, and has declared
        // them read-only.
        unsafe { items(self.0.buf_ptr(), self.0.len_bytes()) }.unwrap_or_default()
    }
}

/// `None` if `start` is null or misaligned, which it may be only when there are no items.
///
/// # Safety
/// Any other `start` must point to `len` items that stay as they are for `'a`.
unsafe fn items<'a, T>(start: *const c_void, len: usize) -> Option<&'a [T]> {
    let start = start.cast::<T>();
    match len {
        0 => Some(&[]),
        _ if start.is_null() || !start.is_aligned() => None,
        // SAFETY: by the caller's promise.
        _ => Some(unsafe { slice::from_raw_parts(start, len) }),
    }
}

#[repr(C)]
struct ArrowSchema {
    format: *const c_char,
    name: *const c_char,
    metadata: *const c_char,
    flags: i64,
    n_children: i64,
    children: *mut *mut Self,
    dictionary: *mut Self,
    release: Option<unsafe extern "C" fn(*mut Self)>,
    private_data: *mut c_void,
}

#[repr(C)]
struct ArrowArray {
    length: i64,
    null_count: i64,
    offset: i64,
    n_buffers: i64,
    n_children: i64,
    buffers: *mut *const c_void,
    children: *mut *mut Self,
    dictionary: *mut Self,
    release: Option<unsafe extern "C" fn(*mut Self)>,
    private_data: *mut c_void,
}

#[repr(C)]
struct ArrowArrayStream {
    get_schema: Option<unsafe extern "C" fn(*mut Self, *mut ArrowSchema) -> c_int>,
    get_next: Option<unsafe extern "C" fn(*mut Self, *mut ArrowArray) -> c_int>,
    get_last_error: Option<unsafe extern "C" fn(*mut Self) -> *const c_char>,
    release: Option<unsafe extern "C" fn(*mut Self)>,
    private_data: *mut c_void,
}

const NULLABLE: i64 = 2;

/// Gives each of the three structs its ownership: moved out of a capsule, and released when dropped.
macro_rules! owned {
    ($($name:ident in $capsule:literal),*) => {$(
        impl $name {
            const CAPSULE: &CStr = $capsule;

            fn released() -> Self {
                // SAFETY: its fields are numbers, pointers and optional functions.
                unsafe { mem::zeroed() }
            }

            fn take(capsule: &Bound<PyAny>) -> PyResult<Self> {
                let pointer = capsule.cast::<PyCapsule>()?.pointer_checked(Some(Self::CAPSULE))?;
                // SAFETY: a capsule of this name holds this struct, and lets a consumer move it out.
                let taken = unsafe { pointer.cast::<Self>().replace(Self::released()) };
                taken.release.map(|_| taken).ok_or_else(|| malformed("it was used already"))
            }
        }

        impl Drop for $name {
            fn drop(&mut self) {
                if let Some(release) = self.release {
                    // SAFETY: it is owned, and has not been released.
                    unsafe { release(self) }
                }
            }
        }

        // SAFETY: the interface ties none of its structs to a thread.
        unsafe impl Send for $name {}
    )*};
}

owned!(ArrowSchema in c"arrow_schema", ArrowArray in c"arrow_array", ArrowArrayStream in c"arrow_array_stream");

// SAFETY: a shared array is only read.
unsafe impl Sync for ArrowArray {}

fn malformed(why: &str) -> PyErr {
    PyValueError::new_err(format!("the Arrow column is malformed: {why}"))
}

impl ArrowArrayStream {
    /// Has one of this stream's callbacks fill `out`.
    fn get<T>(
        &mut self,
        callback: Option<unsafe extern "C" fn(*mut Self, *mut T) -> c_int>,
        mut out: T,
    ) -> PyResult<T> {
        let callback = callback.ok_or_else(|| malformed("its stream lacks a callback"))?;
        // SAFETY: the stream is live, and `out` is a released struct for it to fill.
        match unsafe { callback(self, &mut out) } {
            0 => Ok(out),
            number => {
                // SAFETY: after a failure it gives null, or a string that lasts until the next call.
                let words = unsafe { self.get_last_error.and_then(|get| c_string(get(self))) };
                let words = words.unwrap_or(c"the Arrow stream failed").to_string_lossy();
                Err(PyOSError::new_err((number, words.into_owned())))
            }
        }
    }
}

/// # Safety
/// `start` must be null, or a C string that lasts for `'a`.
unsafe fn c_string<'a>(start: *const c_char) -> Option<&'a CStr> {
    // SAFETY: by the caller's promise.
    (!start.is_null()).then(|| unsafe { CStr::from_ptr(start) })
}

#[derive(Clone, Copy)]
enum Layout {
    Nulls,
    Offsets32(Kind),
    Offsets64(Kind),
    Views(Kind),
}

impl Layout {
    fn of(schema: &ArrowSchema) -> PyResult<Self> {
        // SAFETY: the schema owns its format.
        let format = unsafe { c_string(schema.format) }.unwrap_or_default();
        let refuse = |what: &str| {
            Err(PyTypeError::new_err(format!("expected a column of strings or bytes, not {what}")))
        };
        Ok(match format.to_bytes() {
            _ if !schema.dictionary.is_null() => return refuse("a categorical one: cast it first"),
            b"n" => Self::Nulls,
            b"u" => Self::Offsets32(Kind::Str),
            b"z" => Self::Offsets32(Kind::Bytes),
            b"U" => Self::Offsets64(Kind::Str),
            b"Z" => Self::Offsets64(Kind::Bytes),
            b"vu" => Self::Views(Kind::Str),
            b"vz" => Self::Views(Kind::Bytes),
            b"+s" => return refuse("a table: pass one of its columns"),
            _ => return refuse(&format!("one of the Arrow format {format:?}")),
        })
    }
}

/// Another library's column of strings or bytes, held where it is.
pub struct TextColumn {
    layout: Layout,
    chunks: Vec<ArrowArray>,
}

impl TextColumn {
    /// `None` if `object` does not have the PyCapsule interface.
    pub fn import(object: &Bound<PyAny>) -> PyResult<Option<Self>> {
        if let Some(export) = object.getattr_opt("__arrow_c_array__")? {
            let (schema, array): (Bound<PyAny>, Bound<PyAny>) = export.call0()?.extract()?;
            let layout = Layout::of(&ArrowSchema::take(&schema)?)?;
            return Ok(Some(Self { layout, chunks: vec![ArrowArray::take(&array)?] }));
        }
        let Some(export) = object.getattr_opt("__arrow_c_stream__")? else { return Ok(None) };
        let mut stream = ArrowArrayStream::take(&export.call0()?)?;
        let layout = Layout::of(&stream.get(stream.get_schema, ArrowSchema::released())?)?;
        let mut chunks = Vec::new();
        loop {
            match stream.get(stream.get_next, ArrowArray::released())? {
                end if end.release.is_none() => return Ok(Some(Self { layout, chunks })),
                chunk => chunks.push(chunk),
            }
        }
    }

    pub fn kind(&self) -> Option<Kind> {
        match self.layout {
            Layout::Nulls => None,
            Layout::Offsets32(kind) | Layout::Offsets64(kind) | Layout::Views(kind) => Some(kind),
        }
    }

    pub fn len(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.length.max(0) as usize).sum()
    }

    /// Gives `take` each row's bytes, or `None` for a null.
    pub fn for_each<'a>(&'a self, mut take: impl FnMut(Option<&'a [u8]>)) -> PyResult<()> {
        for chunk in self.chunks.iter().filter(|chunk| chunk.length != 0) {
            match self.layout {
                Layout::Nulls => chunk.rows().map(|rows| rows.for_each(|_| take(None))),
                Layout::Offsets32(_) => chunk.read_offsets::<4>(&mut take),
                Layout::Offsets64(_) => chunk.read_offsets::<8>(&mut take),
                Layout::Views(_) => chunk.read_views(&mut take),
            }
            .ok_or_else(|| malformed("its offsets or buffers are out of place"))?;
        }
        Ok(())
    }
}

/// A native integer of four or eight `bytes`, which need not be aligned; `None` if it is negative.
#[inline]
fn size(bytes: &[u8]) -> Option<usize> {
    match bytes.try_into() {
        Ok(bytes) => i32::from_ne_bytes(bytes).try_into().ok(),
        Err(_) => i64::from_ne_bytes(bytes.try_into().ok()?).try_into().ok(),
    }
}

impl ArrowArray {
    fn rows(&self) -> Option<std::ops::Range<usize>> {
        let first = usize::try_from(self.offset).ok()?;
        Some(first..first + usize::try_from(self.length).ok()?)
    }

    /// # Safety
    /// By the array's type, buffer `index` must have `len` items.
    unsafe fn buffer<T>(&self, index: usize, len: usize) -> Option<&[T]> {
        // SAFETY: the array owns its list of buffers, and each of those.
        unsafe {
            let buffers = items(self.buffers.cast(), self.n_buffers.try_into().ok()?)?;
            items(*buffers.get(index)?, len)
        }
    }

    /// Gives `take` what `read` gives for each row that is not null.
    fn read_rows<'a>(
        &self,
        read: impl Fn(usize) -> Option<&'a [u8]>,
        take: &mut impl FnMut(Option<&'a [u8]>),
    ) -> Option<()> {
        let rows = self.rows()?;
        // SAFETY: the first buffer is null, or has a bit for each row.
        let validity = unsafe { self.buffer(0, rows.end.div_ceil(8)) };
        for row in rows {
            take(if validity.is_none_or(|bits| bit(bits, row)) { Some(read(row)?) } else { None });
        }
        Some(())
    }

    fn read_offsets<'a, const WIDTH: usize>(
        &'a self,
        take: &mut impl FnMut(Option<&'a [u8]>),
    ) -> Option<()> {
        let end = self.rows()?.end;
        // SAFETY: there is an offset for each row, and one for the end of the last.
        let offsets: &[[u8; WIDTH]] = unsafe { self.buffer(1, end + 1) }?;
        // SAFETY: the bytes reach to that end.
        let bytes: &[u8] = unsafe { self.buffer(2, size(&offsets[end])?) }?;
        self.read_rows(|row| bytes.get(size(&offsets[row])?..size(&offsets[row + 1])?), take)
    }

    /// A view is a length and then up to twelve bytes, or else a prefix, a buffer and an offset.
    fn read_views<'a>(&'a self, take: &mut impl FnMut(Option<&'a [u8]>)) -> Option<()> {
        let count = usize::try_from(self.n_buffers).ok()?.checked_sub(3)?;
        // SAFETY: there is a view for each row.
        let views: &[[u8; 16]] = unsafe { self.buffer(1, self.rows()?.end) }?;
        // SAFETY: the last buffer has the size of each one between the views and itself.
        let sizes: &[[u8; 8]] = unsafe { self.buffer(2 + count, count) }?;
        // SAFETY: each has that size.
        let buffer = |index: usize| unsafe { self.buffer(2 + index, size(&sizes[index])?) };
        let buffers: Vec<&[u8]> = (0..count).map(buffer).collect::<Option<_>>()?;
        let read = |row: usize| {
            let view = &views[row];
            match size(&view[..4])? {
                len @ ..=12 => Some(&view[4..4 + len]),
                len => buffers.get(size(&view[8..12])?)?.get(size(&view[12..])?..)?.get(..len),
            }
        };
        self.read_rows(read, take)
    }
}

/// The capsules of `array`'s schema and of its data, which they share with it.
pub fn export<'py>(
    py: Python<'py>,
    array: &Arc<Array>,
) -> PyResult<(Bound<'py, PyCapsule>, Bound<'py, PyCapsule>)> {
    Ok((
        PyCapsule::new_with_value(py, export_schema(array), ArrowSchema::CAPSULE)?,
        PyCapsule::new_with_value(py, export_array(array), ArrowArray::CAPSULE)?,
    ))
}

/// What an exported struct points to. Dropping it releases the children that were not moved out.
struct Exported<T> {
    children: Vec<T>,
    child_pointers: Vec<*mut T>,
    buffers: Vec<*const c_void>,
    _array: Arc<Array>,
}

impl<T> Exported<T> {
    fn new(array: &Arc<Array>, export: fn(&Arc<Array>) -> T) -> Box<Self> {
        let mut children = Vec::from_iter(array.children().iter().map(export));
        let child_pointers = children.iter_mut().map(ptr::from_mut).collect();
        Box::new(Self { children, child_pointers, buffers: buffers(array), _array: array.clone() })
    }
}

fn buffers(array: &Array) -> Vec<*const c_void> {
    let mut buffers =
        vec![array.validity.as_ref().map_or(ptr::null(), |bits| bits.as_ptr().cast())];
    match &array.values {
        Values::Booleans(bits) => buffers.push(bits.as_ptr().cast()),
        Values::Integers(numbers) | Values::Lists { offsets: numbers, .. } => {
            buffers.push(numbers.as_ptr().cast());
        }
        Values::Texts { offsets, bytes, .. } => {
            buffers.extend([offsets.as_ptr().cast::<c_void>(), bytes.as_ptr().cast()]);
        }
        Values::Structs(_) => {}
    }
    buffers
}

fn export_schema(array: &Arc<Array>) -> ArrowSchema {
    unsafe extern "C" fn release(schema: *mut ArrowSchema) {
        // SAFETY: a consumer calls this once, with a struct that was made below.
        unsafe {
            drop(Box::<Exported<ArrowSchema>>::from_raw((*schema).private_data.cast()));
            (*schema).release = None;
        }
    }
    let mut exported = Exported::new(array, export_schema);
    ArrowSchema {
        format: array.format().as_ptr(),
        name: array.name.as_ptr(),
        metadata: ptr::null(),
        flags: NULLABLE,
        n_children: exported.children.len() as i64,
        children: exported.child_pointers.as_mut_ptr(),
        dictionary: ptr::null_mut(),
        release: Some(release),
        private_data: Box::into_raw(exported).cast(),
    }
}

fn export_array(array: &Arc<Array>) -> ArrowArray {
    unsafe extern "C" fn release(array: *mut ArrowArray) {
        // SAFETY: a consumer calls this once, with a struct that was made below.
        unsafe {
            drop(Box::<Exported<ArrowArray>>::from_raw((*array).private_data.cast()));
            (*array).release = None;
        }
    }
    let mut exported = Exported::new(array, export_array);
    ArrowArray {
        length: array.len as i64,
        null_count: array.null_count() as i64,
        offset: 0,
        n_buffers: exported.buffers.len() as i64,
        n_children: exported.children.len() as i64,
        buffers: exported.buffers.as_mut_ptr(),
        children: exported.child_pointers.as_mut_ptr(),
        dictionary: ptr::null_mut(),
        release: Some(release),
        private_data: Box::into_raw(exported).cast(),
    }
}
