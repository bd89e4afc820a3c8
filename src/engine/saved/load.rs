//! Opening a set.

use super::SetError;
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

/// A set up to this size is checked whole whenever it is searched, which takes under a millisecond.
/// Tests and fuzzers treat every set as a large one.
const ALWAYS_CHECKED: usize = if cfg!(any(test, fuzzing)) { 0 } else { 4 << 20 };

pub struct SavedSet {
    file: Bytes,
    header: Header,
    needles: Needles,
    index: Option<SavedIndex>,
}

impl SavedSet {
    pub fn open(path: &Path) -> Result<Self, SetError> {
        let mut file = File::open(path)?;
        if let Some(mapping) =
            file.metadata()?.is_file().then(|| Mapping::new(&file).ok()).flatten()
        {
            return Self::parse(Bytes::Mapped(Arc::new(mapping)));
        }
        let mut bytes = Vec::new();
        (&mut file).take(header::SIZE as u64).read_to_end(&mut bytes)?;
        Header::recognise(&bytes)?;
        file.read_to_end(&mut bytes)?;
        Self::from_bytes(bytes)
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, SetError> {
        Self::parse(Bytes::Read(bytes))
    }

    fn parse(file: Bytes) -> Result<Self, SetError> {
        let (header, directory) = Header::decode(&file)?;
        let mut reader = Reader { file: &file, at: header::SIZE, directory };
        let (bytes, starts) =
            (reader.items(header.arena_len)?, reader.items(header.needles.saturating_add(1))?);
        let needles = Needles { bytes, starts, contents: header.contents };
        let index = if header.index_kind == index::KIND {
            index::read(&needles, &mut reader)?
        } else {
            None
        };
        Ok(Self { file, header, needles, index })
    }

    /// The file, to ask after a search whether it stayed as it was.
    pub fn mapping(&self) -> Option<Arc<Mapping>> {
        match &self.file {
            Bytes::Mapped(mapping) => Some(Arc::clone(mapping)),
            Bytes::Read(_) => None,
        }
    }

    /// Reads every byte, and checks it.
    pub fn verify(&self) -> Result<(), SetError> {
        let body = &self.file[header::SIZE..self.file.len() - self.header.directory_len as usize];
        if crc32fast::hash(body) != self.header.body_checksum {
            return Err(SetError::Damaged("its checksum is wrong"));
        }
        let Needles { bytes, starts, .. } = &self.needles;
        require(
            starts[0] == 0
                && starts.is_sorted_by(|a, b| a < b)
                && starts.last() == Some(&(bytes.len() as u64)),
        )
    }

    /// One line for each fact.
    pub fn describe(&self) -> Vec<String> {
        let index = match self.index.as_ref().map(|saved| saved.folding) {
            None => "from another release; each search builds its own",
            Some(Folding::None) => "case-sensitive",
            Some(Folding::Ascii) => "ignores ASCII case",
            Some(Folding::Unicode) => "ignores case",
        };
        vec![
            format!("format version: {}", header::VERSION),
            format!("needles: {}", self.needles.len()),
            format!("size: {} bytes", self.file.len()),
            format!("index: {index}"),
        ]
    }

    pub fn needles(&self) -> &Needles {
        &self.needles
    }

    /// The needles alone, checked.
    pub fn into_needles(self) -> Result<Needles, SetError> {
        self.verify()?;
        Ok(self.needles)
    }

    /// Takes the saved index out, if there is one and it `suits`.
    pub fn take_index(
        &mut self,
        suits: impl FnOnce(&SavedIndex, &Needles) -> bool,
    ) -> Option<SavedIndex> {
        self.index.take_if(|saved| suits(saved, &self.needles))
    }

    /// The needles that go with the saved index, checked only if the set is small.
    pub fn into_indexed_needles(self) -> Result<Needles, SetError> {
        if (..=ALWAYS_CHECKED).contains(&self.file.len()) {
            self.verify()?;
        }
        Ok(self.needles)
    }
}
