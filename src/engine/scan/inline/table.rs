//! The inline table: a filter of prefixes, the lengths that each has, and a slot for each needle.

use crate::Error;
use crate::arch::{GramHash, STEP, Spacing, agreeing, prefetch, word_at};
use crate::engine::Needles;
use crate::engine::index::Band;
use crate::filter::{Blocked, Filter};
use crate::memory::Store;
use std::cmp::Reverse;
use std::hint::select_unpredictable;

/// A slot is a needle's first bytes, their number at `LEN`, and its id at `ID`. A free one is zeros.
type Slot = [u8; STEP];
const LONGEST: usize = 26;
const LEN: usize = LONGEST;
const ID: usize = STEP - size_of::<u32>();

/// In place of an id: only the band's tables can tell, or there is no such needle.
pub const UNSETTLED: u32 = u32::MAX - 1;
pub const ABSENT: u32 = u32::MAX;

/// Among a group's lengths: some needle found no slot. As the highest, it is tried last.
pub const OVERFLOW: u32 = 1 << (LONGEST + 1);

/// Above its lengths, a group has the salt that gives each of its needles a slot of its own.
const SALT_SHIFT: usize = LONGEST + 2;
const SALTS: u32 = 1 << (u32::BITS as usize - SALT_SHIFT);

/// With more, the table misses the second-level cache and is no quicker than the band's own.
const MOST_NEEDLES: usize = 1 << 15;

pub struct InlineTable {
    pub(super) prefix_hash: GramHash,
    pub(super) prefixes: Blocked,
    /// A *group* is the needles whose prefixes have one place here. It has a bit for each length.
    groups: Store<u32>,
    slots: Store<Slot>,
}

/// A needle on its way into the table.
struct Member {
    prefix: u32,
    slot: Slot,
}

impl InlineTable {
    pub fn suits(band: &Band) -> bool {
        band.has_sieve() && band.shortest <= GramHash::WIDEST && band.members.len <= MOST_NEEDLES
    }

    pub fn build(band: &Band, needles: &Needles, seed: u64) -> Result<Self, Error> {
        let count = band.members.len;
        // At these sizes two prefixes in five share a group, and nearly every group finds a salt.
        let mut table = Self {
            prefix_hash: GramHash::new(band.shortest, 1, Spacing::Apart, seed),
            prefixes: Blocked::new(16 * count)?,
            groups: Store::zeroed(2 * count + 1)?,
            slots: Store::zeroed(2 * count + 1)?,
        };
        let mut members =
            Vec::from_iter(band.members.iter().map(|id| table.member(needles.get(id), id)));
        members.iter().for_each(|member| table.prefixes.insert(member.prefix));
        members.sort_unstable_by_key(|member| member.prefix);
        let places = table.groups.len();
        let group_of = |member: &Member| place(member.prefix, places);
        let mut groups = Vec::from_iter(members.chunk_by(|a, b| group_of(a) == group_of(b)));
        // The largest go first, while most slots are free.
        groups.sort_unstable_by_key(|group| Reverse(group.len()));
        let mut filled = Vec::new();
        for group in groups {
            table.groups[group_of(&group[0])] = table.insert(group, &mut filled);
        }
        Ok(table)
    }

    pub fn bytes(&self) -> usize {
        self.prefixes.bits() / 8 + size_of_val(&*self.groups) + size_of_val(&*self.slots)
    }

    fn member(&self, needle: &[u8], id: usize) -> Member {
        let (len, mut slot) = (needle.len().min(LONGEST), [0; STEP]);
        slot[..len].copy_from_slice(&needle[..len]);
        slot[LEN] = len as u8;
        let id = if len < needle.len() { UNSETTLED } else { id as u32 };
        slot[ID..].copy_from_slice(&id.to_ne_bytes());
        Member { prefix: self.prefix_hash.key(&slot, 0), slot }
    }

    /// Gives the `group` its slots, and returns its lengths and salt. If no salt suits all of it,
    /// the last serves those that it can.
    fn insert(&mut self, group: &[Member], filled: &mut Vec<usize>) -> u32 {
        let mut salt = 0;
        loop {
            let mut lengths = 0;
            filled.clear();
            for Member { prefix, slot } in group {
                let len = usize::from(slot[LEN]);
                let index = self.slot_for(slot, prefix ^ salt, len);
                if self.slots[index][LEN] == 0 {
                    self.slots[index] = *slot;
                    filled.push(index);
                }
                // Needles whose slots would hold the same bytes share one.
                lengths |= if self.slots[index][..ID] == slot[..ID] { 1 << len } else { OVERFLOW };
            }
            if lengths < OVERFLOW || salt == SALTS - 1 {
                return lengths | salt << SALT_SHIFT;
            }
            filled.iter().for_each(|&index| self.slots[index] = [0; STEP]);
            salt += 1;
        }
    }

    /// The salted `prefix`, and a bit for each length that its needles may have.
    #[inline(always)]
    pub(super) fn group(&self, prefix: u32) -> (u32, u32) {
        let group = self.groups[place(prefix, self.groups.len())];
        (prefix ^ group >> SALT_SHIFT, group & (2 * OVERFLOW - 1))
    }

    /// The slot for the first `len` of `bytes`, by their `salted` prefix and their last eight.
    /// Needles that differ only in between overflow, which costs time and no match.
    #[inline(always)]
    pub(super) fn slot_for(&self, bytes: &[u8; STEP], salted: u32, len: usize) -> usize {
        let last = word_at(bytes, len.saturating_sub(8)).wrapping_shl(64 - 8 * len.min(8) as u32);
        let mixed =
            (last ^ u64::from(salted) << 5 ^ len as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = (mixed ^ mixed >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32;
        place(hash as u32, self.slots.len())
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, index: usize) {
        prefetch(&self.slots, index);
    }

    /// The id in slot `index` if that holds the first `len` of `bytes`, or else [`ABSENT`].
    #[inline(always)]
    pub(super) fn id_at(&self, index: usize, bytes: &[u8; STEP], len: usize) -> u32 {
        let slot = &self.slots[index];
        let is_equal = (agreeing(bytes, slot) >= len) & (usize::from(slot[LEN]) == len);
        select_unpredictable(is_equal, bytemuck::pod_read_unaligned(&slot[ID..]), ABSENT)
    }
}

#[inline(always)]
fn place(hash: u32, places: usize) -> usize {
    ((u64::from(hash) * places as u64) >> 32) as usize
}
