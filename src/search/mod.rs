//! Handing inputs and their chunks to threads, and their results on in order.
//!
//! [`ordered`] is used twice over: for groups of files, and for the chunks of the one file whose
//! output is due.

mod chunk;
mod config;
mod file;
mod likely_miss;
mod ordered;
mod relay;
mod select;
mod sequence;
mod tally;

pub use config::{Binary, Config, Context, Report};

use crate::Error;
use crate::input::{Directories, Found, Walker};
use crate::matcher::{Scratch, Selector};
use crate::memory::Store;
use crate::output::{Batch, Console, Format, Mark, Progress, describe, json};
use ordered::{Flow, Pipeline, Turn};
use rustix::process::{Resource, getrlimit};
use std::ffi::OsString;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;
use tally::{LocalTally, Tally};

/// The most files that a thread takes at a time.
const LARGEST_GROUP: usize = 32;

/// What is to be searched, for what, and how.
pub struct Search<'a> {
    pub config: &'a Config,
    pub selector: &'a Selector,
    pub operands: &'a [OsString],
    pub progress: &'a Progress,
    /// Says where the needle with this id was given.
    pub place_of: &'a (dyn Fn(usize) -> String + Sync),
}

/// What the threads of one search share.
struct Shared<'a> {
    search: &'a Search<'a>,
    tally: Option<Tally<'a>>,
    /// The device and inode of standard output, if searching it would feed on its own results.
    output_file: Option<(u64, u64)>,
    has_selected: AtomicBool,
    json_totals: Mutex<json::Stats>,
}

/// One thread's working memory.
#[derive(Default)]
struct Worker {
    scratch: Scratch,
    selection: select::Selection,
    tally: LocalTally,
}

impl Search<'_> {
    /// Searches, writes the results, and says whether the outcome is a success: mostly, whether a
    /// line was selected.
    pub fn run(&self, console: &mut Console) -> Result<bool, Error> {
        let (config, began) = (self.config, Instant::now());
        let counted = if let Report::Needles(report) = config.report { Some(report) } else { None };
        let mut counts =
            Store::<u64>::zeroed(counted.map_or(0, |_| self.selector.needles().len()))?;
        let shared = Shared {
            search: self,
            tally: counted.map(|_| Tally::new(counts.atomic_u64s())),
            output_file: file::output_file(config),
            has_selected: AtomicBool::new(false),
            json_totals: Mutex::default(),
        };
        config.style.separate_groups(&mut console.separator);
        self.progress.begin_search(|| self.total_size());
        shared.search_all(console);
        if let (Some(tally), Some(report)) = (&shared.tally, counted) {
            return Ok(tally.report(report, self.selector, config.quiet, console));
        }
        if let (Format::Json, Report::Lines, Ok(totals)) =
            (&config.style.format, config.report, shared.json_totals.lock())
        {
            let mut summary = Vec::new();
            json::summary(began.elapsed(), &totals, &mut summary);
            console.print(&summary);
        }
        Ok(shared.has_selected.into_inner() || config.redacts())
    }

    /// The size of all inputs, if they are files that were named one by one.
    fn total_size(&self) -> Option<u64> {
        let size = |path| {
            std::fs::metadata(path).ok().filter(|file| file.is_file()).map(|file| file.len())
        };
        self.operands.iter().map(size).sum::<Option<u64>>().filter(|&total| total > 0)
    }

    fn file_threads(&self) -> usize {
        let files = if self.config.walk.directories == Directories::Recurse {
            usize::MAX
        } else {
            self.operands.len()
        };
        if files <= 1 {
            return 1;
        }
        // A thread may have a file, its mapping and a directory open. The rest is for what was inherited.
        let descriptors =
            getrlimit(Resource::Nofile).current.map_or(usize::MAX, |limit| limit as usize);
        files
            .min(self.selector.options().workers.count())
            .min(descriptors.saturating_sub(16) / 3)
            .max(1)
    }
}

impl Shared<'_> {
    fn search_all(&self, console: &mut Console) {
        let (walker, threads) = (Walker::new(&self.search.config.walk), self.search.file_threads());
        let (mut found, mut seen) = (walker.walk(self.search.operands), 0);
        // The first files go out one by one, in case they are few and large.
        let next_group = |_: &mut _| {
            let group: Vec<Found> =
                found.by_ref().take((seen / (8 * threads)).clamp(1, LARGEST_GROUP)).collect();
            seen += group.len();
            (!group.is_empty()).then_some(group)
        };
        let work =
            |state: &mut (Worker, Store<u8>), group: Vec<Found>, batch: &mut Batch, turn: &Turn| {
                if threads > 1 {
                    walker.read_ahead();
                }
                group.into_iter().try_for_each(|found| self.search_one(found, state, batch, turn))
            };
        let mut write = |batch: &mut Batch| console.write(batch);
        Pipeline { threads, write: &mut write, on_stop: &|| {} }.run(
            &mut Default::default(),
            next_group,
            work,
        );
    }

    fn search_one(
        &self,
        found: Found,
        state: &mut (Worker, Store<u8>),
        batch: &mut Batch,
        turn: &Turn,
    ) -> Flow {
        match found {
            Found::Input(entry) => return file::search(self, &entry, state, batch, turn),
            Found::Failure(path, error) => {
                batch.mark(Mark::FileError(format!("{}: {}", path.display(), describe(&error))))
            }
            Found::Loop(path) => batch
                .mark(Mark::Note(format!("{}: warning: recursive directory loop", path.display()))),
        }
        Flow::Continue(())
    }

    fn note_selected(&self) {
        if !self.has_selected.load(Relaxed) {
            self.has_selected.store(true, Relaxed);
        }
    }
}
