//! How records are printed.

use super::{Colors, Mask, Pseudonyms};
use crate::pattern::Want;

/// What is printed of a selected record.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Records,
    /// Each match, with this many characters on each side.
    Matches {
        around: usize,
    },
    /// The record, once for each needle in it.
    Which,
    Json,
    /// Every record, selected or not, with this in place of its matches.
    Redact(Vec<u8>),
    /// The same, with their values.
    Replace,
    /// Each match in a sequence, as a line of BED.
    Bed,
    /// Pairs of reads, with the second mates apart.
    Mates,
}

#[derive(Clone, Debug, Default)]
pub struct Style {
    pub format: Format,
    /// What makes the tags behind a redaction's text.
    pub pseudonyms: Option<Pseudonyms>,
    pub overlapping: bool,
    /// Selected records are those without a match.
    pub invert: bool,
    /// Text is UTF-8, as far as counting characters goes.
    pub unicode: bool,
    pub line_numbers: bool,
    pub byte_offsets: bool,
    pub initial_tab: bool,
    pub nul_after_name: bool,
    /// What stands between groups of context; `None` for nothing.
    pub group_separator: Option<Vec<u8>>,
    pub colors: Colors,
}

impl Style {
    /// What stands for a match, if matches are hidden.
    pub fn mask(&self) -> Option<Mask<'_>> {
        let Format::Redact(text) = &self.format else { return None };
        Some(Mask { text, pseudonyms: self.pseudonyms.as_ref() })
    }
    /// The matches that `-o` lists.
    pub(super) fn listed_matches(&self) -> Want {
        if self.overlapping { Want::Overlapping } else { Want::Leftmost }
    }

    /// Appends a file's name, as it stands before something else.
    pub(super) fn write_name(&self, name: &[u8], separator: u8, out: &mut Vec<u8>) {
        self.colors.name.paint(name, out);
        if self.nul_after_name {
            out.push(0);
        } else {
            self.colors.separator.paint(&[separator], out);
        }
    }

    /// Appends the line that stands between two groups.
    pub fn separate_groups(&self, out: &mut Vec<u8>) {
        if let Some(separator) = &self.group_separator {
            self.colors.separator.paint(separator, out);
            out.push(b'\n');
        }
    }
}
