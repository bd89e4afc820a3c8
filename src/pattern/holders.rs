//! Which needles hold each n-gram, for the share of a needle that some records hold.
//!
//! An n-gram's *number* is its first place among the needles, which is what
//! [`Want::Distinct`](crate::pattern::Want::Distinct) gives. A passage thus has consecutive numbers
//! in every needle that holds it, and all sets are kept as ranges. A licence that a thousand files
//! share costs a record one step for each file, and not one for each of its n-grams in each.

use std::ops::Range;

/// The numbers of some different n-grams.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NgramSet {
    /// In order, and with gaps between them.
    ranges: Vec<Range<usize>>,
}

impl NgramSet {
    pub fn len(&self) -> usize {
        self.ranges.iter().map(Range::len).sum()
    }

    pub fn merge(&mut self, other: &Self) {
        self.ranges.extend_from_slice(&other.ranges);
        self.tidy();
    }

    /// Until it is tidied, ranges may be out of order and overlap.
    fn push(&mut self, range: Range<usize>) {
        match self.ranges.last_mut() {
            Some(last) if (last.start..=last.end).contains(&range.start) => {
                last.end = last.end.max(range.end);
            }
            _ => self.ranges.push(range),
        }
    }

    fn tidy(&mut self) {
        self.ranges.sort_by_key(|range| range.start);
        std::mem::take(&mut self.ranges).into_iter().for_each(|range| self.push(range));
    }
}

pub struct Holders {
    /// By their starts. They are also a search tree: the middle one of any part is its root.
    passages: Vec<Passage>,
    counts: Vec<usize>,
}

/// N-grams with consecutive numbers that one needle holds.
struct Passage {
    numbers: Range<usize>,
    needle: usize,
    /// The greatest end in the tree that this is the root of.
    farthest: usize,
}

impl Holders {
    /// How many different n-grams needle `id` has. One that is too short for any counts as one.
    pub fn count(&self, id: usize) -> usize {
        self.counts[id]
    }

    /// Each needle that holds some of `numbers`, with those, by id. They may be in any order, and repeat.
    pub fn held(&self, numbers: impl IntoIterator<Item = usize>) -> Vec<(usize, NgramSet)> {
        let (mut all, mut parts) = (NgramSet::default(), Vec::new());
        numbers.into_iter().for_each(|number| all.push(number..number + 1));
        all.tidy();
        all.ranges.iter().for_each(|range| intersect(&self.passages, range, &mut parts));
        parts.sort_unstable_by_key(|(needle, range)| (*needle, range.start));
        let set = |own: &[(usize, Range<usize>)]| {
            (own[0].0, NgramSet { ranges: own.iter().map(|part| part.1.clone()).collect() })
        };
        parts.chunk_by(|a, b| a.0 == b.0).map(set).collect()
    }
}

/// Adds what each of `passages` has of `numbers`, with its needle.
fn intersect(passages: &[Passage], numbers: &Range<usize>, parts: &mut Vec<(usize, Range<usize>)>) {
    let middle = passages.len() / 2;
    let Some(root) = passages.get(middle).filter(|root| root.farthest > numbers.start) else {
        return;
    };
    intersect(&passages[..middle], numbers, parts);
    if root.numbers.start < numbers.end {
        let common = root.numbers.start.max(numbers.start)..root.numbers.end.min(numbers.end);
        parts.extend((!common.is_empty()).then_some((root.needle, common)));
        intersect(&passages[middle + 1..], numbers, parts);
    }
}

pub(super) struct HoldersBuilder {
    sets: Vec<NgramSet>,
}

impl HoldersBuilder {
    pub fn new(needles: usize) -> Self {
        Self { sets: vec![NgramSet::default(); needles] }
    }

    pub fn add(&mut self, needle: usize, number: usize) {
        self.sets[needle].push(number..number + 1);
    }

    /// `number_of_short` gives the number that stands for all of a needle without n-grams.
    pub fn finish(self, number_of_short: impl Fn(usize) -> usize) -> Holders {
        let (mut passages, mut counts) = (Vec::new(), Vec::new());
        for (needle, mut set) in self.sets.into_iter().enumerate() {
            if set.ranges.is_empty() {
                set.push(number_of_short(needle)..number_of_short(needle) + 1);
            }
            set.tidy();
            counts.push(set.len());
            let own = set.ranges.into_iter();
            passages.extend(own.map(|numbers| Passage { numbers, needle, farthest: 0 }));
        }
        passages.sort_unstable_by_key(|passage| passage.numbers.start);
        note_farthest(&mut passages);
        Holders { passages, counts }
    }
}

/// Fills in the tree, and returns its greatest end.
fn note_farthest(passages: &mut [Passage]) -> usize {
    let (before, rest) = passages.split_at_mut(passages.len() / 2);
    let Some((root, after)) = rest.split_first_mut() else { return 0 };
    root.farthest = root.numbers.end.max(note_farthest(before)).max(note_farthest(after));
    root.farthest
}
