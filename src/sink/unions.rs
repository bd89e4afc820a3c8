//! Counting the records that hold groups of needles, without going through a group for each record.
//!
//! Say 20,000 records hold the group G, and one of them also needle 7. G's members are gone through
//! once and get 20,000 each. Needle 7 gets 1, unless it is in G.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

/// What a record holds: numbers of needles and of groups, the largest group first.
type Union = Vec<usize>;

#[derive(Default)]
pub struct Unions {
    /// The open record's.
    pub open: Union,
    records: HashMap<Union, u64>,
}

impl Unions {
    pub fn end_record(&mut self, size_of: impl Fn(usize) -> usize) {
        self.open.sort_unstable_by_key(|&number| (Reverse(size_of(number)), number));
        *self.records.entry(std::mem::take(&mut self.open)).or_default() += 1;
    }

    /// Gives `count` each needle with a number of records that hold it, and forgets those.
    ///
    /// In sorted order, unions that start alike stand together, and their start is gone through once.
    pub fn drain<I: Iterator<Item = usize>>(
        &mut self,
        members_of: impl Fn(usize) -> I,
        mut count: impl FnMut(usize, u64),
    ) {
        let mut unions: Vec<_> = self.records.drain().collect();
        unions.sort_unstable();
        // For each number of the last union, the needles that it added, and the records before it.
        let (mut path, mut held, mut passed) =
            (Vec::<(usize, Vec<usize>, u64)>::new(), HashSet::new(), 0);
        for (union, records) in unions.into_iter().chain([Default::default()]) {
            let common =
                path.iter().zip(&union).take_while(|(step, number)| step.0 == **number).count();
            for (_, added, before) in path.drain(common..) {
                for needle in added {
                    held.remove(&needle);
                    count(needle, passed - before);
                }
            }
            for &number in &union[common..] {
                let added = members_of(number).filter(|&needle| held.insert(needle)).collect();
                path.push((number, added, passed));
            }
            passed += records;
        }
    }
}
