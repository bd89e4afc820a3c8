//! Ending by a signal, with temporary files removed first.
//!
//! The handler itself removes them, since after a crash no other thread can be relied on. It is
//! installed by hand, because no crate tells whether a signal is ignored, or takes those of a crash.

use crate::platform::temporaries::{discard_temporaries, discard_temporaries_unless_busy};
use libc::*;
use signal_hook::low_level;
use std::ffi::CString;
use std::io::{self, PipeWriter, Read, Write};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::SeqCst};
use std::{mem, ptr, thread};

/// The signals by which somebody asks the process to stop. It has time for last words.
const REQUESTS: [c_int; 4] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM];

/// The other signals that end a process on every Unix, and can be caught.
const FATAL: [c_int; 15] = [
    SIGABRT, SIGALRM, SIGBUS, SIGFPE, SIGILL, SIGPIPE, SIGPROF, SIGSEGV, SIGSYS, SIGTRAP, SIGUSR1,
    SIGUSR2, SIGVTALRM, SIGXCPU, SIGXFSZ,
];

/// The pipe to the thread that waits to say last words. It takes one byte: a signal's number, or zero
/// when the work is over.
static WATCHER: OnceLock<PipeWriter> = OnceLock::new();
static IS_WATCHING: AtomicBool = AtomicBool::new(false);

/// A signal that came while files were being made or renamed, or zero.
static PUT_OFF: AtomicI32 = AtomicI32::new(0);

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
/// A process has last words only once.
pub fn watch_signals<T>(last_words: &(dyn Fn() + Sync), work: impl FnOnce() -> T) -> T {
    REQUESTS.into_iter().chain(FATAL).chain(fatal_on_this_system()).for_each(catch);
    let Ok((mut reader, writer)) = io::pipe() else { return work() };
    if WATCHER.set(writer).is_err() {
        return work();
    }
    thread::scope(|scope| {
        let watcher = thread::Builder::new().spawn_scoped(scope, || {
            let mut signal = [0];
            if reader.read_exact(&mut signal).is_ok() && signal != [0] {
                last_words();
                end_by(signal[0].into());
            }
        });
        // Where no thread can start, there are just no last words.
        IS_WATCHING.store(watcher.is_ok(), SeqCst);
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
    IS_WATCHING.swap(false, SeqCst)
        && WATCHER.get().is_some_and(|mut pipe| pipe.write_all(&[signal as u8]).is_ok())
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
    // This may be the very thread that is busy with the files, so it cannot wait for them. A crash
    // comes again at once, and is not put off twice.
    if PUT_OFF.swap(signal, SeqCst) == 0 && !discard_temporaries_unless_busy() {
        return;
    }
    heed_signal();
}

/// Acts on any signal that has been put off.
pub(in crate::platform) fn heed_signal() {
    let signal @ 1.. = PUT_OFF.swap(0, SeqCst) else { return };
    discard_temporaries();
    if !(REQUESTS.contains(&signal) && tell_watcher(signal)) {
        end_by(signal);
    }
}

/// Removes temporary files, and lets `signal` take its course. A signal handler may call it.
pub fn end_by(signal: c_int) -> ! {
    discard_temporaries();
    let _ = low_level::emulate_default_handler(signal);
    // That knows only the signals of every Unix. A shell reports the others by this status too.
    low_level::exit(128 + signal)
}

/// A file's name, in the form that removing it takes.
pub(in crate::platform) struct Removable(CString);

impl Removable {
    pub fn at(path: &Path) -> Option<Self> {
        CString::new(path.as_os_str().as_encoded_bytes()).ok().map(Self)
    }

    pub fn remove(&self) {
        let _ = rustix::fs::unlink(self.0.as_c_str());
    }
}
