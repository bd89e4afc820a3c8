//! What a walk is told, and what it yields.

use super::globs::{Choice, Globs};
use crate::note::Note;
use crate::platform::with_slashes;
use std::io;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Directories {
    /// Which fails, and says so.
    #[default]
    Read,
    Recurse,
    Skip,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Devices {
    #[default]
    ReadOperands,
    Read,
    Skip,
}

#[derive(Default)]
pub struct WalkRules {
    pub directories: Directories,
    pub devices: Devices,
    /// Links below an operand are followed too.
    pub follow_links: bool,
    pub gitignore: bool,
    pub file_globs: Globs,
    pub directory_globs: Globs,
    /// A file that is not included may be an archive whose members are.
    pub opens_archives: bool,
}

impl WalkRules {
    /// The choice of a regular file, unless it need not be opened.
    pub(super) fn choose_file(&self, name: &[u8]) -> Option<Choice> {
        Some(self.file_globs.choose(&with_slashes(name))).filter(|&choice| {
            choice == Choice::Chosen || choice == Choice::NotIncluded && self.opens_archives
        })
    }

    pub(super) fn skips_directory(&self, name: &[u8]) -> bool {
        self.directory_globs.choose(&with_slashes(name)) != Choice::Chosen
    }

    /// What is said if they have left no file to search, since that would pass for a search in vain.
    pub fn note_on_no_file(&self) -> Option<Note> {
        let filters = [
            (!self.file_globs.is_empty(), "--include or --exclude"),
            (!self.directory_globs.is_empty(), "--exclude-dir"),
            (self.gitignore, "--gitignore"),
        ];
        let used: Vec<_> = filters.iter().filter(|(is_used, _)| *is_used).map(|it| it.1).collect();
        let advice = if self.file_globs.has_braces {
            "; braces in a glob stand for themselves, so give one glob for each choice"
        } else {
            ""
        };
        let text = format!("no file is left to search under {}{advice}", used.join(" and "));
        (!used.is_empty()).then(|| Note::new(text))
    }

    pub fn choose_member(&self, name: &[u8]) -> Choice {
        let mut directories =
            name.split(|&byte| byte == b'/').rev().skip(1).filter(|&name| name != b".");
        if directories.any(|directory| self.skips_directory(directory)) {
            return Choice::Excluded;
        }
        self.file_globs.choose_member(name)
    }
}

pub struct Entry {
    /// `None` is standard input.
    pub path: Option<PathBuf>,
    pub in_tree: bool,
    /// Opening or reading it may wait for another process, or use up what it holds.
    pub may_block: bool,
    /// Unless it is chosen, only its members are searched.
    pub choice: Choice,
}

pub enum Found {
    Input(Entry),
    Failure(PathBuf, io::Error),
    /// A directory that contains itself.
    Loop(PathBuf),
}

impl Found {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Input(entry) => entry.path.as_deref(),
            Self::Failure(path, _) | Self::Loop(path) => Some(path),
        }
    }
}
