//! Opening paths, also those of a deep tree, which are longer than the system takes at once.

use rustix::fd::{AsFd, BorrowedFd, OwnedFd};
use rustix::fs::{AtFlags, CWD, Mode, OFlags, Stat, openat, statat};
use rustix::io::{Errno, retry_on_intr};
use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// Under the least `PATH_MAX` of any Unix system in use.
const LONGEST_STEP: usize = 1000;

/// Linux opens a directory more quickly if it is not to be read.
#[cfg(target_os = "linux")]
const ONLY_TO_OPEN_FROM: OFlags = OFlags::DIRECTORY.union(OFlags::PATH);
#[cfg(not(target_os = "linux"))]
const ONLY_TO_OPEN_FROM: OFlags = OFlags::DIRECTORY;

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

/// Opens the files of a walk. Those of one directory are opened from there, which saves the kernel
/// following the whole path for each: 6% of a search in Linux's source, and more in a deeper tree.
#[derive(Default)]
pub struct Siblings {
    /// The last file's path, up to its name.
    parent: Vec<u8>,
    /// It is opened for the second file.
    directory: Option<OwnedFd>,
}

impl Siblings {
    pub fn open(&mut self, path: &Path) -> io::Result<File> {
        let bytes = path.as_os_str().as_bytes();
        let (parent, name) =
            bytes.split_at(memchr::memrchr(b'/', bytes).map_or(0, |slash| slash + 1));
        if parent != self.parent {
            parent.clone_into(&mut self.parent);
            self.directory = None;
        } else if self.directory.is_none() && !parent.is_empty() {
            let open = |from: BorrowedFd, rest: &[u8]| open_at(from, rest, ONLY_TO_OPEN_FROM);
            self.directory = reach(OsStr::from_bytes(parent).as_ref(), open).ok();
        }
        if let Some(directory) = &self.directory
            && let Ok(file) = open_at(directory.as_fd(), name, OFlags::empty())
        {
            return Ok(file.into());
        }
        // Its descriptor may be the one that was lacking.
        self.directory = None;
        file(path)
    }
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
