//! Work shared among threads.
//!
//! The program has one pool, whose threads start when they are first needed. The library has a pool
//! for each call: nothing is left running, and a process that has forked waits for no lost thread.

mod pool;

#[cfg(test)]
pub use pool::STACK_SIZE;
pub use pool::new_thread;

use pool::{Pool, Task};
use std::num::NonZero;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;

/// The program's pool has room for so many sets of threads, since those that share a tree wait while
/// others share an archive in it, one of its members, and the work on a chunk of that.
const NESTED_LEVELS: usize = 4;

static PROGRAM: OnceLock<Workers> = OnceLock::new();
static PROGRAM_POOL: OnceLock<Option<Pool>> = OnceLock::new();

/// Sorting fewer values takes about as long as starting a thread.
const SHORTEST_SHARED_SORT: usize = 1 << 15;

/// Runs pieces of work on the caller's thread, and on as many more as are allowed and can be had.
///
/// Clones share one allowance, so calls that nest or run side by side start no more threads than one.
#[derive(Clone, Default)]
pub struct Workers(Arc<Allowance>);

#[derive(Default)]
struct Allowance {
    /// The most threads, a caller's included; 0 until the system has been asked.
    limit: AtomicUsize,
    started: AtomicUsize,
}

/// The right to run one more thread, given back when it is dropped.
struct Permit<'a>(&'a Allowance);

impl Drop for Permit<'_> {
    fn drop(&mut self) {
        self.0.started.fetch_sub(1, Relaxed);
    }
}

impl Workers {
    /// Uses `count` threads; 0 means one for each CPU.
    pub fn new(count: usize) -> Self {
        Self(Arc::new(Allowance { limit: count.into(), started: 0.into() }))
    }

    /// The same for the program. From now on, all work of the process goes to one lasting pool.
    #[cfg(feature = "search")]
    pub fn for_program(count: usize) -> Self {
        PROGRAM.get_or_init(|| Self::new(count)).clone()
    }

    /// How many threads may run. Asking the system takes several calls, so it is put off.
    pub fn count(&self) -> usize {
        if self.0.limit.load(Relaxed) == 0 {
            self.0.limit.store(thread::available_parallelism().map_or(1, NonZero::get), Relaxed);
        }
        self.0.limit.load(Relaxed)
    }

    /// Applies `work` to every item, and returns the results in order.
    pub fn map<I: Send, T: Send>(
        &self,
        items: impl IntoIterator<Item = I>,
        work: impl Fn(I) -> T + Sync,
    ) -> Vec<T> {
        let items: Vec<I> = items.into_iter().collect();
        let mut results: Vec<Option<T>> = items.iter().map(|_| None).collect();
        let most_threads = items.len();
        let queue = Mutex::new(items.into_iter().zip(&mut results));
        let next = || lock(&queue).next();
        self.run(most_threads, &|| {
            while let Some((item, result)) = next() {
                *result = Some(work(item));
            }
        });
        results.into_iter().map(|result| result.expect("the queue was emptied")).collect()
    }

    pub fn sort(&self, values: &mut [u64]) {
        self.sort_by_key(values, |&value| value);
    }

    /// Halves the parts at their medians until there is one for each thread, and sorts each.
    pub fn sort_by_key<T: Send, K: Ord>(&self, values: &mut [T], key: impl Fn(&T) -> K + Sync) {
        let mut parts = vec![values];
        while parts[0].len() >= SHORTEST_SHARED_SORT && parts.len() < self.count() {
            let halves = self.map(parts, |part| {
                let (lower, _, upper) = part.select_nth_unstable_by_key(part.len() / 2, &key);
                [lower, upper]
            });
            parts = halves.into_flattened();
        }
        self.map(parts, |part| part.sort_unstable_by_key(&key));
    }

    /// Runs `task` on this thread, and on others up to `most_threads` in all.
    fn run(&self, most_threads: usize, task: Task) {
        let permits: Vec<_> = (1..most_threads).map_while(|_| self.permit()).collect();
        let (helpers, permits) = (permits.len(), Mutex::new(permits));
        // A thread that is done frees a place for the calls that others make.
        let task = || {
            task();
            drop(permits.lock().map(|mut permits| permits.pop()));
        };
        share(helpers, &task, task);
    }

    fn permit(&self) -> Option<Permit<'_>> {
        let (others, permit) = (self.0.started.fetch_add(1, Relaxed), Permit(&self.0));
        (others + 1 < self.count()).then_some(permit)
    }
}

/// Runs `own_task` here, and `task` on up to `helpers` other threads. Both may block, but `own_task`
/// must get all the work done if no helper comes.
pub fn share(helpers: usize, task: Task, own_task: impl FnOnce()) {
    if helpers == 0 {
        return own_task();
    }
    let pool = PROGRAM.get().and_then(|program| {
        PROGRAM_POOL.get_or_init(|| Pool::new(NESTED_LEVELS * program.count())).as_ref()
    });
    match pool {
        Some(pool) => {
            pool.run(helpers, |thread| new_thread().spawn(|| thread.run()), task, own_task)
        }
        None => pool::run_scoped(helpers, task, own_task),
    }
}

/// Locks `mutex`. A panic in another thread ends the run anyway, so poison is passed over.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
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

#[cfg(test)]
mod tests {
    use super::*;
    use rand::rngs::SmallRng;
    use rand::{RngExt, SeedableRng};
    use std::panic::catch_unwind;
    use std::sync::Barrier;

    #[test]
    fn every_allowed_thread_works_and_results_keep_their_order() {
        let (workers, barrier) = (Workers::new(5), Barrier::new(5));
        for _ in 0..3 {
            assert_eq!(workers.map(0..5, |item| (barrier.wait(), item).1), [0, 1, 2, 3, 4]);
        }
    }

    #[test]
    fn nested_calls_keep_to_the_limit() {
        let (workers, running, most) = (Workers::new(3), AtomicUsize::new(0), AtomicUsize::new(0));
        let work = |_| {
            most.fetch_max(running.fetch_add(1, Relaxed) + 1, Relaxed);
            thread::yield_now();
            running.fetch_sub(1, Relaxed);
        };
        workers.map(0..8, |_| workers.map(0..8, |_| workers.map(0..8, work)));
        assert!((1..=3).contains(&most.into_inner()));
    }

    #[test]
    fn a_panic_reaches_the_caller_and_frees_the_threads() {
        let workers = Workers::new(4);
        assert!(catch_unwind(|| workers.map(0..9, |item| assert!(item < 2))).is_err());
        assert_eq!(workers.0.started.load(Relaxed), 0);
    }

    #[test]
    fn sorts_on_any_number_of_threads() {
        let mut rng = SmallRng::seed_from_u64(1);
        for (threads, len, limit) in [(2, 0, 1), (1, 999, 9), (2, 40_000, 3), (7, 150_000, 1 << 40)]
        {
            let mut values: Vec<_> = (0..len).map(|_| rng.random_range(0..limit)).collect();
            let mut wanted = values.clone();
            wanted.sort();
            Workers::new(threads).sort(&mut values);
            assert!(values == wanted);
        }
    }
}
