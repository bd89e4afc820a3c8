//! The bytes of a Python buffer, where they lie.
#![allow(unsafe_code)]

use pyo3::buffer::PyUntypedBuffer;

/// A Python buffer that is in one piece and not to be written to, such as a mapped file.
pub struct ReadOnlyBuffer(Box<PyUntypedBuffer>);

impl ReadOnlyBuffer {
    pub fn new(buffer: PyUntypedBuffer) -> Option<Self> {
        (buffer.readonly() && buffer.is_c_contiguous()).then(|| Self(Box::new(buffer)))
    }

    pub fn bytes(&self) -> &[u8] {
        match self.0.len_bytes() {
            0 => &[],
            // SAFETY: the exporter keeps these bytes in place while the buffer is held, and has
            // declared them read-only.
            len => unsafe { std::slice::from_raw_parts(self.0.buf_ptr().cast(), len) },
        }
    }
}
