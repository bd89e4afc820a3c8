//! Linux, macOS and their kin.

mod access;
mod acl;
mod disk;
#[cfg(feature = "search")]
mod files;
#[cfg(feature = "search")]
mod listing;
#[cfg(feature = "search")]
mod names;
#[cfg(feature = "search")]
mod process;
#[cfg(feature = "search")]
mod signals;
#[cfg(feature = "search")]
mod streams;

pub use {access::*, disk::*};
#[cfg(feature = "search")]
pub use {files::*, listing::*, names::*, process::*, signals::*, streams::*};
