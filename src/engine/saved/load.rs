//! Opening a set.

use super::annotations::{Annotations, BlankLines};
use super::header::{self, Header};
use super::index::{self, SavedIndex};
use super::sections::{Bytes, Reader, require};
use super::{IndexKind, Packed, SetError};
use crate::engine::Needles;
use crate::memory::Store;
use crate::platform::Mapping;
use crate::text::case::Folding;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

/// A set up to this size is read into memory and checked whole, which takes about a millisecond.
/// Tests and fuzzers treat every set as a large one.
const LARGEST_READ: u64 = if cfg!(any(test, fuzzing)) { 0 } else { 4 << 20 };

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
    bytes: Bytes,
    header: Header,
    /// The arena, while it is not unpacked.
    packed: Option<Arc<Packed>>,
    /// Where the index's arrays start, and its numbers.
    index_starts: (usize, usize),
    /// When it was last written, and its first bytes, which hold its checksums.
    as_opened: (Option<SystemTime>, [u8; header::SIZE]),
}

impl SavedSet {
    /// Maps a large set, and reads any other.
    pub fn open(path: &Path) -> Result<Self, SetError> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        let is_large = metadata.is_file() && metadata.len() > LARGEST_READ;
        // SAFETY: a set is used as arrays of plain numbers, and every index into them is checked.
        #[allow(unsafe_code)]
        let mapping = is_large.then(|| unsafe { Mapping::new(&file) }.ok()).flatten();
        match mapping {
            Some(mapping) => {
                Self::parse(Bytes::Mapped(Arc::new(mapping)), metadata.modified().ok())
            }
            None => Self::read(file),
        }
    }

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

    fn parse(bytes: Bytes, modified: Option<SystemTime>) -> Result<Self, SetError> {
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

    /// One line for each fact.
    pub fn describe(&self) -> Vec<String> {
        let index = match self.index.as_ref().map(|saved| saved.folding) {
            None => match IndexKind::of(self.file.header.index_kind) {
                Some(IndexKind::None) => "none; each search builds its own",
                Some(IndexKind::Ngrams) => "n-grams",
                Some(IndexKind::Indicators | IndexKind::IndicatorsWithRules) => "indicators",
                _ => "from another release; each search builds its own",
            },
            Some(Folding::None) => "case-sensitive",
            Some(Folding::Ascii) => "ignores ASCII case",
            Some(Folding::Unicode) => "ignores case",
        };
        let mut lines = vec![
            format!("format version: {}", self.file.header.version),
            format!("needles: {}", self.needles.len()),
            format!("size: {} bytes", self.file.bytes.len()),
            format!("index: {index}"),
        ];
        lines.extend(self.file.header.is_packed.then(|| "bases: two bits each".into()));
        lines.extend(self.annotations.is_feed.then(|| "kind: feed".into()));
        lines.extend(self.annotations.values.as_ref().map(|_| "values: yes".into()));
        lines
    }
}

impl SetFile {
    /// Which kind of index it has, if this build knows that.
    pub fn index_kind(&self) -> Option<IndexKind> {
        IndexKind::of(self.header.index_kind)
    }

    /// What a [`StoredIndex`](super::StoredIndex) of `kind` wrote, if that is the set's.
    pub fn stored_index(&self, kind: IndexKind) -> Option<Reader<'_>> {
        let (at, directory) = (self.index_starts.0, &self.bytes[self.index_starts.1..]);
        (self.index_kind() == Some(kind)).then_some(Reader { file: &self.bytes, at, directory })
    }

    /// The arena, if the set's needles are still zeros.
    pub fn packed(&self) -> Option<&Arc<Packed>> {
        self.packed.as_ref()
    }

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

    /// Whether all that was taken from the set so far is what it held when it was opened. The kernel
    /// changes a file's time before it changes its bytes, and `cp -p` cannot set the checksums back.
    pub fn is_unchanged(&self) -> bool {
        let Bytes::Mapped(mapping) = &self.bytes else { return true };
        let (modified, header) = &self.as_opened;
        mapping.starts_with(header) && mapping.is_intact() && mapping.modified() == *modified
    }
}
