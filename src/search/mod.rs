//! The searcher: from inputs to records, through a pattern, to sinks, on all threads.
//!
//! Results, notes and errors go to the caller's [`Receiver`] in the order of the inputs. Nothing
//! here formats, writes or knows of signals.
//!
//! [`inputs`] hands files to threads, [`stream`] a stream's chunks, and [`chunk`] searches one with
//! the [`scanner`]'s loop.

mod carry;
mod chunk;
mod config;
mod doubts;
mod handoff;
mod holes;
mod inputs;
mod likely_miss;
mod names;
mod paired;
mod run;
mod scanner;
mod select;
mod share;
mod tabulate;

mod stream;
mod stream_search;
mod work;

pub use config::{AtLeast, Config, Context, Names};
pub use run::{Reload, Run, Search};

use crate::memory::Store;
use crate::output::{Batch, Mark, Receiver, lock};
use crate::record::Format;
use crate::sink::{Report, Tally, json};
use crate::specification::{Binary, Compiled};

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

impl Search<'_> {
    /// Lends `work` a run that has not opened any input yet.
    pub fn begin<T>(&self, work: impl FnOnce(&Run) -> T) -> Result<T, crate::Error> {
        let counted =
            if let Report::Needles(report) = self.config.report { Some(report) } else { None };
        let mut counts =
            Store::<u64>::zeroed(counted.map_or(0, |_| self.compiled.pattern.needle_count()))?;
        Ok(work(&Run {
            search: self,
            tally: counted.map(|report| Tally::new(report, counts.atomic_u64s())),
            merged_rows: Default::default(),
            doubts: doubts::Doubts::new(self.compiled, self.config),
            has_input: AtomicBool::new(false),
            has_selected: AtomicBool::new(false),
            json_totals: Mutex::default(),
            has_long_label: AtomicBool::new(false),
            at_least: Mutex::default(),
        }))
    }
}

impl Run<'_> {
    /// Searches all inputs, and gives `receiver` the results.
    pub fn complete(&self, receiver: &mut Receiver) -> Outcome {
        let (config, began) = (self.search.config, Instant::now());
        if let Some(table) = config.table.as_ref().filter(|_| !self.search.tabulates_by_input()) {
            receiver(&mut table.header());
        }
        let unless_quiet = &mut |batch: &mut Batch| {
            if config.quiet {
                batch.bytes.clear();
                batch.marks.iter_mut().for_each(|(at, _)| *at = 0);
            }
            receiver(batch)
        };
        match (&config.input.format, self.search.operands.try_into()) {
            (Format::Sequences(reads), Ok(paths)) if reads.is_paired => {
                paired::search(self, paths, unless_quiet)
            }
            _ => inputs::search_all(self, unless_quiet),
        }
        self.doubts.notes().for_each(|note| _ = receiver(&mut Batch::of(Mark::Note(note))));
        self.write_merged_rows(receiver);
        if let Some(tally) = &self.tally {
            let unlisted = self.write_tally(tally, receiver);
            return Outcome {
                is_success: tally.is_success(&unlisted),
                has_found: tally.has_found(),
            };
        }
        if config.prints_json() {
            let mut totals = *lock(&self.json_totals);
            totals.bytes_printed *= u64::from(!config.quiet);
            let bytes = json::summary(began.elapsed(), &totals);
            receiver(&mut Batch { bytes, marks: Vec::new() });
        }
        let has_found = self.has_selected.load(Relaxed);
        Outcome { is_success: has_found || config.input.is_rewritten, has_found }
    }

    /// Gives `receiver` what would have come at the end, from any thread, if the run is to be cut short.
    pub fn report_so_far(&self, receiver: &mut Receiver) {
        if let Some(tally) = &self.tally {
            self.write_tally(tally, receiver);
        }
        self.write_merged_rows(receiver);
    }

    /// Another thread that asks meanwhile waits, and then finds none.
    fn write_merged_rows(&self, receiver: &mut Receiver) {
        let mut rows = lock(&self.merged_rows);
        if let Some(table) = self.search.config.table.as_ref().filter(|_| !rows.is_empty()) {
            std::mem::take(&mut *rows).write(table, receiver);
        }
    }

    /// Returns the ids that have no line in it.
    fn write_tally(&self, tally: &Tally, receiver: &mut Receiver) -> Vec<u32> {
        let Search { compiled, config, .. } = self.search;
        let unlisted = compiled.unlisted();
        if !config.quiet {
            let workers = &self.search.options().workers;
            tally.write_once(self.labels(compiled), &unlisted, workers, receiver);
            self.take_note().map(|note| receiver(&mut Batch::of(Mark::Note(note))));
        }
        unlisted
    }
}
