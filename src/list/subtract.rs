//! Leaving the needles of one list out of another.

use super::gather::{Gatherer, Giver, Purpose};
use super::{Kind, List, ListError, NamedError};
use crate::engine::Needles;
use crate::note::Note;
use crate::pattern::indicator::{self, Indicator};
use crate::pattern::literal;
use std::ffi::OsStr;

impl Gatherer<'_> {
    /// Takes the needles of the list called `name` out of `list`: indicators by their value, and
    /// others by their bytes.
    pub fn subtract(&mut self, list: &mut List, name: &OsStr) -> Result<(), NamedError> {
        let (kinds, mut gone, mut ranges) = (list.kinds.clone(), Vec::new(), Vec::new());
        let has_others = kinds.has(Kind::Literal) || kinds.has(Kind::Expression);
        let named = |cause: ListError| NamedError::new(name, cause);
        list.drop_index().map_err(|cause| named(cause.into()))?;
        for (giver, is_read) in
            [(Giver::Feed, kinds.has(Kind::Indicator)), (Giver::List, has_others)]
        {
            if is_read {
                let unwanted = self.gather(Purpose::LeavingOut, &[(giver, name)])?;
                ranges = ranges_in(&unwanted);
                let ids = self.ids_among(list, unwanted, giver).map_err(named)?;
                let is_meant =
                    |id: u32| (kinds.of(id as usize) == Kind::Indicator) == (giver == Giver::Feed);
                gone.extend(ids.into_iter().filter(|&id| is_meant(id)));
            }
        }
        gone.sort_unstable();
        self.note_idle_range(&ranges, list, &gone).map_err(named)?;
        list.remove(&gone).map_err(|cause| named(cause.into()))
    }

    fn ids_among(
        &self,
        list: &List,
        mut unwanted: List,
        giver: Giver,
    ) -> Result<Vec<u32>, ListError> {
        unwanted.drop_index()?;
        let among = if giver == Giver::Feed { indicator::ids_among } else { literal::ids_among };
        Ok(among(&list.needles, unwanted.needles, self.options)?)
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
        let used = indicator::ids_among(&listed, Needles::of(removed)?, self.options)?;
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
