//! Which of the near stretches are a caller's matches.
//!
//! With one edit, `colour` is near `xcolour`, `colour`, `olour` and `colou` in `xcolour`. Of these
//! the first is *padded*: it is a closer one with more text at an end, each symbol of which costs an
//! edit. No caller is given that. The closest wins over the others, but all three are covered.

use crate::engine::Match;
use crate::pattern::Want;
use std::cmp::Reverse;

/// A part of the text that is near a needle.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub found: Match,
    /// In symbols.
    pub len: u32,
    pub distance: u32,
}

impl Stretch {
    /// The lower, the better.
    fn rank(&self) -> (u32, usize, Reverse<usize>, usize) {
        (self.distance, self.found.start, Reverse(self.found.end), self.found.needle)
    }

    /// Whether it is padded, given a `shorter` one of its needle that lies within it.
    pub fn pads(&self, shorter: &Self) -> bool {
        self.distance + shorter.len >= shorter.distance + self.len
    }
}

/// The stretches on which later ones may still have a bearing.
#[derive(Default)]
pub struct Pending {
    pub stretches: Vec<Stretch>,
    chosen: Vec<Match>,
}

impl Pending {
    /// Gives up the stretches that start before `limit`, and returns the matches among them, in order.
    pub fn settle(&mut self, want: Want, limit: usize) -> &[Match] {
        let Self { stretches, chosen } = self;
        let mut passed = limit;
        chosen.clear();
        if let Want::Leftmost | Want::Submatches = want {
            choose_closest(stretches, chosen);
            chosen.retain(|found| found.start < limit);
            passed = chosen.last().map_or(limit, |last| limit.max(last.end));
        } else {
            if want == Want::Cover {
                drop_padded(stretches)
            } else {
                keep_closest(stretches)
            }
            chosen.extend(stretches.iter().map(|own| own.found).filter(|own| own.start < limit));
            chosen.sort_unstable_by_key(Match::order);
        }
        stretches.retain(|stretch| stretch.found.start >= passed);
        chosen
    }
}

/// Of stretches that overlap, the closest wins, then the leftmost, then the longest.
fn choose_closest(stretches: &mut [Stretch], chosen: &mut Vec<Match>) {
    stretches.sort_unstable_by_key(Stretch::rank);
    for &Stretch { found, .. } in &*stretches {
        let index = chosen.partition_point(|other| other.end <= found.start);
        if chosen.get(index).is_none_or(|next| found.end <= next.start) {
            chosen.insert(index, found);
        }
    }
}

/// Keeps each needle's best stretch from each start, and of those the best to each end.
fn keep_closest(stretches: &mut Vec<Stretch>) {
    stretches.sort_unstable_by_key(|own| (own.found.start, own.found.needle, own.rank()));
    stretches.dedup_by_key(|own| (own.found.start, own.found.needle));
    stretches.sort_unstable_by_key(|own| (own.found.end, own.found.needle, own.rank()));
    stretches.dedup_by_key(|own| (own.found.end, own.found.needle));
}

/// Drops those that are padded at their start. None is at its end.
fn drop_padded(stretches: &mut Vec<Stretch>) {
    let end = |own: &Stretch| (own.found.end, own.found.needle);
    stretches.sort_unstable_by_key(|own| (end(own), own.len, own.distance));
    stretches.dedup_by(|longer, kept| end(longer) == end(kept) && longer.pads(kept));
}
