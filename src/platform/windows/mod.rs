//! Windows 10 and later.

mod access;
mod acl;
#[cfg(feature = "cli")]
mod console;
mod disk;
#[cfg(feature = "cli")]
mod files;
#[cfg(feature = "cli")]
mod listing;
#[cfg(feature = "cli")]
mod names;
#[cfg(feature = "cli")]
mod process;
#[cfg(feature = "cli")]
mod signals;
#[cfg(feature = "cli")]
mod streams;
#[cfg(feature = "cli")]
mod wildcards;

pub use {access::*, disk::*};
#[cfg(feature = "cli")]
pub use {files::*, listing::*, names::*, process::*, signals::*, streams::*, wildcards::*};
