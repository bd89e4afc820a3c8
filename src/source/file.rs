//! One opened input.

use super::backlog::Backlog;
use super::descriptor::{Descriptor, Signals};
use super::notes::Notes;
use crate::engine::sieve::sample_points;
use crate::platform::{self, Access, FileExt, FileKind, Identity, Mapping};
use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

/// Searched parts of a mapping are released in steps of this size, which no page exceeds.
const RELEASE_STEP: usize = 4 << 20;

/// What has come from disk anyway once the start of a mapping has been touched: two huge pages.
const FIRST_PAGES: usize = 4 << 20;

/// Among many files, a smaller one is read, by one thread. Mapping it, or sharing it, would hold up
/// the other threads for longer than it saves.
const LARGE_AMONG_MANY: u64 = 32 << 20;

pub struct Source {
    pub(super) file: File,
    /// The length that a regular file had when it was opened.
    pub len: Option<u64>,
    pub identity: Identity,
    is_stdin: bool,
    /// Other threads have other files to search.
    pub is_one_of_many: bool,
    /// Standard input need not stand at its start.
    pub(super) start: u64,
    pub(super) mapping: Option<Mapping>,
    /// How much of the mapping has been released.
    released: AtomicUsize,
    pub(super) signals: Signals,
    /// Compressed parts of it that any thread may decode.
    pub backlog: Backlog,
    pub notes: Notes,
}

impl Source {
    /// Opens `path`, or standard input for `None`.
    pub fn open(path: Option<&Path>) -> io::Result<Self> {
        let Some(path) = path else {
            let mut stdin = Self::of_file(platform::standard_input()?)?;
            if stdin.len.is_some() {
                stdin.start = stdin.file.stream_position()?;
            }
            return Ok(Self { is_stdin: true, ..stdin });
        };
        Self::of_file(platform::open(path)?)
    }

    /// Takes a file that has just been opened.
    pub fn of_file(file: File) -> io::Result<Self> {
        let status = platform::status(&file)?;
        if status.kind == FileKind::Pipe {
            platform::enlarge_pipe(&file);
        }
        Ok(Self {
            file,
            len: status.is_regular().then_some(status.len),
            identity: status.identity,
            is_stdin: false,
            is_one_of_many: false,
            start: 0,
            mapping: None,
            released: AtomicUsize::new(0),
            signals: Signals::default(),
            backlog: Backlog::default(),
            notes: Notes::default(),
        })
    }

    pub fn access(&self) -> Access {
        Access::of(&self.file)
    }

    /// How many bytes a regular file says it has.
    pub fn size(&self) -> Option<u64> {
        self.len.map(|len| len.saturating_sub(self.start))
    }

    /// Maps a file of `least_size` bytes or more, if `is_plain` holds for it. Otherwise, or if
    /// mapping fails, it is read.
    pub(super) fn map_if(&mut self, least_size: usize, is_plain: impl Fn(&[u8]) -> bool) {
        if self.size().is_some_and(|size| size >= least_size as u64) && !self.is_small_among_many()
        {
            let suits =
                |mapping: &Mapping| mapping.get(self.start as usize..).is_some_and(is_plain);
            // SAFETY: the kernels' bounds depend only on the text's length. What is left is a file
            // that is written over in place between a check for UTF-8 and the use of that `str`.
            #[allow(unsafe_code)]
            let mapping = unsafe { Mapping::new(&self.file) };
            self.mapping = mapping.ok().inspect(Mapping::expect_sequential).filter(suits);
        }
    }

    pub(super) fn is_small_among_many(&self) -> bool {
        self.is_one_of_many && self.size().is_some_and(|size| size < LARGE_AMONG_MANY)
    }

    pub(super) fn mapped(&self) -> Option<&[u8]> {
        self.mapping.as_ref().map(|mapping| &mapping[self.start as usize..])
    }

    /// Whether a read would return at once, or will within `wait`.
    pub(super) fn has_input(&self, wait: Duration) -> bool {
        self.len.is_some() || platform::wait_for_input(&self.file, wait)
    }

    /// Whether this is a regular file that starts with `magic`. Nothing is used up.
    pub fn starts_with<const N: usize>(&self, magic: &[u8; N]) -> bool {
        let mut head = [0; N];
        self.len.is_some()
            && self.file.read_exact_at(&mut head, self.start).is_ok()
            && head == *magic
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
    ///
    /// From disk each would be waited for, and would leave small pages where a huge one could be. So
    /// the first piece that is not in memory makes the file's start stand for all of it.
    pub fn sample(&self) -> Vec<u8> {
        let (mut sample, disk_reads) = (Vec::new(), platform::disk_reads());
        for piece in sample_points(self.size().unwrap_or(0)) {
            let known = sample.len();
            sample.resize(known + (piece.end - piece.start) as usize, 0);
            let len =
                self.file.read_at(&mut sample[known..], self.start + piece.start).unwrap_or(0);
            sample.truncate(known + len);
            if let Some(text) = self.mapped().filter(|_| platform::disk_reads() > disk_reads) {
                let pieces = sample_points(text.len().min(FIRST_PAGES) as u64);
                return pieces
                    .flat_map(|it| &text[it.start as usize..it.end as usize])
                    .copied()
                    .collect();
            }
        }
        sample
    }

    /// Reads on from where the file stands.
    pub(super) fn reader(&self) -> Descriptor<'_> {
        Descriptor::new(&self.file, &self.signals, None, self.size())
    }

    /// Reads a regular file from `offset` on.
    pub(super) fn reader_at(&self, offset: u64) -> Descriptor<'_> {
        Descriptor::new(&self.file, &self.signals, Some(self.start + offset), Some(0))
    }

    /// Makes a thread that waits for more input give up.
    pub fn close(&self) {
        self.signals.closed.store(true, Relaxed);
    }

    pub(super) fn is_closed(&self) -> bool {
        self.signals.closed.load(Relaxed)
    }

    /// Leaves a seekable standard input at `offset`, or at its end, for the next program to read.
    /// Some files, such as those in `/proc`, have no end to seek to, which does no harm.
    pub fn leave_at(&self, offset: Option<u64>) {
        if self.is_stdin && self.len.is_some() {
            let _ = (&self.file).seek(
                offset.map_or(SeekFrom::End(0), |offset| SeekFrom::Start(self.start + offset)),
            );
        }
    }
}
