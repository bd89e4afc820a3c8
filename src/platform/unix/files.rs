//! Opening files and asking about them, also by paths that are longer than the system takes at once.

use crate::platform::{FileKind, Identity, Status};
use rustix::fd::{AsFd, BorrowedFd, OwnedFd};
use rustix::fs::{AtFlags, CWD, FileType, Mode, OFlags, Stat, fstat, openat, statat};
use rustix::io::{Errno, retry_on_intr};
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::Duration;

/// `read_at` and `read_exact_at`, which leave the file standing where it is.
pub use std::os::unix::fs::FileExt;

/// Under the least `PATH_MAX` of any Unix system in use.
const LONGEST_STEP: usize = 1000;

/// Opens `path` for reading. Others can still write, rename and remove it.
pub fn open(path: &Path) -> io::Result<File> {
    reach(path, |from, rest| open_at(from, rest, OFlags::empty())).map(File::from)
}

pub(super) fn open_directory(path: &Path) -> io::Result<OwnedFd> {
    reach(path, |from, rest| open_at(from, rest, OFlags::DIRECTORY))
}

/// Opens `path` for writing if it must not be replaced by a file: a pipe, a device, or a name for a
/// descriptor that someone else has opened.
pub fn open_in_place(path: &Path) -> Option<io::Result<File>> {
    let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"]
        .iter()
        .any(|start| path.starts_with(start));
    let is_special = || status_at(path).is_ok_and(|status| !status.is_regular());
    (is_descriptor || is_special()).then(|| File::options().append(true).open(path))
}

pub fn status(file: impl AsFd) -> io::Result<Status> {
    Ok(status_of(&fstat(file)?))
}

/// Follows links.
pub fn status_at(path: &Path) -> io::Result<Status> {
    Ok(status_of(&reach(path, |from, rest| statat(from, rest, AtFlags::empty()))?))
}

/// When the file's contents or status last changed, since 1970. Unlike the time of the last write, no
/// program can set it back.
pub fn last_change(path: &Path) -> io::Result<Duration> {
    fs::metadata(path).map(|file| Duration::new(file.ctime() as u64, file.ctime_nsec() as u32))
}

// The fields have other types on other systems.
#[allow(clippy::unnecessary_cast)]
pub(super) fn status_of(stat: &Stat) -> Status {
    Status {
        kind: kind_of(FileType::from_raw_mode(stat.st_mode)),
        len: stat.st_size as u64,
        identity: Identity(stat.st_dev as u64, stat.st_ino as u64),
    }
}

pub(super) fn kind_of(file_type: FileType) -> FileKind {
    match file_type {
        FileType::RegularFile => FileKind::Regular,
        FileType::Directory => FileKind::Directory,
        FileType::Symlink => FileKind::Link,
        FileType::Fifo | FileType::Socket => FileKind::Pipe,
        _ => FileKind::Device,
    }
}

fn open_at(from: BorrowedFd, path: &[u8], flags: OFlags) -> Result<OwnedFd, Errno> {
    retry_on_intr(|| openat(from, path, flags | OFlags::RDONLY | OFlags::CLOEXEC, Mode::empty()))
}

/// Calls `finish` with a directory, and with what is left of `path` from there.
fn reach<T>(path: &Path, finish: impl Fn(BorrowedFd, &[u8]) -> Result<T, Errno>) -> io::Result<T> {
    let mut rest = path.as_os_str().as_encoded_bytes();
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
