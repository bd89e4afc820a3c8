//! The needles of a run with all that is known about them, kept in step through every change.

use super::NeedleKinds;
use crate::Error;
use crate::engine::Needles;
use crate::engine::saved::{Annotations, BlankLines, SavedIndex, SetError, SetFile};
use crate::note::Note;

#[derive(Default)]
pub struct List {
    pub needles: Needles,
    pub kinds: NeedleKinds,
    /// Some needles are keys of several columns.
    pub is_joined: bool,
    pub annotations: Annotations,
    /// Set while the needles are those of one saved set, unchanged and perhaps unchecked.
    pub(super) index: Option<SavedIndex>,
    /// The same, for a set with the index of another pattern than literals.
    pub(super) has_stored_index: bool,
    /// The saved sets that it came from, with their names.
    pub sets: Vec<(String, SetFile)>,
    pub note_if_nothing_found: Option<Note>,
}

impl List {
    /// The saved index, if it `suits`. Otherwise the needles are checked, to be indexed anew.
    pub fn take_index(
        &mut self,
        suits: impl FnOnce(&SavedIndex, &Needles) -> bool,
    ) -> Result<Option<SavedIndex>, SetError> {
        let index = self.index.take_if(|index| suits(index, &self.needles));
        self.drop_index().map(|()| index)
    }

    /// Must come before any change.
    pub fn drop_index(&mut self) -> Result<(), SetError> {
        let is_unchecked = self.index.take().is_some() | std::mem::take(&mut self.has_stored_index);
        match self.sets.last_mut() {
            Some((_, file)) if is_unchecked => file.verify(&mut self.needles, &self.annotations),
            _ => Ok(()),
        }
    }

    /// Adds a copy of the needles of `other`, which has no index.
    pub(super) fn append(&mut self, other: &Self) -> Result<(), Error> {
        self.is_joined |= other.is_joined;
        self.append_parts(&other.needles, &other.kinds, &other.annotations)
    }

    /// A list of needles that a pattern has taken.
    pub fn copy_of(
        needles: &Needles,
        kinds: &NeedleKinds,
        known: &Annotations,
    ) -> Result<Self, Error> {
        let mut list = Self::default();
        list.annotations.is_feed = known.is_feed;
        list.append_parts(needles, kinds, known).map(|()| list)
    }

    fn append_parts(
        &mut self,
        needles: &Needles,
        kinds: &NeedleKinds,
        known: &Annotations,
    ) -> Result<(), Error> {
        let first = self.needles.len();
        self.needles.extend(needles.without(&[])?)?;
        self.kinds.append(first, kinds);
        self.annotations.places.append(first, &known.places);
        self.annotations.saved_with.extend(&known.saved_with);
        self.annotations.lacks_values |= known.lacks_values;
        self.add_blank_lines(first, known.blank_lines);
        let values = known.values.as_ref().map(|values| values.without(&[])).transpose()?;
        self.add_any_values(first, values, known.are_values_defaults)
    }

    /// Takes out the needles with the sorted ids `gone`.
    pub fn remove(&mut self, gone: &[u32]) -> Result<(), SetError> {
        if !gone.is_empty() {
            self.drop_index()?;
            self.annotations.remove(self.needles.len(), gone)?;
            self.kinds.remove(gone);
            self.needles = self.needles.without(gone)?;
        }
        Ok(())
    }

    /// Takes out the needles that fail `test`, and returns their number.
    pub fn retain(&mut self, test: impl Fn(&[u8]) -> bool) -> Result<usize, SetError> {
        let ids = self.needles.iter().zip(0..).filter(|(needle, _)| !test(needle));
        let gone: Vec<u32> = ids.map(|(_, id)| id).collect();
        self.remove(&gone).map(|()| gone.len())
    }

    /// Puts an empty needle before the one with `id`.
    pub(super) fn insert_empty(&mut self, id: usize) -> Result<(), SetError> {
        self.drop_index()?;
        let ids = || (0..id).map(Some).chain([None]).chain((id..self.needles.len()).map(Some));
        let rebuilt =
            |old: &Needles| Needles::of(ids().map(|id| id.map_or(&[][..], |id| old.get(id))));
        let Annotations { values, places, .. } = &mut self.annotations;
        (*values, *places) = (values.as_ref().map(rebuilt).transpose()?, places.of_only(ids()));
        self.needles = rebuilt(&self.needles)?;
        Ok(())
    }

    /// Gives the needles from id `first` on their `values`, or none.
    pub(super) fn add_values(
        &mut self,
        first: usize,
        values: Option<Needles>,
    ) -> Result<(), Error> {
        self.add_any_values(first, values, false)
    }

    /// The same for values that may be defaults. They stay that while no others are among them.
    pub(super) fn add_any_values(
        &mut self,
        first: usize,
        values: Option<Needles>,
        are_defaults: bool,
    ) -> Result<(), Error> {
        let Annotations { values: all, lacks_values, are_values_defaults, .. } =
            &mut self.annotations;
        if values.is_some() {
            *are_values_defaults = are_defaults && (*are_values_defaults || all.is_none());
        }
        let (unvalued, new) = match values {
            Some(values) if all.is_none() => (first, values),
            Some(values) => (0, values),
            None if all.is_none() => return Ok(()),
            None => (self.needles.len() - first, Needles::default()),
        };
        *lacks_values |= unvalued > 0;
        let all = all.get_or_insert_default();
        (0..unvalued).try_for_each(|_| all.push(b""))?;
        all.extend(new)
    }

    /// Takes in what another list's blank lines came to. Its needles start at id `first`.
    pub(super) fn add_blank_lines(&mut self, first: usize, new: BlankLines) {
        let known = &mut self.annotations.blank_lines;
        *known = match (*known, new) {
            (BlankLines::NoMatter, BlankLines::Skipped(id)) => BlankLines::Skipped(first + id),
            (BlankLines::NoMatter, new) => new,
            (known, _) => known,
        };
    }

    /// The list and the line of a needle that came from a list.
    pub fn line_of(annotations: &Annotations, id: usize) -> Option<String> {
        let (name, line) = annotations.places.get(id)?;
        Some(format!("{}:{line}", String::from_utf8_lossy(name)))
    }

    /// That, or else the needle's own start.
    pub fn place_of(annotations: &Annotations, id: usize, needle: &[u8]) -> String {
        let start = &needle[..needle.len().min(60)];
        Self::line_of(annotations, id)
            .unwrap_or_else(|| format!("'{}'", String::from_utf8_lossy(start)))
    }
}
