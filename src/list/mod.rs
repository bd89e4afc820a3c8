//! List files to needles, with their values and places.

mod gather;
mod lines;
mod report;
mod tidy;

pub use gather::{Gatherer, Kind, Places};
#[cfg(any(test, fuzzing))]
pub use report::ListRules;
