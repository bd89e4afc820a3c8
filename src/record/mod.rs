//! Where a chunk may be cut, where a record ends, and which parts of it are searched.
//!
//! Plain lines are never parsed: the whole chunk is searched, and edges are found around matches.
//! Any other [`Format`] has a [`Parser`], which lists the records and copies their searched parts
//! out, one to a line. So every pattern works on every format, and knows of none.

mod cells;
pub mod columns;
pub mod csv;
mod error;
mod format;
mod framing;
mod locator;
pub mod multiline;
mod parsed;
mod parser;
mod records;
pub mod sequence;
mod spelling;
mod unread;

pub use cells::ChunkCells;
pub use error::RecordError;
pub use format::{CellNames, Format};
pub use framing::{Framing, Head, Recognised, ends_lines_in_cr};
pub use locator::Locator;
pub use parsed::{Outline, Parsed, Part, Parts};
pub use parser::{Edit, Parser};
pub use records::Records;
pub use spelling::Spelling;
pub use unread::Breaks;
