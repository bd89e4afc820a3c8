//! Memory in whole pages: anonymous ones, those of mapped files, and hints about a file's.

#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

pub use system::*;
