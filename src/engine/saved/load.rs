//! Opening a set.

use super::SetError;
use super::annotations::{Annotations, BlankLines};
use super::header::{self, Header};
use super::index::{self, SavedIndex};
use super::sections::{Bytes, Reader, require};
use crate::engine::Needles;
use crate::memory::Mapping;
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
    pub needles: Needles,
    pub annotations: Annotations,
    /// `None` if it has none that this build can use.
    pub index: Option<SavedIndex>,
    pub file: SetFile,
}

/// The file behind a set. A large one is mapped, so the set changes if someone writes over it.
pub struct SetFile {
    bytes: Bytes,
    header: Header,
    /// When it was last written, and its first bytes, which hold its checksums.
    as_opened: (Option<SystemTime>, [u8; header::SIZE]),
}

impl SavedSet {
    /// Maps a large set, and reads any other.
    pub fn open(path: &Path) -> Result<Self, SetError> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        let is_large = metadata.is_file() && metadata.len() > LARGEST_READ;
        match is_large.then(|| Mapping::new(&file).ok()).flatten() {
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
        let set = Self::parse(Bytes::Read(bytes), None)?;
        if !cfg!(any(test, fuzzing)) {
            set.verify()?;
        }
        Ok(set)
    }

    fn parse(bytes: Bytes, modified: Option<SystemTime>) -> Result<Self, SetError> {
        let as_opened = (modified, *Header::recognise(&bytes)?);
        let (header, directory) = Header::decode(&bytes)?;
        let mut reader = Reader { file: &bytes, at: header::SIZE, directory };
        let (arena, starts) =
            (reader.items(header.arena_len)?, reader.items(header.needles.saturating_add(1))?);
        let needles = Needles { bytes: arena, starts, contents: header.contents };
        let mut annotations = match header.version {
            // It does not say where an empty needle came from, and that is nearly always a blank line.
            1 => Annotations { blank_lines: BlankLines::Kept, ..Annotations::default() },
            _ => Annotations::read(needles.len(), &mut reader)?,
        };
        let index = index::read(header.index_kind, &needles, &mut reader)?;
        let ignores_case = index.as_ref().is_some_and(|index| index.folding != Folding::None);
        if header.version == 1 && ignores_case {
            annotations.add_option("-i");
        }
        Ok(Self { needles, annotations, index, file: SetFile { bytes, header, as_opened } })
    }

    /// Reads every byte, and checks it.
    pub fn verify(&self) -> Result<(), SetError> {
        self.file.verify(&self.needles, &self.annotations)
    }

    /// One line for each fact.
    pub fn describe(&self) -> Vec<String> {
        let index = match self.index.as_ref().map(|saved| saved.folding) {
            None if self.file.header.index_kind == index::NONE => {
                "none; each search builds its own"
            }
            None => "from another release; each search builds its own",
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
        lines.extend(self.annotations.is_feed.then(|| "kind: feed".into()));
        lines.extend(self.annotations.values.as_ref().map(|_| "values: yes".into()));
        lines
    }
}

impl SetFile {
    /// Checks the file, and the parts that were taken from it.
    pub fn verify(&self, needles: &Needles, annotations: &Annotations) -> Result<(), SetError> {
        let body = &self.bytes[header::SIZE..self.bytes.len() - self.header.directory_len as usize];
        if crc32fast::hash(body) != self.header.body_checksum {
            return Err(SetError::Damaged("its checksum is wrong"));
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
