//! A key set in which any number of ids may share a key.

use super::KeySet;
use crate::Error;
use crate::memory::Store;
use crate::workers::Workers;

/// A value below this is a key's only id, which spares a load. Any other is this much more than
/// the place of a list.
const LISTED: usize = 1 << 32;

/// Adding this many keys repays a thread.
const PIECE: usize = 1 << 14;

/// From 32-bit hashes to ids. Keys whose hashes collide share a group.
pub struct KeyGroups {
    /// For its filter, and for prefetching.
    pub keys: KeySet,
    /// For each hash with several ids, their number and then the ids.
    pub lists: Store<u32>,
}

impl KeyGroups {
    #[inline]
    pub fn entry(hash: u32, id: u32) -> u64 {
        u64::from(hash) << 32 | u64::from(id)
    }

    /// Each of `entries` comes from [`Self::entry`]. They may be in any order, and may repeat.
    pub fn build(mut entries: Vec<u64>, workers: &Workers) -> Result<Self, Error> {
        workers.sort(&mut entries);
        entries.dedup();
        // What stays in `entries` is one for each hash: first its id, or its list's place.
        let (mut lists, mut is_listed, mut kept, mut at) = (Vec::new(), Vec::new(), 0, 0);
        while let Some(group) = entries[at..].chunk_by(|a, b| a >> 32 == b >> 32).next() {
            let mut entry = group[0];
            if group.len() > 1 {
                let place = u32::try_from(lists.len()).map_err(|_| Error::OutOfMemory(LISTED))?;
                entry = Self::entry((entry >> 32) as u32, place);
                lists.push(group.len() as u32);
                lists.extend(group.iter().map(|&entry| entry as u32));
            }
            is_listed.push(group.len() > 1);
            at += group.len();
            entries[kept] = entry;
            kept += 1;
        }
        let mut keys = KeySet::with_room_for(kept)?;
        let writer = keys.writer();
        workers.map(entries[..kept].chunks(PIECE).zip(is_listed.chunks(PIECE)), |piece| {
            for (&entry, &is_listed) in writer.prefetching(piece.0, |it| it >> 32).zip(piece.1) {
                let value = entry as u32 as usize + usize::from(is_listed) * LISTED;
                writer.add_up_to(usize::MAX, entry >> 32, value);
            }
        });
        Ok(Self { keys, lists: Store::copy_of(&lists)? })
    }

    /// The ids that were added with `hash`, in ascending order, and rarely those of another too.
    /// The filter is not asked.
    #[inline]
    pub fn ids(&self, hash: u32) -> impl Iterator<Item = u32> {
        self.keys.values(hash.into()).flat_map(|value| {
            let list = value.checked_sub(LISTED).and_then(|place| self.list_at(place));
            u32::try_from(value).into_iter().chain(list.unwrap_or_default().iter().copied())
        })
    }

    #[inline]
    fn list_at(&self, place: usize) -> Option<&[u32]> {
        let (&len, rest) = self.lists.get(place..)?.split_first()?;
        rest.get(..len as usize)
    }
}
