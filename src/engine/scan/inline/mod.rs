//! A quicker way to confirm short needles, where any one match at a position will do.
//!
//! A band's own tables lead to all of a position's needles, through nodes, ids and the arena. Words
//! that fill a text spend most of the search there. The *inline table* holds the bytes themselves, so
//! a candidate costs a cheap hash and, for each length that its prefix has, one comparison. Whatever
//! it cannot settle is left to the band's tables.
//!
//! With `port` and `portland`, the prefix `port` has the lengths 4 and 8. At `portly`, the slot for
//! the first four bytes holds just those, which settles the position. The slots are placed by hash
//! and displace: Pagh, "Hash and displace" (1999).
//!
//! Counting the lines of Linux's Chinese documentation that hold any of 10,000 terms takes 0.061 s
//! with it and 0.091 s without. Where fewer lines match, it saves a fifth or nothing.

mod lazy;
mod table;
mod trials;

pub use lazy::LazyInlineTable;
pub use table::InlineTable;
pub use trials::Trials;
