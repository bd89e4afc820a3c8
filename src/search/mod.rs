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
mod stream;
mod stream_search;
mod work;

pub use config::{Binary, Config, Context, Names};
pub use run::Search;

use crate::Error;
use crate::memory::Store;
use crate::output::{Console, lock};
use crate::record::Format;
use crate::sink::{Report, Tally, json};
use run::Run;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

/// What a search came to.
pub struct Outcome {
    /// The exit status is 0 unless there was an error. Mostly, that means a record was selected.
    pub is_success: bool,
    /// A record was selected, or a needle counted.
    pub has_found: bool,
}

impl Search<'_> {
    /// Searches, and writes the results.
    pub fn run(&self, console: &mut Console) -> Result<Outcome, Error> {
        let (config, began) = (self.config, Instant::now());
        let counted = if let Report::Needles(report) = config.report { Some(report) } else { None };
        let mut counts = Store::<u64>::zeroed(counted.map_or(0, |_| self.labels.needles.len()))?;
        let run = Run {
            search: self,
            tally: counted.map(|_| Tally::new(counts.atomic_u64s())),
            has_selected: AtomicBool::new(false),
            json_totals: Mutex::default(),
        };
        config.style.separate_groups(&mut console.separator);
        self.progress.begin_search(|| self.total_size());
        console.is_muted = config.quiet;
        match (&config.format, self.operands.try_into()) {
            (Format::Sequences(reads), Ok(paths)) if reads.is_paired => {
                paired::search(&run, paths, console)
            }
            _ => inputs::search_all(&run, console),
        }
        console.is_muted = false;
        if let (Some(tally), Some(report)) = (&run.tally, counted) {
            let repeats = self.pattern.repeats();
            if !config.quiet {
                let workers = &self.pattern.options().workers;
                tally.write(report, self.labels, &repeats, workers, console);
            }
            let (is_success, has_found) = (tally.is_success(report, &repeats), tally.has_found());
            return Ok(Outcome { is_success, has_found });
        }
        if config.prints_json() {
            let mut totals = *lock(&run.json_totals);
            totals.bytes_printed *= u64::from(!config.quiet);
            console.print(&json::summary(began.elapsed(), &totals));
        }
        let has_found = run.has_selected.into_inner();
        Ok(Outcome { is_success: has_found || config.style.format.passes_all(), has_found })
    }

    /// The size of all inputs, if they are files that were named one by one.
    fn total_size(&self) -> Option<u64> {
        let size = |path| {
            std::fs::metadata(path).ok().filter(|file| file.is_file()).map(|file| file.len())
        };
        self.operands.iter().map(size).sum::<Option<u64>>().filter(|&total| total > 0)
    }
}
