//! State that is handed from each chunk to the next, whichever threads have them.

use crate::output::lock;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::*};
use std::sync::{Condvar, Mutex, PoisonError};

/// The chunk before was begun earlier, so it is usually about to arrive, and sleeping costs more.
const SPINS: usize = 4000;

pub struct Handoff<T> {
    /// The state, and how many threads are asleep waiting for it.
    state: Mutex<(T, usize)>,
    /// The offset of the chunk that gets the state next. It changes only under the lock.
    next: AtomicU64,
    passed: Condvar,
}

impl<T> Handoff<T> {
    pub fn new(state: T) -> Self {
        Self { state: Mutex::new((state, 0)), next: AtomicU64::new(0), passed: Condvar::new() }
    }

    /// Waits until every chunk before `offsets` has had the state, and then calls `change` with it.
    pub fn pass<R>(&self, offsets: Range<u64>, change: impl FnOnce(&mut T) -> R) -> R {
        let is_due = || self.next.load(Acquire) == offsets.start;
        (0..SPINS).take_while(|_| !is_due()).for_each(|_| std::hint::spin_loop());
        let mut state = lock(&self.state);
        while !is_due() {
            state.1 += 1;
            state = self.passed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.1 -= 1;
        }
        let result = change(&mut state.0);
        self.next.store(offsets.end, Release);
        if state.1 > 0 {
            self.passed.notify_all();
        }
        result
    }

    pub fn into_inner(self) -> T {
        self.state.into_inner().unwrap_or_else(PoisonError::into_inner).0
    }
}
