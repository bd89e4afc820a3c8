//! What can be wrong with a stream's records.

/// Why a stream cannot be read in the format that was asked for.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct RecordError(pub String);

/// Why a record is refused that has more bytes than `longest`.
pub(super) fn too_long(longest: usize) -> String {
    format!("a record is longer than {longest} bytes; --max-line-size raises the limit")
}
