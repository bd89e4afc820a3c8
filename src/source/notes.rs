//! What readers have to say that is no error.

use crate::workers::lock;
use std::sync::Mutex;

/// The notes about one file or member, which wait until its end.
#[derive(Default)]
pub struct Notes(Mutex<Vec<String>>);

impl Notes {
    pub(super) fn add(&self, note: String) {
        lock(&self.0).push(note);
    }

    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.0))
    }
}
