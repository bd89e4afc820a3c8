//! The kernels, each written once for every instruction set.

#[cfg(feature = "search")]
pub mod bases;
mod bigram;
mod bitmap;
mod bloom;
mod byte_set;
mod case;
#[cfg(feature = "search")]
pub mod cells;
mod gram;
#[cfg(feature = "search")]
pub mod near;
mod pair;
mod rolling;
mod streams;
mod teddy;
#[cfg(feature = "search")]
pub mod tokens;

pub use bigram::BigramMasks;
pub use bitmap::{Bitmap, Positions};
pub use bloom::{KeyBatch, bloom_place};
pub use byte_set::ByteSet;
pub use case::{CapitalPairs, lower_ascii};
pub use gram::{GramHash, Spacing};
#[cfg(feature = "search")]
pub use pair::count_either;
pub use pair::{BytePair, mark_neither};
pub use rolling::{RollingStep, Term};
pub use teddy::{PrefixMasks, Teddy};
