//! Saved sets: needles with their index, in a file that is mapped and searched as it is.
//!
//! `docs/design/set-format.md` defines the format.
// The library searches only literals, so it opens other patterns' sets but not their indexes.
#![cfg_attr(not(feature = "search"), allow(dead_code, unused_imports))]

mod annotations;
mod header;
mod index;
mod load;
mod packed;
mod save;
mod sections;
mod stored;

pub use annotations::{Annotations, BlankLines};
pub use header::MAGIC;
#[cfg(any(test, fuzzing))]
pub use header::reseal;
pub use index::{IndexRef, SavedIndex};
pub use load::{SavedSet, SetFile};
pub use packed::Packed;
pub use save::{SetParts, write, write_with};
pub use sections::{Reader, Writer, require};
pub use stored::{IndexKind, StoredIndex, unicode_version};

use std::io;

#[derive(Debug, thiserror::Error)]
pub enum SetError {
    #[error("not a saved set; a list of needles is read with -f")]
    Foreign,
    #[error("the set has format version {0}, which needs a newer rkgrep")]
    Newer(u32),
    #[error("the set is cut off")]
    CutOff,
    #[error("the set is damaged: {0}")]
    Damaged(&'static str),
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl From<crate::Error> for SetError {
    fn from(error: crate::Error) -> Self {
        Self::Io(error.into())
    }
}
