//! Making files that let in nobody who was kept out before.
//!
//! Permissions are checked when a file is opened, so a file must be narrow enough from the moment that
//! it exists, and not only from its first byte.

use super::acl;
use crate::platform::Limits;
use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

/// Who may use a file.
#[derive(Clone, Debug)]
pub struct Access {
    mode: u32,
    owner: u32,
    group: u32,
    acl: Option<Vec<u8>>,
}

impl Access {
    fn new(metadata: &Metadata, acl: Option<Vec<u8>>) -> Self {
        Self { mode: metadata.mode() & 0o7777, owner: metadata.uid(), group: metadata.gid(), acl }
    }

    /// Of the regular file that `path` leads to.
    pub fn at(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok().filter(Metadata::is_file)?;
        Some(Self::new(&metadata, acl::at(path)))
    }

    /// The bits that a file of `group` may have, if it is to let in no more than this mode does.
    fn allowed_in(&self, group: Option<u32>) -> u32 {
        if group == Some(self.group) {
            return self.mode | 0o7700;
        }
        // Anybody may be in the one group and not in the other.
        let for_all = self.mode & self.mode >> 3 & 0o7;
        0o5700 | for_all << 3 | for_all
    }

    /// The same for a file that will not have this one's list, whose entries may keep anybody out.
    fn allowed_to_copy_in(&self, group: Option<u32>) -> u32 {
        if self.acl.is_some() { 0o7700 } else { self.allowed_in(group) }
    }
}

#[cfg(feature = "search")]
impl Access {
    /// Of an open file. What comes through a pipe or from a device counts as private.
    pub fn of(file: &File) -> Self {
        match file.metadata() {
            Ok(metadata) if metadata.is_file() => Self::new(&metadata, acl::of(file)),
            _ => Self { mode: 0o600, owner: u32::MAX, group: u32::MAX, acl: None },
        }
    }

    /// Files may owe their privacy to their directory. If `mirror` lets in people whom the directory
    /// `source` keeps out, this is the limit that the files in `mirror` need for that.
    pub fn lost_between(source: &Path, mirror: &Path) -> Option<Self> {
        let metadata = fs::metadata(source).ok().filter(Metadata::is_dir)?;
        let (source, mirror) = (Self::new(&metadata, acl::at(source)), fs::metadata(mirror).ok()?);
        let is_wider = mirror.mode() & 0o011 & !source.allowed_to_copy_in(Some(mirror.gid())) != 0;
        // Whoever may enter the directory is limited by each file alone.
        is_wider.then(|| Self { mode: (source.mode & 0o111) * 0o7, ..source })
    }
}

/// Makes a new file for writing.
pub fn create_file(path: &Path, limits: &Limits) -> io::Result<File> {
    let create = |mode| File::options().write(true).create_new(true).mode(mode).open(path);
    let Limits { replaced, sources, is_copy } = limits;
    let allowed_in = |group| {
        sources.iter().fold(0o7777, |allowed, source| allowed & source.allowed_to_copy_in(group))
    };
    let own = sources.first().filter(|_| *is_copy).map(|source| source.mode & 0o777);
    let (mode, owner, group) = if let Some(old) = replaced {
        (old.mode & own.unwrap_or(0o7777), Some(old.owner), old.group)
    } else {
        let mode = own.unwrap_or(0o666);
        let has_say = |source: &&Access| allowed_in(Some(source.group)) != allowed_in(None);
        let Some(Access { group, .. }) = sources.iter().find(has_say) else {
            return create(mode & allowed_in(None));
        };
        // The group matters, and is not known yet. A file that stays empty shows what the umask leaves.
        let trial = create(mode)?.metadata();
        fs::remove_file(path)?;
        (trial?.mode() & 0o777, None, *group)
    };
    let file = create(0o600)?;
    // Only root may give a file away, and others may set only a group that they are in.
    let _ = fchown(&file, owner, Some(group)).or_else(|_| fchown(&file, None, Some(group)));
    let group = file.metadata().ok().map(|made| made.gid());
    let mut mode = mode & allowed_in(group);
    if let Some(old) = replaced {
        mode &= old.allowed_in(group);
    }
    let list = replaced.as_ref().and_then(|old| old.acl.as_deref());
    // Setting a list sets the mode too, so it is set only where nothing had to be taken away.
    let is_unchanged = replaced.as_ref().is_some_and(|old| old.mode == mode);
    if !acl::set(&file, list.filter(|_| is_unchanged)) || list.is_some() && !is_unchanged {
        mode &= 0o7700;
    }
    // A file system without modes refuses, and then the file is no wider than it was made.
    let _ = file.set_permissions(Permissions::from_mode(mode));
    Ok(file)
}

/// Makes a directory for what comes out of `source`, which is a directory, an archive or nothing.
#[cfg(feature = "search")]
pub fn create_directory(path: &Path, source: &Path) -> io::Result<()> {
    use std::os::unix::fs::DirBuilderExt;
    let create = |mode| fs::DirBuilder::new().mode(mode).create(path);
    let Ok(metadata) = fs::metadata(source) else { return create(0o777) };
    let mut source = Access::new(&metadata, acl::at(source));
    if !metadata.is_dir() {
        source.mode |= (source.mode & 0o444) >> 2;
    }
    // Unlike a file, a directory is checked at each use, so it may be narrowed while it is empty.
    create(source.allowed_to_copy_in(Some(source.group)) & 0o777)?;
    let made = fs::metadata(path)?;
    let allowed = source.allowed_to_copy_in(Some(made.gid()));
    if made.mode() & 0o077 & !allowed != 0
        && std::os::unix::fs::chown(path, None, Some(source.group)).is_err()
    {
        fs::set_permissions(path, Permissions::from_mode(made.mode() & allowed))?;
    }
    Ok(())
}

/// Fails if `path` is a file that its user has protected, which renaming would replace all the same.
#[cfg(feature = "search")]
pub fn refuse_read_only(path: &Path) -> io::Result<()> {
    match rustix::fs::access(path, rustix::fs::Access::WRITE_OK) {
        Err(error @ rustix::io::Errno::ACCESS) => Err(error.into()),
        _ => Ok(()),
    }
}
