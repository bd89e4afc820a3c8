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
//! A [`Matcher`] finds a long list by Rabin–Karp: a randomly drawn rolling hash, a Bloom filter and
//! an exact table, behind vector sieves. A few needles need only a sieve, and short texts that are
//! dense with matches get an automaton. No match rests on a hash alone. The [`hash`], [`filter`] and
//! [`table`] modules hold the engine's parts, and their classical rivals.
//!
//! Its builder has the program's choices, and its `searcher` reads files as the program does. With
//! `default-features = false` the crate builds no C, and has literals, case and whole words.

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

#[cfg(feature = "search")]
mod cli;
#[cfg(feature = "search")]
mod json;
#[cfg(feature = "search")]
mod list;
#[cfg(feature = "search")]
mod message;
#[cfg(feature = "search")]
mod note;
#[cfg(feature = "search")]
mod output;
#[cfg(feature = "search")]
mod record;
#[cfg(feature = "search")]
mod search;
#[cfg(feature = "search")]
mod sink;
#[cfg(feature = "search")]
mod source;
#[cfg(feature = "search")]
mod specification;

pub use engine::Match;
pub use error::Error;
#[cfg(feature = "search")]
pub use matcher::full::{Allowance, Fold, Overlap, Searcher, SearcherBuilder, Sink, Syntax};
pub use matcher::{Matcher, MatcherBuilder};
#[cfg(feature = "search")]
pub use sink::table::Cell;

/// The entry points of the `rkgrep` binary. They are no part of the API, and change without notice.
#[cfg(feature = "search")]
#[doc(hidden)]
pub mod program {
    pub use crate::cli::main;
    pub use crate::memory::ExitWhenExhausted;
    pub use crate::platform::start;
}

/// The bodies of the fuzz targets. They are also tests, so that they cannot rot.
#[cfg(all(feature = "search", any(test, fuzzing)))]
#[doc(hidden)]
pub mod fuzz;
