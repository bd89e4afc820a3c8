//! Asking the disk for the files of a tree before their turn.
//!
//! A thread that reads a small file from disk waits longer than it searches, and the disk has one
//! request at a time from it. So while the process is reading from disk, the walk runs ahead, and
//! the files that it finds are requested without waiting for them. That opens each file twice, which
//! a tree in memory is spared.

use super::rules::Found;
use crate::platform;
use crate::workers::lock;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Mutex;

/// How many files the walk runs ahead: enough to fill the disk's queue while threads are busy.
const FILES_AHEAD: usize = 256;

/// How much of each file is requested. Beyond that, the system's own reading ahead keeps the disk busy.
const BYTES_AHEAD: u64 = 1 << 20;

/// Asking whether the disk was used takes a system call, so it is asked once in so many files.
const FILES_PER_CHECK: usize = 16;

#[derive(Default)]
pub struct Prefetch {
    /// Files that have been found, and not yet requested.
    announced: Mutex<VecDeque<PathBuf>>,
}

impl Prefetch {
    /// The same items as `walk`.
    pub fn ahead_of(&self, walk: impl Iterator<Item = Found>) -> impl Iterator<Item = Found> {
        let (mut walk, mut waiting) = (walk.fuse(), VecDeque::new());
        let (mut count, mut disk_reads, mut runs_ahead_until) = (0, None, 0);
        std::iter::from_fn(move || {
            count += 1;
            if count % FILES_PER_CHECK == 0 {
                let now = platform::disk_reads();
                if disk_reads.replace(now).is_some_and(|before| before < now) {
                    runs_ahead_until = count + 2 * FILES_AHEAD;
                }
            }
            while count < runs_ahead_until
                && waiting.len() < FILES_AHEAD
                && let Some(found) = walk.next()
            {
                if let Found::Input(entry) = &found
                    && !entry.may_block
                {
                    lock(&self.announced).extend(entry.path.clone());
                }
                waiting.push_back(found);
            }
            waiting.pop_front().or_else(|| walk.next())
        })
    }

    /// Requests the files that have been announced. The search reports any that cannot be opened.
    pub fn request(&self) {
        let next = || lock(&self.announced).pop_front();
        while let Some(path) = next() {
            if let Ok(file) = platform::open(&path) {
                platform::start_reading(&file, BYTES_AHEAD);
            }
        }
    }
}
