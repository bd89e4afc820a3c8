//! Reading a busy pipe without holding up its writer.
//!
//! Linux copies into and out of a pipe under one lock, so the two ends take turns. `tee` shares the
//! pipe's pages with a private one, from which they are copied while the writer goes on. They leave
//! the first pipe only afterwards, because a writer that uses `vmsplice` may then fill them anew.

use rustix::fd::{BorrowedFd, OwnedFd};
use rustix::pipe::{PipeFlags, SpliceFlags, fcntl_setpipe_size, pipe_with, splice, tee};
use std::fs::File;
use std::io::Read;
use std::os::unix::fs::FileTypeExt;

/// A bigger pipe means fewer switches between the writer and this reader.
pub const PIPE_SIZE: usize = 1 << 20;

pub struct PrivatePipe {
    read_end: File,
    write_end: OwnedFd,
    null: File,
}

impl PrivatePipe {
    pub fn new() -> Option<Self> {
        let null = File::options().write(true).open("/dev/null").ok()?;
        null.metadata().ok().filter(|null| null.file_type().is_char_device())?;
        let (read_end, write_end) = pipe_with(PipeFlags::CLOEXEC | PipeFlags::NONBLOCK).ok()?;
        fcntl_setpipe_size(&write_end, PIPE_SIZE).ok()?;
        Some(Self { read_end: read_end.into(), write_end, null })
    }

    /// Reads what `pipe` holds. After `None` nothing has been taken, and this must not be used again.
    pub fn read(&mut self, pipe: BorrowedFd, buffer: &mut [u8]) -> Option<usize> {
        let len = tee(pipe, &self.write_end, buffer.len(), SpliceFlags::NONBLOCK).ok()?;
        self.read_end.read_exact(&mut buffer[..len]).ok()?;
        splice(pipe, None, &self.null, None, len, SpliceFlags::NONBLOCK).ok().filter(|&len| len > 0)
    }
}
