//! Reading one directory.

use super::files::{kind_of, open_directory, status, status_of};
use crate::platform::{FileKind, Identity};
use rustix::fs::{AtFlags, Dir, DirEntry, FileType, statat};
use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// The entries of a directory, less `.` and `..`, in no order.
pub struct Listing {
    entries: Dir,
    pub identity: Identity,
}

pub struct Listed(DirEntry);

impl Listed {
    pub fn name(&self) -> &OsStr {
        OsStr::from_bytes(self.0.file_name().to_bytes())
    }
}

impl Listing {
    pub fn open(path: &Path) -> io::Result<Self> {
        let directory = open_directory(path)?;
        Ok(Self { identity: status(&directory)?.identity, entries: Dir::new(directory)? })
    }

    pub fn read(&mut self) -> io::Result<Option<Listed>> {
        while let Some(entry) = self.entries.read().transpose()? {
            if !matches!(entry.file_name().to_bytes(), b"." | b"..") {
                return Ok(Some(Listed(entry)));
            }
        }
        Ok(None)
    }

    /// Most file systems tell the kind with the name, and then this asks nothing.
    pub fn kind_of(&self, listed: &Listed, follows_links: bool) -> io::Result<FileKind> {
        let flags = match listed.0.file_type() {
            FileType::Symlink | FileType::Unknown if follows_links => AtFlags::empty(),
            FileType::Unknown => AtFlags::SYMLINK_NOFOLLOW,
            known => return Ok(kind_of(known)),
        };
        Ok(status_of(&statat(self.entries.fd()?, listed.0.file_name(), flags)?).kind)
    }
}
