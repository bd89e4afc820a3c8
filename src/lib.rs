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

#[warn(missing_docs)]
pub mod filter;
#[warn(missing_docs)]
pub mod hash;
#[warn(missing_docs)]
pub mod table;

mod error;
mod input;
mod kernel;
mod matcher;
mod memory;
mod needles;
mod output;
mod search;
mod set;
mod workers;

pub use error::Error;
pub use matcher::{Match, Matcher, MatcherBuilder};

/// What the `rkgrep` binary and the fuzzers need. It is no part of the API, and changes without notice.
#[doc(hidden)]
pub mod program {
    pub use crate::input::{Devices, Directories, Globs, Reading, Source, WalkRules, read_list};
    pub use crate::kernel::{Cpu, InstructionSet};
    pub use crate::matcher::{
        Boundary, BuildError, Engine, ExpressionError, Fault, Field, LineEnds, Options, Scratch,
        Selector, Syntax, Want, ids_among,
    };
    pub use crate::memory::ExitWhenExhausted;
    pub use crate::needles::{ListReport, ListRules, Needles, trim};
    pub use crate::output::{
        Colors, Console, Format, Mark, NeedleReport, Progress, Style, describe,
    };
    pub use crate::search::{Binary, Config, Context, Report, Search};
    #[cfg(fuzzing)]
    pub use crate::set::reseal;
    pub use crate::set::{SavedSet, save_set};
    pub use crate::workers::Workers;
}
