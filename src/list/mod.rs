//! List files to needles, with their values and places.

mod edit;
pub mod feed;
mod gather;
mod hints;
mod lines;
mod report;
mod sequences;
mod sets;
mod table;
mod tidy;

pub use edit::List;
pub use gather::{Gatherer, Kind, Shape};
pub use hints::{has_padded, looks_like_table};
#[cfg(any(test, fuzzing))]
pub use report::ListRules;
pub use table::Keys;

use crate::engine::saved::SetError;

/// Why a list could not be read.
#[derive(Debug, thiserror::Error)]
pub enum ListError {
    #[error(
        "indicators from a feed cannot be mixed with literal needles; give them all with --feed"
    )]
    Mixed,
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
