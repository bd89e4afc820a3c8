//! What a plan is made from.

use crate::arch::Cpu;
use crate::engine::Needles;
use crate::workers::Workers;

#[derive(Clone, Copy)]
pub struct Workload<'a> {
    pub needles: &'a Needles,
    /// Pieces of the text, folded as the needles are. Empty until some has been seen.
    pub sample: &'a [u8],
    /// The text that the plan is to last for.
    pub expected_bytes: u64,
    pub seed: u64,
    pub cpu: Cpu,
    pub workers: &'a Workers,
}

impl Workload<'_> {
    /// What spending `cycles` once adds to each byte of the text.
    pub fn for_each_byte(&self, cycles: f64) -> f64 {
        cycles / self.expected_bytes.max(1) as f64
    }
}
