//! Making the node for needles that share a key: which to compare there, and how to tell the rest apart.

use super::band::{PIVOT, SHORT_LIST};
use super::entry::Entry;
use super::keys::{key, key_off_pivot};
use crate::arch::common_prefix;
use crate::engine::Needles;
use crate::hash::RabinKarp;
use std::cmp::Reverse;
use std::num::NonZeroU32;

/// A longer needle is hashed whole before it is compared, so that near misses cost constant time.
pub const LONGEST_UNHASHED: usize = 1024;

/// So few needles make only a short chain of windows, however they nest.
const SHORT_CHAIN: usize = 16;

/// What became of some groups of entries.
#[derive(Default)]
pub struct Settled {
    pub nodes: Vec<u32>,
    /// Each key whose value is a node, with its offset in `nodes`.
    pub node_keys: Vec<(NonZeroU32, u32)>,
    pub deeper: Vec<u64>,
    pub dropped: Vec<u32>,
}

pub struct NodeMaker<'a> {
    /// The needles as the list has them.
    pub spellings: &'a Needles,
    /// The needles as they are to be found, after any folding.
    pub needles: &'a Needles,
    pub hash: &'a RabinKarp,
}

impl NodeMaker<'_> {
    /// The entry for the first `len` bytes of needle `id`.
    #[inline]
    pub fn entry(&self, id: usize, len: usize) -> Entry {
        let span = self.needles.span(id);
        let len = len.min(span.len());
        let hashed = self.hash.hash_at(&self.needles.bytes, span.start, len, len as u64);
        Entry::new(key(hashed as u32), id, span.len() - len)
    }

    pub fn is_cheap_to_compare(&self, entry: Entry) -> bool {
        entry.is_complete() || self.len(entry) <= LONGEST_UNHASHED
    }

    /// Lists the members that are to be compared here, and sends the others down.
    pub fn add_node(&self, members: &mut Vec<Entry>, settled: &mut Settled) {
        settled.node_keys.push((members[0].key(), settled.nodes.len() as u32));
        let is_short = members.len() <= SHORT_LIST
            && members.iter().all(|&member| self.is_cheap_to_compare(member));
        let next = if is_short { 0 } else { self.send_down(members, &mut settled.deeper) };
        if members.len() > SHORT_LIST || next == PIVOT {
            // They come nearly in the order of their ids, which the stable sort makes use of.
            let spelling = |member: &Entry| self.spellings.get(member.id());
            members.sort_by_key(|member| (self.len(*member), spelling(member), member.id()));
            members.dedup_by(|later, earlier| {
                let is_repeat = spelling(later) == spelling(earlier);
                settled.dropped.extend(is_repeat.then_some(later.id() as u32));
                is_repeat
            });
        }
        settled.nodes.extend([next, members.len() as u32]);
        settled.nodes.extend(members.iter().map(|member| member.id() as u32));
    }

    /// Moves members to `deeper`, and returns the node's next window or [`PIVOT`].
    ///
    /// The first choice is the longest window that they all fill. The shortest of them is complete
    /// next time, so this ends. But needles that nest would leave one at a time, so where most stay
    /// together a pivot parts them. The median always halves them; the longest often does better.
    fn send_down(&self, members: &mut Vec<Entry>, deeper: &mut Vec<u64>) -> u32 {
        let (known, count) = (deeper.len(), members.len());
        let going_down = || members.iter().copied().filter(|member| !member.is_complete());
        going_down().for_each(|member| self.needles.prefetch_bytes(member.id()));
        let next = going_down().map(|member| self.len(member)).min().unwrap_or(0);
        deeper.extend(going_down().map(|member| self.entry(member.id(), next).0));
        let is_stuck = |deeper: &[u64]| has_key_more_than(&deeper[known..], count / 2);

        let longest = || members.iter().copied().max_by_key(|&member| self.len(member));
        // A step of the chain costs about as much as comparing `LONGEST_UNHASHED` bytes.
        let is_worth_it = |pivot: &Entry| self.len(*pivot) < count * LONGEST_UNHASHED;
        let needs_pivot = count > SHORT_CHAIN && is_stuck(deeper);
        let Some(pivot) = needs_pivot.then(longest).flatten().filter(is_worth_it) else {
            members.retain(|member| member.is_complete());
            return next as u32;
        };
        deeper.truncate(known);
        let mut on_pivot = self.part(members, pivot, deeper);
        if is_stuck(deeper) {
            deeper.truncate(known);
            let bytes = |member: &Entry| self.needles.get(member.id());
            let median = *members.select_nth_unstable_by_key(count / 2, bytes).1;
            on_pivot = self.part(members, median, deeper);
        }
        *members = on_pivot;
        PIVOT
    }

    /// Returns the members that `pivot` starts with. The others go down by where they leave it.
    fn part(&self, members: &[Entry], pivot: Entry, deeper: &mut Vec<u64>) -> Vec<Entry> {
        let bytes = self.needles.get(pivot.id());
        // Of the needles with these bytes, the one that the node will list last lends its id.
        let equals =
            members.iter().map(|member| member.id()).filter(|&id| self.needles.get(id) == bytes);
        let pivot =
            equals.max_by_key(|&id| (self.spellings.get(id), Reverse(id))).unwrap_or(pivot.id());
        let mut on_pivot = Vec::new();
        for &member in members {
            let needle = self.needles.get(member.id());
            let shared = common_prefix(needle, bytes);
            match needle.get(shared) {
                Some(&byte) => {
                    let key = key_off_pivot(self.hash, pivot, shared, byte);
                    deeper.push(Entry::new(key, member.id(), needle.len() - shared - 1).0);
                }
                None => on_pivot.push(member),
            }
        }
        on_pivot
    }

    fn len(&self, entry: Entry) -> usize {
        self.needles.span(entry.id()).len()
    }
}

/// Whether more than `count` of `entries` share a key. `count` is at least half of them.
fn has_key_more_than(entries: &[u64], count: usize) -> bool {
    let keys = || entries.iter().map(|&entry| Entry(entry).key());
    // Boyer and Moore's vote: only the survivor can have a majority.
    let (survivor, _) = keys().fold((NonZeroU32::MIN, 0), |(leader, lead), key| match lead {
        0 => (key, 1),
        _ => (leader, if key == leader { lead + 1 } else { lead - 1 }),
    });
    keys().filter(|&key| key == survivor).count() > count
}
