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
mod pages;
#[cfg(feature = "search")]
mod process;
#[cfg(feature = "search")]
mod signals;
#[cfg(feature = "search")]
mod streams;

pub use {access::*, disk::*, pages::*};
#[cfg(feature = "search")]
pub use {files::*, listing::*, names::*, process::*, signals::*, streams::*};
