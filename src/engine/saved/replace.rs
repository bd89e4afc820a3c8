//! Replacing a file so that the old one stays whole until the new one is.

use std::fs::{self, File, Metadata};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Makes `path` hold what `write` writes.
pub fn replace(path: &Path, write: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A pipe or a device must not be replaced by a file.
        let mut file = File::options().write(true).open(path)?;
        if file.is_terminal() {
            return Err(io::Error::other("a set is binary, and is not written to a terminal"));
        }
        return write(&mut file);
    }
    let path = follow_links(path)?;
    let folder = path.parent().unwrap_or(Path::new("/"));
    let temporary = folder.join(format!(".rkgrep-{:016x}", RandomState::new().hash_one(())));
    // Until it has the old file's owner and group, the old file's mode could let others in.
    let mode = if old.is_some() { 0o600 } else { 0o666 };
    let mut new = File::options().write(true).create_new(true).mode(mode).open(&temporary)?;
    let outcome = (|| {
        old.map_or(Ok(()), |old| take_over(&new, &old))?;
        write(&mut new)?;
        new.sync_all()?;
        fs::rename(&temporary, &path)
    })();
    if outcome.is_err() {
        let _ = fs::remove_file(&temporary);
    }
    // Not every file system can sync a folder, and either file that a crash leaves is whole.
    outcome.map(|()| _ = File::open(folder).and_then(|folder| folder.sync_all()))
}

/// Where `path` leads, whether or not a file is there.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::from_raw_os_error(libc::ELOOP))
}

/// Only root may give a file away, and others may set only a group that they are in.
fn take_over(new: &File, old: &Metadata) -> io::Result<()> {
    let (owner, group) = (Some(old.uid()), Some(old.gid()));
    let _ = fchown(new, owner, group).or_else(|_| fchown(new, None, group));
    new.set_permissions(old.permissions())
}
