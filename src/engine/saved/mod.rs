//! Saved sets: needles with their index, in a file that is mapped and searched as it is.
//!
//! `docs/saved-sets.md` defines the format.

mod annotations;
mod header;
mod index;
mod load;
mod save;
mod sections;

pub use annotations::{Annotations, BlankLines};
pub use header::MAGIC;
#[cfg(any(test, fuzzing))]
pub use header::reseal;
pub use index::{IndexRef, SavedIndex};
pub use load::{SavedSet, SetFile};
pub use save::{SetParts, write};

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
