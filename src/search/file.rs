//! Searching one input, from opening it to what is said of it at the end.

use super::chunk::{FileSearch, Totals};
use super::likely_miss::{EncodingCheck, judge_head};
use super::ordered::{Flow, Pipeline, Turn, lock};
use super::relay::Relay;
use super::sequence::Sequence;
use super::{Binary, Config, Report, Shared, Worker};
use crate::input::{Chunks, Entry, Source};
use crate::memory::Store;
use crate::output::{Batch, Mark, Origin, describe, json, write_count, write_name};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::time::Instant;
use std::{io, mem};

/// A read buffer that one long line made larger than this is given back.
const LARGEST_KEPT_BUFFER: usize = 16 << 20;

/// The device and inode of standard output, if searching it would feed on its own results.
pub fn output_file(config: &Config) -> Option<(u64, u64)> {
    if !config.prints_lines() || config.max_count.is_some_and(|count| count <= 1) {
        return None;
    }
    let stat = rustix::fs::fstat(io::stdout()).ok()?;
    // The two fields have other types on other systems.
    #[allow(clippy::unnecessary_cast)]
    rustix::fs::FileType::from_raw_mode(stat.st_mode)
        .is_file()
        .then_some((stat.st_dev as u64, stat.st_ino as u64))
}

pub fn search(
    shared: &Shared,
    entry: &Entry,
    state: &mut (Worker, Store<u8>),
    batch: &mut Batch,
    turn: &Turn,
) -> Flow {
    if !turn.is_wanted() || entry.may_block && !turn.write(batch) {
        return Flow::Break(());
    }
    let config = shared.search.config;
    let name =
        entry.path.as_ref().map_or(&config.stdin_label[..], |path| path.as_os_str().as_bytes());
    let source = match open(shared, entry) {
        Ok(source) => source,
        Err(error) => {
            batch.mark(Mark::FileError(about(name, &error)));
            return Flow::Continue(());
        }
    };
    let shows_name = config.show_names.unwrap_or(entry.in_tree);
    let origin = Origin {
        name,
        shows_name,
        number_width: number_width(config, &source),
        offset: 0,
        line_number: 1,
    };
    let selected =
        read_and_search(shared, &source, origin, state, batch, turn).unwrap_or_else(|error| {
            batch.mark(Mark::FileError(about(name, &error)));
            0
        });
    if selected > 0 {
        shared.note_selected();
    }
    match config.report {
        Report::Count => {
            write_count(&config.style, shows_name.then_some(name), selected, &mut batch.bytes)
        }
        Report::FilesWithMatch if selected > 0 => write_name(&config.style, name, &mut batch.bytes),
        Report::FilesWithoutMatch if selected == 0 => {
            write_name(&config.style, name, &mut batch.bytes)
        }
        Report::Status if selected > 0 => return Flow::Break(()),
        _ => {}
    }
    Flow::Continue(())
}

/// A message about the file called `name`.
pub fn about(name: &[u8], what: &dyn std::fmt::Display) -> String {
    format!("{}: {}", String::from_utf8_lossy(name), describe(what))
}

fn open(shared: &Shared, entry: &Entry) -> io::Result<Source> {
    let mut source = Source::open(entry.path.as_deref())?;
    if shared.output_file == Some((source.metadata.dev(), source.metadata.ino())) {
        return Err(io::Error::other("input file is also the output"));
    }
    source.map(&shared.search.config.reading);
    Ok(source)
}

/// Under `-T`, numbers get the width of the largest that the file's size allows.
fn number_width(config: &Config, source: &Source) -> usize {
    let largest = source
        .size()
        .map_or(i64::MAX as u64, |_| source.metadata.len() + u64::from(config.style.line_numbers));
    if config.style.initial_tab { largest.max(1).ilog10() as usize + 1 } else { 0 }
}

/// Returns the number of selected lines.
fn read_and_search(
    shared: &Shared,
    source: &Source,
    origin: Origin,
    state: &mut (Worker, Store<u8>),
    batch: &mut Batch,
    turn: &Turn,
) -> io::Result<u64> {
    let (config, selector) = (shared.search.config, shared.search.selector);
    let (line_ends, began) =
        (selector.options().line_ends, config.prints_json().then(Instant::now));
    let mut chunks =
        Chunks::new(source, config.reading, line_ends, &selector.options().workers, &mut state.1)?;
    let head = chunks.head(&mut state.1, config.minds_nul());
    if let Some(note) = judge_head(head, &config.reading, selector.options()) {
        batch.mark(Mark::Note(about(origin.name, &note)));
    }
    let is_binary = config.minds_nul() && memchr::memchr(0, head).is_some();
    if is_binary && config.binary == Binary::Skip {
        return Ok(0);
    }
    if let Some(size) = source.size().filter(|_| source.is_mapped() && !config.stops_at_first()) {
        selector.matcher().expect(size, || source.sample());
    }
    let sequence = Relay::new(Sequence::new(config, line_ends, is_binary));
    let encoding = EncodingCheck::new(selector.needles().contents, &config.reading);
    let file =
        FileSearch { shared, source, origin, sequence, encoding, totals: Default::default() };
    let is_decoded = chunks.is_decoded;
    search_chunks(&file, chunks, state, batch, turn);

    let FileSearch { sequence, encoding, totals, .. } = file;
    let (sequence, totals) = (sequence.into_inner(), mem::take(&mut *lock(&totals)));
    if totals.binary_matches {
        batch.mark(Mark::Notice(about(origin.name, &"binary file matches")));
    }
    // How far the threads read past an early end is a matter of chance, and must not show.
    let ended_early = sequence.stopped_at.is_some()
        || totals.binary_matches
        || config.stops_at_first() && totals.selected > 0;
    if let Some(note) = encoding.note().filter(|_| !ended_early) {
        batch.mark(Mark::Note(about(origin.name, &note)));
    }
    if let Some(began) = began {
        end_json(shared, origin.name, began, &totals, sequence.printed_to.is_some(), batch);
    }
    source.leave_at(sequence.stopped_at.filter(|_| !is_decoded));
    Ok(totals.selected)
}

/// A file is searched by the thread that opened it, until its output is due; then others join in.
fn search_chunks(
    file: &FileSearch,
    mut chunks: Chunks,
    state: &mut (Worker, Store<u8>),
    batch: &mut Batch,
    turn: &Turn,
) {
    let workers = &file.shared.search.selector.options().workers;
    let work =
        |(worker, buffer): &mut (Worker, Store<u8>), chunk, batch: &mut Batch, turn: &Turn| {
            let flow = file.search_chunk(chunk, buffer, worker, batch, turn);
            if buffer.len() > LARGEST_KEPT_BUFFER {
                *buffer = Store::default();
            }
            flow
        };
    // A stream's first bytes are in this thread's buffer, so it must take the first chunk.
    let mut may_share = file.source.is_mapped();
    while !(may_share && chunks.is_long() && turn.is_due() && workers.count() > 1) {
        let Some(chunk) = chunks.next(&mut state.1) else { return };
        if work(state, chunk, batch, turn).is_break() || !turn.is_wanted() {
            return;
        }
        // The output of small files is gathered; anything else goes out as it comes.
        if (may_share || file.source.size().is_none()) && turn.is_due() {
            turn.write(batch);
        }
        may_share = true;
    }
    turn.write(batch);
    chunks.share();
    let (mut write, on_stop) = (|batch: &mut Batch| turn.write(batch), || file.source.close());
    Pipeline { threads: workers.count(), write: &mut write, on_stop: &on_stop }.run(
        state,
        |state| chunks.next(&mut state.1),
        work,
    );
}

fn end_json(
    shared: &Shared,
    name: &[u8],
    began: Instant,
    totals: &Totals,
    has_begun: bool,
    batch: &mut Batch,
) {
    let stats = json::Stats {
        elapsed: began.elapsed(),
        searches: 1,
        searches_with_match: (totals.selected > 0).into(),
        matched_lines: totals.selected,
        ..totals.json
    };
    if has_begun {
        json::end(name, totals.first_nul, &stats, &mut batch.bytes);
    }
    *lock(&shared.json_totals) += stats;
}
