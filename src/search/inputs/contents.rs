//! Searching what an opened file holds: a text, or the members of an archive, on all threads.

use crate::memory::Store;
use crate::note::Note;
use crate::output::{Batch, Flow, Mark, Pipeline, Turn, about};
use crate::search::config::Names;
use crate::search::run::Run;
use crate::search::stream::{self, Workspace};
use crate::sink::Origin;
use crate::source::{Choice, Container, Contents, Item, Items, MOST_NESTED, Notes, Source, Stream};
use crate::specification::Binary;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A smaller archive is searched sooner than threads are started for it.
const SMALLEST_SHARED: u64 = 32 << 10;

/// Beyond these, the output of an archive's members waits for its turn: there may be millions.
const MOST_GATHERED_BYTES: usize = 1 << 20;
const MOST_GATHERED_MARKS: usize = 1 << 10;

/// A file, or a member at some depth in it.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub run: &'a Run<'a>,
    pub source: &'a Source,
    pub origin: Origin<'a>,
    pub choice: Choice,
    /// How many archives it is in.
    pub depth: usize,
}

impl Input<'_> {
    /// The first bytes of `contents` are in the workspace. `Break` ends the whole run.
    pub fn search(
        self,
        contents: io::Result<Contents>,
        space: &mut Workspace,
        batch: &mut Batch,
        turn: &Turn,
    ) -> Flow {
        let reading = &self.run.search.config.input.reading;
        if reading.archives
            && let Ok(Some(parts)) = contents.as_ref().map(|all| all.split_at_zip(&space.buffer))
        {
            return parts.into_iter().try_for_each(|part| {
                let emptied = space.buffer.set_len(0).map_err(io::Error::from);
                self.search(emptied.map(|()| part), space, batch, turn)
            });
        }
        let container = contents.as_ref().ok().and_then(Contents::container);
        let stream = match contents {
            Ok(contents) if reading.archives && container.is_some_and(Container::can_be_opened) => {
                return self.search_archive(contents, space, batch, turn);
            }
            contents => {
                if let Some(note) = container.and_then(|container| self.note_on(container)) {
                    batch.mark(Mark::Note(note));
                }
                if self.choice != Choice::Chosen {
                    if let Err(error) = contents
                        && is_named_as_archive(self.origin.name)
                    {
                        self.fail(&error, batch);
                    }
                    return Flow::Continue(());
                }
                self.run.count_input();
                contents.and_then(|contents| self.open_text(contents, &mut space.buffer, batch))
            }
        };
        match stream {
            // A count or a place under -L would say that it had been searched.
            Err(error) if self.depth > 0 => {
                self.fail(&error, batch);
                Flow::Continue(())
            }
            stream => stream::search(self.run, stream, self.origin, space, batch, turn),
        }
    }

    fn fail(&self, error: &dyn std::fmt::Display, batch: &mut Batch) {
        self.run.count_input();
        batch.mark(Mark::FileError(about(self.origin.name, error)));
    }

    /// Whether it was named, or the user has asked what files hold. A tree has all kinds of files.
    fn is_looked_into(&self) -> bool {
        self.run.search.config.input.reading.archives || !self.origin.in_tree
    }

    /// The note that some of its text is not searched. Those of a tree are counted together, unless
    /// the user has left binary files out.
    fn note_on_hidden_text(&self, text: String) -> Option<Note> {
        if self.is_looked_into() {
            return Some(Note::about(self.origin.name, text));
        }
        let text = format!("some files cannot be searched as they are: {text}");
        (self.run.search.config.input.binary != Binary::Skip)
            .then(|| Note::about(self.origin.name, text).of_kind("hidden text in a tree"))
    }

    fn open_text<'b>(
        &self,
        mut contents: Contents<'b>,
        head: &mut Store<u8>,
        batch: &mut Batch,
    ) -> io::Result<Stream<'b>> {
        let reading = &self.run.search.config.input.reading;
        if reading.detect {
            let is_looked_into = reading.fails_closed || self.is_looked_into();
            match contents.opaque(head, reading) {
                Some(format) if reading.fails_closed && format.would_leak() => {}
                Some(format) if format.is_usual_in_trees() && !is_looked_into => {}
                Some(format) => {
                    let note = self.note_on_hidden_text(format.note());
                    note.into_iter().for_each(|note| batch.mark(Mark::Note(note)));
                }
                None if contents.container().is_some() || !is_looked_into => {}
                None => contents = contents.mind_trailing_zip(head, reading)?,
            }
        }
        Stream::of_contents(contents, reading, head)
    }

    /// What is said of an archive that is not opened.
    fn note_on(&self, container: Container) -> Option<Note> {
        let (reading, name) = (&self.run.search.config.input.reading, container.name());
        if !reading.detect || reading.fails_closed && self.choice == Choice::Chosen {
            return None;
        }
        if container.can_be_opened() {
            let text = format!(
                "this {name} archive is searched as bytes; --archives searches its members"
            );
            return Some(Note::about(self.origin.name, text).of_kind("archive as bytes"));
        }
        let text = format!("the {name} format cannot be opened, so what it holds may be missed");
        self.note_on_hidden_text(text)
    }

    fn search_archive(
        self,
        archive: Contents,
        space: &mut Workspace,
        batch: &mut Batch,
        turn: &Turn,
    ) -> Flow {
        if self.depth == MOST_NESTED {
            self.fail(&format!("archives are nested more than {MOST_NESTED} deep"), batch);
            return Flow::Continue(());
        }
        let (notes, head) = (archive.notes, space.buffer.to_vec());
        archive.with_items(&head, |items| self.search_items(items, space, batch, turn))?;
        for note in notes.take() {
            batch.mark(Mark::Note(Note::about(self.origin.name, note)));
        }
        if self.depth == 0 {
            self.source.leave_at(None);
        }
        Flow::Continue(())
    }

    /// An archive is searched by the thread that opened it, until its output is due; then others
    /// join in.
    fn search_items(
        self,
        items: &mut Items,
        space: &mut Workspace,
        batch: &mut Batch,
        turn: &Turn,
    ) -> Flow {
        let threads = self.run.search.options().workers.count();
        let may_share =
            threads > 1 && self.source.size().is_none_or(|size| size >= SMALLEST_SHARED);
        while !(may_share && turn.is_due()) {
            let Some(item) = items.next() else { return Flow::Continue(()) };
            self.search_item(item, space, batch, turn)?;
            let is_full =
                batch.bytes.len() > MOST_GATHERED_BYTES || batch.marks.len() > MOST_GATHERED_MARKS;
            if is_full || self.source.size().is_none() && turn.is_due() {
                turn.write(batch);
            }
        }
        turn.write(batch);
        self.source.backlog.share(threads);
        let has_stopped = AtomicBool::new(false);
        let on_stop = || {
            has_stopped.store(true, Relaxed);
            self.source.close();
        };
        let mut write = |batch: &mut Batch| turn.write(batch);
        Pipeline { threads, write: &mut write, on_stop: &on_stop }.run(
            space,
            |_| items.next(),
            |space, item, batch, turn| {
                self.search_item(item, space, batch, turn)?;
                self.source.backlog.help(batch.bytes.len());
                Flow::Continue(())
            },
        );
        if has_stopped.into_inner() { Flow::Break(()) } else { Flow::Continue(()) }
    }

    fn search_item(
        self,
        item: Item,
        space: &mut Workspace,
        batch: &mut Batch,
        turn: &Turn,
    ) -> Flow {
        let config = self.run.search.config;
        match item {
            _ if !turn.is_wanted() => return Flow::Break(()),
            Item::Failure(error) => self.fail(&error, batch),
            Item::Note(note) => batch.mark(Mark::Note(Note::about(self.origin.name, note))),
            Item::Member(member) => {
                let choice = config.walk.choose_member(&member.name);
                if choice == Choice::Excluded {
                    return Flow::Continue(());
                }
                let (name, notes) = (member.name_in(self.origin.name), Notes::default());
                let origin =
                    Origin { name: &name, shows_name: config.names != Names::Never, ..self.origin };
                let contents =
                    member.open(self.source, &notes, &config.input.reading, &mut space.buffer);
                let input = Input { origin, choice, depth: self.depth + 1, ..self };
                return input.search(contents, space, batch, turn);
            }
        }
        Flow::Continue(())
    }
}

/// What cannot be read, and was not included, is an error only if its members might have been.
fn is_named_as_archive(name: &[u8]) -> bool {
    const ENDINGS: [&str; 9] = ["zip", "jar", "war", "ear", "tar", "tgz", "tbz2", "txz", "tzst"];
    let parts = name.strip_suffix(b"}").unwrap_or(name).rsplit(|&byte| byte == b'.');
    parts
        .take(2)
        .any(|part| ENDINGS.iter().any(|ending| part.eq_ignore_ascii_case(ending.as_bytes())))
}
