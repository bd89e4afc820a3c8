//! Near n-grams as passages. Of passages that overlap, the closest wins, then the leftmost, then the
//! longest; a loser keeps the n-grams that lie outside the winner.
//!
//! A passage is as close as its closest n-gram, and is put down to that one's needle.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Found {
    pub start: usize,
    pub end: usize,
    pub needle: usize,
    pub distance: usize,
    /// It is a whole needle, and part of no passage.
    pub is_whole: bool,
}

/// By start, then longest first, then by needle.
type Order = (usize, Reverse<usize>, usize);

impl Found {
    /// That in which matches are given.
    pub fn order(&self) -> Order {
        (self.start, Reverse(self.end), self.needle)
    }
}

/// What is sorted `found` comes back sorted.
pub fn all_passages(found: &[Found]) -> Vec<Found> {
    let (ngrams, mut all): (Vec<Found>, Vec<Found>) = found.iter().partition(|it| !it.is_whole);
    all.extend(ngrams.chunk_by(is_followed_by).map(passage));
    all.sort_unstable_by_key(Found::order);
    all
}

pub fn closest_passages(found: &[Found]) -> Vec<Found> {
    let (ngrams, whole): (Vec<Found>, Vec<Found>) = found.iter().partition(|it| !it.is_whole);
    let rows = ngrams.chunk_by(is_followed_by).chain(whole.chunks(1));
    let mut waiting = rows.map(ranked).collect::<BinaryHeap<_>>();
    let mut winners = BTreeMap::<usize, Found>::new();
    while let Some(Reverse((.., row))) = waiting.pop() {
        let is_free = |found: &Found| {
            let last = winners.range(..found.end).next_back();
            last.is_none_or(|(_, winner)| winner.end <= found.start)
        };
        let all = passage(row);
        if is_free(&all) {
            winners.insert(all.start, all);
        } else {
            waiting
                .extend(row.split(|it| !is_free(it)).filter(|rest| !rest.is_empty()).map(ranked));
        }
    }
    winners.into_values().collect()
}

fn ranked(row: &[Found]) -> Reverse<(usize, Order, &[Found])> {
    let all = passage(row);
    Reverse((all.distance, all.order(), row))
}

fn is_followed_by(ngram: &Found, next: &Found) -> bool {
    ngram.start + 1 == next.start
}

fn passage(row: &[Found]) -> Found {
    row.iter().fold(row[0], |all, next| {
        let (distance, needle) = (all.distance, all.needle).min((next.distance, next.needle));
        Found { end: all.end.max(next.end), distance, needle, ..all }
    })
}
