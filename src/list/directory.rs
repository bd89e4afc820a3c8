//! The feeds beneath a directory.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// The files beneath `root` that are not hidden, in the byte order of their paths. A link is
/// followed to a file, but not into a directory, where it could lead round in a circle.
pub fn files_beneath(root: &Path) -> io::Result<Vec<PathBuf>> {
    let (mut files, mut waiting) = (Vec::new(), vec![root.to_owned()]);
    while let Some(directory) = waiting.pop() {
        let name = |error: io::Error| io::Error::other(format!("{}: {error}", directory.display()));
        for entry in fs::read_dir(&directory).map_err(name)? {
            let entry = entry.map_err(name)?;
            match entry.path() {
                _ if entry.file_name().as_bytes().starts_with(b".") => {}
                path if entry.file_type().map_err(name)?.is_dir() => waiting.push(path),
                // A link that leads nowhere is a missing feed, and opening it says so.
                path if path.is_file() || !path.exists() => files.push(path),
                _ => {}
            }
        }
    }
    files.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    Ok(files)
}
