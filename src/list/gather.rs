//! Collecting the needles from the command line, from lists, feeds and saved sets.

use super::feed::{self, FeedError, FeedReport};
use super::report::{ListReport, ListRules};
use super::table::{self, Keys, Listed};
use super::tidy::trim;
use super::{List, ListError, sequences};
use crate::engine::Needles;
use crate::engine::saved::{self, BlankLines, SavedSet};
use crate::memory::Store;
use crate::output::{Console, Mark};
use crate::pattern::{Options, indicator, literal};
use crate::record::sequence::Searched;
use crate::source::{Reading, Source, read_list};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// The option that gave some needles.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Text,
    List,
    Feed,
    Set,
}

/// What a list is read as.
#[derive(Clone, Copy)]
pub enum Shape<'a> {
    /// Each line is a literal needle, so one that looks like a feed is noted.
    Literals,
    Lines,
    /// Lines of which any piece matches, so that blanks around one hide nothing.
    Passages,
    Table(Keys<'a>),
    /// FASTA or FASTQ if it starts like that, and otherwise lines.
    Sequences(Searched),
}

pub struct Gatherer<'a, 'b> {
    pub options: &'a Options,
    pub reading: &'a Reading,
    pub shape: Shape<'a>,
    pub trim: bool,
    /// A blank line is a needle.
    pub keeps_blank: bool,
    pub console: &'a mut Console<'b>,
}

/// What a list is for.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Searching,
    /// It may be empty, and may be plain where the others are tables.
    LeavingOut,
}

impl Gatherer<'_, '_> {
    /// Adds the needles that one option gave.
    pub fn add(&mut self, list: &mut List, kind: Kind, value: &OsStr) -> Result<(), ListError> {
        self.add_for(Purpose::Searching, list, kind, value)
    }

    /// Takes the needles of the list called `name` out of `list`.
    pub fn subtract(&mut self, list: &mut List, name: &OsStr) -> Result<(), ListError> {
        let (mut unwanted, is_feed) = (List::default(), list.annotations.is_feed);
        let kind = if is_feed { Kind::Feed } else { Kind::List };
        self.add_for(Purpose::LeavingOut, &mut unwanted, kind, name)?;
        list.drop_index()?;
        unwanted.drop_index()?;
        let ids_among = if is_feed { indicator::ids_among } else { literal::ids_among };
        list.remove(&ids_among(&list.needles, unwanted.needles, self.options)?)?;
        list.files.extend(unwanted.files);
        Ok(())
    }

    fn rules(&self) -> ListRules {
        let tidies = self.reading.detect;
        ListRules { any_line_end: tidies, skip_blank: tidies && !self.keeps_blank, trim: self.trim }
    }

    fn note(&mut self, name: &OsStr, line: Option<usize>, text: &str) {
        let line = line.map(|line| format!(":{line}")).unwrap_or_default();
        self.console.act(Mark::Note(format!("{}{line}: {text}", name.display())));
    }

    fn add_for(
        &mut self,
        purpose: Purpose,
        list: &mut List,
        kind: Kind,
        name: &OsStr,
    ) -> Result<(), ListError> {
        list.drop_index()?;
        match kind {
            Kind::Text => return self.add_text(list, name.as_bytes()),
            Kind::Set => return self.add_set(list, SavedSet::open(name.as_ref())?, name),
            Kind::List | Kind::Feed => {}
        }
        let path = (name != "-").then_some(Path::new(name));
        let source = Source::open(path)?;
        if let Some(path) = path.filter(|_| source.starts_with(&saved::MAGIC)) {
            return self.add_set_for(list, SavedSet::open(path)?, kind, name);
        }
        // A plain list is its own arena, so it is read straight onto the end of that.
        let (from, first) = (list.needles.bytes.len(), list.needles.len());
        let arena = &mut list.needles.bytes;
        if let Some(guessed) = read_list(&source, self.reading, &self.options.workers, arena)? {
            let text = format!(
                "read as {}, though it has no byte-order mark; --raw takes its bytes",
                guessed.name()
            );
            self.note(name, None, &text);
        }
        source.notes.take().into_iter().for_each(|text| self.note(name, None, &text));
        if arena[from..].starts_with(&saved::MAGIC) {
            let set = SavedSet::from_bytes(arena[from..].to_vec())?;
            arena.set_len(from)?;
            return self.add_set_for(list, set, kind, name);
        }
        list.files.extend(source.identity);
        if kind == Kind::Feed {
            return self.add_feed(purpose, list, from, name);
        }
        let Some(listed) = self.parse(purpose, &arena[from..], name)? else {
            let report = list.needles.split_list(
                from,
                self.rules(),
                self.options.cpu,
                &self.options.workers,
            )?;
            return self.add_lines(purpose, list, first, report, name);
        };
        if from == 0 {
            *arena = Store::default()
        } else {
            arena.set_len(from)?
        }
        set_kind(list, first, kind)?;
        list.needles.extend(listed.needles)?;
        list.annotations.places.add_list(first, name.as_bytes(), &listed.lines);
        Ok(list.add_values(first, listed.values)?)
    }

    /// Takes in the feed that is in the arena from `from` on.
    fn add_feed(
        &mut self,
        purpose: Purpose,
        list: &mut List,
        from: usize,
        name: &OsStr,
    ) -> Result<(), ListError> {
        let (first, is_lenient) = (list.needles.len(), purpose == Purpose::LeavingOut);
        set_kind(list, first, Kind::Feed)?;
        let key = if let Shape::Table(keys) = self.shape { Some(keys.key) } else { None };
        let mut read = |key| feed::read(&mut list.needles, from, key, self.options);
        let report = match read(key) {
            Err(_) if is_lenient && key.is_some() => read(None),
            report => report,
        };
        let FeedReport { lines, note } = match report {
            Err(FeedError::Empty) if is_lenient => return Ok(list.needles.bytes.set_len(from)?),
            report => report?,
        };
        if let Some((line, text)) = note {
            self.note(name, Some(line), &text);
        }
        list.annotations.places.add_list(first, name.as_bytes(), &lines);
        Ok(list.add_values(first, None)?)
    }

    /// The needles of `text`, unless it is a plain list.
    fn parse(
        &mut self,
        purpose: Purpose,
        text: &[u8],
        name: &OsStr,
    ) -> Result<Option<Listed>, ListError> {
        let is_lenient = purpose == Purpose::LeavingOut;
        let mut listed = match self.shape {
            Shape::Table(keys) if is_lenient => {
                match table::read(text, Keys { value: None, ..keys }, self.options.cpu) {
                    Ok(listed) if !listed.needles.is_empty() => listed,
                    _ => return Ok(None),
                }
            }
            Shape::Table(keys) => table::read(text, keys, self.options.cpu)?,
            Shape::Sequences(searched) => {
                match sequences::read(text, searched, self.options.cpu)? {
                    Some(listed) => listed,
                    None => return Ok(None),
                }
            }
            Shape::Literals | Shape::Lines | Shape::Passages => return Ok(None),
        };
        listed.notes.drain(..).for_each(|(line, text)| self.note(name, Some(line), &text));
        Ok(Some(listed))
    }

    /// Takes in the needles from id `first` on, which were the lines of a list.
    fn add_lines(
        &mut self,
        purpose: Purpose,
        list: &mut List,
        first: usize,
        report: ListReport,
        name: &OsStr,
    ) -> Result<(), ListError> {
        let ListReport { blank, padded, lines } = report;
        set_kind(list, first, Kind::List)?;
        list.annotations.places.add_list(first, name.as_bytes(), &lines);
        let is_judged = matches!(self.shape, Shape::Literals)
            && self.reading.detect
            && purpose == Purpose::Searching;
        let sign = is_judged.then(|| feed::first_sign(&list.needles, first..list.needles.len()));
        if let Some(sign) = sign.flatten() {
            let (name, line) = (name.display(), lines.get(sign.id - first));
            let note = format!(
                "{name}:{line}: this looks like a feed, but -f takes each line as it stands; --feed reads feeds"
            );
            match sign.is_weak {
                true => list.note_if_nothing_found = Some(note),
                false => self.console.act(Mark::Note(note)),
            }
        }
        let more = |count: usize| {
            if count > 1 { format!(" (and {} more)", count - 1) } else { String::new() }
        };
        if blank.count > 0 && self.rules().skip_blank {
            self.note(name, Some(blank.first), &format!("blank line skipped{}", more(blank.count)));
            list.add_blank_lines(first, BlankLines::Skipped(blank.first - 1));
        } else if !self.rules().skip_blank {
            list.add_blank_lines(first, BlankLines::Kept);
        }
        if padded.count > 0 && self.reading.detect && !matches!(self.shape, Shape::Passages) {
            let text = format!(
                "spaces around this needle{} are kept; --trim drops them",
                more(padded.count)
            );
            self.note(name, Some(padded.first), &text);
        }
        Ok(list.add_values(first, None)?)
    }

    fn add_text(&self, list: &mut List, text: &[u8]) -> Result<(), ListError> {
        let first = list.needles.len();
        set_kind(list, first, Kind::Text)?;
        for needle in text.split(|&byte| byte == b'\n') {
            // Trimmed to nothing, a needle would match every line.
            let trimmed =
                Some(&needle[trim(needle)]).filter(|trimmed| self.trim && !trimmed.is_empty());
            list.needles.push(trimmed.unwrap_or(needle))?;
        }
        list.annotations.places.add_unlisted(first);
        Ok(list.add_values(first, None)?)
    }

    /// Given as a feed, a set of literal needles is read as its list would be.
    fn add_set_for(
        &mut self,
        list: &mut List,
        mut set: SavedSet,
        kind: Kind,
        name: &OsStr,
    ) -> Result<(), ListError> {
        if kind == Kind::Feed && !set.annotations.is_feed {
            set.verify()?;
            let mut needles =
                Needles { bytes: Store::copy_of(&set.needles.bytes)?, ..Needles::default() };
            let feed = feed::read(&mut needles, 0, None, self.options)?;
            (set.needles, set.index, set.annotations) = (needles, None, Default::default());
            set.annotations.is_feed = true;
            set.annotations.places.add_list(0, name.as_bytes(), &feed.lines);
        }
        self.add_set(list, set, name)
    }

    fn add_set(&mut self, list: &mut List, set: SavedSet, name: &OsStr) -> Result<(), ListError> {
        let (mut new, has_skipped) = List::of_set(set, name.as_bytes(), self.rules())?;
        if has_skipped {
            self.note(name, None, "blank line skipped");
        }
        let first = list.needles.len();
        if first == 0 && list.sets.is_empty() {
            new.files = std::mem::take(&mut list.files);
            *list = new;
            return Ok(());
        }
        new.drop_index()?;
        let List { needles, annotations, sets, .. } = new;
        set_kind(list, first, if annotations.is_feed { Kind::Feed } else { Kind::List })?;
        list.needles.extend(needles)?;
        list.annotations.places.append(first, &annotations.places);
        list.annotations.saved_with.extend(annotations.saved_with);
        list.annotations.lacks_values |= annotations.lacks_values;
        list.add_blank_lines(first, annotations.blank_lines);
        list.sets.extend(sets);
        Ok(list.add_values(first, annotations.values)?)
    }
}

/// Settles whether `list`, which has `known` needles, is a feed.
fn set_kind(list: &mut List, known: usize, kind: Kind) -> Result<(), ListError> {
    let was_feed = std::mem::replace(&mut list.annotations.is_feed, kind == Kind::Feed);
    if known > 0 && was_feed != list.annotations.is_feed { Err(ListError::Mixed) } else { Ok(()) }
}
