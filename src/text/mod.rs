//! Facts about bytes that every layer agrees on: characters, words, case and line ends.

pub mod case;
#[cfg(feature = "search")]
pub mod escape;
#[cfg(feature = "search")]
pub mod fold;
mod line_ends;
pub mod utf8;
mod view;
pub mod word;

#[cfg(feature = "search")]
pub use escape::escape_breaks;
pub use line_ends::{BYTE_ORDER_MARK, LineEnds};
pub use view::Offsets;
#[cfg(feature = "search")]
pub use view::View;
