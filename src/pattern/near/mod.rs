//! Needles within a few mismatches or edits.
//!
//! ```text
//! text → symbols → filter: join, pieces or sweep → exact distances → choice → matches
//! ```
//!
//! No filter can lose a match, so the plan decides the time of a search and never its answer.

mod align;
pub(super) mod alphabet;
mod candidates;
mod choice;
mod edges;
mod error;
mod filter;
mod finder;
mod gram_counts;
mod index;
mod join;
mod packed;
mod pieces;
mod rarity;
mod scan;
mod spellings;
mod symbols;
#[cfg(test)]
mod tests;

pub use crate::pattern::tolerance::{Allowance, Tolerance};
pub use error::NeedleError;

use crate::engine::Needles;
use crate::pattern::ngram::alphabet::Strands;
use crate::pattern::{Engine, Options, Pattern};
use alphabet::Alphabet;
use filter::Plan;
use finder::Near;

/// The pattern for literal text.
pub fn of_text(
    needles: Needles,
    tolerance: Tolerance,
    options: Options,
) -> Result<Pattern, NeedleError> {
    let alphabet = if options.unicode { Alphabet::Characters } else { Alphabet::Bytes };
    Near::new(needles, alphabet, tolerance, plan(&options), options).map(Pattern::of)
}

/// The pattern for lines of bases. Needles may have any number of IUPAC codes.
pub fn of_bases(
    needles: Needles,
    tolerance: Tolerance,
    strands: Strands,
    options: Options,
) -> Result<Pattern, NeedleError> {
    Near::new(needles, Alphabet::Bases(strands), tolerance, plan(&options), options)
        .map(Pattern::of)
}

fn plan(options: &Options) -> Plan {
    if options.engine == Engine::Auto { Plan::Cheapest } else { Plan::Literals }
}
