//! One search, and what its threads share and keep.

use super::doubts::Doubts;
use super::select::Selection;
use super::{AtLeast, Config};
use crate::note::Note;
use crate::output::files::{Admission, Guard};
use crate::output::{Batch, Channel, Flow, Target};
use crate::pattern::{Options, Scratch};
use crate::record::Parsed;
use crate::sink::table::MergedRows;
use crate::sink::{Labels, LocalTally, Tally, json};
use crate::source::Identity;
use crate::specification::Compiled;
use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// Lists that may change during a search.
pub trait Reload: Sync {
    /// What they hold now, unless that is what they held at the start. Notes go to `batch`.
    fn current(&self, batch: &mut Batch) -> Option<Arc<Compiled>>;
}

/// What is to be searched, for what, and how.
pub struct Search<'a> {
    pub config: &'a Config,
    /// As the lists were at the start.
    pub compiled: &'a Compiled,
    pub reload: Option<&'a dyn Reload>,
    pub operands: &'a [OsString],
    pub targets: &'a [(Channel, Target<'a>)],
    pub guard: &'a Guard,
    /// The file that results are printed to, if searching it would feed on them.
    pub printed_file: Option<Identity>,
    /// Is told, from any thread, how many more bytes of the inputs have been searched. Once it
    /// answers `Break`, it must always do so, and the search ends.
    pub progress: &'a (dyn Fn(u64) -> Flow + Sync),
}

impl Search<'_> {
    pub fn options(&self) -> &Options {
        self.compiled.pattern.options()
    }

    /// Whether nothing can come of it, so that no input need be opened.
    pub fn is_futile(&self) -> bool {
        self.reload.is_none()
            && self.targets.is_empty()
            && self.config.can_select_nothing(&self.compiled.pattern)
    }

    /// Whether each input gets a file of its own in some directory.
    pub(super) fn writes_by_input(&self) -> bool {
        self.targets.iter().any(|(_, target)| matches!(target, Target::Directory(_)))
    }

    /// Whether each input's table goes to a file of its own, and so needs its own header.
    pub(super) fn tabulates_by_input(&self) -> bool {
        self.config.report == crate::sink::Report::Table
            && self.targets.iter().any(|it| matches!(it, (Channel::Results, Target::Directory(_))))
    }

    /// Asks the guard about the input at `path`. `Ok(false)` means that it is passed over.
    pub(super) fn admits(&self, path: &Path, is_in_tree: bool) -> io::Result<bool> {
        match (!self.targets.is_empty()).then(|| self.guard.admit(path, is_in_tree)) {
            None | Some(Admission::Search) => Ok(true),
            Some(Admission::Skip) => Ok(false),
            Some(Admission::Refuse(cause)) => Err(io::Error::other(cause)),
        }
    }
}

/// A search that is under way.
pub struct Run<'a> {
    pub search: &'a Search<'a>,
    pub tally: Option<Tally<'a>>,
    pub merged_rows: Arc<Mutex<MergedRows>>,
    pub doubts: Doubts<'a>,
    /// Some file or member has got past the filters.
    pub has_input: AtomicBool,
    pub has_selected: AtomicBool,
    pub json_totals: Mutex<json::Stats>,
    /// A report has named a needle that is too long to read, and that has not been said yet.
    pub has_long_label: AtomicBool,
    /// For the lists of some generation, what a record must hold. Counting all needles takes time.
    pub at_least: Mutex<Option<(u64, AtLeast)>>,
}

impl Run<'_> {
    pub(super) fn count_input(&self) {
        if !self.has_input.load(Relaxed) {
            self.has_input.store(true, Relaxed);
        }
    }

    pub(super) fn labels<'a>(&'a self, compiled: &'a Compiled) -> Labels<'a> {
        Labels::of(compiled, self.search.config.cites, &self.has_long_label)
    }

    /// The note that is due after a report has named a very long needle.
    pub(super) fn take_note(&self) -> Option<Note> {
        let text = "a needle in this report has over 1,000 bytes; --by-value, or a table's column value, prints its name or value in its place";
        let is_due = self.has_long_label.load(Relaxed) && self.has_long_label.swap(false, Relaxed);
        is_due.then(|| Note::new(text))
    }

    /// Never [`AtLeast::All`].
    pub(super) fn at_least(&self, compiled: &Compiled) -> AtLeast {
        let asked = self.search.config.at_least;
        if asked != AtLeast::All {
            return asked;
        }
        let mut known = crate::output::lock(&self.at_least);
        known.take_if(|(generation, _)| *generation != compiled.generation);
        known.get_or_insert_with(|| (compiled.generation, asked.of(&compiled.pattern))).1
    }
}

/// One thread's working memory.
#[derive(Default)]
pub struct ThreadState {
    pub scratch: Scratch,
    /// Of the pattern that `scratch` serves.
    pub generation: u64,
    pub selection: Selection,
    pub tally: LocalTally,
    pub parsed: Parsed,
}
