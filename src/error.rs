//! What can go wrong in the public API.

use std::io;

/// Why a matcher could not be built, saved or opened, or a reader not searched.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The needle with this id has no bytes.
    #[error("needle {0} is empty")]
    EmptyNeedle(usize),
    /// There are 2³¹ needles or more.
    #[error("too many needles: the limit is 2,147,483,647")]
    TooManyNeedles,
    /// A needle has 4 GiB or more.
    #[error("a needle is too long: the limit is 4 GiB")]
    NeedleTooLong,
    /// The system refused an allocation of this many bytes.
    #[error("out of memory: could not get {0} more bytes")]
    OutOfMemory(usize),
    /// The bytes are no saved set that the library can open. The text says why.
    #[error("{0}")]
    Set(String),
    /// Some choices have no meaning together, or a needle cannot be searched for in the way that
    /// they say. The text names them.
    #[error("{0}")]
    Choices(String),
    /// A feed, a file or a text could not be read or searched. The text names it, and says why.
    #[error("{0}")]
    Input(String),
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Io(error) => error,
            other => io::Error::other(other),
        }
    }
}
