//! An index that only a long search repays, and that is built once the search has proved long.
//!
//! The time that is lost for want of it is added up, and it is built when that equals its price. So
//! no search takes over twice as long as if it had known its length beforehand.
//!
//! One thread builds, and the others go on without. None waits: after a fork the builder may be gone.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

pub struct Deferred<T> {
    lost: AtomicU64,
    has_builder: AtomicBool,
    /// Holds `None` if there is to be none.
    built: OnceLock<Option<T>>,
}

impl<T> Default for Deferred<T> {
    fn default() -> Self {
        Self { lost: 0.into(), has_builder: false.into(), built: OnceLock::new() }
    }
}

impl<T> Deferred<T> {
    #[inline]
    pub fn get(&self) -> Option<&T> {
        self.built.get()?.as_ref()
    }

    /// The index, or else what `learn` gives while it is still open whether there will be one.
    #[inline]
    pub fn get_or<'a>(&'a self, learn: impl FnOnce() -> Option<&'a T>) -> Option<&'a T> {
        self.built.get().map_or_else(learn, Option::as_ref)
    }

    /// Adds to what has been `lost`, and says whether that has reached the `price`, in the same unit.
    pub fn is_due(&self, lost: u64, price: u64) -> bool {
        self.lost.fetch_add(lost, Relaxed) + lost >= price
    }

    /// Calls `build`, unless that has been done or is under way.
    pub fn build_once(&self, build: impl FnOnce() -> Option<T>) -> Option<&T> {
        if !self.has_builder.swap(true, Relaxed) {
            self.built.get_or_init(build);
        }
        self.get()
    }
}
