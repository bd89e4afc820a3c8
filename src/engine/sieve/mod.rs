//! Sieves: cheap tests that say where no needle of a band can start.

mod automaton;
#[cfg(test)]
mod forced;
mod gram_choice;
mod gram_counts;
mod gram_plan;
mod grams;
mod kinds;
mod marks;
mod plan;
mod runs;
#[cfg(test)]
mod tests;
mod tuner;
mod vector_plan;
mod workload;

pub use automaton::Automaton;
#[cfg(test)]
pub use forced::{SieveKind, forced};
pub use kinds::{Plan, Sieve};
pub use marks::Marks;
pub use plan::plan;
pub use tuner::{Schedule, Tuner, sample_points};
pub use workload::Workload;
