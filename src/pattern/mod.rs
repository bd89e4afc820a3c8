//! What a match means. Every kind of pattern searches text that is made of lines.

#[cfg(feature = "search")]
pub mod bases;
mod boundary;
#[cfg(feature = "search")]
mod catalogue;
#[cfg(feature = "search")]
mod dispatch;
#[cfg(feature = "search")]
pub mod encoded;
#[cfg(feature = "search")]
pub mod except;
#[cfg(feature = "search")]
mod excepted;
#[cfg(feature = "search")]
pub mod expression;
#[cfg(feature = "search")]
mod finder;
#[cfg(feature = "search")]
pub mod fold;
#[cfg(feature = "search")]
pub mod holders;
#[cfg(feature = "search")]
pub mod indicator;
pub mod literal;
#[cfg(feature = "search")]
mod merge;
#[cfg(feature = "search")]
pub mod near;
#[cfg(feature = "search")]
pub mod ngram;
#[cfg(feature = "search")]
pub mod nul_parted;
mod options;
#[cfg(feature = "search")]
pub mod repeats;
#[cfg(feature = "search")]
mod spelled;
#[cfg(feature = "search")]
mod tolerance;
#[cfg(feature = "search")]
pub mod union;
#[cfg(feature = "search")]
pub mod variants;
#[cfg(feature = "search")]
pub mod viewed;
#[cfg(feature = "search")]
mod want;

pub use boundary::Boundary;
#[cfg(feature = "search")]
pub use catalogue::Catalogue;
#[cfg(feature = "search")]
pub use dispatch::Pattern;
#[cfg(feature = "search")]
pub use finder::{Finder, Scan, ScanError, Scratch, Share, Take};
#[cfg(test)]
pub use options::Sizes;
pub use options::{Engine, Options};
#[cfg(feature = "search")]
pub use want::Want;
