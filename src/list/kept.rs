//! What each list last gave, for when it is read again and gives nothing.

use super::request::{Purpose, Request};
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

    /// Keeps what `request` has `given` now, unless that is worse than what it gave before. Returns
    /// the list that counts, and what was wrong with the new one.
    pub(super) fn renew(
        &mut self,
        request: Request,
        given: Result<List, ListError>,
    ) -> Result<(&List, Option<String>), ListError> {
        let asked = request.into();
        // A list of several kinds may well lose its last indicator.
        let needs_some = request.purpose != Purpose::LeavingOutBesideOthers
            && self.0.get(&asked).is_some_and(|(old, _)| !old.needles.is_empty());
        let given = match given {
            Ok(new) if needs_some && new.needles.is_empty() => {
                Err("the list has become empty".into())
            }
            Err(cause) if self.0.contains_key(&asked) => Err(describe(&cause)),
            given => Ok(given?),
        };
        let (last, was_asked_for) = self.0.entry(asked).or_default();
        *was_asked_for = true;
        let fault = given.map(|new| *last = new).err();
        Ok((last, fault))
    }
}
