//! Decoding that the threads which search a file do for its readers, between their own jobs.
//!
//! So decompression starts no threads, and `-j` bounds all the work.

use crate::workers::lock;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, Weak};

/// What waiting parts may hold for each thread: one of xz's usual blocks, 24 MiB, and its input.
const MEMORY_PER_THREAD: usize = 36 << 20;

/// A thread that decodes holds up the others' output. If a job prints more than this, they would
/// soon have to wait, so it is best that all decode at the same time: when the readers run short.
const LITTLE_OUTPUT: usize = 16 << 10;

/// The readers are short of decoded bytes below this many for each thread.
const ENOUGH_PER_THREAD: usize = 1 << 20;

pub trait Task: Send + Sync {
    /// Does the work, unless another thread has begun it.
    fn run(&self);
}

/// It costs nothing until the file is shared among threads.
#[derive(Default)]
pub struct Backlog(OnceLock<Queue>);

pub struct Queue {
    pub threads: usize,
    tasks: Mutex<VecDeque<Weak<dyn Task>>>,
    /// The memory that the tasks hold.
    reserved: Arc<AtomicUsize>,
    /// The bytes that are decoded and not yet read.
    decoded: Arc<AtomicUsize>,
}

/// An amount that is part of a total until it is dropped.
pub struct Share {
    total: Arc<AtomicUsize>,
    amount: usize,
}

impl Backlog {
    /// Announces that `threads` threads will call [`Backlog::help`].
    pub fn share(&self, threads: usize) {
        self.0.get_or_init(|| Queue {
            threads,
            tasks: Mutex::default(),
            reserved: Arc::default(),
            decoded: Arc::default(),
        });
    }

    /// Does a share of the decoding, after a job that printed `printed` bytes.
    pub fn help(&self, printed: usize) {
        let Some(queue) = self.queue() else { return };
        if printed <= LITTLE_OUTPUT {
            queue.run_one();
        }
        while queue.decoded.load(Relaxed) < queue.threads * ENOUGH_PER_THREAD && queue.run_one() {}
    }

    /// `None` while one thread has the file to itself.
    pub(super) fn queue(&self) -> Option<&Queue> {
        self.0.get().filter(|queue| queue.threads > 1)
    }
}

impl Queue {
    pub fn push(&self, task: Weak<dyn Task>) {
        let mut tasks = lock(&self.tasks);
        tasks.retain(|task| task.strong_count() > 0);
        tasks.push_back(task);
    }

    /// Runs the oldest task, and says whether there was one.
    pub fn run_one(&self) -> bool {
        let Some(task) = lock(&self.tasks).pop_front() else { return false };
        task.upgrade().inspect(|task| task.run());
        true
    }

    /// Sets `size` bytes aside for a task, if there is room.
    pub fn reserve(&self, size: usize) -> Option<Share> {
        let mut share = Share { total: Arc::clone(&self.reserved), amount: 0 };
        share.set(size);
        self.has_room(0).then_some(share)
    }

    pub fn has_room(&self, size: usize) -> bool {
        self.reserved.load(Relaxed) + size <= self.threads * MEMORY_PER_THREAD
    }

    /// Where a task says how much it has decoded that is not yet read.
    pub fn decoded_share(&self) -> Share {
        Share { total: Arc::clone(&self.decoded), amount: 0 }
    }
}

impl Share {
    pub fn set(&mut self, amount: usize) {
        self.total.fetch_add(amount.wrapping_sub(self.amount), Relaxed);
        self.amount = amount;
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.set(0);
    }
}
