//! Ending by a signal, with temporary files removed first.

use super::files::discard_all;
use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::{flag, low_level};
use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::thread;

/// The signals that end a process in ordinary use.
const ENDING: [c_int; 6] = [SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGXFSZ];

/// Runs `work`. If a signal comes meanwhile, `last_words` are said on another thread, and the process
/// ends by that signal. Where no thread can start, signals do as they always do.
pub fn watch<T>(last_words: &(dyn Fn() + Sync), work: impl FnOnce() -> T) -> T {
    let Ok(mut signals) = Signals::new([0; 0]) else { return work() };
    let (handle, caught) = (signals.handle(), Arc::new(AtomicUsize::new(0)));
    let is_over = Arc::new(AtomicBool::new(false));
    let outcome = thread::scope(|scope| {
        let watcher = thread::Builder::new().spawn_scoped(scope, || {
            if let Some(signal) = signals.forever().next() {
                // If the last words cannot get out, a second signal ends the process at once.
                is_over.store(true, SeqCst);
                if signal != SIGPIPE {
                    last_words();
                }
                end_by(signal);
            }
        });
        let heeded = if watcher.is_ok() { !ignored() } else { 0 };
        for signal in ENDING.into_iter().filter(|signal| heeded >> (signal - 1) & 1 == 1) {
            let _ = flag::register_conditional_default(signal, Arc::clone(&is_over))
                .and_then(|_| flag::register_usize(signal, Arc::clone(&caught), signal as usize))
                .and_then(|_| handle.add_signal(signal));
        }
        let outcome = work();
        is_over.store(true, SeqCst);
        handle.close();
        outcome
    });
    // A write that raises a signal also fails, and may end the work before the watcher wakes.
    if let signal @ 1.. = caught.load(SeqCst) {
        end_by(signal as c_int);
    }
    outcome
}

fn end_by(signal: c_int) {
    discard_all();
    let _ = low_level::emulate_default_handler(signal);
}

/// One bit for each signal that the caller has had ignored, as `nohup` does. Only Linux tells
/// without `unsafe`; elsewhere a hang-up is left alone.
fn ignored() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or(1 << (SIGHUP - 1))
}
