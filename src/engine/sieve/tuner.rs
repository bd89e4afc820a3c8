//! The current plan of a search, and the sample of its text from which the next is made.
//!
//! Threads read the plan without a lock. The one whose text outgrows it makes the next, while the
//! others go on with the old. So a plan is never changed or dropped once it has been current.

use super::kinds::Plan;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::*};
use std::sync::{Mutex, OnceLock};

/// A sample is this many pieces of this length, spread evenly.
const PIECES: u64 = 64;
const PIECE: u64 = 1 << 10;

/// The first plan, and enough more to reach gigabytes.
const MOST_PLANS: usize = 4;

/// The parts of a text of `len` bytes that make a sample.
pub fn sample_points(len: u64) -> impl Iterator<Item = Range<u64>> {
    points(0..len, len)
}

/// The pieces that start in `part` of a text of `len` bytes.
fn points(part: Range<u64>, len: u64) -> impl Iterator<Item = Range<u64>> {
    let gap = len.div_ceil(PIECES).max(PIECE);
    let starts = (part.start.div_ceil(gap)..).map(move |index| index * gap);
    starts
        .take_while(move |&start| start < part.end)
        .map(move |start| start..part.end.min(start + PIECE))
}

/// When plans are made.
#[derive(Clone, Copy)]
pub struct Schedule {
    /// The bytes of text that the first plan is to last for.
    pub first_stretch: u64,
    /// Each later one is to last for so many times the text before it.
    pub growth: u64,
}

pub struct Tuner {
    growth: u64,
    /// Old plans stay, because other threads may still be using them.
    plans: [OnceLock<Plan>; MOST_PLANS],
    current: AtomicUsize,
    seen: AtomicU64,
    planned_for: AtomicU64,
    sample: Mutex<VecDeque<u8>>,
}

impl Tuner {
    pub fn new(first: Plan, Schedule { first_stretch, growth }: Schedule) -> Self {
        let mut plans: [_; MOST_PLANS] = Default::default();
        plans[0] = first.into();
        Self {
            growth,
            plans,
            current: 0.into(),
            seen: 0.into(),
            planned_for: first_stretch.into(),
            sample: Mutex::default(),
        }
    }

    pub fn plan(&self) -> &Plan {
        self.plans[self.current.load(Acquire)].get().expect("a plan is stored before it is current")
    }

    fn is_final(&self) -> bool {
        self.current.load(Relaxed) == MOST_PLANS - 1
    }

    /// Takes note of `text`, which is about to be searched, and calls `make` with a sample and an
    /// expected size if a new plan is due.
    pub fn observe(&self, text: &[u8], make: impl FnOnce(&[u8], u64) -> Plan) {
        if self.is_final() {
            return;
        }
        let before = self.seen.fetch_add(text.len() as u64, Relaxed);
        let (seen, planned_for) = (before + text.len() as u64, self.planned_for.load(Relaxed));
        let mut pieces = points(before..seen, seen.max(planned_for)).peekable();
        if pieces.peek().is_none() && seen <= planned_for {
            return;
        }
        // While another thread makes a plan, this one goes on with the old.
        let Ok(mut sample) = self.sample.try_lock() else { return };
        pieces.for_each(|piece| {
            sample.extend(&text[(piece.start - before) as usize..(piece.end - before) as usize])
        });
        let excess = sample.len().saturating_sub((PIECES * PIECE) as usize);
        sample.drain(..excess);
        if seen > self.planned_for.load(Relaxed) {
            self.install(seen * self.growth, || make(sample.make_contiguous(), seen * self.growth));
        }
    }

    /// Takes note that `len` more bytes are coming, and calls `make` with an expected size if a new
    /// plan is due.
    #[cfg(feature = "search")]
    pub fn expect(&self, len: u64, make: impl FnOnce(u64) -> Plan) {
        let Ok(_planning) = self.sample.try_lock() else { return };
        let seen = self.seen.load(Relaxed);
        if seen + len > self.planned_for.load(Relaxed) {
            // Where one text has followed another, more will.
            let expected = seen * self.growth + len;
            self.install(expected, || make(expected));
        }
    }

    /// The caller holds the sample's lock.
    fn install(&self, planned_for: u64, make: impl FnOnce() -> Plan) {
        if !self.is_final() {
            let next = self.current.load(Relaxed) + 1;
            self.plans[next].get_or_init(make);
            self.planned_for.store(planned_for, Relaxed);
            self.current.store(next, Release);
        }
    }
}
