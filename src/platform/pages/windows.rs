//! No file is mapped on Windows. While it was, no program could truncate or replace it, so a log
//! could not be rotated during a search, nor a set saved anew.

use memmap2::MmapMut;
use std::io;
#[cfg(feature = "search")]
use std::{fs::File, ops::Deref, ops::Range, time::SystemTime};

pub fn map_pages(size: usize) -> io::Result<MmapMut> {
    MmapMut::map_anon(size)
}

pub fn remap_pages(_: &mut MmapMut, _: usize) -> Option<io::Result<()>> {
    None
}

#[cfg(feature = "search")]
pub enum Mapping {}

#[cfg(feature = "search")]
impl Mapping {
    /// # Safety
    ///
    /// It always fails, and so asks nothing of its caller.
    pub unsafe fn new(_: &File) -> io::Result<Self> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn expect_sequential(&self) {}

    pub fn is_intact(&self) -> bool {
        match *self {}
    }

    pub fn modified(&self) -> Option<SystemTime> {
        match *self {}
    }

    pub fn release(&self, _: Range<usize>) {}
}

#[cfg(feature = "search")]
impl Deref for Mapping {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match *self {}
    }
}

#[cfg(feature = "search")]
pub use hints::*;

#[cfg(feature = "search")]
mod hints {
    use super::{File, Range};

    pub fn unblock_bus_errors() {}

    pub fn disk_reads() -> u64 {
        0
    }

    pub fn start_reading(_: &File, _: u64) {}

    pub fn is_sparse(_: &File) -> bool {
        false
    }

    pub fn next_hole(_: &File, _: u64) -> Option<Range<u64>> {
        None
    }
}
