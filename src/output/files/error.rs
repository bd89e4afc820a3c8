//! Why an output could not be written.

use crate::message::about;
use std::fmt::Display;
use std::path::Path;

/// The cause, behind the file's name.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct OutputError(String);

impl OutputError {
    pub fn new(path: &Path, cause: impl Display) -> Self {
        Self(about(path.as_os_str().as_encoded_bytes(), &cause))
    }

    pub(super) fn shared(path: &Path) -> Self {
        Self::new(path, "two outputs would be written here")
    }
}
