//! Writing a set.

use super::header::{self, Header};
use super::sections::Writer;
use super::{Annotations, IndexKind, IndexRef, Packed, StoredIndex};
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
    let index = parts.index.as_ref().map(|index| index as &dyn StoredIndex);
    write_with(parts.needles, parts.annotations, index, to)
}

/// Writes a set with the index of any pattern.
pub fn write_with(
    needles: &Needles,
    annotations: &Annotations,
    index: Option<&dyn StoredIndex>,
    to: &mut impl Write,
) -> io::Result<()> {
    let may_pack = index.is_some_and(StoredIndex::takes_packed_bases);
    let packed = if may_pack { Packed::of(&needles.bytes)? } else { None };
    let (kind, mut writer) = (index.map_or(IndexKind::None, StoredIndex::kind), Writer::default());
    match &packed {
        Some(packed) => packed.write(&mut writer),
        None => writer.items(&needles.bytes),
    }
    writer.items(if needles.is_empty() { &[0] } else { &needles.starts });
    annotations.write(&mut writer);
    index.into_iter().for_each(|index| index.write(&mut writer));
    let Writer { body, directory } = writer;
    let mut crc = crc32fast::Hasher::new();
    body.iter().for_each(|part| crc.update(part));
    let is_old_kind = matches!(kind, IndexKind::None | IndexKind::Literals);
    let header = Header {
        // What version 2 can hold is written as that, so that older releases open it.
        version: if is_old_kind && !annotations.are_values_defaults { 2 } else { 3 },
        index_kind: kind as u32,
        file_len: (header::SIZE
            + body.iter().map(|part| part.len()).sum::<usize>()
            + directory.len()) as u64,
        needles: needles.len() as u64,
        arena_len: needles.bytes.len() as u64,
        directory_len: directory.len() as u64,
        contents: needles.contents,
        is_packed: packed.is_some(),
        body_checksum: crc.finalize(),
    };
    to.write_all(&header.encode(&directory))?;
    body.iter().try_for_each(|part| to.write_all(part))?;
    to.write_all(&directory)
}
