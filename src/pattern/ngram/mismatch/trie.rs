//! Different n-grams in a compact trie, and those among them that are near a text's.
//!
//! A walk compares what n-grams start with once for all of them, and leaves a branch at the mismatch
//! that is one too many. So it visits few of them, however alike they are.

use crate::arch::{common_prefix, word_at};
use crate::pattern::ngram::alphabet::Width;
use crate::pattern::ngram::keys::Keys;
use std::ops::Range;

pub struct Trie {
    /// The root is first, and the children of each node are neighbours.
    nodes: Vec<Node>,
    /// The places of the n-grams, sorted by those. Each has one for each needle that holds it, in order.
    places: Vec<u32>,
}

struct Node {
    /// The symbol that leads to it. `None` for the root, and for an n-gram that is the start of others.
    symbol: Option<u64>,
    /// How many symbols all n-grams below it have in common.
    depth: u32,
    /// Where those are in `places`.
    below: Range<u32>,
    /// None if they are all the same.
    children: Range<u32>,
}

/// A node that a walk has reached, after so many symbols and mismatches.
pub struct Step {
    node: u32,
    compared: u32,
    mismatches: u32,
}

impl Trie {
    /// `ngrams` are the places of each.
    pub fn build(keys: &Keys, mut ngrams: Vec<Range<u32>>) -> Self {
        let (all, width) = (keys.all(), keys.width);
        let symbols = |own: &Range<u32>| width.clip(all, own.start as usize..own.end as usize);
        let needle = |own: &Range<u32>| keys.needle_at(own.start as usize);
        ngrams.sort_unstable_by_key(|own| (symbols(own), own.start));
        ngrams.dedup_by(|a, b| symbols(a) == symbols(b) && needle(a) == needle(b));
        let node = |symbol, below: Range<usize>| {
            let (first, last) = (symbols(&ngrams[below.start]), symbols(&ngrams[below.end - 1]));
            let depth = width.count(common_prefix(first, last)) as u32;
            Node { symbol, depth, below: below.start as u32..below.end as u32, children: 0..0 }
        };
        let mut nodes: Vec<Node> =
            (!ngrams.is_empty()).then(|| node(None, 0..ngrams.len())).into_iter().collect();
        let mut done = 0;
        while let Some(&Node { depth, below: Range { start, end }, .. }) = nodes.get(done) {
            let (mut start, below) = (start as usize, &ngrams[start as usize..end as usize]);
            let next = |own: &Range<u32>| symbol_at(width, symbols(own), depth as usize);
            let first_child = nodes.len() as u32;
            // The last is no start of another, so it goes on unless all are the same.
            if below.last().and_then(next).is_some() {
                for alike in below.chunk_by(|a, b| next(a) == next(b)) {
                    nodes.push(node(next(&alike[0]), start..start + alike.len()));
                    start += alike.len();
                }
            }
            nodes[done].children = first_child..nodes.len() as u32;
            done += 1;
        }
        Self { nodes, places: ngrams.iter().map(|own| own.start).collect() }
    }

    /// Gives `found` the places, the length and the distance of each n-gram that `text` starts with,
    /// within `most` mismatches, until it says to stop.
    pub fn any_near(
        &self,
        keys: &Keys,
        (text, most): (&[u8], usize),
        steps: &mut Vec<Step>,
        mut found: impl FnMut(&[u32], usize, usize) -> bool,
    ) -> bool {
        let (all, width) = (keys.all(), keys.width);
        steps.clear();
        steps.extend(self.nodes.first().map(|_| Step { node: 0, compared: 0, mismatches: 0 }));
        while let Some(Step { node, compared, mismatches }) = steps.pop() {
            let Node { depth, below, children, .. } = &self.nodes[node as usize];
            let places = &self.places[below.start as usize..below.end as usize];
            let (depth, own) = (*depth as usize, &all[width.bytes(places[0] as usize)..]);
            if width.bytes(depth) > text.len() {
                continue;
            }
            let (mut at, mut mismatches) = (compared as usize, mismatches as usize);
            while at < depth && mismatches <= most {
                let rest = width.bytes(at)..width.bytes(depth);
                at += width.count(common_prefix(&text[rest.clone()], &own[rest]));
                mismatches += usize::from(at < depth);
                at += 1;
            }
            if mismatches > most {
                continue;
            }
            if children.is_empty() && found(places, depth, mismatches) {
                return true;
            }
            let next = symbol_at(width, text, depth);
            for node in children.clone() {
                let symbol = self.nodes[node as usize].symbol;
                let mismatches = mismatches + usize::from(symbol.is_some() && symbol != next);
                if mismatches <= most {
                    steps.push(Step {
                        node,
                        compared: depth as u32 + 1,
                        mismatches: mismatches as u32,
                    });
                }
            }
        }
        false
    }
}

#[inline]
fn symbol_at(width: Width, symbols: &[u8], at: usize) -> Option<u64> {
    let at = width.bytes(at);
    (at < symbols.len()).then(|| word_at(symbols, at) & u64::MAX >> (64 - 8 * width.bytes(1)))
}
