//! Where needles come from.

use super::NeedleKind;
use super::directory::{Hidden, files_beneath};
use super::feed::Columns;
use crate::engine::Needles;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Some needles, and the columns to take if they stand in a table.
#[derive(Clone)]
pub struct ListSource {
    pub origin: Origin,
    /// One column or path, or several with commas between them.
    pub key: Option<Vec<u8>>,
    pub value: Option<Vec<u8>>,
}

#[derive(Clone)]
pub enum Origin {
    /// Each of its lines is a needle.
    Argument(Vec<u8>),
    /// `-` is standard input.
    File(ListFormat, PathBuf),
    Memory(Arc<MemoryList>),
}

/// What a file is read as. A saved set is recognised in place of a list or a feed too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ListFormat {
    /// A list of the search's own kind of needle.
    Needles,
    /// A list of literals, whatever that kind is.
    Literals,
    /// A feed, or a directory of them.
    Feed,
    Set,
    /// A file that is one literal, or a directory of them.
    Documents,
}

/// Needles that are taken as they are, so that the caller knows their ids. Only indicators are
/// read, each string as a line of a feed.
pub struct MemoryList {
    /// `None` stands for the search's own kind.
    pub kind: Option<NeedleKind>,
    pub needles: Needles,
    /// One for each needle.
    pub values: Option<Needles>,
}

impl From<Origin> for ListSource {
    fn from(origin: Origin) -> Self {
        Self { origin, key: None, value: None }
    }
}

impl ListSource {
    pub fn path(&self) -> Option<&Path> {
        if let Origin::File(_, path) = &self.origin { Some(path) } else { None }
    }

    pub fn is_documents(&self) -> bool {
        matches!(self.origin, Origin::File(ListFormat::Documents, _))
    }

    /// The files that would be read now. A directory that cannot be listed has none.
    pub fn files(&self) -> Vec<PathBuf> {
        let Origin::File(format, path) = &self.origin else { return Vec::new() };
        let hidden = if *format == ListFormat::Documents { Hidden::Taken } else { Hidden::Skipped };
        if is_directory(path) {
            files_beneath(path, hidden).unwrap_or_default()
        } else {
            vec![path.clone()]
        }
    }

    /// The kind of its needles in a search for needles of the `usual` kind.
    pub(super) fn kind(&self, usual: NeedleKind) -> NeedleKind {
        match &self.origin {
            Origin::Argument(_) | Origin::File(ListFormat::Needles | ListFormat::Set, _) => usual,
            Origin::File(ListFormat::Literals | ListFormat::Documents, _) => NeedleKind::Literal,
            Origin::File(ListFormat::Feed, _) => NeedleKind::Indicator,
            Origin::Memory(list) => list.kind.unwrap_or(usual),
        }
    }

    pub(super) fn columns(&self) -> Columns<'_> {
        Columns { key: self.key.as_deref(), value: self.value.as_deref() }
    }

    /// What a message calls it.
    pub(super) fn name(&self) -> &Path {
        self.path().unwrap_or(Path::new("the list"))
    }
}

pub(super) fn is_directory(path: &Path) -> bool {
    path != "-" && path.is_dir()
}
