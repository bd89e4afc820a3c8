//! Searches for any number of needles at once, from one to many millions.
//!
//! ```
//! use rkgrep::Matcher;
//!
//! let needles = ["10.0.0.7", "evil.test"];
//! let matcher = Matcher::new(needles)?;
//! let log = b"10.0.0.7 asked for evil.test";
//! let found: Vec<_> = matcher.find_iter(log).map(|found| needles[found.needle()]).collect();
//! assert_eq!(found, needles);
//! # Ok::<(), rkgrep::Error>(())
//! ```
//!
//! A [`Matcher`] is Rabin–Karp: a randomly drawn rolling hash, a Bloom filter and an exact table,
//! behind vector sieves. Every match is confirmed byte by byte. The [`hash`], [`filter`] and
//! [`table`] modules hold the parts that it is made of, and their classical rivals.
//!
//! With `default-features = false` the whole API is there, without the program's dependencies.
// The program uses more of the engine than the public API does.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[warn(missing_docs)]
pub mod filter;
#[warn(missing_docs)]
pub mod hash;
#[warn(missing_docs)]
pub mod table;

mod arch;
mod engine;
mod error;
mod matcher;
mod memory;
mod pattern;
mod platform;
mod replacement;
mod text;
mod workers;

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod json;
#[cfg(feature = "cli")]
mod list;
#[cfg(feature = "cli")]
mod message;
#[cfg(feature = "cli")]
mod note;
#[cfg(feature = "cli")]
mod output;
#[cfg(feature = "cli")]
mod record;
#[cfg(feature = "cli")]
mod search;
#[cfg(feature = "cli")]
mod sink;
#[cfg(feature = "cli")]
mod source;
#[cfg(feature = "cli")]
mod specification;

pub use engine::Match;
pub use error::Error;
pub use matcher::{Matcher, MatcherBuilder};

/// The entry points of the `rkgrep` binary. They are no part of the API, and change without notice.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod program {
    pub use crate::cli::main;
    pub use crate::memory::ExitWhenExhausted;
    pub use crate::platform::start;
}

/// The bodies of the fuzz targets. They are also tests, so that they cannot rot.
#[cfg(all(feature = "cli", any(test, fuzzing)))]
#[doc(hidden)]
pub mod fuzz;
