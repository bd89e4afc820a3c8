//! Starting a thread so that it runs beside its parent at once.
//!
//! Linux may queue a new thread behind its busy parent and leave another CPU idle for tens of
//! milliseconds, which is as long as most searches take. So the program's threads step aside.

use std::io;
use std::thread::{self, Scope};

/// Compiling a deeply nested expression recurses, on whichever thread needs it.
pub const STACK_SIZE: usize = 8 << 20;

pub fn start<'scope>(
    scope: &'scope Scope<'scope, '_>,
    task: impl FnOnce() + Send + 'scope,
) -> io::Result<()> {
    let parent = placement::current_cpu();
    thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, move || {
        parent.inspect(|&cpu| placement::leave(cpu));
        task();
    })?;
    // A thread that is queued here must get to run before it can leave.
    parent.inspect(|_| thread::yield_now());
    Ok(())
}

#[cfg(all(feature = "cli", target_os = "linux"))]
mod placement {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

    pub fn current_cpu() -> Option<usize> {
        Some(sched_getcpu()).filter(|&cpu| cpu < CpuSet::MAX_CPU)
    }

    /// Moves this thread off `cpu`, if it is there and may run elsewhere. It stays free to come back.
    pub fn leave(cpu: usize) {
        if sched_getcpu() == cpu
            && let Ok(allowed) = sched_getaffinity(None)
        {
            let mut others = allowed;
            others.unset(cpu);
            if sched_setaffinity(None, &others).is_ok() {
                let _ = sched_setaffinity(None, &allowed);
            }
        }
    }
}

#[cfg(not(all(feature = "cli", target_os = "linux")))]
mod placement {
    pub fn current_cpu() -> Option<usize> {
        None
    }

    pub fn leave(_: usize) {}
}
