//! Replacing a file so that the old one stays whole until the new one is.

use std::fs::{self, File, Metadata};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// A file under a temporary name, which is removed unless it is committed.
pub struct Replacement {
    pub file: File,
    pub temporary: PathBuf,
    path: PathBuf,
    /// It is on the disk, under its name, once it is committed. A large set needs that: it is searched
    /// without a look at its checksum.
    pub is_durable: bool,
    is_committed: bool,
}

impl Replacement {
    /// Starts the file that is to be where `path` leads, with the owner and mode of any `old` one.
    pub fn of(path: &Path, old: Option<&Metadata>) -> io::Result<Self> {
        // Until it has the old file's owner and group, the old file's mode could let others in.
        let new = Self::at(follow_links(path)?, if old.is_some() { 0o600 } else { 0o666 })?;
        if let Some(old) = old {
            // Only root may give a file away, and others may set only a group that they are in.
            let (owner, group) = (Some(old.uid()), Some(old.gid()));
            let _ = fchown(&new.file, owner, group).or_else(|_| fchown(&new.file, None, group));
            new.file.set_permissions(old.permissions())?;
        }
        Ok(new)
    }

    /// Starts the file that is to be called `path`, in place of any link there.
    pub fn at(path: PathBuf, mode: u32) -> io::Result<Self> {
        let temporary =
            path.with_file_name(format!(".rkgrep-{:016x}", RandomState::new().hash_one(())));
        let file = File::options().write(true).create_new(true).mode(mode).open(&temporary)?;
        Ok(Self { file, temporary, path, is_durable: false, is_committed: false })
    }

    /// Makes sure that a file which is about to be replaced is not lost to a crash, or to a full disk
    /// that a network file system reports late.
    pub fn sync(&self) -> io::Result<()> {
        if self.is_durable || self.path.exists() { self.file.sync_all() } else { Ok(()) }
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
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A pipe or a device must not be replaced by a file.
        let mut file = File::options().write(true).open(path)?;
        return refuse_terminal(&file).and_then(|()| write(&mut file));
    }
    let mut new = Replacement::of(path, old.as_ref())?;
    new.is_durable = true;
    write(&mut new.file)?;
    new.sync()?;
    new.commit()
}

pub fn refuse_terminal(file: &File) -> io::Result<()> {
    match file.is_terminal() {
        true => Err(io::Error::other("a set is binary, and is not written to a terminal")),
        false => Ok(()),
    }
}

/// Where `path` leads, whether or not a file is there.
pub fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::from_raw_os_error(libc::ELOOP))
}
