//! What is written, and where to.

use std::path::{Path, is_separator};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Results,
    /// The second mates of selected pairs.
    Mates,
    Unmatched,
    UnmatchedMates,
    /// A table of hits beside results that are text. It has no file, and so is printed.
    Table,
}

impl Channel {
    /// Where the second mates go, if the first ones go here and they are kept apart.
    pub fn for_mates(self) -> Self {
        match self {
            Self::Results | Self::Mates => Self::Mates,
            Self::Unmatched | Self::UnmatchedMates => Self::UnmatchedMates,
            Self::Table => Self::Table,
        }
    }
}

#[derive(Clone, Copy)]
pub enum Target<'a> {
    File(&'a Path),
    /// Each input gets a file beneath it.
    Directory(&'a Path),
}

impl<'a> Target<'a> {
    pub fn of(path: &'a Path) -> Self {
        match path.as_os_str().as_encoded_bytes() {
            b"-" => Self::File(Path::new("/dev/stdout")),
            [.., last] if is_separator(char::from(*last)) || path.is_dir() => Self::Directory(path),
            _ => Self::File(path),
        }
    }
}
