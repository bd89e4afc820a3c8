//! What each list last gave, for when it is read again and gives nothing.

use super::gather::{Gatherer, Giver, Purpose};
use super::{List, ListError};
use crate::message::describe;
use crate::note::Note;
use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

/// Each list, and whether the last reading has asked for it.
#[derive(Default)]
pub struct KeptLists(BTreeMap<(OsString, Giver, Purpose), (List, bool)>);

impl KeptLists {
    /// Forgets the lists that the last reading did not ask for, such as feeds that have left their directory.
    pub fn end_reading(&mut self) {
        self.0.retain(|_, (_, was_asked_for)| std::mem::take(was_asked_for));
    }

    pub(super) fn names_beneath(&self, directory: &Path) -> impl Iterator<Item = PathBuf> {
        let feeds = self.0.keys().filter(|(_, giver, _)| *giver == Giver::Feed);
        feeds
            .map(|(name, ..)| PathBuf::from(name))
            .filter(move |it| it != directory && it.starts_with(directory))
    }
}

impl Gatherer<'_> {
    /// Adds the needles of one list, or if lists are kept and it has none, those that it had.
    pub(super) fn add_or_recall(
        &mut self,
        purpose: Purpose,
        list: &mut List,
        giver: Giver,
        name: &OsStr,
    ) -> Result<(), ListError> {
        if self.kept.is_none() || giver == Giver::Text {
            return self.add(purpose, list, giver, name);
        }
        let mut new = List::default();
        let outcome = self.add(purpose, &mut new, giver, name).and_then(|()| Ok(new.drop_index()?));
        let (kept, key) =
            (&mut self.kept.as_mut().expect("lists are kept").0, (name.to_owned(), giver, purpose));
        let had_needles = kept.get(&key).is_some_and(|(old, _)| !old.needles.is_empty());
        let fault = match outcome {
            Ok(()) if had_needles && new.needles.is_empty() => {
                Some("the list has become empty".into())
            }
            Err(cause) if kept.contains_key(&key) => Some(describe(&cause)),
            outcome => outcome.map(|()| None)?,
        };
        let (last, was_asked_for) = kept.entry(key).or_default();
        match fault {
            Some(fault) => self.notes.push(
                Note::new(format_args!("{fault}; its old needles stay in force"))
                    .at(name.display()),
            ),
            None => *last = new,
        }
        *was_asked_for = true;
        Ok(list.append(last)?)
    }
}
