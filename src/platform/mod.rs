//! All that differs between systems. Nothing outside this module has a `cfg` for one.
//!
//! `unix` and `windows` have the same files and export the same names. The contracts are written in
//! `unix`, and `windows` says only where it departs from them.
#![allow(unsafe_code)]

mod limits;
mod pages;
#[cfg(feature = "search")]
mod status;
#[cfg(feature = "search")]
mod temporaries;

#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod system;

pub use limits::Limits;
pub use pages::*;
#[cfg(feature = "search")]
pub use status::{FileKind, Identity, Status, named_input};
pub use system::*;
#[cfg(feature = "search")]
pub use temporaries::with_temporaries;
