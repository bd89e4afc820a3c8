mod anonymous;
#[cfg(feature = "search")]
mod hints;
#[cfg(feature = "search")]
mod mapping;

pub use anonymous::*;
#[cfg(feature = "search")]
pub use {hints::*, mapping::*};
