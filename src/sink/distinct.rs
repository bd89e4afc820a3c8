//! The different needles in one record.

use std::collections::HashSet;

/// Up to this many, looking through the list beats hashing.
const FEW: usize = 16;

#[derive(Default)]
pub struct Distinct {
    ids: Vec<usize>,
    beyond_few: HashSet<usize>,
}

impl Distinct {
    /// Adds `id`, and says whether it is new.
    #[inline]
    pub fn insert(&mut self, id: usize) -> bool {
        let first = &self.ids[..self.ids.len().min(FEW)];
        let is_new = !first.contains(&id) && (self.ids.len() < FEW || self.beyond_few.insert(id));
        self.ids.extend(is_new.then_some(id));
        is_new
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    #[inline]
    pub fn clear(&mut self) {
        if self.ids.len() > FEW {
            self.beyond_few.clear();
        }
        self.ids.clear();
    }
}
