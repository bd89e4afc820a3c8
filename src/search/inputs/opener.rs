//! Opening the files that a thread takes at a time.

use crate::source::{Entry, Identity, Source};
use std::io;

/// A thread takes this many files at a time only where there are hundreds for each thread.
const LARGE_GROUP: usize = 32;

pub struct Opener {
    is_one_of_many: bool,
    /// Standard output, if searching it would feed on its own results.
    output_file: Option<Identity>,
}

impl Opener {
    /// For a group of `count` inputs.
    pub fn new(count: usize, output_file: Option<Identity>) -> Self {
        Self { is_one_of_many: count >= LARGE_GROUP, output_file }
    }

    pub fn open(&mut self, entry: &Entry) -> io::Result<Source> {
        let mut source = Source::open(entry.path.as_deref())?;
        if self.output_file == Some(source.identity) {
            return Err(io::Error::other("input file is also the output"));
        }
        source.is_one_of_many = self.is_one_of_many;
        Ok(source)
    }
}
