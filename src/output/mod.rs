//! Selected lines to bytes: grep's formats, JSON, and reports about needles.

mod batch;
mod colors;
mod console;
mod distinct;
mod formats;
pub mod json;
mod printer;
mod progress;
mod redact;
mod report;

pub use batch::{Batch, Mark, Out};
pub use colors::Colors;
pub use console::{Console, describe};
pub use distinct::Distinct;
pub use printer::{Origin, Printer, Role};
pub use progress::Progress;
pub use report::{NeedleReport, write_count, write_name};

/// What is printed of a selected line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Lines,
    /// Each match, with this many characters on each side.
    Matches {
        around: usize,
    },
    /// The line, once for each needle in it.
    Which,
    Json,
    /// Every line, selected or not, with this in place of its matches.
    Redact(Vec<u8>),
}

#[derive(Clone, Debug, Default)]
pub struct Style {
    pub format: Format,
    pub overlapping: bool,
    /// Selected lines are those without a match.
    pub invert: bool,
    pub line_numbers: bool,
    pub byte_offsets: bool,
    pub initial_tab: bool,
    pub nul_after_name: bool,
    /// What stands between groups of context; `None` for nothing.
    pub group_separator: Option<Vec<u8>>,
    pub colors: Colors,
}

impl Style {
    /// Appends the line that stands between two groups.
    pub fn separate_groups(&self, out: &mut Vec<u8>) {
        if let Some(separator) = &self.group_separator {
            self.colors.separator.paint(separator, out);
            out.push(b'\n');
        }
    }
}
