//! Lines about a whole stream, or about one needle.

use super::{Labels, Origin, Style};

/// What is said about the selected records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Report {
    #[default]
    Records,
    Count,
    FilesWithMatch,
    FilesWithoutMatch,
    /// Nothing: the first one ends the run.
    Status,
    Needles(NeedleReport),
}

impl Report {
    /// Appends what is said of a stream in which `selected` records were.
    pub fn end_stream(self, style: &Style, origin: Origin, selected: u64, out: &mut Vec<u8>) {
        let is_named = match self {
            Self::FilesWithMatch => selected > 0,
            Self::FilesWithoutMatch => selected == 0,
            _ => false,
        };
        if is_named {
            style.colors.name.paint(origin.name, out);
            out.push(if style.nul_after_name { 0 } else { b'\n' });
        } else if self == Self::Count {
            if origin.shows_name {
                style.write_name(origin.name, b':', out);
            }
            out.extend(itoa::Buffer::new().format(selected).as_bytes());
            out.push(b'\n');
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NeedleReport {
    Tally,
    Found,
    Missing,
}

impl NeedleReport {
    /// Whether a needle that `records` records hold makes the exit status 0.
    pub fn is_success(self, records: u64) -> bool {
        (records == 0) == (self == Self::Missing)
    }

    #[inline]
    pub fn write(self, labels: Labels, id: usize, records: u64, out: &mut Vec<u8>) {
        if self == Self::Tally {
            out.extend_from_slice(itoa::Buffer::new().format(records).as_bytes());
            out.push(b'\t');
        } else if !self.is_success(records) {
            return;
        }
        labels.write(id, out);
        out.push(b'\n');
    }
}
