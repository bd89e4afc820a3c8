//! Taking a saved set's needles as its lists would have given them.

use super::report::ListRules;
use super::tidy::trim;
use super::{List, NeedleKind};
use crate::engine::Needles;
use crate::engine::saved::{BlankLines, IndexKind, SavedSet, SetError, SetFile};

impl List {
    /// The needles of a set that is in memory. They are of `kind`, unless it holds a feed.
    pub fn of_saved(set: SavedSet, kind: NeedleKind) -> Result<Self, SetError> {
        let rules = ListRules { skip_blank: true, ..ListRules::default() };
        let (mut list, _) = Self::of_set(set, b"the set", rules)?;
        list.kinds.push(0, if list.annotations.is_feed { NeedleKind::Indicator } else { kind });
        Ok(list)
    }
    /// The needles of the set called `name`, under the `rules` of this run. Also returns whether
    /// blank lines were skipped.
    pub(super) fn of_set(
        mut set: SavedSet,
        name: &[u8],
        rules: ListRules,
    ) -> Result<(Self, bool), SetError> {
        let is_stored = matches!(
            set.file.index_kind(),
            Some(IndexKind::Ngrams | IndexKind::Indicators | IndexKind::IndicatorsWithRules)
        );
        // Blanks cannot be looked for in packed needles.
        let has_stored_index = is_stored && !(rules.trim && set.file.packed().is_some());
        if set.index.is_none() && !has_stored_index {
            set.verify()?;
        }
        let SavedSet { needles, mut annotations, index, file } = set;
        if annotations.places.runs.is_empty() {
            annotations.places.add_list(0, name, &Default::default());
        }
        let sets = vec![(String::from_utf8_lossy(name).into_owned(), file)];
        let mut list =
            Self { needles, annotations, index, has_stored_index, sets, ..Self::default() };
        if rules.trim {
            list.trim()?;
        }
        let mut has_skipped = false;
        match list.annotations.blank_lines {
            BlankLines::Kept if rules.skip_blank => {
                let first = list.first_empty();
                has_skipped = first.is_some() && list.retain(|needle| !needle.is_empty())? > 0;
                list.annotations.blank_lines =
                    first.map_or(BlankLines::NoMatter, BlankLines::Skipped);
            }
            BlankLines::Skipped(id) if !rules.skip_blank => {
                list.insert_empty(id)?;
                list.annotations.blank_lines = BlankLines::Kept;
            }
            _ => {}
        }
        Ok((list, has_skipped))
    }

    /// What `open` makes of the index in the set's file, if the needles are still those of that set.
    /// If it makes nothing, the needles are checked, to be indexed anew.
    pub fn take_stored_index<T>(
        &mut self,
        open: impl FnOnce(&SetFile, &Needles) -> Result<Option<T>, SetError>,
    ) -> Result<Option<T>, SetError> {
        let opened = match self.sets.last() {
            Some((_, file)) if self.has_stored_index => open(file, &self.needles)?,
            _ => None,
        };
        self.has_stored_index &= opened.is_none();
        self.drop_index().map(|()| opened)
    }

    /// The index knows without a look at every needle, which a search of a huge set has no time for.
    fn first_empty(&self) -> Option<usize> {
        let may_have = self.index.as_ref().is_none_or(|saved| saved.index.shortest() == 0);
        may_have.then(|| self.needles.iter().position(<[u8]>::is_empty))?
    }

    fn trim(&mut self) -> Result<(), SetError> {
        if self.needles.iter().all(|needle| trim(needle).len() == needle.len()) {
            return Ok(());
        }
        self.drop_index()?;
        let had_empty = self.first_empty().is_some();
        self.needles = Needles::of(self.needles.iter().map(|needle| &needle[trim(needle)]))?;
        if !had_empty && self.first_empty().is_some() {
            self.annotations.blank_lines = BlankLines::Kept;
        }
        Ok(())
    }
}
