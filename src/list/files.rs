//! Going through the files that the options name, of which some may give nothing.

use super::feed::FeedError;
use super::gather::{Gatherer, Giver, Purpose};
use super::{Kind, List, ListError, NamedError, files_beneath};
use crate::engine::saved::BlankLines;
use crate::note::Note;
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

impl Gatherer<'_> {
    /// The needles that some options give, in order.
    pub fn gather(
        &mut self,
        purpose: Purpose,
        givers: &[(Giver, &OsStr)],
    ) -> Result<List, NamedError> {
        let (mut list, mut barren) = (List::default(), Vec::new());
        for &(giver, name) in givers {
            let beneath = self.feeds_beneath(giver, name.as_ref());
            let beneath = beneath.map_err(|cause| NamedError::new(name, cause.into()))?;
            let (is_directory, files) = (beneath.is_some(), beneath.unwrap_or(vec![name.into()]));
            if files.is_empty() {
                list.kinds.push(list.needles.len(), Kind::Indicator);
                barren.push(NamedError::new(name, FeedError::Empty.into()));
            }
            for file in files.iter().map(|file| file.as_os_str()) {
                let (count, arena_len) = (list.needles.len(), list.needles.bytes.len());
                match self.add_or_recall(purpose, &mut list, giver, file) {
                    Ok(()) => {}
                    Err(cause) if giver == Giver::Feed && self.is_barren(&cause, is_directory) => {
                        let dropped = list.needles.bytes.set_len(arena_len);
                        dropped.map_err(|cause| NamedError::new(file, cause.into()))?;
                        list.kinds.push(count, Kind::Indicator);
                        barren.push(NamedError::new(file, cause));
                    }
                    Err(cause) => return Err(NamedError::new(file, cause)),
                }
            }
        }
        // One feed that is empty today must not stop the others.
        let has_indicators =
            list.kinds.ids(Kind::Indicator, list.needles.len()).any(|ids| !ids.is_empty());
        let error = barren.pop_if(|_| !has_indicators && purpose == Purpose::Searching);
        self.notes.extend(barren.iter().map(|it| Note::new(&it.cause).at(&it.name)));
        list.annotations.is_feed = list.kinds.are_all(Kind::Indicator);
        if givers.iter().any(|&(giver, text)| giver == Giver::Text && text.is_empty()) {
            list.annotations.blank_lines = BlankLines::NoMatter;
        }
        error.map_or(Ok(list), Err)
    }

    /// `None` unless `path` is a directory of feeds, or was one that has lost them all.
    fn feeds_beneath(&self, giver: Giver, path: &Path) -> io::Result<Option<Vec<PathBuf>>> {
        let is_directory = giver == Giver::Feed && path != "-" && path.is_dir();
        let found = is_directory.then(|| files_beneath(path)).transpose();
        let known = self.kept.iter().flat_map(|kept| kept.names_beneath(path));
        let known = Vec::from_iter(
            known.take_while(|_| !matches!(&found, Ok(Some(files)) if !files.is_empty())),
        );
        if known.is_empty() { found } else { Ok(Some(known)) }
    }

    /// Whether `cause` says only that a feed gives nothing. In a directory, so does a file that is no
    /// feed at all, or that lacks the key's column. One that lacks the values' may hold indicators.
    fn is_barren(&self, cause: &ListError, is_in_directory: bool) -> bool {
        use FeedError::{Empty, EmptyColumn, EmptyPath, Markup, NoHeader, UnknownColumn};
        match cause {
            ListError::Feed(Empty) => true,
            _ if !is_in_directory => false,
            ListError::Feed(EmptyColumn(_) | EmptyPath(_) | Markup) => true,
            ListError::Feed(NoHeader(column) | UnknownColumn { key: column, .. }) => {
                self.columns.value != Some(column.as_bytes())
            }
            ListError::Io(error) => error.kind() == io::ErrorKind::Unsupported,
            _ => false,
        }
    }
}
