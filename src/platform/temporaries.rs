//! The temporary files that must not outlive the process, however it ends.
//!
//! They are made and renamed only while their list is locked, so whoever gets the lock finds it true. A
//! signal that finds it locked is put off, and the thread that has the lock heeds it afterwards.

use super::system::{Removable, heed_signal};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

/// A thread that crashes while it has the lock never gives it back. Any other needs it for a few
/// renames, which take far less than these five seconds in all.
const TRIES: u32 = 5000;
const BETWEEN_TRIES: Duration = Duration::from_millis(1);

static LIST: Mutex<Temporaries> = Mutex::new(Temporaries(Vec::new()));
/// On macOS a lock allocates at its first use, which must therefore not be in a handler.
static HAS_BEEN_LOCKED: AtomicBool = AtomicBool::new(false);
static IS_ENDING: AtomicBool = AtomicBool::new(false);

pub struct Temporaries(Vec<(PathBuf, Removable)>);

impl Temporaries {
    /// `path` has just been made.
    pub fn add(&mut self, path: &Path) {
        self.0.extend(Removable::at(path).map(|removable| (path.to_owned(), removable)));
    }

    pub fn forget(&mut self, path: &Path) {
        self.0.retain(|(own, _)| own != path);
    }

    pub fn has_name(&self, name: &OsStr) -> bool {
        self.0.iter().any(|(own, _)| own.file_name() == Some(name))
    }
}

/// No signal ends the process in the middle of `work`. Once the process is ending, this never returns.
pub fn with_temporaries<T>(work: impl FnOnce(&mut Temporaries) -> T) -> T {
    let outcome = {
        let mut list = LIST.lock().unwrap_or_else(PoisonError::into_inner);
        HAS_BEEN_LOCKED.store(true, SeqCst);
        (!IS_ENDING.load(SeqCst)).then(|| work(&mut list))
    };
    heed_signal();
    outcome.unwrap_or_else(|| {
        loop {
            thread::park();
        }
    })
}

/// Removes them, and lets no file be made or renamed after that. It allocates nothing, so a signal
/// handler or a failing allocator may call it.
pub(super) fn discard_temporaries() {
    for _ in 0..TRIES {
        if discard_temporaries_unless_busy() {
            return;
        }
        thread::sleep(BETWEEN_TRIES);
    }
}

/// The same without waiting. Says whether they are gone.
pub(super) fn discard_temporaries_unless_busy() -> bool {
    IS_ENDING.store(true, SeqCst);
    let remove = |list: &Temporaries| list.0.iter().for_each(|(_, removable)| removable.remove());
    !HAS_BEEN_LOCKED.load(SeqCst) || LIST.try_lock().map(|list| remove(&list)).is_ok()
}
