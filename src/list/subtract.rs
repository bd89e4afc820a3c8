//! Leaving the needles of one list out of another.

use super::reader::ListReader;
use super::{List, ListError, ListSource, NamedError, NeedleKind};
use crate::engine::Needles;
use crate::note::Note;
use crate::pattern::indicator::{self, Indicator};
use crate::pattern::literal;

impl ListReader<'_> {
    /// Takes the needles of `source` out of `list`: indicators by their value, and others by their
    /// bytes.
    pub(super) fn subtract(
        &mut self,
        list: &mut List,
        source: &ListSource,
    ) -> Result<(), NamedError> {
        let (feed, lines) = self.left_out_by_kind(&list.kinds, source)?;
        self.remove_listed(list, feed, lines).map_err(|cause| NamedError::new(source.name(), cause))
    }

    fn remove_listed(&mut self, list: &mut List, feed: List, lines: List) -> Result<(), ListError> {
        list.drop_index()?;
        let (options, ranges, mut gone) = (self.settings.options, ranges_in(&feed), Vec::new());
        let is_indicator = |id: &u32| list.kinds.of(*id as usize) == NeedleKind::Indicator;
        if !feed.needles.is_empty() {
            let ids = indicator::ids_among(&list.needles, feed.needles, options)?;
            gone.extend(ids.into_iter().filter(is_indicator));
        }
        if !lines.needles.is_empty() {
            let ids = literal::ids_among(&list.needles, lines.needles, options)?;
            gone.extend(ids.into_iter().filter(|id| !is_indicator(id)));
        }
        gone.sort_unstable();
        self.note_idle_range(&ranges, list, &gone)?;
        Ok(list.remove(&gone)?)
    }

    /// A range stands for itself here, where a user may expect it to stand for its addresses.
    fn note_idle_range(
        &mut self,
        ranges: &[(String, Vec<u8>)],
        list: &List,
        gone: &[u32],
    ) -> Result<(), ListError> {
        if ranges.is_empty() {
            return Ok(());
        }
        let removed =
            gone.iter().map(|&id| list.needles.get(id as usize)).filter(|it| is_range(it));
        let listed = Needles::of(ranges.iter().map(|(_, range)| range))?;
        let used = indicator::ids_among(&listed, Needles::of(removed)?, self.settings.options)?;
        let idle = (0..ranges.len()).find(|&id| used.binary_search(&(id as u32)).is_err());
        self.notes.extend(idle.map(|id| {
            Note::new("--without removes a range only where that same range is listed; --except, with --feed, takes out the addresses in it").at(&ranges[id].0)
        }));
        Ok(())
    }
}

fn is_range(needle: &[u8]) -> bool {
    memchr::memchr2(b'/', b'-', needle).is_some()
        && Indicator::parse(needle).is_some_and(|indicator| indicator.kind() == "range")
}

/// The place and the text of each range of addresses.
fn ranges_in(list: &List) -> Vec<(String, Vec<u8>)> {
    let ranges = list.needles.iter().enumerate().filter(|(_, needle)| is_range(needle));
    ranges
        .map(|(id, range)| (List::place_of(&list.annotations, id, range), range.to_vec()))
        .collect()
}
