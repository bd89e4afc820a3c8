//! A thread pool that starts only when there is enough work, and may fail to.

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::num::NonZero;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// Compiling a deeply nested expression recurses, on whichever thread needs it.
pub const STACK_SIZE: usize = 8 << 20;

/// Runs pieces of work on a pool, or on the caller's thread if there is no pool to be had.
#[derive(Clone, Default)]
pub struct Workers(Arc<LazyPool>);

#[derive(Default)]
struct LazyPool {
    count: OnceLock<usize>,
    pool: OnceLock<Option<ThreadPool>>,
}

impl Workers {
    /// Uses `count` threads; 0 means one for each CPU.
    pub fn new(count: usize) -> Self {
        let workers = Self::default();
        if count > 0 {
            workers.0.count.get_or_init(|| count);
        }
        workers
    }

    /// How many threads may run. Asking the system takes several calls, so it is put off.
    pub fn count(&self) -> usize {
        let cpus = || std::thread::available_parallelism().map_or(1, NonZero::get);
        *self.0.count.get_or_init(cpus)
    }

    fn pool(&self) -> Option<&ThreadPool> {
        let start = || {
            let builder = ThreadPoolBuilder::new().stack_size(STACK_SIZE);
            let count = self.count();
            (count > 1).then(|| builder.num_threads(count).build().ok())?
        };
        self.0.pool.get_or_init(start).as_ref()
    }

    /// Applies `work` to every item, and returns the results in order.
    pub fn map<I: Send, T: Send>(
        &self,
        items: impl IntoIterator<Item = I>,
        work: impl Fn(I) -> T + Sync,
    ) -> Vec<T> {
        let items: Vec<I> = items.into_iter().collect();
        match (items.len() > 1).then(|| self.pool()).flatten() {
            Some(pool) => {
                pool.install(|| items.into_par_iter().with_max_len(1).map(&work).collect())
            }
            None => items.into_iter().map(work).collect(),
        }
    }

    /// Sorts `values`.
    pub fn sort(&self, values: &mut [u64]) {
        match (values.len() > 1 << 15).then(|| self.pool()).flatten() {
            Some(pool) => pool.install(|| values.par_sort_unstable()),
            None => values.sort_unstable(),
        }
    }
}

/// Cuts `range` into consecutive pieces of `size`; the last may be shorter.
pub fn pieces(range: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    let end = range.end;
    range.step_by(size).map(move |start| start..end.min(start + size))
}

/// Cuts `slice` into consecutive parts of the given lengths, so that threads can fill them.
pub fn split_mut<T>(mut slice: &mut [T], lengths: impl Iterator<Item = usize>) -> Vec<&mut [T]> {
    let next = |length| slice.split_off_mut(..length).expect("the lengths fit the slice");
    lengths.map(next).collect()
}
