//! Exact hash tables with 32-bit keys.
//!
//! ```
//! use rkgrep::table::{Cuckoo, Table};
//!
//! let mut table: Cuckoo<&str> = Cuckoo::new(42);
//! table.insert(7, "seven");
//! assert_eq!(table.get(7), Some(&"seven"));
//! assert_eq!(table.remove(7), Some("seven"));
//! ```

mod bucketed;
mod chained;
mod cuckoo;
#[cfg(feature = "search")]
mod multimap;
mod probing;

pub use bucketed::Bucketed;
pub(crate) use bucketed::home;
pub use chained::Chained;
pub use cuckoo::Cuckoo;
#[cfg(feature = "search")]
pub(crate) use multimap::{Multimap, Writer as MultimapWriter};
pub use probing::LinearProbing;

/// A map from 32-bit keys to values of type `V` that grows as needed.
pub trait Table<V> {
    /// An empty table whose hash functions follow from `seed`.
    fn new(seed: u64) -> Self;

    /// Stores `value` under `key`, and returns the value that it replaces.
    fn insert(&mut self, key: u32, value: V) -> Option<V>;

    /// The value under `key`.
    fn get(&self, key: u32) -> Option<&V>;

    /// Takes the value under `key` out.
    fn remove(&mut self, key: u32) -> Option<V>;

    /// How many places a lookup of `key` inspects.
    fn probes(&self, key: u32) -> usize;

    /// How many buckets or slots there are.
    fn places(&self) -> usize;
}

/// No table has fewer places than this.
const SMALLEST: usize = 8;

fn vacant<T: Default>(places: usize) -> Vec<T> {
    std::iter::repeat_with(T::default).take(places).collect()
}
