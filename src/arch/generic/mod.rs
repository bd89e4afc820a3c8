//! The kernels, each written once for every instruction set.

pub mod bases;
mod bitmap;
mod bloom;
mod byte_set;
mod case;
pub mod cells;
mod gram;
mod pair;
mod screen;
mod shuffle;
pub mod tokens;

pub use bitmap::{Bitmap, Positions};
pub use bloom::{KeyBatch, bloom_place};
pub use byte_set::ByteSet;
pub use case::{CapitalPairs, lower_ascii};
pub use gram::GramHash;
pub use pair::{BytePair, count_either};
pub use screen::Screen;
pub use shuffle::ShuffleTables;
