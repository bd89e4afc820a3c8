//! A rayon pool for tasks that may block: on a pipe, on a lock, or on their turn to write.
//!
//! rayon expects that no job waits for another. Say that a thread is searching file 3, and the
//! others wait for it with the output of files 4 and 5. If it queued a job for them, or took up
//! file 6 while it waited for its own helpers, nobody would ever go on. So a job is queued only for
//! a thread that is idle, and a thread that is inside one task takes up no other.

use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};
use std::cell::Cell;
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, RwLock};
use std::thread;

/// Compiling a deeply nested expression recurses, on whichever thread needs it.
pub const STACK_SIZE: usize = 8 << 20;

/// A loop that takes work from a queue until that is empty, so any number of threads can run it.
pub type Task<'a> = &'a (dyn Fn() + Sync);

thread_local!(static IS_IN_TASK: Cell<bool> = const { Cell::new(false) });

pub struct Pool {
    rayon: ThreadPool,
    /// A thread is started only when there is work for it and no other is idle.
    unstarted: Mutex<Vec<ThreadBuilder>>,
    idle: AtomicUsize,
}

pub fn new_thread() -> thread::Builder {
    thread::Builder::new().stack_size(STACK_SIZE)
}

impl Pool {
    /// A pool that may grow to `capacity` threads.
    pub fn new(capacity: usize) -> Option<Self> {
        let mut unstarted = Vec::new();
        let builder = ThreadPoolBuilder::new().num_threads(capacity).spawn_handler(|thread| {
            unstarted.push(thread);
            Ok(())
        });
        let rayon = builder.build().ok()?;
        Some(Self { rayon, unstarted: Mutex::new(unstarted), idle: 0.into() })
    }

    /// Runs `own_task` here, and `task` on up to `helpers` threads, which `start` starts if need be.
    pub fn run<T>(
        &self,
        helpers: usize,
        start: impl Fn(ThreadBuilder) -> io::Result<T>,
        task: Task,
        own_task: impl FnOnce(),
    ) {
        let is_wanted = RwLock::new(true);
        let help = |_: &rayon::Scope| {
            if !IS_IN_TASK.replace(true) {
                if let Ok(true) = is_wanted.read().as_deref() {
                    task();
                }
                IS_IN_TASK.set(false);
            }
            self.idle.fetch_add(1, Relaxed);
        };
        let take_idle = || self.idle.try_update(Relaxed, Relaxed, |idle| idle.checked_sub(1));
        let start_one = || start(self.unstarted.lock().ok()?.pop()?).ok();
        self.rayon.in_place_scope(|scope| {
            let found = (0..helpers).take_while(|_| take_idle().is_ok() || start_one().is_some());
            found.for_each(|_| scope.spawn(help));
            own_task();
            // The helpers are waited for here: at the scope's end, this thread would take jobs that
            // are meant for others, and have to drop them.
            let _ = is_wanted.write().map(|mut wanted| *wanted = false);
        });
    }
}

/// The same as [`Pool::run`], with a pool that ends with the call.
///
/// The pool belongs to the first helper. The caller may be a thread of its program's own rayon pool,
/// and must not take up that pool's jobs while it holds a lock of ours.
pub fn run_scoped(helpers: usize, task: Task, own_task: impl FnOnce()) {
    thread::scope(|scope| {
        let start = move |thread: ThreadBuilder| new_thread().spawn_scoped(scope, || thread.run());
        let first = move || match (helpers > 1).then(|| Pool::new(helpers - 1)).flatten() {
            Some(pool) => pool.run(helpers - 1, start, task, task),
            None => task(),
        };
        let _ = new_thread().spawn_scoped(scope, first);
        own_task();
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Barrier;

    #[test]
    fn blocked_threads_hold_up_no_task_inside_another() {
        let (pool, started) = (Pool::new(3).unwrap(), AtomicUsize::new(0));
        let start = |thread: ThreadBuilder| {
            started.fetch_add(1, Relaxed);
            new_thread().spawn(|| thread.run())
        };
        for _ in 0..200 {
            let (barrier, inner_runs) = (Barrier::new(3), AtomicUsize::new(0));
            let inner = || _ = inner_runs.fetch_add(1, Relaxed);
            let outer = || {
                if barrier.wait().is_leader() {
                    pool.run(5, start, &inner, inner);
                }
                barrier.wait();
            };
            pool.run(2, start, &outer, outer);
            assert!((1..=2).contains(&inner_runs.into_inner()));
        }
        assert_eq!(started.into_inner(), 3);
    }

    #[test]
    fn the_caller_works_alone_if_no_thread_starts() {
        let mut has_run = false;
        let refuse = |_| Err::<(), _>(io::ErrorKind::WouldBlock.into());
        Pool::new(3).unwrap().run(3, refuse, &|| unreachable!(), || has_run = true);
        assert!(has_run);
    }
}
