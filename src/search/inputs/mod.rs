//! Handing files to threads, and opening them.

mod contents;

use super::run::{Run, Search};
use super::stream::Workspace;
use super::{Config, Names};
use crate::output::{Batch, Console, Flow, Mark, Pipeline, Turn, about};
use crate::sink::Origin;
use crate::source::{
    Contents, Directories, Entry, Found, Identity, Siblings, Source, Walker, map_if_plain,
};
use contents::{ARCHIVES_HINT, Input};
use rustix::process::{Resource, getrlimit};
use std::io;
use std::os::unix::ffi::OsStrExt;

/// The most files that a thread takes at a time: enough that small ones share the cost of a turn.
const LARGEST_GROUP: usize = 64;

/// Groups grow to this size only where there are hundreds of files for each thread.
const LARGE_GROUP: usize = 32;

/// How many directories are read ahead for each group. One that is not read ahead keeps all other
/// threads from their next group, and source trees have about four for a full one.
const DIRECTORIES_FOR_A_GROUP: usize = 6;

struct Inputs<'a> {
    run: &'a Run<'a>,
    /// Standard output, if searching it would feed on its own results.
    output_file: Option<Identity>,
}

/// What the files that a thread takes at a time have in common.
struct Group {
    siblings: Siblings,
    is_large: bool,
}

pub fn search_all(run: &Run, console: &mut Console) {
    let search = run.search;
    let inputs = Inputs { run, output_file: output_file(search.config) };
    let (walker, threads) = (Walker::new(&search.config.walk), file_threads(search));
    let (mut found, mut seen) = (walker.walk(search.operands), 0);
    // The first files go out one by one, in case they are few and large.
    let next_group = |_: &mut _| {
        let group: Vec<Found> =
            found.by_ref().take((seen / (8 * threads)).clamp(1, LARGEST_GROUP)).collect();
        seen += group.len();
        (!group.is_empty()).then_some(group)
    };
    let work = |space: &mut Workspace, files: Vec<Found>, batch: &mut Batch, turn: &Turn| {
        if threads > 1 {
            (0..DIRECTORIES_FOR_A_GROUP).for_each(|_| walker.read_ahead());
        }
        let group =
            &mut Group { siblings: Siblings::default(), is_large: files.len() >= LARGE_GROUP };
        files.into_iter().try_for_each(|found| inputs.search_one(found, group, space, batch, turn))
    };
    // The hint is given once. Choosing here, where output is in order, makes that the first archive.
    let mut has_hinted = false;
    let mut write = |batch: &mut Batch| {
        batch.marks.retain(|(_, mark)| {
            let is_hint = matches!(mark, Mark::Note(note) if note.ends_with(ARCHIVES_HINT));
            !(is_hint && std::mem::replace(&mut has_hinted, true))
        });
        console.write(batch)
    };
    let pipeline = Pipeline { threads, write: &mut write, on_stop: &|| {} };
    pipeline.run(&mut Workspace::default(), next_group, work);
}

fn file_threads(search: &Search) -> usize {
    let is_recursive = search.config.walk.directories == Directories::Recurse;
    let files = if is_recursive { usize::MAX } else { search.operands.len() };
    if files <= 1 {
        return 1;
    }
    // A thread may have a file, its mapping and a directory open. The rest is for what was inherited.
    let descriptors =
        getrlimit(Resource::Nofile).current.map_or(usize::MAX, |limit| limit as usize);
    let threads = search.pattern.options().workers.count();
    files.min(threads).min(descriptors.saturating_sub(16) / 3).max(1)
}

fn output_file(config: &Config) -> Option<Identity> {
    if !config.prints_records() || config.max_count.is_some_and(|count| count <= 1) {
        return None;
    }
    let stat = rustix::fs::fstat(io::stdout()).ok()?;
    // The two fields have other types on other systems.
    #[allow(clippy::unnecessary_cast)]
    rustix::fs::FileType::from_raw_mode(stat.st_mode)
        .is_file()
        .then_some((stat.st_dev as u64, stat.st_ino as u64))
}

impl Inputs<'_> {
    fn search_one(
        &self,
        found: Found,
        group: &mut Group,
        space: &mut Workspace,
        batch: &mut Batch,
        turn: &Turn,
    ) -> Flow {
        batch.mark(match found {
            Found::Input(entry) => return self.search_file(&entry, group, space, batch, turn),
            Found::Failure(path, error) => {
                Mark::FileError(about(path.as_os_str().as_bytes(), &error))
            }
            Found::Loop(path) => {
                Mark::Note(about(path.as_os_str().as_bytes(), &"warning: recursive directory loop"))
            }
        });
        Flow::Continue(())
    }

    fn search_file(
        &self,
        entry: &Entry,
        group: &mut Group,
        space: &mut Workspace,
        batch: &mut Batch,
        turn: &Turn,
    ) -> Flow {
        if !turn.is_wanted() || entry.may_block && !turn.write(batch) {
            return Flow::Break(());
        }
        let config = self.run.search.config;
        let name =
            entry.path.as_ref().map_or(&config.stdin_label[..], |path| path.as_os_str().as_bytes());
        let source = match self.open(entry, group) {
            Ok(source) => source,
            Err(error) => {
                batch.mark(Mark::FileError(about(name, &error)));
                return Flow::Continue(());
            }
        };
        let shows_name =
            config.names == Names::Always || config.names == Names::InTrees && entry.in_tree;
        let number_width = number_width(config, &source);
        let in_tree = entry.in_tree;
        let origin = Origin { name, shows_name, in_tree, number_width, offset: 0, line_number: 1 };
        let contents = Contents::of_file(&source, &config.reading, &mut space.buffer);
        Input { run: self.run, source: &source, origin, choice: entry.choice, depth: 0 }
            .search(contents, space, batch, turn)
    }

    fn open(&self, entry: &Entry, group: &mut Group) -> io::Result<Source> {
        let output_inode = self.output_file.map(|(_, inode)| inode);
        let needs_no_identity = entry.inode.is_some() && entry.inode != output_inode;
        let mut source = match entry.path.as_deref() {
            Some(path) if needs_no_identity && group.is_large => {
                Source::of_listed_file(group.siblings.open(path)?)?
            }
            Some(path) if entry.in_tree => Source::of_file(group.siblings.open(path)?)?,
            path => Source::open(path)?,
        };
        if self.output_file.is_some() && self.output_file == source.identity {
            return Err(io::Error::other("input file is also the output"));
        }
        source.is_one_of_many = group.is_large;
        map_if_plain(&mut source, &self.run.search.config.reading);
        Ok(source)
    }
}

/// Under `-T`, numbers get the width of the largest that the file's size allows.
fn number_width(config: &Config, source: &Source) -> usize {
    let largest =
        source.len.map_or(i64::MAX as u64, |len| len + u64::from(config.style.line_numbers));
    if config.style.initial_tab { largest.max(1).ilog10() as usize + 1 } else { 0 }
}
