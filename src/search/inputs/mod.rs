//! Handing files to threads.

mod contents;
mod opener;

use super::run::{Run, Search};
use super::stream::Workspace;
use super::{Config, Names};
use crate::output::{Batch, Flow, Mark, Pipeline, Receiver, Turn, about};
use crate::sink::Origin;
use crate::source::{Contents, Directories, Entry, Found, Source, Walker, map_if_plain};
use contents::Input;
use opener::Opener;
use std::sync::atomic::Ordering::Relaxed;

/// The most files that a thread takes at a time: enough that small ones share the cost of a turn.
const LARGEST_GROUP: usize = 64;

/// How many directories are read ahead for each group. One that is not read ahead keeps all other
/// threads from their next group, and source trees have about four for a full one.
const DIRECTORIES_FOR_A_GROUP: usize = 6;

pub fn search_all(run: &Run, receiver: &mut Receiver) {
    let search = run.search;
    let output_file = search.printed_file;
    let (walker, threads) = (Walker::new(&search.config.walk), threads_for_files(search));
    let (mut found, mut seen) = (walker.walk(search.operands), 0);
    // The first files go out one by one, in case they are few and large.
    let next_group = |_: &mut _| {
        let group: Vec<Found> =
            found.by_ref().take((seen / (8 * threads)).clamp(1, LARGEST_GROUP)).collect();
        seen += group.len();
        (!group.is_empty()).then_some(group)
    };
    let work = |space: &mut Workspace, files: Vec<Found>, batch: &mut Batch, turn: &Turn| {
        walker.prefetch();
        if threads > 1 {
            (0..DIRECTORIES_FOR_A_GROUP).for_each(|_| walker.read_ahead());
        }
        let opener = &mut Opener::new(files.len(), output_file);
        files.iter().try_for_each(|found| search_one(run, found, opener, space, batch, turn))
    };
    let pipeline = Pipeline { threads, write: receiver, on_stop: &|| {} };
    pipeline.run(&mut Workspace::default(), next_group, work);
    if !run.has_input.load(Relaxed)
        && search.config.input.reading.detect
        && let Some(note) = search.config.walk.note_on_no_file()
    {
        let mut batch = Batch::default();
        batch.mark(Mark::Note(note));
        receiver(&mut batch);
    }
}

/// How many threads take files.
fn threads_for_files(search: &Search) -> usize {
    let is_recursive = search.config.walk.directories == Directories::Recurse;
    let files = if is_recursive { usize::MAX } else { search.operands.len() };
    if files <= 1 {
        return 1;
    }
    // A thread may have a file, its mapping and a directory open. The rest is for what was inherited.
    let descriptors = crate::platform::most_open_files();
    let threads = search.options().workers.count();
    files.min(threads).min(descriptors.saturating_sub(16) / 3).max(1)
}

fn search_one(
    run: &Run,
    found: &Found,
    opener: &mut Opener,
    space: &mut Workspace,
    batch: &mut Batch,
    turn: &Turn,
) -> Flow {
    batch.mark(match found {
        Found::Input(entry) => return search_file(run, entry, opener, space, batch, turn),
        Found::Failure(path, error) => {
            Mark::FileError(about(path.as_os_str().as_encoded_bytes(), &error))
        }
        Found::Loop(path) => Mark::Event(about(
            path.as_os_str().as_encoded_bytes(),
            &"warning: recursive directory loop",
        )),
    });
    run.count_input();
    Flow::Continue(())
}

fn search_file(
    run: &Run,
    entry: &Entry,
    opener: &mut Opener,
    space: &mut Workspace,
    batch: &mut Batch,
    turn: &Turn,
) -> Flow {
    (run.search.progress)(0)?;
    if !turn.is_wanted() || entry.may_block && !turn.write(batch) {
        return Flow::Break(());
    }
    let config = run.search.config;
    let name = entry
        .path
        .as_ref()
        .map_or(&config.stdin_label[..], |path| path.as_os_str().as_encoded_bytes());
    let admitted =
        entry.path.as_ref().map_or(Ok(true), |path| run.search.admits(path, entry.in_tree));
    let mut source = match opener.open(entry).and_then(|source| Ok(admitted?.then_some(source))) {
        Ok(Some(source)) => source,
        Ok(None) => return Flow::Continue(()),
        Err(error) => {
            batch.mark(Mark::FileError(about(name, &error)));
            run.count_input();
            return Flow::Continue(());
        }
    };
    map_if_plain(&mut source, &config.input.reading);
    let shows_name =
        config.names == Names::Always || config.names == Names::InTrees && entry.in_tree;
    let number_width = number_width(config, &source);
    let origin =
        Origin { in_tree: entry.in_tree, number_width, ..Origin::of_stream(name, shows_name) };
    let contents = Contents::of_file(&source, &config.input.reading, &mut space.buffer);
    Input { run, source: &source, origin, choice: entry.choice, depth: 0 }
        .search(contents, space, batch, turn)
}

/// Under `-T`, numbers get the width of the largest that the file's size allows.
fn number_width(config: &Config, source: &Source) -> usize {
    let largest =
        source.len.map_or(i64::MAX as u64, |len| len + u64::from(config.style.line_numbers));
    if config.style.initial_tab { largest.max(1).ilog10() as usize + 1 } else { 0 }
}
