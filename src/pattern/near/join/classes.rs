//! Which needles are cut alike, and where.
//!
//! Each class costs every line of about its length a few look-ups, so the needles of one length are
//! one class as a rule. Its cut is the one under which a sample shares the fewest pieces. Where a
//! list holds families that differ in other places, as `id-0421@example.org` and `0421-id@example.org`
//! do, those that the cut does not suit become a class of their own.

use crate::arch::near::Nearness;
use crate::hash::RabinKarp;
use crate::pattern::near::rarity::{Cut, Rarity};
use crate::pattern::near::spellings::Spellings;
use std::ops::Range;

/// A cut is judged by this many needles, which shows any family of a hundredth of them.
const SAMPLE: usize = 1024;

/// The best cuts of this many needles are tried for their class.
const TRIED_CUTS: usize = 8;

/// Comparing this many signatures takes about as long as one look-up.
const SIGNATURES_FOR_A_LOOK_UP: usize = 8;

/// A piece is crowded if this many of the sample have it. Fewer may by chance.
const CROWD: usize = 12;

/// More classes for one length would cost more in look-ups than most crowds do.
const MOST_CLASSES: usize = 8;

/// A cut is refined while a needle shares a piece with 2³ of the sample, and each round gains a
/// quarter of a bit. With more pieces, the cuts to try would take longer than most searches.
const WORTH_CLIMBING: f32 = 3.0;
const LEAST_STEP: f32 = 0.25;
const MOST_CLIMBED_PIECES: usize = 6;

/// Needles of one length that are cut at the same places.
pub struct Class {
    pub len: usize,
    /// One empty piece, which every line has, if they are so few that all are compared.
    pub cut: Cut,
}

impl Class {
    /// Where the `nth` piece can stand unharmed in a line of `len` symbols.
    #[inline]
    pub fn places(&self, nth: usize, len: usize, nearness: Nearness) -> Range<usize> {
        let piece = &self.cut[nth];
        if piece.is_empty() {
            return 0..1;
        }
        let [before, after] = nearness.slacks_around(nth);
        let (from_start, from_end) = (piece.start, piece.start + len);
        let first =
            from_start.saturating_sub(before).max(from_end.saturating_sub(self.len + after));
        let end = (from_start + before + 1).min((from_end + after + 1).saturating_sub(self.len));
        first..end.min((len + 1).saturating_sub(piece.len()))
    }
}

pub struct Sorter<'a> {
    pub spellings: &'a Spellings,
    pub rarity: &'a Rarity,
    pub nearness: Nearness,
    pub hash: &'a RabinKarp,
}

/// How a cut suits a sample.
struct Trial {
    cut: Cut,
    /// The mean logarithm of how many needles share a piece with one. It is a logarithm so that
    /// suiting one family well counts for more than suiting all of them badly.
    crowding: f32,
    /// The sorted hashes of the crowded pieces.
    crowded: Vec<u32>,
}

impl Trial {
    fn better(self, other: Self) -> Self {
        if other.crowding < self.crowding { other } else { self }
    }
}

/// `cut` with the starts of some `pieces` moved by `step`, unless that leaves one empty.
fn moved(cut: &Cut, pieces: Range<usize>, step: isize) -> Option<Cut> {
    let mut cut = cut.clone();
    for nth in pieces {
        let border = cut[nth].start.checked_add_signed(step)?;
        (cut[nth - 1].end, cut[nth].start) = (border, border);
    }
    cut.iter().all(|piece| !piece.is_empty()).then_some(cut)
}

impl Sorter<'_> {
    /// Sorts `members`, which are spellings of one length, into classes.
    pub fn sort(&self, members: &[u32]) -> Vec<(Class, Vec<u32>)> {
        let (len, count) = (self.symbols(members[0]).len(), self.nearness.most + 1);
        let look_ups = count + self.nearness.slack().pow(2) / 2;
        let is_few = |members: &[u32]| members.len() <= look_ups * SIGNATURES_FOR_A_LOOK_UP / 2;
        if is_few(members) {
            let cut = Cut::from([Range::default()]);
            return vec![(Class { len, cut }, members.to_vec())];
        }
        let even = self.rarity.cut_evenly(self.symbols(members[0]), count);
        let (mut members, mut classes) = (members.to_vec(), Vec::new());
        let mut best = self.improve(self.try_cut(even, &members), &members);
        while !best.crowded.is_empty() && classes.len() + 1 < MOST_CLASSES {
            let is_crowded = |&own: &u32| {
                self.hashes(own, &best.cut).any(|hash| best.crowded.binary_search(&hash).is_ok())
            };
            let (crowded, suited): (Vec<u32>, Vec<u32>) =
                members.iter().copied().partition(is_crowded);
            if is_few(&crowded) || suited.is_empty() {
                break;
            }
            let as_it_is = self.try_cut(best.cut.clone(), &crowded);
            // Their own class must at least quarter the crowds.
            let (worthwhile, own) = (as_it_is.crowding - 2.0, self.improve(as_it_is, &crowded));
            if own.crowding > worthwhile {
                break;
            }
            classes.push((Class { len, cut: best.cut }, suited));
            (best, members) = (own, crowded);
        }
        classes.push((Class { len, cut: best.cut }, members));
        classes
    }

    /// The best of `known`, and of the cuts that some of `members` would get by themselves.
    fn improve(&self, known: Trial, members: &[u32]) -> Trial {
        let mut cuts = vec![known.cut.clone()];
        for own in sample(members, TRIED_CUTS) {
            let cut = self.rarity.cut(self.symbols(own), self.nearness.most + 1);
            if !cuts.contains(&cut) {
                cuts.push(cut);
            }
        }
        let trials = cuts.into_iter().skip(1).map(|cut| self.try_cut(cut, members));
        self.climb(trials.fold(known, Trial::better), members)
    }

    /// Moves runs of neighbouring borders by a symbol, for as long as that pays. A needle's own cut
    /// goes by how common a piece is anywhere, but here only the needles count that have it in its place.
    fn climb(&self, mut best: Trial, members: &[u32]) -> Trial {
        let count = best.cut.len();
        while best.crowding > WORTH_CLIMBING && count <= MOST_CLIMBED_PIECES {
            let (cut, before) = (best.cut.clone(), best.crowding);
            let runs = (1..count).flat_map(|first| (first..count).map(move |last| first..last + 1));
            let cuts = runs.flat_map(|run| [-1, 1].map(|step| moved(&cut, run.clone(), step)));
            best = cuts.flatten().map(|cut| self.try_cut(cut, members)).fold(best, Trial::better);
            if best.crowding > before - LEAST_STEP {
                break;
            }
        }
        best
    }

    fn try_cut(&self, cut: Cut, members: &[u32]) -> Trial {
        let mut pieces = Vec::new();
        for (index, own) in sample(members, SAMPLE).enumerate() {
            pieces.extend(self.hashes(own, &cut).map(|hash| u64::from(hash) << 32 | index as u64));
        }
        pieces.sort_unstable();
        let (mut sharers, mut crowded) = (vec![1; pieces.len() / cut.len()], Vec::new());
        for alike in pieces.chunk_by(|a, b| a >> 32 == b >> 32) {
            alike.iter().for_each(|&piece| sharers[piece as u32 as usize] += alike.len() - 1);
            crowded.extend((alike.len() >= CROWD).then_some((alike[0] >> 32) as u32));
        }
        let sum: f32 = sharers.iter().map(|&count| (count as f32).log2()).sum();
        Trial { cut, crowding: sum / sharers.len() as f32, crowded }
    }

    fn hashes(&self, spelling: u32, cut: &Cut) -> impl Iterator<Item = u32> {
        let symbols = self.symbols(spelling);
        let hash = |(nth, piece): (u64, &Range<usize>)| {
            self.hash.hash_at(symbols, piece.start, piece.len(), nth) as u32
        };
        (0..).zip(cut).map(hash)
    }

    fn symbols(&self, spelling: u32) -> &[u8] {
        self.spellings.get(spelling as usize)
    }
}

/// Up to `most` of `members`. Steps of the golden ratio keep in time with no period of the list.
fn sample(members: &[u32], most: usize) -> impl Iterator<Item = u32> {
    let count = most.min(members.len());
    (0..count).map(move |nth| {
        let stratum = nth * members.len() / count..(nth + 1) * members.len() / count;
        let fraction = (nth as f64 * 0.618_033_988_749_895).fract();
        members[stratum.start + (fraction * stratum.len() as f64) as usize]
    })
}
