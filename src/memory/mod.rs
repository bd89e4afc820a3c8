//! Memory from the system: large arrays, and what happens when it gives out.
#![allow(unsafe_code)]

#[cfg(feature = "search")]
mod allocator;
mod store;

#[cfg(feature = "search")]
pub use allocator::{ExitWhenExhausted, exit_exhausted};
pub use store::Store;
