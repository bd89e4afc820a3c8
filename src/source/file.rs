//! One opened input.

use super::Reading;
use super::decode::is_plain;
use super::tap::{Tap, Valve};
use crate::engine::sieve::sample_points;
use crate::memory::Mapping;
use rustix::fd::AsFd;
use std::fs::{File, Metadata};
use std::io::{self, Seek, SeekFrom};
use std::os::unix::fs::{FileExt, FileTypeExt};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Searched parts of a mapping are released in steps of this size, which no page exceeds.
const RELEASE_STEP: usize = 4 << 20;

/// A bigger pipe means fewer switches between the writer and this reader.
#[cfg(target_os = "linux")]
const PIPE_SIZE: usize = 1 << 20;

pub struct Source {
    pub(super) file: File,
    pub metadata: Metadata,
    is_stdin: bool,
    /// Standard input need not stand at its start.
    pub(super) start: u64,
    pub(super) mapping: Option<Mapping>,
    /// How much of the mapping has been released.
    released: AtomicUsize,
    pub(super) valve: Valve,
}

impl Source {
    /// Opens `path`, or standard input for `None`.
    pub fn open(path: Option<&Path>) -> io::Result<Self> {
        let mut file = match path {
            Some(path) => File::open(path)?,
            None => io::stdin().as_fd().try_clone_to_owned()?.into(),
        };
        let metadata = file.metadata()?;
        let start = if path.is_none() && metadata.is_file() { file.stream_position()? } else { 0 };
        #[cfg(target_os = "linux")]
        if metadata.file_type().is_fifo() {
            let _ = rustix::pipe::fcntl_setpipe_size(&file, PIPE_SIZE);
        }
        Ok(Self {
            file,
            metadata,
            is_stdin: path.is_none(),
            start,
            mapping: None,
            released: AtomicUsize::new(0),
            valve: Valve::default(),
        })
    }

    /// How many bytes a regular file says it has.
    pub fn size(&self) -> Option<u64> {
        self.metadata.is_file().then(|| self.metadata.len().saturating_sub(self.start))
    }

    /// Maps the input if that is quicker than reading it. If mapping fails, it is read.
    pub fn map(&mut self, reading: &Reading) {
        if self.size().is_some_and(|size| size >= reading.chunk_size as u64) {
            let is_text = |mapping: &Mapping| {
                mapping.get(self.start as usize..).is_some_and(|text| is_plain(text, reading))
            };
            self.mapping = Mapping::new(&self.file).ok().filter(is_text);
        }
    }

    /// Whether this is a regular file that starts with `magic`. Nothing is used up.
    pub fn starts_with<const N: usize>(&self, magic: &[u8; N]) -> bool {
        let mut head = [0; N];
        self.metadata.is_file()
            && self.file.read_exact_at(&mut head, self.start).is_ok()
            && head == *magic
    }

    pub fn is_mapped(&self) -> bool {
        self.mapping.is_some()
    }

    /// Whether all that was taken from the mapping so far came from the file.
    pub fn is_intact(&self) -> bool {
        self.mapping.as_ref().is_none_or(Mapping::is_intact)
    }

    /// Takes note that `len` mapped bytes at `offset` have been searched, and releases what lies
    /// more than `lag` behind them.
    pub(super) fn release(&self, offset: u64, len: usize, lag: usize) {
        let Some(mapping) = &self.mapping else { return };
        let (start, round) = ((self.start + offset) as usize, |at| at - at % RELEASE_STEP);
        let behind = round(start.saturating_sub(lag));
        let released = self.released.fetch_max(behind, Relaxed);
        if released < behind {
            mapping.release(released..behind);
        } else if released > start {
            // This thread was overtaken, and has brought released pages back.
            mapping.release(round(start)..released.min(round(start + len) + RELEASE_STEP));
        }
    }

    /// Pieces from all over a regular file. They are read, because touching a mapping costs more.
    pub fn sample(&self) -> Vec<u8> {
        let mut sample = Vec::new();
        for piece in sample_points(self.size().unwrap_or(0)) {
            let known = sample.len();
            sample.resize(known + (piece.end - piece.start) as usize, 0);
            let len =
                self.file.read_at(&mut sample[known..], self.start + piece.start).unwrap_or(0);
            sample.truncate(known + len);
        }
        sample
    }

    pub(super) fn tap(&self, left: Option<u64>) -> Tap<'_> {
        Tap { fd: self.file.as_fd(), valve: &self.valve, left, ended: false }
    }

    /// Makes a thread that waits for more input give up.
    pub fn close(&self) {
        self.valve.closed.store(true, Relaxed);
    }

    /// Leaves a seekable standard input at `offset`, or at its end, for the next program to read.
    /// Some files, such as those in `/proc`, have no end to seek to, which does no harm.
    pub fn leave_at(&self, offset: Option<u64>) {
        if self.is_stdin && self.metadata.is_file() {
            let _ = (&self.file).seek(
                offset.map_or(SeekFrom::End(0), |offset| SeekFrom::Start(self.start + offset)),
            );
        }
    }
}
