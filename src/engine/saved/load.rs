//! Taking a set apart, and checking it.

use super::annotations::{Annotations, BlankLines};
use super::header::{self, Header};
use super::index::{self, SavedIndex};
use super::sections::{Bytes, Reader, require};
use super::{IndexKind, Packed, SetError};
use crate::engine::Needles;
use crate::memory::Store;
use crate::text::case::Folding;
use std::io::Read;
use std::sync::Arc;
use std::time::SystemTime;

pub struct SavedSet {
    /// Packed bases are zeros here until the set is verified.
    pub needles: Needles,
    pub annotations: Annotations,
    /// `None` if it has no index of literals that this build can use.
    pub index: Option<SavedIndex>,
    pub file: SetFile,
}

/// The file behind a set. A large one is mapped, so the set changes if someone writes over it.
pub struct SetFile {
    pub(super) bytes: Bytes,
    pub(super) header: Header,
    /// The arena, while it is not unpacked.
    pub(super) packed: Option<Arc<Packed>>,
    /// Where the index's arrays start, and its numbers.
    #[cfg_attr(not(feature = "search"), expect(dead_code))]
    pub(super) index_starts: (usize, usize),
    /// When it was last written, and its first bytes, which hold its checksums.
    #[cfg_attr(not(feature = "search"), expect(dead_code))]
    pub(super) as_opened: (Option<SystemTime>, [u8; header::SIZE]),
}

impl SavedSet {
    /// Reads a set into memory.
    pub fn read(mut reader: impl Read) -> Result<Self, SetError> {
        let mut bytes = Vec::new();
        (&mut reader).take(header::SIZE as u64).read_to_end(&mut bytes)?;
        Header::recognise(&bytes)?;
        reader.read_to_end(&mut bytes)?;
        Self::from_bytes(bytes)
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, SetError> {
        let mut set = Self::parse(Bytes::Read(bytes), None)?;
        if !cfg!(any(test, fuzzing)) {
            set.verify()?;
        }
        Ok(set)
    }

    pub(super) fn parse(bytes: Bytes, modified: Option<SystemTime>) -> Result<Self, SetError> {
        let as_opened = (modified, *Header::recognise(&bytes)?);
        let (header, directory) = Header::decode(&bytes)?;
        let mut reader = Reader { file: &bytes, at: header::SIZE, directory };
        let packed = header.is_packed.then(|| Packed::read(header.arena_len, &mut reader));
        let packed = packed.transpose()?.map(Arc::new);
        let arena = match &packed {
            // Pages that are never touched take no memory.
            Some(packed) => Store::zeroed(packed.size)?,
            None => reader.items(header.arena_len)?,
        };
        let starts = reader.items(header.needles.saturating_add(1))?;
        let needles = Needles { bytes: arena, starts, contents: header.contents };
        let mut annotations = match header.version {
            // It does not say where an empty needle came from, and that is nearly always a blank line.
            1 => Annotations { blank_lines: BlankLines::Kept, ..Annotations::default() },
            _ => Annotations::read(needles.len(), &mut reader)?,
        };
        let index_starts = (reader.at, bytes.len() - reader.directory.len());
        let index = match IndexKind::of(header.index_kind) {
            Some(IndexKind::Literals) if !header.is_packed => index::read(&needles, &mut reader)?,
            _ => None,
        };
        let ignores_case = index.as_ref().is_some_and(|index| index.folding != Folding::None);
        if header.version == 1 && ignores_case {
            annotations.add_option("-i");
        }
        let file = SetFile { bytes, header, packed, index_starts, as_opened };
        Ok(Self { needles, annotations, index, file })
    }

    /// Reads every byte, and checks it. That must come before any use of the needles without
    /// their index.
    pub fn verify(&mut self) -> Result<(), SetError> {
        self.file.verify(&mut self.needles, &self.annotations)
    }
}

impl SetFile {
    /// Checks the file and the parts that were taken from it, and unpacks the needles.
    pub fn verify(
        &mut self,
        needles: &mut Needles,
        annotations: &Annotations,
    ) -> Result<(), SetError> {
        let body = &self.bytes[header::SIZE..self.bytes.len() - self.header.directory_len as usize];
        if crc32fast::hash(body) != self.header.body_checksum {
            return Err(SetError::Damaged("its checksum is wrong"));
        }
        if let Some(packed) = self.packed.take() {
            packed.unpack(&mut needles.bytes);
        }
        let is_in_order = |Needles { bytes, starts, .. }: &Needles| {
            starts.first().is_none_or(|&first| first == 0)
                && starts.is_sorted_by(|a, b| a < b)
                && starts.last().map_or(0, |&end| end) == bytes.len() as u64
        };
        require(is_in_order(needles) && annotations.values.as_ref().is_none_or(is_in_order))
    }
}
