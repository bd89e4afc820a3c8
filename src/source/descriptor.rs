//! The lowest reader: a file descriptor whose waiting can be cut short.

use crate::platform::{self, FileExt};
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// A stream that is silent for this long has paused, and its reader checks the [`Signals`].
const PAUSE: Duration = Duration::from_millis(100);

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
    file: &'a File,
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
        file: &'a File,
        signals: &'a Signals,
        offset: Option<u64>,
        left: Option<u64>,
    ) -> Self {
        Self { file, signals, offset, left, ended: false, total: 0 }
    }

    fn read_once(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = match self.offset {
            Some(offset) => self.file.read_at(buffer, offset + self.total)?,
            None => platform::read(self.file, buffer)?,
        };
        self.total += len as u64;
        Ok(len)
    }

    fn wait(&self) -> io::Result<()> {
        while !platform::wait_for_input(self.file, PAUSE) {
            if self.signals.closed.load(Relaxed) || self.signals.reports_pauses.load(Relaxed) {
                return Err(ErrorKind::TimedOut.into());
            }
        }
        Ok(())
    }
}

impl Read for Descriptor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.ended && !buffer.is_empty() {
            if self.left.is_none() {
                self.wait()?;
            }
            match self.read_once(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock && self.left.is_none() => {}
                Err(error) => return Err(error),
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
