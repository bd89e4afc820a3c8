//! Memory from the system: huge pages, mapped files, and what happens when either gives out.
#![allow(unsafe_code)]

#[cfg(feature = "search")]
mod allocator;
mod mapping;
mod store;

#[cfg(feature = "search")]
pub use allocator::{ExitWhenExhausted, exit_exhausted};
pub use mapping::{Mapping, unblock_bus_errors};
pub use store::Store;
