//! Which needles share each crowded n-gram, besides the one that it is stored with.
//!
//! Say 10,000 questions start with the same instruction. Its n-grams are stored with places in the
//! first, and all of those places lead to one group of the 9,999 others. A report then handles that
//! group once for a line, and not each needle for each n-gram.

use super::crowded::Crowded;
use crate::pattern::ngram::keys::Keys;
use std::collections::{BTreeMap, HashMap};
use std::ops::{ControlFlow, Range};

pub struct Groups {
    /// Sorted places, each with the number of the group that holds from there to the next.
    bounds: Vec<(usize, usize)>,
    /// Sorted ids. No two groups are the same, and the first is empty.
    pub members: Vec<Vec<u32>>,
}

/// Stored n-grams in a row that a later needle holds too.
struct Echo {
    places: Range<usize>,
    needle: u32,
}

impl Groups {
    /// The sorted `repeats` are in no group.
    pub fn of(crowded: &Crowded, keys: &Keys, repeats: &[u32]) -> Self {
        let ends = |Echo { places, needle }| [(places.start, needle, 1), (places.end, needle, -1)];
        let mut changes =
            echoes(crowded, keys, repeats).into_iter().flat_map(ends).collect::<Vec<_>>();
        changes.sort_unstable();
        let (mut holders, mut bounds) = (BTreeMap::<u32, i64>::new(), vec![(0, 0)]);
        let mut numbers = HashMap::from([(Vec::new(), 0)]);
        for at_place in changes.chunk_by(|a, b| a.0 == b.0) {
            for &(_, needle, change) in at_place {
                let count = holders.entry(needle).or_default();
                *count += change;
                if *count == 0 {
                    holders.remove(&needle);
                }
            }
            let next = numbers.len();
            let number = *numbers.entry(holders.keys().copied().collect()).or_insert(next);
            bounds.push((at_place[0].0, number));
        }
        let mut members = vec![Vec::new(); numbers.len()];
        numbers.into_iter().for_each(|(ids, number)| members[number] = ids);
        Self { bounds, members }
    }

    /// The number of the group of the n-gram that is stored with `place`.
    pub fn at(&self, place: usize) -> usize {
        self.bounds[self.bounds.partition_point(|bound| bound.0 <= place) - 1].1
    }
}

fn echoes(crowded: &Crowded, keys: &Keys, repeats: &[u32]) -> Vec<Echo> {
    let mut echoes = Vec::<Echo>::new();
    if crowded.ranges.is_empty() {
        return echoes;
    }
    let mut reader = crowded.reader(keys, keys.all());
    for range in crowded.ranges_within(&crowded.ranges, keys) {
        let id = keys.needle_at(range.start);
        let (own, needle) = (keys.span(id), id as u32);
        if repeats.binary_search(&needle).is_ok() {
            continue;
        }
        let _ = reader.find(range, |_, first| {
            match echoes.last_mut().filter(|last| last.needle == needle) {
                _ if own.contains(&first) => {}
                Some(Echo { places, .. }) if (places.start..=places.end).contains(&first) => {
                    places.end = places.end.max(first + 1);
                }
                _ => echoes.push(Echo { places: first..first + 1, needle }),
            }
            ControlFlow::Continue(())
        });
    }
    echoes
}
