//! Going through the sources of a search, of which some may give nothing.

use super::directory::{Hidden, files_beneath};
use super::feed::FeedError;
use super::hints::is_table_from;
use super::reader::ListReader;
use super::request::{Purpose, Request};
use super::sources::is_directory;
use super::{List, ListError, ListFormat, ListSource, NamedError, NeedleKind, Origin};
use crate::engine::saved::BlankLines;
use crate::note::Note;
use std::io;
use std::path::{Path, PathBuf};

/// The needles of a search, and the exceptions to them.
pub struct Lists {
    pub needles: List,
    pub exceptions: Option<List>,
}

impl ListReader<'_> {
    /// Reads the `needles` in order, and takes out those that are listed in `without`. That and
    /// `except` are read as the kinds of the needles demand, whatever their own formats say.
    pub fn read(
        mut self,
        needles: &[ListSource],
        without: &[ListSource],
        except: &[ListSource],
    ) -> Result<Lists, NamedError> {
        let mut needles = self.gather(needles)?;
        without.iter().try_for_each(|source| self.subtract(&mut needles, source))?;
        let exceptions = self.exceptions(&needles.kinds, except)?;
        Ok(Lists { needles, exceptions: Some(exceptions).filter(|it| !it.needles.is_empty()) })
    }

    fn gather(&mut self, sources: &[ListSource]) -> Result<List, NamedError> {
        let (mut list, mut barren) = (List::default(), Vec::new());
        let has_keys = sources.iter().any(|source| source.key.is_some());
        for source in sources {
            let (kind, first) = (source.kind(self.settings.kind), list.needles.len());
            barren.extend(self.add_source(&mut list, source, kind, Purpose::Searching)?);
            let is_list = matches!(
                source.origin,
                Origin::File(ListFormat::Needles | ListFormat::Literals, _)
            );
            if has_keys && is_list && source.key.is_none() && is_table_from(&list.needles, first) {
                let text = "this looks like a table, but has no --key behind it, so all of each line is a needle";
                self.note(source.name(), None, text);
            }
        }
        // One feed that is empty today must not stop the others.
        let has_indicators =
            list.kinds.ids(NeedleKind::Indicator, list.needles.len()).any(|ids| !ids.is_empty());
        let error = barren.pop_if(|_| !has_indicators);
        self.note_barren(barren);
        list.annotations.is_feed = list.kinds.are_all(NeedleKind::Indicator);
        if sources.iter().any(|it| matches!(&it.origin, Origin::Argument(text) if text.is_empty()))
        {
            list.annotations.blank_lines = BlankLines::NoMatter;
        }
        error.map_or(Ok(list), Err)
    }

    /// What `source` lists if it is read as needles of `kind` that are to be left out.
    pub(super) fn left_out(
        &mut self,
        source: &ListSource,
        kind: NeedleKind,
        purpose: Purpose,
    ) -> Result<List, NamedError> {
        let mut list = List::default();
        let barren = self.add_source(&mut list, source, kind, purpose)?;
        if purpose != Purpose::LeavingOutBesideOthers {
            self.note_barren(barren);
        }
        list.drop_index().map_err(|cause| NamedError::new(source.name(), cause))?;
        Ok(list)
    }

    fn note_barren(&mut self, feeds: Vec<NamedError>) {
        self.notes.extend(feeds.iter().map(|it| Note::new(&it.cause).at(&it.name)));
    }

    /// Returns the feeds that gave nothing, each with the cause.
    fn add_source(
        &mut self,
        list: &mut List,
        source: &ListSource,
        kind: NeedleKind,
        purpose: Purpose,
    ) -> Result<Vec<NamedError>, NamedError> {
        let format =
            if let Origin::File(format, _) = source.origin { format } else { ListFormat::Needles };
        let request =
            Request { path: source.name(), format, kind, columns: source.columns(), purpose };
        let added = match &source.origin {
            Origin::Argument(text) => self.add_argument(list, text, request),
            Origin::Memory(given) => self.add_from_memory(list, given, request),
            Origin::File(..) if kind == NeedleKind::Indicator => {
                return self.add_feeds(list, request);
            }
            Origin::File(..) => self.add_or_recall(list, request),
        };
        added.map(|()| Vec::new()).map_err(|cause| NamedError::new(request.path, cause))
    }

    /// The same for a feed or a directory of them.
    fn add_feeds(
        &mut self,
        list: &mut List,
        request: Request,
    ) -> Result<Vec<NamedError>, NamedError> {
        let beneath = self.feeds_beneath(request.path);
        let beneath = beneath.map_err(|cause| NamedError::new(request.path, cause))?;
        let (is_in_directory, mut barren) = (beneath.is_some(), Vec::new());
        let files = beneath.unwrap_or(vec![request.path.into()]);
        if files.is_empty() {
            list.kinds.push(list.needles.len(), NeedleKind::Indicator);
            barren.push(NamedError::new(request.path, FeedError::Empty));
        }
        for path in &files {
            let (count, arena_len) = (list.needles.len(), list.needles.bytes.len());
            match self.add_or_recall(list, Request { path, ..request }) {
                Ok(()) => {}
                Err(cause) if is_barren(&cause, request, is_in_directory) => {
                    let dropped = list.needles.bytes.set_len(arena_len);
                    dropped.map_err(|cause| NamedError::new(path, cause))?;
                    list.kinds.push(count, NeedleKind::Indicator);
                    barren.push(NamedError::new(path, cause));
                }
                Err(cause) => return Err(NamedError::new(path, cause)),
            }
        }
        Ok(barren)
    }

    /// Adds the needles of one file, or if lists are kept and it has none, those that it had.
    fn add_or_recall(&mut self, list: &mut List, request: Request) -> Result<(), ListError> {
        if self.kept.is_none() {
            return self.add_file(list, request);
        }
        let mut new = List::default();
        let outcome = self.add_file(&mut new, request).and_then(|()| Ok(new.drop_index()?));
        let kept = self.kept.as_mut().expect("lists are kept");
        let (current, fault) = kept.renew(request, outcome.map(|()| new))?;
        list.append(current)?;
        if let Some(fault) = fault {
            self.note(request.path, None, &format!("{fault}; its old needles stay in force"));
        }
        Ok(())
    }

    /// `None` unless `path` is a directory of feeds, or was one that has lost them all.
    fn feeds_beneath(&self, path: &Path) -> io::Result<Option<Vec<PathBuf>>> {
        let found = is_directory(path).then(|| files_beneath(path, Hidden::Skipped)).transpose();
        if matches!(&found, Ok(Some(files)) if !files.is_empty()) {
            return found;
        }
        let known: Vec<_> = self.kept.iter().flat_map(|kept| kept.feeds_beneath(path)).collect();
        if known.is_empty() { found } else { Ok(Some(known)) }
    }
}

/// Whether `cause` says only that a feed gives nothing. In a directory, so does a file that is no
/// feed at all, or that lacks the key's column. One that lacks the values' may hold indicators.
fn is_barren(cause: &ListError, request: Request, is_in_directory: bool) -> bool {
    use FeedError::{Empty, EmptyColumn, EmptyPath, Json, Markup, NoHeader, UnknownColumn};
    match cause {
        ListError::Feed(Empty) => true,
        ListError::Feed(Json { .. } | Markup)
            if request.purpose == Purpose::LeavingOutBesideOthers =>
        {
            true
        }
        _ if !is_in_directory => false,
        ListError::Feed(EmptyColumn(_) | EmptyPath(_) | Markup) => true,
        ListError::Feed(NoHeader(column) | UnknownColumn { key: column, .. }) => {
            request.columns.value != Some(column.as_bytes())
        }
        ListError::Io(error) => error.kind() == io::ErrorKind::Unsupported,
        _ => false,
    }
}
