//! The index in a saved set, and the listings that a set need not keep.

use super::index::{Census, Index, StoredKeys};
use super::key::Hasher;
use super::punycode::KnownLabels;
use super::ranges::Ranges;
use super::syntax::LONGEST_NAME;
use crate::engine::saved::{IndexKind, SetError, SetFile, StoredIndex, Writer, require};
use crate::engine::{KeySet, Needles, Places};
use std::collections::HashMap;

impl StoredIndex for Index {
    fn kind(&self) -> IndexKind {
        IndexKind::IndicatorsWithRules
    }

    fn write<'a>(&'a self, to: &mut Writer<'a>) {
        let Census {
            digests,
            domains,
            mails,
            urls_by_name,
            rules_by_name,
            urls_by_address,
            longest_name,
        } = self.census;
        let counts = [digests, domains, mails, urls_by_name, rules_by_name, urls_by_address];
        to.numbers(counts.into_iter().chain([longest_name]).map(|count| count as u64));
        to.hash(&self.hasher.0);
        let (filter, table) = self.key_set.arrays();
        to.array(filter);
        to.array(table);
        to.array(&self.keys.bytes);
        to.array(&self.keys.ends);
        to.array(self.labels.as_name());
        to.array(&self.repeats);
        self.ipv4.write(to);
        self.ipv6.write(to);
    }
}

/// The index of a set, which lacks its needles as yet.
pub struct Saved(pub(super) Index);

impl Saved {
    /// `None` if `file` has no index that can be used. Only sizes and the few repeats are checked.
    pub fn read(file: &SetFile, needles: &Needles) -> Result<Option<Self>, SetError> {
        let current = file.stored_index(IndexKind::IndicatorsWithRules);
        let is_older = current.is_none();
        let Some(mut from) = current.or_else(|| file.stored_index(IndexKind::Indicators)) else {
            return Ok(None);
        };
        let mut count = || from.size(needles.len());
        let census = Census {
            digests: count()?,
            domains: count()?,
            mails: count()?,
            urls_by_name: count()?,
            rules_by_name: count()?,
            urls_by_address: count()?,
            longest_name: from.size(LONGEST_NAME)?,
        };
        // The older kind differs only in the keys of URLs.
        if is_older && census.urls() > 0 {
            return Ok(None);
        }
        let hasher = Hasher(from.hash(1 << 32)?);
        let key_set = KeySet::from_arrays(from.array()?, from.array()?)
            .ok_or(SetError::Damaged("its filter has a wrong size"))?;
        let keys = StoredKeys { bytes: from.array()?, ends: from.array()? };
        let mut labels = KnownLabels::default();
        labels.add(&from.array::<u8>()?);
        let repeats = from.array::<u32>()?;
        require(keys.ends.len() <= needles.len() && repeats.is_sorted_by(|a, b| a < b))?;
        require(repeats.last().is_none_or(|&last| (last as usize) < needles.len()))?;
        let (ipv4, ipv6, needles) =
            (Ranges::read(&mut from)?, Ranges::read(&mut from)?, Needles::default());
        Ok(Some(Self(Index {
            needles,
            ipv4,
            ipv6,
            hasher,
            key_set,
            keys,
            labels,
            census,
            repeats,
        })))
    }
}

/// The sorted ids of the repeats that only come of reading a feed again. A set that is updated every
/// day would grow by them.
pub(super) fn listed_again(index: &Index, places: &Places) -> Vec<u32> {
    let place = |id: u32| places.get(id as usize).unwrap_or_default();
    // A reading of a feed ends where the name changes or the lines start over.
    let starts_reading =
        |&id: &u32| place(id).0 != place(id - 1).0 || place(id).1 < place(id - 1).1;
    let starts: Vec<_> = (1..index.needles.len() as u32).filter(starts_reading).collect();
    let reading = |id: u32| starts.partition_point(|&start| start <= id);
    let mut again = Vec::new();
    for group in index.originals().chunk_by(|a, b| a.0 == b.0) {
        // The last listing that is kept of each feed.
        let mut kept = HashMap::from([(place(group[0].0).0, group[0].0)]);
        for &(_, id) in group {
            match kept.get(place(id).0) {
                Some(&last) if reading(last) != reading(id) || place(last) == place(id) => {
                    again.push(id)
                }
                _ => _ = kept.insert(place(id).0, id),
            }
        }
    }
    again.sort_unstable();
    again
}
