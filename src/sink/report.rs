//! Lines about a whole stream, or about one needle.

use super::{Labels, Origin, Style};

/// What is said about the selected records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Report {
    #[default]
    Records,
    Streams(StreamReport),
    Needles(NeedleReport),
    /// Nothing but the table of hits.
    Table,
}

/// What is said of each stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StreamReport {
    Count,
    /// Its name, if it has a selected record.
    WithMatch,
    WithoutMatch,
    /// Nothing: the exit status tells.
    Status,
}

impl Report {
    /// Appends what is said of a stream in which `selected` records were.
    pub fn end_stream(self, style: &Style, origin: Origin, selected: u64, out: &mut Vec<u8>) {
        let is_named = match self {
            Self::Streams(StreamReport::WithMatch) => selected > 0,
            Self::Streams(StreamReport::WithoutMatch) => selected == 0,
            _ => false,
        };
        if is_named {
            style.colors.name.paint(origin.name, out);
            out.push(if style.nul_after_name { 0 } else { b'\n' });
        } else if self == Self::Streams(StreamReport::Count) {
            if origin.shows_name {
                style.write_name(origin.name, b':', out);
            }
            out.extend(itoa::Buffer::new().format(selected).as_bytes());
            out.push(b'\n');
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NeedleReport {
    pub listed: Listed,
    /// Each line starts with the number of records. JSON has that in any case.
    pub counts: bool,
    pub is_json: bool,
}

/// The needles that have a line in the report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listed {
    All,
    Found,
    Missing,
}

impl NeedleReport {
    /// Whether a needle that `records` records hold makes the exit status 0.
    pub fn is_success(self, records: u64) -> bool {
        (records == 0) == (self.listed == Listed::Missing)
    }

    #[inline]
    pub fn lists(self, records: u64) -> bool {
        self.listed == Listed::All || self.is_success(records)
    }

    #[inline]
    pub fn write_line(self, labels: Labels, id: usize, records: u64, out: &mut Vec<u8>) {
        if self.counts {
            out.extend_from_slice(itoa::Buffer::new().format(records).as_bytes());
            out.push(b'\t');
        }
        labels.write(id, out);
        out.push(b'\n');
    }
}
