//! Where the needles come from.

use crate::list::{ListSource, NeedleKind};
use crate::pattern::expression::Syntax;
use std::path::{Path, PathBuf};

#[derive(Clone, Default)]
pub struct What {
    /// In the order that gives needles their ids.
    pub sources: Vec<ListSource>,
    /// How needles are read whose source does not say, if that was chosen.
    pub named_syntax: Option<Syntax>,
    /// The same if it was not. `None` is literal.
    pub default_syntax: Option<Syntax>,
    pub trim: bool,
    /// Lists of needles to leave out.
    pub without: Vec<ListSource>,
    /// Lists of exceptions.
    pub except: Vec<ListSource>,
    /// The lists will be read again when they change.
    pub reloads: bool,
}

impl What {
    pub fn syntax(&self) -> Syntax {
        self.named_syntax.or(self.default_syntax).unwrap_or(Syntax::Literal)
    }

    /// That of needles whose source does not say.
    pub fn kind(&self) -> NeedleKind {
        if self.syntax() == Syntax::Literal { NeedleKind::Literal } else { NeedleKind::Expression }
    }

    /// The files that needles or exceptions come from.
    pub fn lists(&self) -> impl Iterator<Item = &Path> {
        self.all_sources().filter_map(ListSource::path)
    }

    /// The same, with the files beneath any directory in its place.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.all_sources().flat_map(ListSource::files)
    }

    fn all_sources(&self) -> impl Iterator<Item = &ListSource> {
        self.sources.iter().chain(&self.without).chain(&self.except)
    }

    pub fn has_documents(&self) -> bool {
        self.sources.iter().any(ListSource::is_documents)
    }

    /// What a message about all needles calls them.
    pub fn name(&self) -> String {
        let names =
            self.sources.iter().filter_map(ListSource::path).map(|name| name.display().to_string());
        names.reduce(|all, next| format!("{all}, {next}")).unwrap_or_else(|| "the needles".into())
    }
}
