//! Linux, macOS and their kin.

mod access;
mod acl;
mod disk;
#[cfg(feature = "cli")]
mod files;
#[cfg(feature = "cli")]
mod listing;
#[cfg(feature = "cli")]
mod names;
mod pages;
#[cfg(feature = "cli")]
mod process;
#[cfg(feature = "cli")]
mod signals;
#[cfg(feature = "cli")]
mod streams;

pub use {access::*, disk::*, pages::*};
#[cfg(feature = "cli")]
pub use {files::*, listing::*, names::*, process::*, signals::*, streams::*};
