//! Replacing a file so that the old one stays whole until the new one is.

use crate::platform::{self, Access, Limits};
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// A file under a temporary name, which is removed unless it is committed.
pub struct Replacement {
    pub file: File,
    pub temporary: PathBuf,
    pub path: PathBuf,
    /// It is on the disk, under its name, once it is committed. A large set needs that: it is searched
    /// without a look at its checksum.
    pub is_durable: bool,
    is_committed: bool,
}

impl Replacement {
    /// Starts the file that is to be where `path` leads. It has the owner and permissions of any old
    /// one, and lets in nobody whom its `sources` keep out.
    pub fn of(path: &Path, sources: Vec<Access>) -> io::Result<Self> {
        let limits = Limits { replaced: Access::at(path), sources, is_copy: false };
        Self::at(follow_links(path)?, &limits)
    }

    /// Starts the file that is to be called `path`, in place of any link there.
    pub fn at(path: PathBuf, limits: &Limits) -> io::Result<Self> {
        let temporary =
            path.with_file_name(format!(".rkgrep-{:016x}", RandomState::new().hash_one(())));
        let file = platform::create_file(&temporary, limits)?;
        Ok(Self { file, temporary, path, is_durable: false, is_committed: false })
    }

    /// Makes sure that a file which is about to be replaced is not lost to a crash, or to a full disk
    /// that a network file system reports late.
    pub fn sync(&self) -> io::Result<()> {
        if self.is_durable || self.path.exists() { platform::sync(&self.file) } else { Ok(()) }
    }

    pub fn commit(&mut self) -> io::Result<()> {
        fs::rename(&self.temporary, &self.path)?;
        self.is_committed = true;
        if let Some(folder) = self.path.parent().filter(|_| self.is_durable) {
            // Not every file system can sync a folder, and either file that a crash leaves is whole.
            let _ = File::open(folder).and_then(|folder| folder.sync_all());
        }
        Ok(())
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        if !self.is_committed {
            let _ = fs::remove_file(&self.temporary);
        }
    }
}

/// Makes `path` hold what `write` writes.
pub fn replace(path: &Path, write: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    if fs::metadata(path).is_ok_and(|old| !old.is_file()) {
        // A pipe or a device must not be replaced by a file.
        let mut file = File::options().write(true).open(path)?;
        return refuse_terminal(&file).and_then(|()| write(&mut file));
    }
    let mut new = Replacement::of(path, Vec::new())?;
    new.is_durable = true;
    write(&mut new.file)?;
    new.sync()?;
    new.commit()
}

pub fn refuse_terminal(file: &File) -> io::Result<()> {
    if file.is_terminal() {
        return Err(io::Error::other("a set is binary, and is not written to a terminal"));
    }
    Ok(())
}

/// Where `path` leads, whether or not a file is there.
pub fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(platform::too_many_links())
}
