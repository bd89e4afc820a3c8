//! Adding the needles of one option: of the command line, a list, a feed or a saved set.

use super::columns::{self, Keys, Listed};
use super::feed::{self, Columns, FeedError, FeedReport};
use super::hints::first_rule;
use super::report::{ListReport, ListRules};
use super::tidy::trim;
use super::{KeptLists, Kind, List, ListError, sequences};
use crate::engine::Needles;
use crate::engine::saved::{self, BlankLines, SavedSet};
use crate::memory::Store;
use crate::note::Note;
use crate::pattern::Options;
use crate::record::sequence::Searched;
use crate::source::{Reading, Source, read_list};
use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// The option that gave some needles.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Giver {
    Text,
    List,
    Literals,
    Feed,
    Set,
}

/// What a list of literals is read as.
#[derive(Clone, Copy)]
pub enum Shape<'a> {
    /// Each line is a literal needle, so one that looks like a feed is noted.
    Literals,
    Lines,
    /// Lines of which any piece matches, so that blanks around one hide nothing.
    Passages,
    Columns(Keys<'a>),
    /// FASTA or FASTQ if it starts like that, and otherwise lines.
    Sequences(Searched),
}

pub struct Gatherer<'a> {
    pub options: &'a Options,
    pub reading: &'a Reading,
    pub shape: Shape<'a>,
    /// Of feeds.
    pub columns: Columns<'a>,
    /// Of needles whose option does not say.
    pub kind: Kind,
    pub trim: bool,
    /// A blank line is a needle.
    pub keeps_blank: bool,
    /// Where lists are expected to change. Sets are then copied, and not mapped.
    pub kept: Option<&'a mut KeptLists>,
    pub notes: &'a mut Vec<Note>,
    /// The text of each list to leave out that cannot be read twice, as each kind of needle does.
    pub piped: HashMap<OsString, Vec<u8>>,
}

/// What a list is for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purpose {
    Searching,
    /// It may be empty, and may be plain where the others are tables.
    LeavingOut,
}

impl Gatherer<'_> {
    fn kind_of(&self, giver: Giver) -> Kind {
        match giver {
            Giver::Text | Giver::List | Giver::Set => self.kind,
            Giver::Literals => Kind::Literal,
            Giver::Feed => Kind::Indicator,
        }
    }

    fn shape_of(&self, kind: Kind) -> Shape<'_> {
        match self.shape {
            Shape::Columns(_) => self.shape,
            _ if kind == Kind::Expression => Shape::Lines,
            shape => shape,
        }
    }

    fn open_set(&self, path: &Path) -> Result<SavedSet, ListError> {
        Ok(if self.kept.is_some() {
            SavedSet::read(File::open(path)?)?
        } else {
            SavedSet::open(path)?
        })
    }

    fn rules(&self) -> ListRules {
        let tidies = self.reading.detect;
        ListRules { any_line_end: tidies, skip_blank: tidies && !self.keeps_blank, trim: self.trim }
    }

    fn note(&mut self, name: &OsStr, line: Option<usize>, text: &str) {
        let line = line.map(|line| format!(":{line}")).unwrap_or_default();
        self.notes.push(Note::new(text).at(format_args!("{}{line}", name.display())));
    }

    pub(super) fn add(
        &mut self,
        purpose: Purpose,
        list: &mut List,
        giver: Giver,
        name: &OsStr,
    ) -> Result<(), ListError> {
        list.drop_index()?;
        let kind = self.kind_of(giver);
        match giver {
            Giver::Text => return self.add_text(list, name.as_bytes()),
            Giver::Set => return self.add_set(list, self.open_set(name.as_ref())?, kind, name),
            Giver::List | Giver::Literals | Giver::Feed => {}
        }
        // A plain list is its own arena, so it is read straight onto the end of that.
        let (from, first) = (list.needles.bytes.len(), list.needles.len());
        let arena = &mut list.needles.bytes;
        if let Some(text) = self.piped.get(name) {
            arena.extend(text)?;
        } else {
            let path = (name != "-").then_some(Path::new(name));
            let source = Source::open(path)?;
            if let Some(path) = path.filter(|_| source.starts_with(&saved::MAGIC)) {
                return self.add_set(list, self.open_set(path)?, kind, name);
            }
            self.read(&source, name, arena)?;
            if purpose == Purpose::LeavingOut && (path.is_none() || source.len.is_none()) {
                self.piped.insert(name.into(), arena[from..].into());
            }
        }
        if arena[from..].starts_with(&saved::MAGIC) {
            let set = SavedSet::from_bytes(arena[from..].to_vec())?;
            arena.set_len(from)?;
            return self.add_set(list, set, kind, name);
        }
        list.kinds.push(first, kind);
        if kind == Kind::Indicator {
            return self.add_feed(purpose, list, from, name);
        }
        let Some(listed) = self.parse(purpose, kind, &arena[from..], name)? else {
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
        list.is_joined |= listed.is_joined;
        list.needles.extend(listed.needles)?;
        list.annotations.places.add_list(first, name.as_bytes(), &listed.lines);
        Ok(list.add_values(first, listed.values)?)
    }

    fn read(
        &mut self,
        source: &Source,
        name: &OsStr,
        arena: &mut Store<u8>,
    ) -> Result<(), ListError> {
        if let Some(guessed) = read_list(source, self.reading, &self.options.workers, arena)? {
            let text = format!(
                "read as {}, though it has no byte-order mark; --raw takes its bytes",
                guessed.name()
            );
            self.note(name, None, &text);
        }
        source.notes.take().into_iter().for_each(|text| self.note(name, None, &text));
        Ok(())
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
        let columns = Columns { value: self.columns.value.filter(|_| !is_lenient), ..self.columns };
        let mut read = |columns| feed::read(&mut list.needles, from, columns, self.options);
        let report = match read(columns) {
            Err(_) if is_lenient && columns.key.is_some() => read(Columns::default()),
            report => report,
        };
        let FeedReport { lines, values, are_values_defaults, notes } = match report {
            Err(FeedError::Empty) if is_lenient => return Ok(list.needles.bytes.set_len(from)?),
            report => report?,
        };
        notes.iter().for_each(|(line, text)| self.note(name, Some(*line), text));
        list.annotations.places.add_list(first, name.as_bytes(), &lines);
        Ok(list.add_any_values(first, values, are_values_defaults)?)
    }

    /// The needles of `text`, unless it is a plain list.
    fn parse(
        &mut self,
        purpose: Purpose,
        kind: Kind,
        text: &[u8],
        name: &OsStr,
    ) -> Result<Option<Listed>, ListError> {
        let is_lenient = purpose == Purpose::LeavingOut;
        let mut listed = match self.shape_of(kind) {
            Shape::Columns(keys) if is_lenient => {
                match columns::read(text, Keys { value: None, ..keys }, self.options.cpu) {
                    Ok(listed) if !listed.needles.is_empty() => listed,
                    _ => return Ok(None),
                }
            }
            Shape::Columns(keys) => columns::read(text, keys, self.options.cpu)?,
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
        let shape = self.shape_of(list.kinds.of(first));
        let (is_literal, is_passages) =
            (matches!(shape, Shape::Literals), matches!(shape, Shape::Passages));
        list.annotations.places.add_list(first, name.as_bytes(), &lines);
        let is_judged = is_literal && self.reading.detect && purpose == Purpose::Searching;
        let sign = is_judged.then(|| feed::first_sign(&list.needles, first..list.needles.len()));
        if let Some(sign) = sign.flatten() {
            let (name, line) = (name.display(), lines.get(sign.id - first));
            let note = Note::new(
                "this looks like a feed, but -f takes each line as it stands; --feed reads feeds",
            )
            .at(format_args!("{name}:{line}"));
            match sign.is_weak {
                true => list.note_if_nothing_found = Some(note),
                false => self.notes.push(note),
            }
        }
        if let Some(id) = is_judged.then(|| first_rule(&list.needles, first)).flatten() {
            let text = "this looks like a rule for git-filter-repo, but all of the line is the needle; --replace takes --key and --value from a table";
            self.note(name, Some(lines.get(id - first)), text);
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
        if padded.count > 0 && self.reading.detect && !is_passages {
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
        list.kinds.push(first, self.kind);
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
    fn add_set(
        &mut self,
        list: &mut List,
        mut set: SavedSet,
        kind: Kind,
        name: &OsStr,
    ) -> Result<(), ListError> {
        if kind == Kind::Indicator && !set.annotations.is_feed {
            set.verify()?;
            let mut needles =
                Needles { bytes: Store::copy_of(&set.needles.bytes)?, ..Needles::default() };
            let feed = feed::read(&mut needles, 0, Columns::default(), self.options)?;
            (set.needles, set.index, set.annotations) = (needles, None, Default::default());
            set.annotations.is_feed = true;
            set.annotations.places.add_list(0, name.as_bytes(), &feed.lines);
        }
        let kind = if set.annotations.is_feed { Kind::Indicator } else { kind };
        let (mut new, has_skipped) = List::of_set(set, name.as_bytes(), self.rules())?;
        if has_skipped {
            self.note(name, None, "blank line skipped");
        }
        let first = list.needles.len();
        list.kinds.push(first, kind);
        if first == 0 && list.sets.is_empty() {
            new.kinds = std::mem::take(&mut list.kinds);
            *list = new;
            return Ok(());
        }
        new.drop_index()?;
        list.append(&new)?;
        list.sets.append(&mut new.sets);
        Ok(())
    }
}
