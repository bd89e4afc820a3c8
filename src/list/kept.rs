//! What each list last gave, for when it is read again and gives nothing.

use super::reader::{ListReader, Purpose, Request};
use super::{List, ListError, ListFormat, NeedleKind};
use crate::message::describe;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A [`Request`] that owns its data. One file may be read in several ways.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Asked {
    path: PathBuf,
    format: ListFormat,
    kind: NeedleKind,
    columns: [Option<Vec<u8>>; 2],
    purpose: Purpose,
}

impl From<Request<'_>> for Asked {
    fn from(Request { path, format, kind, columns, purpose }: Request) -> Self {
        let columns = [columns.key, columns.value].map(|name| name.map(<[u8]>::to_vec));
        Self { path: path.into(), format, kind, columns, purpose }
    }
}

/// Each list, and whether the last reading has asked for it.
#[derive(Default)]
pub struct KeptLists(BTreeMap<Asked, (List, bool)>);

impl KeptLists {
    /// Forgets the lists that the last reading did not ask for, such as feeds that have left their directory.
    pub fn end_reading(&mut self) {
        self.0.retain(|_, (_, was_asked_for)| std::mem::take(was_asked_for));
    }

    pub(super) fn feeds_beneath(&self, directory: &Path) -> Vec<PathBuf> {
        let feeds = self.0.keys().filter(|asked| asked.kind == NeedleKind::Indicator);
        let mut paths: Vec<_> = feeds.map(|asked| asked.path.clone()).collect();
        paths.retain(|path| path != directory && path.starts_with(directory));
        paths.dedup();
        paths
    }
}

impl ListReader<'_> {
    /// Adds the needles of one list, or if lists are kept and it has none, those that it had.
    pub(super) fn add_or_recall(
        &mut self,
        list: &mut List,
        request: Request,
    ) -> Result<(), ListError> {
        if self.kept.is_none() {
            return self.add_file(list, request);
        }
        let mut new = List::default();
        let outcome = self.add_file(&mut new, request).and_then(|()| Ok(new.drop_index()?));
        let (kept, asked) = (&mut self.kept.as_mut().expect("lists are kept").0, request.into());
        // A list of several kinds may well lose its last indicator.
        let needs_some = request.purpose != Purpose::LeavingOutBesideOthers
            && kept.get(&asked).is_some_and(|(old, _)| !old.needles.is_empty());
        let fault = match outcome {
            Ok(()) if needs_some && new.needles.is_empty() => {
                Some("the list has become empty".into())
            }
            Err(cause) if kept.contains_key(&asked) => Some(describe(&cause)),
            outcome => outcome.map(|()| None)?,
        };
        let (last, was_asked_for) = kept.entry(asked).or_default();
        if fault.is_none() {
            *last = new;
        }
        *was_asked_for = true;
        list.append(last)?;
        if let Some(fault) = fault {
            self.note(request.path, None, &format!("{fault}; its old needles stay in force"));
        }
        Ok(())
    }
}
