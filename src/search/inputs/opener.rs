//! Opening the files that a thread takes at a time.

use crate::source::{Entry, Found, Identity, Siblings, Source};
use std::collections::VecDeque;
use std::fs::File;
use std::io;

/// A thread takes this many files at a time only where there are hundreds for each thread.
const LARGE_GROUP: usize = 32;

pub struct Opener {
    siblings: Siblings,
    is_one_of_many: bool,
    /// Standard output, if searching it would feed on its own results.
    output_file: Option<Identity>,
    /// For each of the coming inputs, its file if that is open already.
    opened: VecDeque<Option<File>>,
    searched: Vec<File>,
}

impl Opener {
    /// For a group of `count` inputs.
    pub fn new(count: usize, output_file: Option<Identity>) -> Self {
        Self {
            siblings: Siblings::default(),
            is_one_of_many: count >= LARGE_GROUP,
            output_file,
            opened: VecDeque::new(),
            searched: Vec::new(),
        }
    }

    /// Closes the files that were searched, and opens the regular ones among those `coming`. Done in
    /// a row, either finds the kernel's code in the cache. A failure is left to [`Opener::open`].
    pub fn prepare(&mut self, coming: &[Found]) {
        self.searched.clear();
        for found in coming {
            let Found::Input(entry) = found else { continue };
            let path = entry.path.as_deref().filter(|_| self.is_listed_among_many(entry));
            self.opened.push_back(path.and_then(|path| self.siblings.open(path).ok()));
        }
    }

    /// Opens `entry`, which is the next of those that were prepared for.
    pub fn open(&mut self, entry: &Entry) -> io::Result<Source> {
        let mut source = match (self.opened.pop_front().flatten(), entry.path.as_deref()) {
            (Some(file), _) => Source::of_listed_file(file)?,
            (None, Some(path)) if entry.in_tree => Source::of_file(self.siblings.open(path)?)?,
            (None, path) => Source::open(path)?,
        };
        if self.output_file.is_some() && self.output_file == source.identity {
            return Err(io::Error::other("input file is also the output"));
        }
        source.is_one_of_many = self.is_one_of_many;
        Ok(source)
    }

    /// Anything but a regular file is closed at once, because its writer may be waiting for that.
    pub fn close(&mut self, source: Source) {
        if source.len.is_some() {
            self.searched.push(source.into_file());
        }
    }

    /// Whether the listing shows `entry` to be a regular file other than the output.
    fn is_listed_among_many(&self, entry: &Entry) -> bool {
        let output_inode = self.output_file.map(|(_, inode)| inode);
        self.is_one_of_many && entry.inode.is_some() && entry.inode != output_inode
    }
}
