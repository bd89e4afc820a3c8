//! What reads the lists of a search, and the settings that hold for all of them.

use super::report::ListRules;
use super::{KeptLists, NeedleKind};
use crate::note::Note;
use crate::pattern::Options;
use crate::record::sequence::Searched;
use crate::source::Reading;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// What a list without a key is read as, unless it is a feed or holds expressions.
#[derive(Clone, Copy)]
pub enum ListShape {
    /// Each line is a literal needle, so a list that looks like something else is noted.
    Literals,
    /// Lines of which any piece matches, so that blanks around one hide nothing.
    Passages,
    /// FASTA or FASTQ if it starts like that, and otherwise lines.
    Sequences(Searched),
}

#[derive(Clone, Copy)]
pub struct ListSettings<'a> {
    pub options: &'a Options,
    pub reading: &'a Reading,
    pub shape: ListShape,
    /// Of lists that are tables, to try first.
    pub delimiter: Option<&'a [u8]>,
    /// How many columns the search compares whole. If a key has as many, they make one needle.
    pub fields: usize,
    /// Of needles whose source does not say.
    pub kind: NeedleKind,
    pub trim: bool,
    /// A blank line is a needle.
    pub keeps_blank: bool,
}

impl ListSettings<'_> {
    pub(super) fn rules(&self) -> ListRules {
        let tidies = self.reading.detect;
        ListRules { any_line_end: tidies, skip_blank: tidies && !self.keeps_blank, trim: self.trim }
    }
}

/// One reading of all lists of a search.
pub struct ListReader<'a> {
    pub(super) settings: ListSettings<'a>,
    /// Where lists are expected to change. Sets are then copied, and not mapped.
    pub(super) kept: Option<&'a mut KeptLists>,
    pub(super) notes: &'a mut Vec<Note>,
    /// The text of each list to leave out that cannot be read twice, as each kind of needle does.
    pub(super) piped: HashMap<PathBuf, Vec<u8>>,
}

impl<'a> ListReader<'a> {
    pub fn new(
        settings: ListSettings<'a>,
        kept: Option<&'a mut KeptLists>,
        notes: &'a mut Vec<Note>,
    ) -> Self {
        Self { settings, kept, notes, piped: HashMap::new() }
    }

    pub(super) fn note(&mut self, path: &Path, line: Option<usize>, text: &str) {
        self.notes.push(note_at(path, line, text));
    }
}

pub(super) fn note_at(path: &Path, line: Option<usize>, text: &str) -> Note {
    let line = line.map(|line| format!(":{line}")).unwrap_or_default();
    Note::new(text).at(format_args!("{}{line}", path.display()))
}
