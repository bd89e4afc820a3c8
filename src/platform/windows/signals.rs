//! Ending by Ctrl-C, Ctrl-Break or the closing of the console, with temporary files removed first.

use super::process::end_with;
use crate::platform::temporaries::discard_temporaries;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Sender};
use std::sync::{Mutex, PoisonError};
use std::thread;
use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::core::BOOL;

/// The way to the thread that waits to say last words. Dropping it lets that thread go.
static WATCHER: Mutex<Option<Sender<()>>> = Mutex::new(None);

fn replace_watcher(new: Option<Sender<()>>) -> Option<Sender<()>> {
    std::mem::replace(&mut WATCHER.lock().unwrap_or_else(PoisonError::into_inner), new)
}

pub fn watch_signals<T>(last_words: &(dyn Fn() + Sync), work: impl FnOnce() -> T) -> T {
    // The `ctrlc` crate returns from the closing of the console at once, which ends the process.
    // SAFETY: the handler has the signature that is called for, and lasts as long as the process.
    unsafe { SetConsoleCtrlHandler(Some(on_event), 1) };
    let (sender, receiver) = mpsc::channel();
    replace_watcher(Some(sender));
    thread::scope(|scope| {
        // Where no thread can start, there are just no last words.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            if receiver.recv().is_ok() {
                last_words();
                end_with(STATUS_CONTROL_C_EXIT);
            }
        });
        let _dismissal = Dismissal;
        work()
    })
}

/// Lets the watcher go when the work is over, even by a panic.
struct Dismissal;

impl Drop for Dismissal {
    fn drop(&mut self) {
        replace_watcher(None);
    }
}

/// It runs on a thread of its own.
extern "system" fn on_event(_: u32) -> BOOL {
    discard_temporaries();
    if replace_watcher(None).is_some_and(|watcher| watcher.send(()).is_ok()) {
        // To return from the closing of the console would end the process before its last words.
        loop {
            thread::park();
        }
    }
    end_with(STATUS_CONTROL_C_EXIT)
}

/// The handler has a thread of its own, which can wait, so nothing is ever put off.
pub(in crate::platform) fn heed_signal() {}

pub(in crate::platform) struct Removable(PathBuf);

impl Removable {
    pub fn at(path: &Path) -> Option<Self> {
        Some(Self(path.to_owned()))
    }

    /// This allocates a little, which succeeds even after a large allocation has failed.
    pub fn remove(&self) {
        let _ = std::fs::remove_file(&self.0);
    }
}
