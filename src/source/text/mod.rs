//! Contents to UTF-8 text, and that to chunks of whole records.

mod chunks;
mod guess;
mod stream;
mod transcode;

pub use chunks::{Chunk, Chunks};
pub use guess::{guess_utf16, is_list_in};
pub use stream::{Stream, map_if_plain};
