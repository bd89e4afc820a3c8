//! Bytes in, matches out.
//!
//! Literal needles go through one pipeline: a [`sieve`] says where none can start, and the [`index`]
//! settles the rest. Expressions ([`regex`]) use that pipeline to find the lines worth running on.

mod among;
mod api;
mod block;
mod boundary;
mod cursor;
mod field;
mod fold;
pub mod index;
mod line_ends;
mod literal;
mod long_line;
mod options;
mod reader;
pub mod regex;
mod selector;
mod sieve;
mod stats;
#[cfg(test)]
pub mod tests;
mod utf8;

pub use among::ids_among;
pub use api::{Match, MatcherBuilder};
pub use boundary::Boundary;
pub use field::Field;
pub use line_ends::LineEnds;
pub use literal::Matcher;
pub use options::{Engine, Folding, Options};
pub use regex::{ExpressionError, Fault, Syntax};
pub use selector::{BuildError, Scratch, Selector, Want};
pub use sieve::sample_points;
pub use utf8::{first_char, last_char};

use cursor::Cursor;
use reader::ReaderMatches;
