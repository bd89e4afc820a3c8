//! Jobs on several threads, with their output in order and a bounded amount of it waiting.
//!
//! Say that jobs 0, 1 and 2 are running. Job 2 ends first: its output is parked, and its thread takes
//! job 3. Job 0 ends and is written. When job 1 ends, its thread writes the output of both 1 and 2.

use super::batch::Batch;
use crate::workers::{self, lock};
use std::collections::BTreeMap;
use std::mem;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::*};
use std::sync::{Condvar, Mutex};

/// `Break` ends the run: what later jobs have made is dropped.
pub type Flow = ControlFlow<()>;

/// For each thread, how many finished jobs and how much of their memory may wait for their turn.
const PARKED_JOBS: usize = 256;
const PARKED_BYTES: usize = 4 << 20;

/// Writes a batch and empties it. False means that nothing more can be written.
type Write<'a> = &'a mut (dyn FnMut(&mut Batch) -> bool + Send);

pub struct Pipeline<'a> {
    /// The caller's is one of them. If the others cannot be started, it does all the work.
    pub threads: usize,
    pub write: Write<'a>,
    /// Wakes a thread that is waiting for a job that is no longer wanted.
    pub on_stop: &'a (dyn Fn() + Sync),
}

#[derive(Default)]
struct Parking {
    finished: BTreeMap<usize, Batch>,
    bytes: usize,
    spare: Vec<Batch>,
}

struct Reorderer<'a> {
    /// The job whose output is due. It changes only under `parking`'s lock.
    due: AtomicUsize,
    parking: Mutex<Parking>,
    moved_on: Condvar,
    write: Mutex<Write<'a>>,
    on_stop: &'a (dyn Fn() + Sync),
    /// The first job that ended the run.
    last: AtomicUsize,
    is_broken: AtomicBool,
}

/// A job's place in the order of output.
pub struct Turn<'a, 'b> {
    order: &'a Reorderer<'b>,
    index: usize,
}

impl Pipeline<'_> {
    /// Takes jobs from `next`, one thread at a time, and has `work` turn each into output. Every
    /// thread has a state of its own; the caller's is `state`.
    pub fn run<S: Default, J>(
        self,
        state: &mut S,
        next: impl FnMut(&mut S) -> Option<J> + Send,
        work: impl Fn(&mut S, J, &mut Batch, &Turn) -> Flow + Sync,
    ) {
        let Self { threads, write, on_stop } = self;
        let order = Reorderer {
            due: 0.into(),
            parking: Mutex::default(),
            moved_on: Condvar::new(),
            write: Mutex::new(write),
            on_stop,
            last: usize::MAX.into(),
            is_broken: false.into(),
        };
        let jobs = Mutex::new((next, 0..));
        let serve = |state: &mut S| {
            let mut batch = Batch::default();
            loop {
                order.wait_for(|parking| {
                    parking.finished.len() < threads * PARKED_JOBS
                        && parking.bytes < threads * PARKED_BYTES
                });
                let (job, index) = {
                    let (next, indices) = &mut *lock(&jobs);
                    let job =
                        (order.last.load(Acquire) == usize::MAX).then(|| next(state)).flatten();
                    let Some(numbered) = job.and_then(|job| Some((job, indices.next()?))) else {
                        return;
                    };
                    numbered
                };
                let flow = work(state, job, &mut batch, &Turn { order: &order, index });
                order.finish(index, &mut batch, flow);
            }
        };
        workers::share(threads.saturating_sub(1), &|| serve(&mut S::default()), || serve(state));
    }
}

impl Reorderer<'_> {
    fn wait_for(&self, is_ready: impl Fn(&Parking) -> bool) {
        drop(self.moved_on.wait_while(lock(&self.parking), |parking| !is_ready(parking)));
    }

    fn stop_after(&self, index: usize) {
        self.last.fetch_min(index, Release);
        (self.on_stop)();
    }

    fn is_wanted(&self, index: usize) -> bool {
        index <= self.last.load(Acquire) && !self.is_broken.load(Relaxed)
    }

    /// Job `index` is due.
    fn write(&self, index: usize, batch: &mut Batch) {
        if self.is_wanted(index) && !batch.is_empty() && !lock(&self.write)(batch) {
            self.is_broken.store(true, Relaxed);
            self.stop_after(index);
        }
        batch.clear();
    }

    /// Parks the job's output, or if it is due, writes it and whatever was parked behind it.
    fn finish(&self, mut index: usize, batch: &mut Batch, flow: Flow) {
        if flow.is_break() {
            self.stop_after(index);
        }
        let mut parking = lock(&self.parking);
        if index != self.due.load(Acquire) {
            let output = if batch.is_empty() {
                Batch::default()
            } else {
                mem::replace(batch, parking.spare.pop().unwrap_or_default())
            };
            parking.bytes += output.size();
            parking.finished.insert(index, output);
            return;
        }
        loop {
            drop(parking);
            self.write(index, batch);
            index += 1;
            parking = lock(&self.parking);
            self.due.store(index, Release);
            self.moved_on.notify_all();
            let Some(mut parked) = parking.finished.remove(&index) else { return };
            parking.bytes -= parked.size();
            if !parked.is_empty() {
                mem::swap(batch, &mut parked);
                parking.spare.push(parked);
            }
        }
    }
}

impl Turn<'_, '_> {
    /// Whether all earlier output has been written.
    pub fn is_due(&self) -> bool {
        self.order.due.load(Acquire) == self.index
    }

    /// Whether this job's output still has somewhere to go.
    pub fn is_wanted(&self) -> bool {
        self.order.is_wanted(self.index)
    }

    /// Waits until this job is due, and writes `batch`. Returns [`Turn::is_wanted`].
    pub fn write(&self, batch: &mut Batch) -> bool {
        if !self.is_due() {
            self.order.wait_for(|_| self.is_due());
        }
        self.order.write(self.index, batch);
        self.is_wanted()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each job writes its number, some of them in two parts, and takes a time of its own.
    fn numbers(threads: usize, stop_at: u8) -> Vec<u8> {
        let (mut written, mut jobs) = (Vec::new(), 0..=255);
        let mut write = |batch: &mut Batch| {
            written.append(&mut batch.bytes);
            true
        };
        let work = |(): &mut (), job: u8, batch: &mut Batch, turn: &Turn| {
            std::thread::sleep(std::time::Duration::from_micros(u64::from(job) * 37 % 200));
            batch.bytes.push(job);
            if job.is_multiple_of(7) {
                turn.write(batch);
            }
            batch.bytes.push(job);
            if job == stop_at { Flow::Break(()) } else { Flow::Continue(()) }
        };
        Pipeline { threads, write: &mut write, on_stop: &|| {} }.run(
            &mut (),
            |()| jobs.next(),
            work,
        );
        written
    }

    #[test]
    fn output_is_in_order_and_ends_with_the_job_that_stops() {
        for (threads, stop_at) in [(1, 255), (2, 255), (8, 255), (8, 100), (3, 0)] {
            assert_eq!(
                numbers(threads, stop_at),
                (0..=stop_at).flat_map(|job| [job; 2]).collect::<Vec<_>>()
            );
        }
    }
}
