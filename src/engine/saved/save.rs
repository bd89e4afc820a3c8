//! Writing a set.

use super::Annotations;
use super::header::{self, Header};
use super::index::{self, IndexRef};
use super::sections::Writer;
use crate::engine::Needles;
use std::io::{self, Write};

/// What goes into a set.
#[derive(Clone, Copy)]
pub struct SetParts<'a> {
    pub needles: &'a Needles,
    pub annotations: &'a Annotations,
    pub index: Option<IndexRef<'a>>,
}

pub fn write(parts: SetParts, to: &mut impl Write) -> io::Result<()> {
    let (needles, mut writer) = (parts.needles, Writer::default());
    writer.items(&needles.bytes);
    writer.items(if needles.is_empty() { &[0] } else { &needles.starts });
    parts.annotations.write(&mut writer);
    parts.index.into_iter().for_each(|index| index::write(index, &mut writer));
    let Writer { body, directory } = writer;
    let mut crc = crc32fast::Hasher::new();
    body.iter().for_each(|part| crc.update(part));
    let header = Header {
        version: header::VERSION,
        index_kind: parts.index.map_or(index::NONE, |_| index::KIND),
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
