//! Windows 10 and later.

mod access;
mod acl;
#[cfg(feature = "search")]
mod console;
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
#[cfg(feature = "search")]
mod wildcards;

pub use {access::*, disk::*};
#[cfg(feature = "search")]
pub use {files::*, listing::*, names::*, process::*, signals::*, streams::*, wildcards::*};
