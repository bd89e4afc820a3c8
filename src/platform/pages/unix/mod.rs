mod anonymous;
#[cfg(feature = "search")]
mod hints;
mod mapping;

#[cfg(feature = "search")]
pub use hints::*;
pub use {anonymous::*, mapping::*};
