//! The lowest reader: a file descriptor whose waiting can be cut short.

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fd::BorrowedFd;
use rustix::io::Errno;
use std::io::{self, ErrorKind, Read};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// A stream that is silent for this long has paused, and its reader checks the [`Signals`].
const PAUSE: Timespec = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };

/// What other threads may tell a [`Descriptor`], and learn from it.
#[derive(Default)]
pub struct Signals {
    /// Nothing more is wanted: a read that would wait fails instead.
    pub closed: AtomicBool,
    /// A pause in the stream is reported, as [`ErrorKind::TimedOut`].
    pub reports_pauses: AtomicBool,
    pub bytes_read: AtomicU64,
}

pub struct Descriptor<'a> {
    fd: BorrowedFd<'a>,
    signals: &'a Signals,
    /// Where reading starts, if not where the file stands.
    offset: Option<u64>,
    /// What a regular file's size promises; `None` for anything that can keep a reader waiting.
    left: Option<u64>,
    ended: bool,
    total: u64,
}

impl<'a> Descriptor<'a> {
    pub fn new(
        fd: BorrowedFd<'a>,
        signals: &'a Signals,
        offset: Option<u64>,
        left: Option<u64>,
    ) -> Self {
        Self { fd, signals, offset, left, ended: false, total: 0 }
    }

    fn read_once(&mut self, buffer: &mut [u8]) -> Result<usize, Errno> {
        let len = match self.offset {
            Some(offset) => rustix::io::pread(self.fd, buffer, offset + self.total)?,
            None => rustix::io::read(self.fd, buffer)?,
        };
        self.total += len as u64;
        Ok(len)
    }

    fn wait(&self) -> io::Result<()> {
        loop {
            match poll(&mut [PollFd::new(&self.fd, PollFlags::IN)], Some(&PAUSE)) {
                Ok(0)
                    if self.signals.closed.load(Relaxed)
                        || self.signals.reports_pauses.load(Relaxed) =>
                {
                    return Err(ErrorKind::TimedOut.into());
                }
                Ok(0) | Err(Errno::INTR) => {}
                // If polling failed, the read will say why.
                _ => return Ok(()),
            }
        }
    }
}

impl Read for Descriptor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.ended && !buffer.is_empty() {
            if self.left.is_none() {
                self.wait()?;
            }
            match self.read_once(buffer) {
                Err(Errno::INTR) => {}
                Err(Errno::AGAIN) if self.left.is_none() => {}
                Err(error) => return Err(error.into()),
                Ok(len) => {
                    // A short read that ends just where the size said saves asking again.
                    self.ended = len == 0 || len < buffer.len() && self.left == Some(len as u64);
                    self.left = self.left.map(|left| left.saturating_sub(len as u64));
                    self.signals.bytes_read.fetch_add(len as u64, Relaxed);
                    return Ok(len);
                }
            }
        }
        Ok(0)
    }
}
