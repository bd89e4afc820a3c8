//! What is found where a read should start.

use std::ops::Range;

pub struct Read {
    /// With any line ends between them.
    pub bases: Range<usize>,
    /// Where the next read starts.
    pub end: usize,
}

pub enum Step {
    Whole(Read),
    CutOff,
    Broken(&'static str),
}

impl Step {
    #[inline]
    pub fn whole(self) -> Result<Read, &'static str> {
        match self {
            Self::Whole(read) => Ok(read),
            Self::CutOff => Err("it is cut off"),
            Self::Broken(cause) => Err(cause),
        }
    }
}
