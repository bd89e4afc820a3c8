//! Needles and bytes in, occurrences out.
//!
//! A [`sieve`] says where no needle can start, and a [`scan`] settles the rest with the [`index`].
//! What must stand around a match, and what case means, is no concern of the engine.

pub mod costs;
pub mod index;
#[cfg(feature = "search")]
mod key_set;
mod needles;
mod occurrence;
mod places;
pub mod saved;
pub mod scan;
pub mod sieve;

#[cfg(feature = "search")]
pub use key_set::{KeyGroups, KeySet, Writer as KeySetWriter};
pub use needles::{Contents, Needles};
pub use occurrence::Match;
#[cfg(feature = "search")]
pub use places::LineNumbers;
pub use places::Places;
