//! Needles with the same bytes.

use crate::engine::{Match, Needles};
use crate::hash::RabinKarp;
use crate::pattern::Options;
use crate::workers::pieces;
use std::ops::Range;
use std::sync::OnceLock;

/// Hashing this many needles repays a thread.
const PIECE: usize = 1 << 14;

/// For each needle that repeats an earlier one, the id of the first and its own, sorted.
pub fn repeat_pairs(needles: &Needles, options: &Options) -> Vec<(u32, u32)> {
    let hash: RabinKarp = RabinKarp::draw(options.draw_seed(), 1 << 32);
    let key = |id| {
        let span = needles.span(id);
        hash.hash_at(&needles.bytes, span.start, span.len(), span.len() as u64) << 32 | id as u64
    };
    let hash_piece = |piece: Range<usize>| piece.map(key).collect::<Vec<_>>();
    let mut keys = options.workers.map(pieces(0..needles.len(), PIECE), hash_piece).concat();
    options.workers.sort(&mut keys);
    let (mut pairs, mut firsts) = (Vec::new(), Vec::<u32>::new());
    for alike in keys.chunk_by(|a, b| a >> 32 == b >> 32).filter(|alike| alike.len() > 1) {
        firsts.clear();
        for id in alike.iter().map(|&key| key as u32) {
            match firsts.iter().find(|&&first| needles.get(first as _) == needles.get(id as _)) {
                Some(&first) => pairs.push((first, id)),
                None => firsts.push(id),
            }
        }
    }
    pairs.sort_unstable();
    pairs
}

/// Those that the sorted `pairs` have for `first`.
#[inline]
pub fn repeats_of(pairs: &[(u32, u32)], first: usize) -> impl Iterator<Item = u32> {
    let later = &pairs[pairs.partition_point(|pair| (pair.0 as usize) < first)..];
    later.iter().take_while(move |pair| pair.0 as usize == first).map(|pair| pair.1)
}

/// Gives `take` the match, and while it stays there, the same for each repeat of `first`.
#[inline]
pub fn give_with_repeats(
    found: Match,
    pairs: &[(u32, u32)],
    first: usize,
    mut take: impl FnMut(Match) -> usize,
) -> usize {
    let (mut resume, mut later) = (take(found), repeats_of(pairs, first));
    while let Some(repeat) = later.next().filter(|_| resume <= found.start) {
        resume = take(Match { needle: repeat as usize, ..found });
    }
    resume
}

/// The sorted ids of the needles that repeat an earlier one.
pub fn repeats(needles: &Needles, options: &Options) -> Vec<u32> {
    let mut ids: Vec<_> = repeat_pairs(needles, options).into_iter().map(|(_, id)| id).collect();
    ids.sort_unstable();
    ids
}

/// The same where only reports need them, so that they are put off.
#[derive(Default)]
pub struct Repeats(OnceLock<Vec<u32>>);

impl Repeats {
    /// Sorted.
    pub fn of(&self, needles: &Needles, options: &Options) -> &[u32] {
        self.0.get_or_init(|| repeats(needles, options))
    }
}
