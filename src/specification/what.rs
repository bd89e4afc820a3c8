//! Where the needles come from.

use crate::list::{Giver, files_beneath};
use crate::pattern::expression::Syntax;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

#[derive(Clone, Default)]
pub struct What {
    /// In the order that gives needles their ids.
    pub sources: Vec<(Giver, OsString)>,
    /// How needles are read whose source does not say, if that was chosen.
    pub named_syntax: Option<Syntax>,
    /// The same if it was not. `None` is literal.
    pub default_syntax: Option<Syntax>,
    /// The columns that needles are taken from, with commas between them.
    pub key: Option<Vec<u8>>,
    pub value: Option<Vec<u8>>,
    pub trim: bool,
    /// Lists of needles to leave out.
    pub without: Vec<OsString>,
    /// Lists of exceptions.
    pub except: Vec<OsString>,
    /// The lists will be read again when they change.
    pub reloads: bool,
}

impl What {
    pub fn syntax(&self) -> Syntax {
        self.named_syntax.or(self.default_syntax).unwrap_or(Syntax::Literal)
    }

    /// The files that needles or exceptions come from.
    pub fn lists(&self) -> impl Iterator<Item = &OsStr> {
        let others = self.without.iter().chain(&self.except).map(OsString::as_os_str);
        self.needle_lists().chain(others)
    }

    /// The same, with the files beneath any directory in its place.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.lists().map(Path::new).flat_map(|path| {
            if path.is_dir() { files_beneath(path).unwrap_or_default() } else { vec![path.into()] }
        })
    }

    fn needle_lists(&self) -> impl Iterator<Item = &OsStr> {
        let lists = self.sources.iter().filter(|(source, _)| *source != Giver::Text);
        lists.map(|(_, name)| name.as_os_str())
    }

    /// What a message about all needles calls them.
    pub fn name(&self) -> String {
        let names = self.needle_lists().map(|name| name.display().to_string());
        names.reduce(|all, next| format!("{all}, {next}")).unwrap_or_else(|| "the needles".into())
    }
}
