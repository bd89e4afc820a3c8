//! Contents to UTF-8 text, and that to chunks of whole records.

mod chunk;
mod chunks;
mod guess;
mod holes;
mod mapped;
mod mixed;
mod stream;
mod transcode;

pub use chunk::Chunk;
pub use chunks::Chunks;
pub use guess::{guess_utf16, is_list_in};
pub use holes::MayShorten;
pub use mixed::{Mixed, has_utf16_at_an_end};
pub use stream::{Stream, map_if_plain};
