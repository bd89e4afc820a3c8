//! One search, and what its threads share and keep.

use super::select::Selection;
use super::{Config, Sought};
use crate::output::files::{Admission, Guard};
use crate::output::{Batch, Channel, Progress, Target};
use crate::pattern::fold::OtherForms;
use crate::pattern::{Options, Scratch};
use crate::record::Parsed;
use crate::sink::{LocalTally, Tally, json};
use crate::source::Identity;
use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

/// Lists that may change during a search.
pub trait Reload: Sync {
    /// What they hold now, unless that is what they held at the start. Notes go to `batch`.
    fn current(&self, batch: &mut Batch) -> Option<Arc<Sought<'_>>>;
}

/// What is to be searched, for what, and how.
pub struct Search<'a> {
    pub config: &'a Config,
    /// As the lists were at the start.
    pub sought: &'a Sought<'a>,
    pub reload: Option<&'a dyn Reload>,
    pub operands: &'a [OsString],
    pub targets: &'a [(Channel, Target<'a>)],
    pub guard: &'a Guard,
    pub progress: &'a Progress,
    pub other_forms: Option<&'a OtherForms<'a>>,
}

impl Search<'_> {
    pub(super) fn options(&self) -> &Options {
        self.sought.pattern.options()
    }

    /// Whether nothing can come of it, so that no input need be opened.
    pub fn is_futile(&self) -> bool {
        self.reload.is_none()
            && self.targets.is_empty()
            && self.config.can_select_nothing(&self.sought.pattern)
    }

    /// Whether each input gets a file of its own in some directory.
    pub(super) fn writes_by_input(&self) -> bool {
        self.targets.iter().any(|(_, target)| matches!(target, Target::Directory(_)))
    }

    /// Standard output, if it is a file and searching it would feed on its own results.
    pub(super) fn printed_file(&self) -> Option<Identity> {
        let config = self.config;
        if !config.prints_records()
            || config.max_count.is_some_and(|count| count <= 1)
            || self.targets.iter().any(|(channel, _)| *channel == Channel::Results)
        {
            return None;
        }
        let stat = rustix::fs::fstat(std::io::stdout()).ok()?;
        // The two fields have other types on other systems.
        #[allow(clippy::unnecessary_cast)]
        rustix::fs::FileType::from_raw_mode(stat.st_mode)
            .is_file()
            .then_some((stat.st_dev as u64, stat.st_ino as u64))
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
    pub has_selected: AtomicBool,
    pub json_totals: Mutex<json::Stats>,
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
