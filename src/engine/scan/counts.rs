//! How many candidates passed each stage.

use crate::engine::costs;
use std::ops::AddAssign;

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub positions: u64,
    pub hashed: u64,
    pub filtered: u64,
    pub in_table: u64,
    /// Lookups in tables of any level.
    pub steps: u64,
    pub compared: u64,
    /// The most that comparisons with needles and pivots can have read.
    pub bytes_compared: u64,
    pub equal: u64,
}

impl Counts {
    /// About how many cycles went on candidates that were in the table and matched nothing.
    pub fn spent_on_near_misses(&self) -> u64 {
        let spent = self.steps * costs::TABLE_STEP
            + self.compared * costs::COMPARISON
            + self.bytes_compared / costs::BYTES_COMPARED_IN_A_CYCLE;
        spent / self.in_table.max(1) * self.in_table.saturating_sub(self.equal)
    }
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.positions += other.positions;
        self.hashed += other.hashed;
        self.filtered += other.filtered;
        self.in_table += other.in_table;
        self.steps += other.steps;
        self.compared += other.compared;
        self.bytes_compared += other.bytes_compared;
        self.equal += other.equal;
    }
}
