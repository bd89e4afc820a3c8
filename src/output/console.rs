//! Standard output and standard error: the one place that writes to them during a search.

use super::{Batch, Mark, Progress};
use rustix::event::{PollFd, PollFlags, poll};
use rustix::fd::BorrowedFd;
use rustix::io::Errno;
use rustix::stdio::{stderr, stdout};
use std::fmt::Display;
use std::io;

/// An error's text without the number that the standard library adds.
pub fn describe(error: &dyn Display) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error ").unwrap_or(text.len()));
    text
}

/// A message about the file called `name`.
pub fn about(name: &[u8], what: &dyn Display) -> String {
    format!("{}: {}", String::from_utf8_lossy(name), describe(what))
}

pub struct Console<'a> {
    program: &'a str,
    silent: bool,
    progress: &'a Progress,
    /// The line between two files' groups.
    pub separator: Vec<u8>,
    has_group: bool,
    missing_line_end: Option<u8>,
    pub had_error: bool,
    /// Why standard output cannot be written to.
    pub failure: Option<io::Error>,
}

impl<'a> Console<'a> {
    pub fn new(program: &'a str, silent: bool, progress: &'a Progress) -> Self {
        Self {
            program,
            silent,
            progress,
            separator: Vec::new(),
            has_group: false,
            missing_line_end: None,
            had_error: false,
            failure: None,
        }
    }

    /// Writes `batch` and empties it. Returns false once standard output has failed.
    pub fn write(&mut self, batch: &mut Batch) -> bool {
        let mut written = 0;
        for (at, mark) in batch.marks.drain(..) {
            self.print(&batch.bytes[written..at]);
            self.act(mark);
            written = at;
        }
        self.print(&batch.bytes[written..]);
        batch.clear();
        self.failure.is_none()
    }

    pub fn act(&mut self, mark: Mark) {
        self.had_error |= matches!(mark, Mark::FileError(_) | Mark::Error(_));
        match mark {
            Mark::FileError(_) | Mark::Note(_) if self.silent => {}
            Mark::FileError(text)
            | Mark::Error(text)
            | Mark::Note(text)
            | Mark::ResultOnStderr(text) => {
                let line = format!("{}: {text}\n", self.program);
                // There is nowhere left to report that this failed.
                let _ = self.progress.around_message(|| write_all(stderr(), line.as_bytes()));
            }
            Mark::FirstGroup if self.has_group => self.print(&self.separator.clone()),
            Mark::FirstGroup => self.has_group = true,
            Mark::Unfinished(line_end) => self.missing_line_end = Some(line_end),
        }
    }

    pub fn print(&mut self, bytes: &[u8]) {
        if !bytes.is_empty() && self.failure.is_none() {
            let line_end = self.missing_line_end.take();
            let write = || {
                write_all(stdout(), line_end.as_slice()).and_then(|()| write_all(stdout(), bytes))
            };
            self.failure = self.progress.around_results(bytes.ends_with(b"\n"), write).err();
        }
    }
}

/// Goes on after short and interrupted writes, and waits if someone made `fd` non-blocking.
fn write_all(fd: BorrowedFd, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        match rustix::io::write(fd, bytes) {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(len) => bytes = &bytes[len..],
            Err(Errno::INTR) => {}
            Err(Errno::AGAIN) => _ = poll(&mut [PollFd::new(&fd, PollFlags::OUT)], None),
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}
