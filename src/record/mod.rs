//! Where a chunk may be cut, where a record ends, and which parts of it are searched.
//!
//! Plain lines are never parsed: the whole chunk is searched, and edges are found around matches.
//! Any other [`Format`] has a [`Parser`], which lists the records and copies their searched parts
//! out, one to a line. So every pattern works on every format, and knows of none.

#[allow(dead_code)]
mod cells;
pub mod columns;
pub mod csv;
mod format;
mod framing;
mod parsed;
mod records;
pub mod sequence;
mod spelling;
mod unread;

pub use crate::text::escape::Escape;
#[allow(unused_imports)]
pub use cells::{CellNames, Cells, ChunkCells};
pub use format::Format;
pub use framing::{Framing, Head, Parser, Recognised, RecordError, ends_lines_in_cr};
pub use parsed::{Parsed, Part, Parts};
pub use records::Records;
pub use spelling::{Locator, Spelling};
pub use unread::Breaks;
