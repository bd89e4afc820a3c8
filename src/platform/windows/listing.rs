//! Reading one directory. A junction counts as a link.

use super::files::status_at;
use crate::platform::{FileKind, Identity};
use std::ffi::{OsStr, OsString};
use std::fs::{self, DirEntry, ReadDir};
use std::io;
use std::path::Path;

pub struct Listing {
    entries: ReadDir,
    pub identity: Identity,
}

pub struct Listed {
    entry: DirEntry,
    name: OsString,
}

impl Listed {
    pub fn name(&self) -> &OsStr {
        &self.name
    }
}

impl Listing {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self { entries: fs::read_dir(path)?, identity: status_at(path)?.identity })
    }

    pub fn read(&mut self) -> io::Result<Option<Listed>> {
        Ok(self.entries.next().transpose()?.map(|entry| Listed { name: entry.file_name(), entry }))
    }

    pub fn kind_of(&self, listed: &Listed, follows_links: bool) -> io::Result<FileKind> {
        Ok(match listed.entry.file_type()? {
            kind if kind.is_symlink() && follows_links => status_at(&listed.entry.path())?.kind,
            kind if kind.is_symlink() => FileKind::Link,
            kind if kind.is_dir() => FileKind::Directory,
            _ => FileKind::Regular,
        })
    }
}
