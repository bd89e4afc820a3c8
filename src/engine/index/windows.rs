//! Where to cut needles by length.
//!
//! Each band costs a pass over the text. Each needle that is longer than its band's window costs the
//! lookups that its prefix alone sets off.

use super::band::LONGEST_WINDOW;
use crate::arch::Cpu;
use crate::engine::costs;

/// One value for each length; the last stands for all longer ones too.
pub type ByLength<T> = [T; LONGEST_WINDOW + 1];

/// The windows that make the bands cheapest in sum, given how many needles have each length, and
/// every `step`-th of those needles.
pub fn cheapest_windows(
    counts: &ByLength<usize>,
    sample: Vec<&[u8]>,
    step: usize,
    cpu: Cpu,
) -> Vec<usize> {
    let lengths: Vec<usize> = (1..counts.len()).filter(|&len| counts[len] > 0).collect();
    if lengths.len() <= 1 {
        return lengths;
    }
    let sharing = sharing(sample, step);
    // For each length: the least cost of it and all longer ones, and where its band ends.
    let mut best = vec![(0.0, 0); lengths.len() + 1];
    for first in (0..lengths.len()).rev() {
        let (window, mut longer) = (lengths[first], 0);
        best[first].0 = f64::INFINITY;
        for last in first..lengths.len() {
            longer += if last > first { counts[lengths[last]] } else { 0 };
            let cost = costs::likely_pass(cpu, counts[window] + longer, window)
                + costs::false_starts(window, longer, sharing[window])
                + best[last + 1].0;
            if cost < best[first].0 {
                best[first] = (cost, last + 1);
            }
        }
    }
    let firsts = std::iter::successors(Some(0), |&first| Some(best[first].1));
    firsts.map_while(|first| lengths.get(first).copied()).collect()
}

/// For each window, about what share of the needles have theirs in common with another. Text that
/// is searched tends to be like the needles, so that share of its likely places will pass too.
fn sharing(mut sample: Vec<&[u8]>, step: usize) -> ByLength<f64> {
    sample.iter_mut().for_each(|needle| *needle = &needle[..needle.len().min(LONGEST_WINDOW)]);
    sample.sort_unstable();
    sample.dedup();
    let mut sharing = [0.0; LONGEST_WINDOW + 1];
    for pair in sample.windows(2) {
        let common = pair[0].iter().zip(pair[1]).take_while(|(a, b)| a == b).count();
        sharing[..=common]
            .iter_mut()
            .for_each(|share| *share += 2.0 * step as f64 / sample.len() as f64);
    }
    sharing.map(|share| share.min(1.0))
}
