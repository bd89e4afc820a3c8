//! The filters and tables that say which needles may start at a position.
//!
//! Needles are cut into *bands* of similar length and alphabet. A band hashes the first `window`
//! bytes of each. Where several needles share that hash, their table entry is a *node*: it lists
//! those to compare now, and names a longer window for the rest, which sit in the next table.
//! Needles that nest deeply get a *pivot* node instead: the text is compared with one of them, and
//! the place where it differs is the next key. So no lookup walks a long chain, and each needle is
//! reached by exactly one path.
//!
//! Say a band has `port`, `portal`, `portly`, `portland` and `ship`, so its window is 4. The key of
//! `ship` leads straight to its id. That of `port` leads to a node, which lists `port` and names a
//! window of 6. The next table has the keys of `portal`, `portly` and `portla`, each with one id.

mod band;
mod build;
mod cuts;
mod entry;
pub mod keys;
mod layout;
mod nodes;
mod root;
mod settings;
pub mod slots;
mod windows;

pub use band::{Band, Index, Members, NODE, PIVOT, SHORT_LIST};
pub use cuts::MOST_BANDS;
pub use layout::Layout;
pub use settings::{Settings, Sizes};
