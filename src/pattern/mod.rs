//! What a match means. Every kind of pattern searches text that is made of lines.

mod boundary;
#[cfg(feature = "cli")]
mod dispatch;
#[cfg(feature = "cli")]
pub mod expression;
pub mod literal;
mod options;
mod want;

pub use boundary::Boundary;
#[cfg(feature = "cli")]
pub use dispatch::{Pattern, Scratch};
#[cfg(test)]
pub use options::Sizes;
pub use options::{Engine, Options};
pub use want::Want;
