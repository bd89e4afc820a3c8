//! What a feed held besides its indicators.

use crate::engine::{LineNumbers, Needles};
use crate::list::report::{Lines, and_more};

#[derive(Default)]
pub struct FeedReport {
    pub lines: LineNumbers,
    /// What the feed says of each indicator.
    pub values: Option<Needles>,
    /// Nobody asked for them: they are the names of STIX indicators or MISP events.
    pub are_values_defaults: bool,
    /// The number of a line, and what is to be said about it.
    pub notes: Vec<(usize, String)>,
}

impl FeedReport {
    /// Adds a note on the first of `lines`, if there are any.
    pub(super) fn note(&mut self, lines: Lines, text: &str) {
        if lines.count > 0 {
            self.notes.push((lines.first, format!("{text}{}", and_more(lines.count))));
        }
    }

    pub(super) fn note_unmatchable(&mut self, values: Lines) {
        self.note(values, "left out an indicator of a kind that cannot be matched");
    }

    pub(super) fn note_left_out(&mut self, values: Lines) {
        self.note(values, "left out what looks like an indicator");
    }
}
