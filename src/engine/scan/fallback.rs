//! Setting a band's sieve aside while the text defeats it.

use super::counts::Counts;
use super::lookup::BandSearch;
use crate::engine::costs;
use crate::engine::sieve::{Automaton, Sieve};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A shorter block says too little about a sieve.
const SHORTEST_JUDGED: u64 = 1024;

/// For how many blocks a sieve is set aside. Trying it again costs about as much as a block without
/// a sieve, but may cost as much as thirty with the automaton.
const BLOCKS_WITHOUT_SIEVE: u32 = 32;
const BLOCKS_WITH_AUTOMATON: u32 = 512;

/// A band's automaton, which is built once near misses have cost as much as building it will.
#[derive(Default)]
pub struct LazyAutomaton {
    cycles_lost: AtomicU64,
    /// `None` if it would be too big.
    sieve: OnceLock<Option<Sieve>>,
}

impl LazyAutomaton {
    /// Adds to the cycles lost, and says whether there is an automaton now.
    fn is_ready_after(&self, lost: u64, BandSearch { band, needles, .. }: BandSearch) -> bool {
        let price = (band.members.len * Automaton::depth_for(band)) as u64 * costs::AUTOMATON_BYTE;
        self.cycles_lost.fetch_add(lost, Relaxed) + lost >= price
            && self
                .sieve
                .get_or_init(|| Automaton::build(band, needles).map(Sieve::Automaton))
                .is_some()
    }

    pub fn get(&self) -> Option<&Sieve> {
        self.sieve.get()?.as_ref()
    }
}

/// What one thread uses in place of a band's planned sieve, and for how many more blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Switch {
    #[default]
    Planned,
    NoSieve(u32),
    Automaton(u32),
}

impl Switch {
    /// The sieve for a block of `len` positions.
    pub fn sieve<'a>(
        self,
        planned: &'a Sieve,
        automaton: &'a LazyAutomaton,
        len: usize,
    ) -> &'a Sieve {
        match (self, automaton.get()) {
            (Self::NoSieve(_), _) => &Sieve::Off,
            // It starts its depth past the block, which a much shorter block does not repay.
            (Self::Automaton(_), Some(sieve @ Sieve::Automaton(built)))
                if built.depth() <= 8 * len =>
            {
                sieve
            }
            _ => planned,
        }
    }

    /// Learns from the `counts` of a block.
    pub fn update(&mut self, counts: &Counts, automaton: &LazyAutomaton, search: BandSearch) {
        let is_judged = counts.positions >= SHORTEST_JUDGED;
        let lost =
            counts.spent_on_near_misses().saturating_sub(counts.positions * costs::AUTOMATON_PASS);
        *self = match *self {
            Self::Automaton(left @ 2..) => Self::Automaton(left - 1),
            Self::Automaton(_) => Self::Planned,
            _ if is_judged && lost > 0 && automaton.is_ready_after(lost, search) => {
                Self::Automaton(BLOCKS_WITH_AUTOMATON)
            }
            Self::NoSieve(left @ 2..) => Self::NoSieve(left - 1),
            // Rolling over all positions costs less than hashing three quarters of them afresh.
            Self::Planned if is_judged && counts.hashed > counts.positions / 4 * 3 => {
                Self::NoSieve(BLOCKS_WITHOUT_SIEVE)
            }
            _ => Self::Planned,
        };
    }
}
