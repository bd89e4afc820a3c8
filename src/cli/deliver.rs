//! Around a search: its files, its progress bar and the signals that may end it.

use super::console::Console;
use super::progress::Progress;
use crate::output::files::Files;
use crate::output::{Channel, lock};
use crate::platform;
use crate::search::{Outcome, Run, Search};

use anyhow::Result;
use std::sync::Mutex;

/// Runs `search`, with its results on the console and in its files.
pub fn deliver(search: &Search, progress: &Progress, console: &mut Console) -> Result<Outcome> {
    let (config, targets) = (search.config, search.targets);
    config.style.separate_groups(&mut console.separator);
    let complete = |run: &Run, console: &mut Console| {
        progress.begin_search(|| total_size(search));
        run.complete(&mut |batch| console.write(batch))
    };
    search.begin(|run| {
        if targets.is_empty() && !config.reports_at_end() {
            return Ok(complete(run, console));
        }
        // A live log is tallied until the user interrupts. A file of results stays as it was.
        let spare = Mutex::new(console.another());
        let last_words = || {
            if targets.iter().all(|(channel, _)| *channel != Channel::Results) {
                run.report_so_far(&mut |batch| lock(&spare).write(batch));
            }
        };
        platform::watch_signals(&last_words, || {
            // Asking for the number of CPUs takes time that a search without files need not spend.
            let threads = if targets.is_empty() { 1 } else { search.options().workers.count() };
            console.files = Files::create(targets, search.guard, threads)?;
            let outcome = complete(run, console);
            console.finish_files();
            Ok(outcome)
        })
    })?
}

/// The size of all inputs, if they are files that were named one by one.
fn total_size(search: &Search) -> Option<u64> {
    let size = |path| std::fs::metadata(path).ok().filter(|it| it.is_file()).map(|it| it.len());
    search.operands.iter().map(size).sum::<Option<u64>>().filter(|&total| total > 0)
}
