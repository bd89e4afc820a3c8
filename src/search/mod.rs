//! From inputs to sinks, on all threads. Nothing here formats.
//!
//! [`inputs`] hands files to threads, [`stream`] a stream's chunks, and [`chunk`] searches one with
//! the [`scanner`]'s loop.

mod carry;
mod chunk;
mod config;
mod handoff;
mod inputs;
mod likely_miss;
mod paired;
mod run;
mod scanner;
mod select;
mod share;
mod sought;
mod stream;
mod stream_search;
mod work;

pub use config::{AtLeast, Binary, Config, Context, Names};
pub use run::{Reload, Search};
pub use sought::Sought;

use crate::memory::Store;
use crate::output::files::{Files, OutputError};
use crate::output::{Channel, Console, Mark, lock, signals};
use crate::record::Format;
use crate::sink::{Report, Tally, json};
use run::Run;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

/// What a search came to.
pub struct Outcome {
    /// The exit status is 0 unless there was an error. Mostly, that means a record was selected.
    pub is_success: bool,
    /// A record was selected, or a needle counted.
    pub has_found: bool,
}

/// Why a search could not begin.
#[derive(Debug, thiserror::Error)]
pub enum SearchError {
    #[error(transparent)]
    Output(#[from] OutputError),
    #[error(transparent)]
    Memory(#[from] crate::Error),
}

impl Search<'_> {
    /// Searches, and writes the results.
    pub fn run(&self, console: &mut Console) -> Result<Outcome, SearchError> {
        let counted =
            if let Report::Needles(report) = self.config.report { Some(report) } else { None };
        let mut counts =
            Store::<u64>::zeroed(counted.map_or(0, |_| self.sought.pattern.needle_count()))?;
        let run = Run {
            search: self,
            tally: counted.map(|report| Tally::new(report, counts.atomic_u64s())),
            has_selected: AtomicBool::new(false),
            json_totals: Mutex::default(),
        };
        if counted.is_none() && self.targets.is_empty() {
            return Ok(self.search_and_report(&run, console));
        }
        // A live log is tallied until the user interrupts. A file of results stays as it was.
        let spare = Mutex::new(console.twin());
        let last_words = || {
            if self.targets.iter().all(|(channel, _)| *channel != Channel::Results) {
                self.write_tally(&run, &mut lock(&spare));
            }
        };
        signals::watch(&last_words, || {
            console.files = Files::create(self.targets, self.guard, self.threads_for_files())?;
            let outcome = self.search_and_report(&run, console);
            console.finish_files();
            Ok(outcome)
        })
    }

    /// Asking for the number of CPUs takes time that a search without files need not spend.
    fn threads_for_files(&self) -> usize {
        if self.targets.is_empty() { 1 } else { self.options().workers.count() }
    }

    fn search_and_report(&self, run: &Run, console: &mut Console) -> Outcome {
        let (config, began) = (self.config, Instant::now());
        config.style.separate_groups(&mut console.separator);
        self.progress.begin_search(|| self.total_size());
        console.is_muted = config.quiet;
        match (&config.format, self.operands.try_into()) {
            (Format::Sequences(reads), Ok(paths)) if reads.is_paired => {
                paired::search(run, paths, console)
            }
            _ => inputs::search_all(run, console),
        }
        console.is_muted = false;
        if let Some(tally) = &run.tally {
            let unlisted = self.write_tally(run, console);
            return Outcome {
                is_success: tally.is_success(&unlisted),
                has_found: tally.has_found(),
            };
        }
        if config.prints_json() {
            let mut totals = *lock(&run.json_totals);
            totals.bytes_printed *= u64::from(!config.quiet);
            console.print(&json::summary(began.elapsed(), &totals));
        }
        let has_found = run.has_selected.load(Relaxed);
        Outcome { is_success: has_found || config.style.format.passes_all(), has_found }
    }

    /// Returns the ids that have no line in it.
    fn write_tally(&self, run: &Run, console: &mut Console) -> Vec<u32> {
        let Some(tally) = &run.tally else { return Vec::new() };
        let unlisted = self.sought.unlisted();
        if !self.config.quiet {
            tally.write_once(self.sought.labels(), &unlisted, &self.options().workers, console);
            self.sought.take_note().into_iter().for_each(|note| console.act(Mark::Note(note)));
        }
        unlisted
    }

    /// The size of all inputs, if they are files that were named one by one.
    fn total_size(&self) -> Option<u64> {
        let size = |path| {
            std::fs::metadata(path).ok().filter(|file| file.is_file()).map(|file| file.len())
        };
        self.operands.iter().map(size).sum::<Option<u64>>().filter(|&total| total > 0)
    }
}
