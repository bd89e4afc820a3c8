//! Paths and standard input to named streams, and those to chunks of whole records.
//!
//! ```text
//! walk/ → file → contents → text/: transcoded, and cut into chunks
//!                 ↑  ↑ ↓
//!       compression/ archive/: each member has contents of its own
//! ```
//!
//! Mapped files, pipes, decompressed streams and members all become the same chunks.

mod archive;
mod backlog;
mod compression;
mod contents;
mod descriptor;
mod file;
mod list;
mod mates;
mod notes;
mod opaque;
mod reader;
mod reading;
mod signature;
mod text;
mod trailing_zip;
mod walk;

pub use crate::platform::Identity;
pub use archive::{Item, Items, MOST_NESTED};
pub use compression::Compression;
pub use contents::Contents;
pub use file::Source;
pub use list::read_list;
pub use mates::{Interleaver, MateFile};
pub use notes::Notes;
pub use reading::{Reading, encoding_named};
pub use signature::Container;
pub use text::{Chunk, Chunks, MayShorten, Stream, guess_utf16, map_if_plain};
pub use walk::{
    Choice, Devices, Directories, Entry, Found, GlobRule, GlobUnit, Globs, WalkRules, Walker,
};

use reading::too_long;
