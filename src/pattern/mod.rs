//! What a match means. Every kind of pattern searches text that is made of lines.

#[cfg(feature = "cli")]
pub mod bases;
mod boundary;
mod catalogue;
#[cfg(feature = "cli")]
mod dispatch;
#[cfg(feature = "cli")]
pub mod encoded;
#[cfg(feature = "cli")]
pub mod except;
#[cfg(feature = "cli")]
pub mod expression;
mod finder;
#[cfg(feature = "cli")]
pub mod fold;
#[cfg(feature = "cli")]
pub mod indicator;
pub mod literal;
#[cfg(feature = "cli")]
mod merge;
#[cfg(feature = "cli")]
pub mod near;
#[cfg(feature = "cli")]
pub mod ngram;
#[cfg(feature = "cli")]
pub mod nul_parted;
mod options;
#[cfg(feature = "cli")]
mod spelled;
#[cfg(feature = "cli")]
pub mod twins;
#[cfg(feature = "cli")]
pub mod union;
#[cfg(feature = "cli")]
pub mod variants;
#[cfg(feature = "cli")]
pub mod viewed;
mod want;

pub use boundary::Boundary;
pub use catalogue::Catalogue;
#[cfg(feature = "cli")]
pub use dispatch::Pattern;
pub use finder::{Finder, Scan, ScanError, Scratch, Share, Take};
#[cfg(test)]
pub use options::Sizes;
pub use options::{Engine, Options};
pub use want::Want;
