//! List files to needles, with their values and places.

mod columns;
mod directory;
mod edit;
pub mod feed;
mod files;
mod gather;
mod hints;
mod kept;
mod kinds;
mod lines;
mod report;
mod sequences;
mod sets;
mod subtract;
mod tidy;

pub use columns::Keys;
pub use directory::files_beneath;
pub use edit::List;
pub use gather::{Gatherer, Giver, Purpose, Shape};
pub use hints::{has_padded, looks_like_table};
pub use kept::KeptLists;
pub use kinds::{Kind, Kinds};
#[cfg(any(test, fuzzing))]
pub use report::ListRules;

use crate::engine::saved::SetError;
use std::ffi::OsStr;

/// What is wrong, and with which list.
#[derive(Debug, thiserror::Error)]
#[error("{name}: {cause}")]
pub struct NamedError {
    name: String,
    cause: ListError,
}

impl NamedError {
    fn new(name: &OsStr, cause: ListError) -> Self {
        Self { name: name.display().to_string(), cause }
    }
}

/// Why a list could not be read.
#[derive(Debug, thiserror::Error)]
pub enum ListError {
    #[error(transparent)]
    Feed(#[from] feed::FeedError),
    #[error(transparent)]
    Record(#[from] crate::record::RecordError),
    #[error(transparent)]
    Set(#[from] SetError),
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error(transparent)]
    Other(#[from] crate::Error),
}
