//! A trie whose edges are up to eight bytes long and sit in one hash table.
//!
//! All edges from a node are as long as its shortest needle allows, so a step is one lookup. Edges
//! hold their bytes, so no match rests on a hash.
//!
//! With `port`, `portal` and `portland`, the root has the edge `port`. That ends a needle, and leads
//! to a node with edges of two bytes: `al` ends another, and `la` has only `portland` to compare.

use super::word::{WORD, bytes_at};
use crate::engine::Needles;
use crate::memory::Store;
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

const STEP_BITS: u32 = 4;

/// In place of a step: the node has no edges, and its needle ends with it.
const LEAF: usize = 0;

/// In place of a step: the node has no edges, and its needle goes on and must be compared.
const TAIL: usize = WORD + 1;

const NO_NEEDLE: u32 = u32::MAX;

/// Roots are numbered from 1, as 0 marks a free slot. Other nodes have their slot's number plus this.
const FIRST_SLOT: usize = 8;

/// Twice as many slots, numbered, still fit beside a step.
const MOST_EDGES: usize = 1 << 25;

/// A small table is mostly free slots, so that a false start ends at its first probe.
const FEWEST_SLOTS: usize = 1 << 9;

/// A node's number and, in the low bits, a step: the length of a node's edges.
#[derive(Clone, Copy)]
pub struct Node(u32);

impl Node {
    #[inline]
    fn new(number: usize, step: usize) -> Self {
        Self((number << STEP_BITS | step) as u32)
    }

    #[inline]
    fn number(self) -> usize {
        (self.0 >> STEP_BITS) as usize
    }

    #[inline]
    pub fn step(self) -> usize {
        self.0 as usize % (1 << STEP_BITS)
    }
}

/// A slot's contents: an edge and the node that it leads to.
#[derive(Clone, Copy)]
struct Edge {
    bytes: u64,
    /// The number of the node that it leaves, with the step of the one that it reaches.
    link: Node,
    /// The first needle that ends there, or the only one that goes on.
    needle: u32,
}

impl Edge {
    #[inline]
    fn unpack([bytes, rest]: [u64; 2]) -> Self {
        Self { bytes, link: Node(rest as u32), needle: (rest >> 32) as u32 }
    }

    fn pack(self) -> [u64; 2] {
        [self.bytes, u64::from(self.needle) << 32 | u64::from(self.link.0)]
    }
}

pub struct Trie {
    /// Linear probing, at most half full.
    slots: Store<[u64; 2]>,
    multipliers: [u64; 2],
    /// Sorted pairs of a needle in the trie and a later one that differs from it only in case.
    spellings: Vec<[u32; 2]>,
}

impl Trie {
    /// A trie of `keys`, which are `needles` folded, with a root for each of up to seven `bands` of
    /// ids. `None` if it would be too large.
    pub fn build(
        keys: &Needles,
        needles: &Needles,
        bands: &[Vec<u32>],
        seed: u64,
    ) -> Option<(Self, Vec<Node>)> {
        let mut draft = Draft { keys, needles, edges: Vec::new(), spellings: Vec::new() };
        let roots = bands.iter().zip(1..).map(|(ids, number)| draft.add_band(ids, number));
        let roots = roots.collect::<Option<_>>()?;
        let Draft { mut edges, mut spellings, .. } = draft;
        spellings.sort_unstable();
        let slots = Store::zeroed((2 * edges.len()).next_power_of_two().max(FEWEST_SLOTS)).ok()?;
        let multipliers = SmallRng::seed_from_u64(!seed).random::<[u64; 2]>().map(|odd| odd | 1);
        let mut trie = Self { slots, multipliers, spellings };
        // Parents come first, and each placed edge leaves its node's final number behind.
        for index in 0..edges.len() {
            let mut edge = edges[index];
            if let Some(parent) = edge.link.number().checked_sub(FIRST_SLOT) {
                edge.link = Node::new(edges[parent].link.number(), edge.link.step());
            }
            let (slot, _) = trie.find(edge.link.number(), edge.bytes);
            trie.slots[slot] = edge.pack();
            edges[index].link = Node::new(FIRST_SLOT + slot, LEAF);
        }
        Some((trie, roots))
    }

    pub fn memory_usage(&self) -> usize {
        size_of_val(&*self.slots) + size_of_val(&*self.spellings)
    }

    /// The edge from node `parent` with `bytes` and its slot, or the free slot where it belongs.
    #[inline(always)]
    fn find(&self, parent: usize, bytes: u64) -> (usize, Option<Edge>) {
        let [first, second] = self.multipliers;
        // One multiplication would send evenly spaced keys to evenly spaced slots, in long runs.
        let mixed = (bytes ^ bytes >> 32).wrapping_mul(first).rotate_left(32) ^ parent as u64;
        let mut slot =
            (mixed.wrapping_mul(second) >> (self.slots.len().leading_zeros() + 1)) as usize;
        loop {
            let edge = Edge::unpack(self.slots[slot]);
            if edge.bytes == bytes && edge.link.number() == parent {
                return (slot, Some(edge));
            }
            if edge.link.number() == 0 {
                return (slot, None);
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
    }

    /// Gives `found` the id and the end of each needle below `root` that stands at `start` in `text`,
    /// shortest first.
    #[inline(always)]
    pub fn walk(
        &self,
        keys: &Needles,
        root: Node,
        text: &[u8],
        start: usize,
        mut found: impl FnMut(usize, usize),
    ) {
        let (mut node, mut at) = (root, start);
        while node.step() != LEAF && at + node.step() <= text.len() {
            let (slot, edge) = self.find(node.number(), bytes_at(text, at, node.step()));
            let Some(Edge { link, needle, .. }) = edge else { return };
            at += node.step();
            if link.step() == TAIL {
                let key = keys.get(needle as usize);
                if text[start..].starts_with(key) {
                    found(needle as usize, start + key.len());
                }
                return;
            }
            if needle != NO_NEEDLE {
                found(needle as usize, at);
            }
            node = Node::new(FIRST_SLOT + slot, link.step());
        }
    }

    /// The later needles that differ from `needle` only in case, in order.
    pub fn other_spellings(&self, needle: usize) -> impl DoubleEndedIterator<Item = usize> {
        let end_of = |needle| self.spellings.partition_point(|pair| (pair[0] as usize) < needle);
        self.spellings[end_of(needle)..end_of(needle + 1)].iter().map(|pair| pair[1] as usize)
    }
}

/// The edges before they have slots. A node's number is its edge's index plus [`FIRST_SLOT`].
struct Draft<'a> {
    keys: &'a Needles,
    needles: &'a Needles,
    edges: Vec<Edge>,
    spellings: Vec<[u32; 2]>,
}

/// A needle on its way down the trie.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Member {
    /// Those of the edge that it takes next.
    bytes: u64,
    len: u32,
    id: u32,
}

impl Draft<'_> {
    fn add_band(&mut self, ids: &[u32], number: usize) -> Option<Node> {
        let keys = self.keys;
        let member = |&id: &u32| Member { bytes: 0, len: keys.get(id as usize).len() as u32, id };
        let mut members: Vec<_> = ids.iter().map(member).collect();
        let shortest = members.iter().map(|member| member.len as usize).min()?;
        let root = Node::new(number, shortest.min(WORD));
        let mut unfinished = vec![(root, 0, &mut members[..])];
        while let Some((node, depth, members)) = unfinished.pop() {
            for member in &mut *members {
                member.bytes = bytes_at(keys.get(member.id as usize), depth, node.step());
            }
            members.sort_unstable();
            let depth = depth + node.step();
            for group in members.chunk_by_mut(|a, b| a.bytes == b.bytes) {
                let bytes = group[0].bytes;
                let ended = group.partition_point(|member| member.len as usize == depth);
                let (ended, longer) = group.split_at_mut(ended);
                let (needle, step) = match (self.first_of(ended), &*longer) {
                    (NO_NEEDLE, [only]) => (only.id, TAIL),
                    (needle, []) => (needle, LEAF),
                    (needle, [shortest, ..]) => (needle, WORD.min(shortest.len as usize - depth)),
                };
                if step != LEAF && step != TAIL {
                    unfinished.push((
                        Node::new(FIRST_SLOT + self.edges.len(), step),
                        depth,
                        longer,
                    ));
                }
                self.edges.push(Edge { bytes, link: Node::new(node.number(), step), needle });
            }
            if self.edges.len() > MOST_EDGES {
                return None;
            }
        }
        Some(root)
    }

    /// The first of needles with `equal` keys. Its other spellings are noted, and repeats are not.
    fn first_of(&mut self, equal: &mut [Member]) -> u32 {
        let Some(first) = equal.first().map(|member| member.id) else { return NO_NEEDLE };
        let spelling = |member: &Member| self.needles.get(member.id as usize);
        equal.sort_by_key(spelling);
        let spelt = equal.chunk_by(|a, b| spelling(a) == spelling(b)).map(|alike| alike[0].id);
        self.spellings.extend(spelt.filter(|&id| id != first).map(|id| [first, id]));
        first
    }
}
