//! What a match means. Every kind of pattern searches text that is made of lines.

#[cfg(feature = "search")]
pub mod bases;
mod boundary;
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
mod want;

pub use boundary::Boundary;
pub use catalogue::Catalogue;
#[cfg(feature = "search")]
pub use dispatch::Pattern;
pub use finder::{Finder, Scan, ScanError, Scratch, Share, Take};
#[cfg(test)]
pub use options::Sizes;
pub use options::{Engine, Options};
pub use want::Want;
