//! A quicker way to confirm short needles, where any one match at a position will do.
//!
//! A band's own tables lead to all of a position's needles, through nodes, ids and the arena. Words
//! that fill a text spend most of the search there. The *short table* holds the bytes themselves, so
//! a candidate costs a cheap hash and, for each length that its prefix has, one comparison. Whatever
//! it cannot settle is left to the band's tables.

mod lazy;
mod table;
mod trials;

pub use lazy::LazyShortTable;
pub use table::ShortTable;
pub use trials::Trials;
