//! Where each needle was seen first and last.

use super::Origin;
use crate::output::{Mark, lock};
use crate::record::Records;
use std::collections::HashMap;
use std::sync::{Arc, Mutex};

/// A record that holds a needle.
#[derive(Clone)]
pub struct Sighting {
    pub path: Arc<[u8]>,
    pub line_number: u64,
    pub offset: u64,
}

/// For some needles' ids, the first and the last of something.
pub type FirstAndLast<T> = HashMap<usize, [T; 2]>;

/// Those of a whole run, in the order of its inputs.
#[derive(Default)]
pub struct Sightings(Arc<Mutex<FirstAndLast<Sighting>>>);

impl Sightings {
    pub fn get(&self, id: usize) -> Option<[Sighting; 2]> {
        lock(&self.0).get(&id).cloned()
    }

    /// The mark that adds those at some `positions` of one chunk, once the chunks before it are added.
    pub fn mark(&self, positions: FirstAndLast<usize>, records: Records, origin: Origin) -> Mark {
        let mut sorted: Vec<_> = positions.values().flatten().copied().collect();
        sorted.sort_unstable();
        let (mut start, mut next, mut line_number) = (0, 0, origin.line_number);
        let mut by_position = HashMap::new();
        let path = Arc::<[u8]>::from(origin.name);
        for at in sorted {
            if at >= next {
                let before = std::mem::replace(&mut start, records.around(at).start);
                (next, line_number) =
                    (records.next_start(at), line_number + records.count_lines(before..start));
            }
            let offset = origin.offset + start as u64;
            by_position.insert(at, Sighting { path: Arc::clone(&path), line_number, offset });
        }
        let all = Arc::clone(&self.0);
        Mark::InOrder(Box::new(move || {
            let mut all = lock(&all);
            for (id, both) in positions {
                let [first, last] = both.map(|at| by_position[&at].clone());
                all.entry(id).or_insert_with(|| [first.clone(), first])[1] = last;
            }
        }))
    }
}
