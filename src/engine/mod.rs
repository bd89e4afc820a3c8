//! Needles and bytes in, occurrences out.
//!
//! A [`sieve`] says where no needle can start, and the [`index`] settles the rest.

pub mod index;
mod needles;
mod occurrence;
mod places;
pub mod saved;
pub mod sieve;

pub use needles::{Contents, Needles};
pub use occurrence::Match;
pub use places::{LineNumbers, Places};
