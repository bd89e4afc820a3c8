//! How a list is split into needles, and what else it held.

use crate::engine::{LineNumbers, Needles};

/// How lines become needles. The default takes every byte as it is.
#[derive(Clone, Copy, Debug, Default)]
pub struct ListRules {
    /// CR and CRLF end a line too, and byte-order marks are dropped.
    pub any_line_end: bool,
    pub skip_blank: bool,
    pub trim: bool,
}

/// The lines of one kind in a list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lines {
    /// The number of the first, from 1.
    pub first: usize,
    pub count: usize,
}

impl Lines {
    pub(super) fn add(&mut self, first: usize, count: usize) {
        if self.count == 0 {
            self.first = first;
        }
        self.count += count;
    }
}

/// What a note on the first of `count` things says of the others.
pub fn and_more(count: usize) -> String {
    if count > 1 { format!(" (and {} more)", count - 1) } else { String::new() }
}

/// What a list held besides its needles.
#[derive(Debug, Default)]
pub struct ListReport {
    /// Blank lines that were skipped.
    pub blank: Lines,
    /// Needles that were kept with spaces around them.
    pub padded: Lines,
    pub lines: LineNumbers,
}

/// The needles of a list that had to be parsed.
#[derive(Default)]
pub struct Listed {
    pub needles: Needles,
    pub values: Option<Needles>,
    pub lines: LineNumbers,
    /// Each is a key of several columns.
    pub is_joined: bool,
    /// The number of a line, and what is to be said about it.
    pub notes: Vec<(usize, String)>,
}
