//! Writing a set so that the old file stays whole until the new one is.

use super::header::{self, Header};
use super::index::{self, IndexRef};
use super::sections::Writer;
use crate::engine::Needles;
use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

/// What goes into a set.
#[derive(Clone, Copy)]
pub struct SetParts<'a> {
    pub needles: &'a Needles,
    pub index: IndexRef<'a>,
}

pub fn save(parts: SetParts, path: &Path) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A pipe or a device must not be replaced by a file.
        return write(parts, &mut File::options().write(true).open(path)?);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(Path::new("/"));
    let mut builder = tempfile::Builder::new();
    let mut new = builder
        .prefix(".rkgrep-")
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(folder)?;
    write(parts, new.as_file_mut())?;
    if let Some(old) = old {
        new.as_file().set_permissions(old.permissions())?;
    }
    new.as_file().sync_all()?;
    new.persist(&path)?;
    // Not every file system can sync a folder, and either file that a crash leaves is whole.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

pub fn write(parts: SetParts, to: &mut impl Write) -> io::Result<()> {
    let (needles, mut writer) = (parts.needles, Writer::default());
    writer.items(&needles.bytes);
    writer.items(if needles.is_empty() { &[0] } else { &needles.starts });
    index::write(parts.index, &mut writer);
    let Writer { body, directory } = writer;
    let mut crc = crc32fast::Hasher::new();
    body.iter().for_each(|part| crc.update(part));
    let header = Header {
        index_kind: index::KIND,
        file_len: (header::SIZE
            + body.iter().map(|part| part.len()).sum::<usize>()
            + directory.len()) as u64,
        needles: needles.len() as u64,
        arena_len: needles.bytes.len() as u64,
        directory_len: directory.len() as u64,
        contents: needles.contents,
        body_checksum: crc.finalize(),
    };
    to.write_all(&header.encode(&directory))?;
    body.iter().try_for_each(|part| to.write_all(part))?;
    to.write_all(&directory)
}
