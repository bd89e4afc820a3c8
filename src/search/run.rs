//! One search, and what its threads share and keep.

use super::Config;
use super::select::Selection;
use crate::output::Progress;
use crate::pattern::{Pattern, Scratch};
use crate::record::Parsed;
use crate::sink::{Labels, LocalTally, Tally, json};
use std::ffi::OsString;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

/// What is to be searched, for what, and how.
pub struct Search<'a> {
    pub config: &'a Config,
    pub pattern: &'a Pattern,
    pub labels: Labels<'a>,
    pub operands: &'a [OsString],
    pub progress: &'a Progress,
    /// Says where the needle with this id was given.
    pub place_of: &'a (dyn Fn(usize) -> String + Sync),
}

/// A search that is under way.
pub struct Run<'a> {
    pub search: &'a Search<'a>,
    pub tally: Option<Tally<'a>>,
    pub has_selected: AtomicBool,
    pub json_totals: Mutex<json::Stats>,
}

/// One thread's working memory.
#[derive(Default)]
pub struct ThreadState {
    pub scratch: Scratch,
    pub selection: Selection,
    pub tally: LocalTally,
    pub parsed: Parsed,
}
