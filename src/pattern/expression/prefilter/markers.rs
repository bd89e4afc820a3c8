//! Applying steps to a stream of marks, from the last step to the first.

use super::steps::Step;
use crate::arch::Cpu;

/// Moves `marks` from where `steps` end to where they start.
pub fn apply(
    steps: &[Step],
    marks: &mut [u64],
    streams: &[Vec<u64>],
    spare: &mut Vec<Vec<u64>>,
    cpu: Cpu,
) {
    for step in steps.iter().rev() {
        // Where marks are plentiful, this is settled by the first word or two.
        if marks.iter().all(|&word| word == 0) {
            return;
        }
        let Step::Branches(branches) = step else {
            cpu.boost(
                #[inline(always)]
                || apply_simple(step, marks, streams, spare),
            );
            continue;
        };
        let (mut ends, mut starts) =
            (spare.pop().unwrap_or_default(), spare.pop().unwrap_or_default());
        marks.clone_into(&mut ends);
        marks.fill(0);
        for branch in branches {
            starts.clone_from(&ends);
            apply(branch, &mut starts, streams, spare, cpu);
            marks.iter_mut().zip(&starts).for_each(|(mark, start)| *mark |= start);
        }
        spare.extend([ends, starts]);
    }
}

#[inline(always)]
fn apply_simple(step: &Step, marks: &mut [u64], streams: &[Vec<u64>], spare: &mut Vec<Vec<u64>>) {
    match *step {
        Step::One(set) => step_back(marks, &streams[set], 1, 0),
        Step::Exactly(set, count) => repeat_back(marks, &streams[set], count, 0, spare),
        Step::UpTo(set, count) => repeat_back(marks, &streams[set], count, u64::MAX, spare),
        Step::AnyNumber(set) => spread_back(marks, &streams[set]),
        Step::Holds(set) => {
            marks.iter_mut().zip(&streams[set]).for_each(|(mark, holds)| *mark &= holds)
        }
        Step::Between(set, table) => {
            let [[neither, only_after], [only_before, both]] =
                table.map(|row| row.map(|it| u64::from(it).wrapping_neg()));
            let holds = |before: u64, after: u64| {
                before & (after & both | !after & only_before)
                    | !before & (after & only_after | !after & neither)
            };
            let members = &streams[set];
            marks[0] &= holds(members[0] << 1, members[0]);
            for (mark, (earlier, &word)) in
                marks[1..].iter_mut().zip(members.iter().zip(&members[1..]))
            {
                *mark &= holds(word << 1 | earlier >> 63, word);
            }
        }
        Step::Branches(_) => unreachable!("branches are not simple"),
    }
}

/// Marks the members that stand `distance` before a mark. Of the old marks, those in `kept` stay.
#[inline(always)]
fn step_back(marks: &mut [u64], members: &[u64], distance: usize, kept: u64) {
    let (words, bits, members) = (distance / 64, distance % 64, &members[..marks.len()]);
    let shifted = |low: u64, high: u64| low >> bits | high << 1 << (63 - bits);
    let inner = marks.len().saturating_sub(words + 1);
    for index in 0..inner {
        let ahead = shifted(marks[index + words], marks[index + words + 1]);
        marks[index] = marks[index] & kept | members[index] & ahead;
    }
    for index in inner..marks.len() {
        let ahead = marks.get(index + words).map_or(0, |&low| shifted(low, 0));
        marks[index] = marks[index] & kept | members[index] & ahead;
    }
}

/// As `count` steps back by one, but in one or two for each power of two: 6 is 1 + 1 + 2 + 2.
#[inline(always)]
fn repeat_back(
    marks: &mut [u64],
    members: &[u64],
    count: u32,
    kept: u64,
    spare: &mut Vec<Vec<u64>>,
) {
    // `runs` marks where `distance` members stand in a row.
    let [mut runs, mut halves] = [(); 2].map(|()| spare.pop().unwrap_or_default());
    members.clone_into(&mut runs);
    let (mut left, mut distance) = (count, 1);
    while left > 0 {
        let copies = 2 - left % 2;
        (0..copies).for_each(|_| step_back(marks, &runs, distance, kept));
        left = (left - copies) / 2;
        if left > 0 {
            halves.clone_from(&runs);
            step_back(&mut runs, &halves, distance, 0);
            distance *= 2;
        }
    }
    spare.extend([runs, halves]);
}

/// Also marks each member from which a run of members leads up to a mark.
#[inline(always)]
fn spread_back(marks: &mut [u64], members: &[u64]) {
    let members = &members[..marks.len()];
    for (word, &members) in marks.iter_mut().zip(members) {
        // `runs` marks where `distance` members stand in a row.
        let mut runs = members;
        for distance in [1, 2, 4, 8, 16, 32] {
            *word |= runs & *word >> distance;
            runs &= runs >> distance;
        }
    }
    let mut next_is_marked = 0u64;
    for (word, members) in marks.iter_mut().zip(members).rev() {
        *word |= !u64::MAX.unbounded_shr(members.leading_ones()) & next_is_marked.wrapping_neg();
        next_is_marked = *word & 1;
    }
}
