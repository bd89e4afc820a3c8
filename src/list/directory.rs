//! The files beneath a directory.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// What becomes of the files and directories whose names start with a dot.
#[derive(Clone, Copy, PartialEq)]
pub enum Hidden {
    Taken,
    Skipped,
}

/// The files beneath `root`, in the byte order of their paths. A link is followed to a file, but not
/// into a directory, where it could lead round in a circle.
pub fn files_beneath(root: &Path, hidden: Hidden) -> io::Result<Vec<PathBuf>> {
    let (mut files, mut waiting) = (Vec::new(), vec![root.to_owned()]);
    while let Some(directory) = waiting.pop() {
        let name = |error: io::Error| io::Error::other(format!("{}: {error}", directory.display()));
        for entry in fs::read_dir(&directory).map_err(name)? {
            let entry = entry.map_err(name)?;
            match entry.path() {
                _ if hidden == Hidden::Skipped
                    && entry.file_name().as_encoded_bytes().starts_with(b".") => {}
                path if entry.file_type().map_err(name)?.is_dir() => waiting.push(path),
                // A link that leads nowhere is a missing list, and opening it says so.
                path if path.is_file() || !path.exists() => files.push(path),
                _ => {}
            }
        }
    }
    files.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    Ok(files)
}
