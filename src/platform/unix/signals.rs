//! Ending by a signal, with temporary files removed first.
//!
//! The handler itself removes them, since after a crash no other thread can be relied on. The crates
//! for signals refuse the signals of a crash, and do not know the real-time ones.

use crate::platform::temporaries::discard_temporaries;
use libc::*;
use std::ffi::CString;
use std::io::{self, Read};
use std::os::fd::AsRawFd;
use std::path::Path;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::{mem, ptr, thread};

/// The signals by which somebody asks the process to stop. It has time for last words.
const REQUESTS: [c_int; 4] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM];

/// The other signals that end a process on every Unix, and can be caught.
const FATAL: [c_int; 15] = [
    SIGABRT, SIGALRM, SIGBUS, SIGFPE, SIGILL, SIGPIPE, SIGPROF, SIGSEGV, SIGSYS, SIGTRAP, SIGUSR1,
    SIGUSR2, SIGVTALRM, SIGXCPU, SIGXFSZ,
];

/// The pipe to the thread that waits to say last words, or [`NOBODY`]. Whoever takes it out of here
/// writes one byte to it: a signal's number, or zero when the work is over.
static WATCHER: AtomicI32 = AtomicI32::new(NOBODY);
const NOBODY: c_int = -1;

#[cfg(target_os = "linux")]
fn fatal_on_this_system() -> impl Iterator<Item = c_int> {
    [SIGIO, SIGPWR, SIGSTKFLT].into_iter().chain(SIGRTMIN()..=SIGRTMAX())
}

#[cfg(not(target_os = "linux"))]
fn fatal_on_this_system() -> impl Iterator<Item = c_int> {
    [SIGEMT].into_iter()
}

/// Runs `work`. From now on, a signal that ends the process removes temporary files first. If it is a
/// request to stop, `last_words` are then said on another thread, unless a second one cuts them short.
pub fn watch_signals<T>(last_words: &(dyn Fn() + Sync), work: impl FnOnce() -> T) -> T {
    REQUESTS.into_iter().chain(FATAL).chain(fatal_on_this_system()).for_each(catch);
    let Ok((mut reader, writer)) = io::pipe() else { return work() };
    thread::scope(|scope| {
        let watcher = thread::Builder::new().spawn_scoped(scope, || {
            let mut signal = [0];
            if reader.read_exact(&mut signal).is_ok() && signal != [0] {
                last_words();
                end_by(signal[0].into());
            }
        });
        // Where no thread can start, there are just no last words.
        if watcher.is_ok() {
            WATCHER.store(writer.as_raw_fd(), SeqCst);
        }
        let _dismissal = Dismissal;
        work()
    })
}

/// Lets the watcher go when the work is over, even by a panic.
struct Dismissal;

impl Drop for Dismissal {
    fn drop(&mut self) {
        tell_watcher(0);
    }
}

/// Says whether one was waiting.
fn tell_watcher(signal: c_int) -> bool {
    let pipe = WATCHER.swap(NOBODY, SeqCst);
    // SAFETY: the pipe stays open until the watcher has read this byte.
    pipe != NOBODY && unsafe { write(pipe, [signal as u8].as_ptr().cast(), 1) } == 1
}

/// A signal that the caller has had ignored, as `nohup` does, or that has a handler, is left alone.
fn catch(signal: c_int) {
    let handler: extern "C" fn(c_int) = on_signal;
    // SAFETY: a zeroed `sigaction` is valid, and the handler calls only what a handler may.
    unsafe {
        let mut action: sigaction = mem::zeroed();
        if sigaction(signal, ptr::null(), &mut action) == 0 && action.sa_sigaction == SIG_DFL {
            (action.sa_sigaction, action.sa_flags) = (handler as usize, SA_RESTART);
            sigfillset(&mut action.sa_mask);
            sigaction(signal, &action, ptr::null_mut());
        }
    }
}

extern "C" fn on_signal(signal: c_int) {
    // Ctrl-C also ends the program that feeds this one, and the end of its input must not make a part
    // of the output look whole. So this comes before the last words.
    discard_temporaries();
    if !(REQUESTS.contains(&signal) && tell_watcher(signal)) {
        end_by(signal);
    }
}

/// Removes temporary files, and lets `signal` take its course. A signal handler may call it.
pub fn end_by(signal: c_int) -> ! {
    discard_temporaries();
    // SAFETY: all these calls are allowed in a handler, and the set is initialised before its use.
    unsafe {
        libc::signal(signal, SIG_DFL);
        let mut only: sigset_t = mem::zeroed();
        sigemptyset(&mut only);
        sigaddset(&mut only, signal);
        pthread_sigmask(SIG_UNBLOCK, &only, ptr::null_mut());
        raise(signal);
        // The first process of a container is not ended by its own signals.
        _exit(128 + signal)
    }
}

/// No handler runs on this thread during `work`.
pub(in crate::platform) fn holding_signals_back<T>(work: impl FnOnce() -> T) -> T {
    // SAFETY: both sets are initialised before they are read.
    let before = unsafe {
        let [mut all, mut before]: [sigset_t; 2] = mem::zeroed();
        sigfillset(&mut all);
        pthread_sigmask(SIG_BLOCK, &all, &mut before);
        before
    };
    let outcome = work();
    // SAFETY: the set is the one that the system gave.
    unsafe { pthread_sigmask(SIG_SETMASK, &before, ptr::null_mut()) };
    outcome
}

/// A file's name, in the form that removing it takes.
pub(in crate::platform) struct Removable(CString);

impl Removable {
    pub fn at(path: &Path) -> Option<Self> {
        CString::new(path.as_os_str().as_encoded_bytes()).ok().map(Self)
    }

    pub fn remove(&self) {
        // SAFETY: the name ends in NUL.
        unsafe { unlink(self.0.as_ptr()) };
    }
}
