//! From a band's candidates to its matches: R∘L, Bloom filter, tables, byte comparison.
//!
//! Each stage runs over a batch with hardly a branch that depends on the text, and asks for the
//! next stage's memory, so that neither branch mispredictions nor cache misses come one by one.

mod confirm;
mod counts;
mod lookup;
mod queue;

pub use confirm::Confirmer;
pub use counts::Counts;
pub use lookup::BandSearch;
