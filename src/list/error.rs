//! Why a list could not be read.

use super::feed::FeedError;
use crate::engine::saved::SetError;
use std::path::Path;

/// What is wrong, and with which list.
#[derive(Debug, thiserror::Error)]
#[error("{name}: {cause}")]
pub struct NamedError {
    pub(super) name: String,
    pub cause: ListError,
}

impl NamedError {
    pub(super) fn new(path: &Path, cause: impl Into<ListError>) -> Self {
        Self { name: path.display().to_string(), cause: cause.into() }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum ListError {
    #[error("there are {needles} needles, but {values} values")]
    ValueCount { needles: usize, values: usize },
    #[error("by line {line}, the variables come to more than {most} bytes")]
    Expansion { line: usize, most: usize },
    #[error(transparent)]
    Feed(#[from] FeedError),
    #[error(transparent)]
    Record(#[from] crate::record::RecordError),
    #[error(transparent)]
    Set(#[from] SetError),
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error(transparent)]
    Other(#[from] crate::Error),
}
