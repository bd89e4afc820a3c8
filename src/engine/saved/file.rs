//! A set as a file: mapping it, watching it for changes, and the indexes of other patterns than literals.

use super::load::{SavedSet, SetFile};
use super::sections::{Bytes, Reader};
use super::{IndexKind, Packed, SetError};
use crate::platform::Mapping;
use crate::text::case::Folding;
use std::fs::File;
use std::path::Path;
use std::sync::Arc;

/// A set up to this size is read into memory and checked whole, which takes about a millisecond.
/// Tests and fuzzers treat every set as a large one.
const LARGEST_READ: u64 = if cfg!(any(test, fuzzing)) { 0 } else { 4 << 20 };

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

    /// Whether all that was taken from the set so far is what it held when it was opened. The kernel
    /// changes a file's time before it changes its bytes, and `cp -p` cannot set the checksums back.
    pub fn is_unchanged(&self) -> bool {
        let Bytes::Mapped(mapping) = &self.bytes else { return true };
        let (modified, header) = &self.as_opened;
        mapping.starts_with(header) && mapping.is_intact() && mapping.modified() == *modified
    }
}
