//! Adding the needles of one file: a list, a table, a feed or a saved set.

use super::columns::{self, Keys};
use super::feed::{self, Columns, FeedError, FeedReport};
use super::hints::first_rule;
use super::reader::{ListReader, ListShape, note_at};
use super::report::{ListReport, Listed, and_more};
use super::request::{Purpose, Request};
use super::{List, ListError, ListFormat, NeedleKind, assignments, sequences};
use crate::engine::Needles;
use crate::engine::saved::{self, BlankLines, SavedSet};
use crate::memory::Store;
use crate::source::{Source, read_list};
use std::fs::File;
use std::path::Path;

impl ListReader<'_> {
    pub(super) fn add_file(&mut self, list: &mut List, request: Request) -> Result<(), ListError> {
        list.drop_index()?;
        match request.format {
            ListFormat::Set => return self.add_set(list, self.open_set(request.path)?, request),
            ListFormat::Documents => return self.add_documents(list, request.path),
            ListFormat::Needles | ListFormat::Literals | ListFormat::Feed => {}
        }
        // A plain list is its own arena, so it is read straight onto the end of that.
        let (from, first) = (list.needles.bytes.len(), list.needles.len());
        let arena = &mut list.needles.bytes;
        if let Some(text) = self.piped.get(request.path) {
            arena.extend(text)?;
        } else {
            let path = (request.path != "-").then_some(request.path);
            let source = Source::open(path)?;
            if let Some(path) = path.filter(|_| source.starts_with(&saved::MAGIC)) {
                return self.add_set(list, self.open_set(path)?, request);
            }
            self.read_text(&source, request.path, arena)?;
            if request.is_lenient() && (path.is_none() || source.len.is_none()) {
                self.piped.insert(request.path.into(), arena[from..].into());
            }
        }
        if arena[from..].starts_with(&saved::MAGIC) {
            let set = SavedSet::from_bytes(arena[from..].to_vec())?;
            arena.set_len(from)?;
            return self.add_set(list, set, request);
        }
        list.kinds.push(first, request.kind);
        if request.kind == NeedleKind::Indicator {
            return self.add_feed(list, from, request);
        }
        let Some(listed) = self.parse(&arena[from..], request)? else {
            return self.add_lines(list, from, request);
        };
        if from == 0 {
            *arena = Store::default()
        } else {
            arena.set_len(from)?
        }
        listed.notes.iter().for_each(|(line, text)| self.note(request.path, Some(*line), text));
        list.is_joined |= listed.is_joined;
        list.needles.extend(listed.needles)?;
        list.annotations.places.add_list(first, request.name(), &listed.lines);
        Ok(list.add_values(first, listed.values)?)
    }

    fn open_set(&self, path: &Path) -> Result<SavedSet, ListError> {
        Ok(if self.kept.is_some() {
            SavedSet::read(File::open(path)?)?
        } else {
            SavedSet::open(path)?
        })
    }

    fn read_text(
        &mut self,
        source: &Source,
        path: &Path,
        arena: &mut Store<u8>,
    ) -> Result<(), ListError> {
        let (reading, workers) = (self.settings.reading, &self.settings.options.workers);
        if let Some(guessed) = read_list(source, reading, workers, arena)? {
            let text = format!(
                "read as {}, though it has no byte-order mark; --raw takes its bytes",
                guessed.name()
            );
            self.note(path, None, &text);
        }
        source.notes.take().into_iter().for_each(|text| self.note(path, None, &text));
        Ok(())
    }

    /// Takes in the feed that is in the arena from `from` on.
    pub(super) fn add_feed(
        &mut self,
        list: &mut List,
        from: usize,
        request: Request,
    ) -> Result<(), ListError> {
        let (first, is_lenient) = (list.needles.len(), request.is_lenient());
        let value = request.columns.value.filter(|_| !is_lenient);
        let mut read =
            |columns| feed::read(&mut list.needles, from, columns, self.settings.options);
        let report = match read(Columns { value, ..request.columns }) {
            Err(_) if is_lenient && request.columns.key.is_some() => read(Columns::default()),
            report => report,
        };
        let FeedReport { lines, values, are_values_defaults, notes } = match report {
            Err(FeedError::Empty) if is_lenient => return Ok(list.needles.bytes.set_len(from)?),
            report => report?,
        };
        if request.purpose != Purpose::LeavingOutBesideOthers {
            notes.iter().for_each(|(line, text)| self.note(request.path, Some(*line), text));
        }
        list.annotations.places.add_list(first, request.name(), &lines);
        Ok(list.add_any_values(first, values, are_values_defaults)?)
    }

    /// The needles of `text`, unless it is a plain list.
    fn parse(&self, text: &[u8], request: Request) -> Result<Option<Listed>, ListError> {
        let (settings, Columns { key, value }) = (self.settings, request.columns);
        let Some(key) = key else {
            return match settings.shape {
                ListShape::Sequences(searched) if request.kind == NeedleKind::Literal => {
                    sequences::read(text, searched, settings.options.cpu)
                }
                _ => Ok(None),
            };
        };
        let value = value.filter(|_| !request.is_lenient());
        let keys = Keys { key, value, delimiter: settings.delimiter, fields: settings.fields };
        let listed = if assignments::are_asked_for(keys) {
            assignments::read(text, value.is_some())
        } else {
            columns::read(text, keys, settings.options.cpu)
        };
        if request.is_lenient() {
            return Ok(listed.ok().filter(|listed| !listed.needles.is_empty()));
        }
        listed.map(Some)
    }

    /// Takes in each line that is in the arena from `from` on.
    fn add_lines(
        &mut self,
        list: &mut List,
        from: usize,
        request: Request,
    ) -> Result<(), ListError> {
        let (settings, first) = (self.settings, list.needles.len());
        let (options, rules, detects) =
            (settings.options, settings.rules(), settings.reading.detect);
        let ListReport { blank, padded, lines } =
            list.needles.split_list(from, rules, options.cpu, &options.workers)?;
        list.annotations.places.add_list(first, request.name(), &lines);
        let is_plain = request.kind == NeedleKind::Literal && request.columns.key.is_none();
        let shape = is_plain.then_some(settings.shape);
        if matches!(shape, Some(ListShape::Literals)) && detects && !request.is_lenient() {
            self.note_disguises(list, first, request.path, |id| lines.get(id - first));
        }
        if !rules.skip_blank {
            list.add_blank_lines(first, BlankLines::Kept);
        } else if blank.count > 0 {
            let text = format!("blank line skipped{}", and_more(blank.count));
            self.note(request.path, Some(blank.first), &text);
            list.add_blank_lines(first, BlankLines::Skipped(blank.first - 1));
        }
        if padded.count > 0 && detects && !matches!(shape, Some(ListShape::Passages)) {
            let more = and_more(padded.count);
            let text = format!("spaces around this needle{more} are kept; --trim drops them");
            self.note(request.path, Some(padded.first), &text);
        }
        Ok(list.add_values(first, None)?)
    }

    /// Says so if the literals from id `first` on look like lines that were meant to be taken apart.
    fn note_disguises(
        &mut self,
        list: &mut List,
        first: usize,
        path: &Path,
        line_of: impl Fn(usize) -> usize,
    ) {
        let note = |id, text| note_at(path, Some(line_of(id)), text);
        if let Some(id) = first_rule(&list.needles, first) {
            self.notes.push(note(id, "this looks like a rule for git-filter-repo, but all of the line is the needle; --replace takes --key and --value from a table"));
        } else if let Some(id) = assignments::first_in(&list.needles, first) {
            self.notes.push(note(id, "this looks like NAME=value, but all of the line is the needle; --delimiter = --key 2 takes the values"));
        } else if let Some(sign) = feed::first_sign(&list.needles, first..list.needles.len()) {
            let text =
                "this looks like a feed, but -f takes each line as it stands; --feed reads feeds";
            if sign.is_weak {
                list.note_if_nothing_found = Some(note(sign.id, text));
            } else {
                self.notes.push(note(sign.id, text));
            }
        }
    }

    /// Given as a feed, a set of literal needles is read as its list would be.
    fn add_set(
        &mut self,
        list: &mut List,
        mut set: SavedSet,
        request: Request,
    ) -> Result<(), ListError> {
        if request.kind == NeedleKind::Indicator && !set.annotations.is_feed {
            set.verify()?;
            let mut needles =
                Needles { bytes: Store::copy_of(&set.needles.bytes)?, ..Needles::default() };
            let feed = feed::read(&mut needles, 0, Columns::default(), self.settings.options)?;
            (set.needles, set.index, set.annotations) = (needles, None, Default::default());
            set.annotations.is_feed = true;
            set.annotations.places.add_list(0, request.name(), &feed.lines);
        }
        let kind = if set.annotations.is_feed { NeedleKind::Indicator } else { request.kind };
        let (mut new, has_skipped) = List::of_set(set, request.name(), self.settings.rules())?;
        if has_skipped {
            self.note(request.path, None, "blank line skipped");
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
