//! The one JSON parser, for texts that are searched and for feeds.
//!
//! `serde_json` would check and decode every string, tells no places, and refuses what vendors
//! really publish. [`Reader`] holds the grammar, and goes from one marked byte to the next. Its
//! users decide which values they look at: records follow a [`path`], and feeds take [`events`].

pub mod events;
mod fault;
pub mod path;
mod reader;

pub use fault::{Cause, DEEPEST, Fault};
pub use reader::{Next, Quoted, Reader, STRICT, Token, scalar_len};
