//! Opening paths, also those of a deep tree, which are longer than the system takes at once.

use rustix::fd::{AsFd, BorrowedFd, OwnedFd};
use rustix::fs::{AtFlags, CWD, Mode, OFlags, Stat, openat, statat};
use rustix::io::{Errno, retry_on_intr};
use std::fs::File;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// Under the least `PATH_MAX` of any Unix system in use.
const LONGEST_STEP: usize = 1000;

pub fn file(path: &Path) -> io::Result<File> {
    reach(path, |from, rest| open_at(from, rest, OFlags::empty())).map(File::from)
}

pub fn directory(path: &Path) -> io::Result<OwnedFd> {
    reach(path, |from, rest| open_at(from, rest, OFlags::DIRECTORY))
}

/// Follows links.
pub fn stat(path: &Path) -> io::Result<Stat> {
    reach(path, |from, rest| statat(from, rest, AtFlags::empty()))
}

fn open_at(from: BorrowedFd, path: &[u8], flags: OFlags) -> Result<OwnedFd, Errno> {
    retry_on_intr(|| openat(from, path, flags | OFlags::RDONLY | OFlags::CLOEXEC, Mode::empty()))
}

/// Calls `finish` with a directory, and with what is left of `path` from there.
fn reach<T>(path: &Path, finish: impl Fn(BorrowedFd, &[u8]) -> Result<T, Errno>) -> io::Result<T> {
    let mut rest = path.as_os_str().as_bytes();
    match finish(CWD, rest) {
        Err(Errno::NAMETOOLONG) => {}
        outcome => return Ok(outcome?),
    }
    let mut directory: Option<OwnedFd> = None;
    loop {
        let from = directory.as_ref().map_or(CWD, AsFd::as_fd);
        if rest.len() <= LONGEST_STEP {
            return Ok(finish(from, rest)?);
        }
        let is_cut = |&at: &usize| rest[at - 1] == b'/' && rest[at] != b'/';
        let cut = (1..LONGEST_STEP).rfind(is_cut).ok_or(Errno::NAMETOOLONG)?;
        directory = Some(open_at(from, &rest[..cut], OFlags::DIRECTORY)?);
        rest = &rest[cut..];
    }
}
