//! Saved sets: needles with their index, in a file that is mapped and searched as it is.
//!
//! `docs/design/set-format.md` defines the format.

mod annotations;
#[cfg(feature = "search")]
mod file;
mod header;
mod index;
mod load;
mod packed;
mod save;
mod sections;
mod stored;

pub use annotations::{Annotations, BlankLines};
#[cfg(any(test, fuzzing))]
pub use header::reseal;
pub use index::{IndexRef, SavedIndex};
pub use load::SavedSet;
pub use packed::Packed;
pub use save::{SetParts, write};
pub use stored::{IndexKind, StoredIndex};
#[cfg(feature = "search")]
pub use {
    header::MAGIC,
    load::SetFile,
    save::write_with,
    sections::{Reader, Writer, require},
    stored::unicode_version,
};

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
