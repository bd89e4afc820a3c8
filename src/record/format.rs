//! The formats that a user can ask for.

use super::columns::Columns;
use super::framing::first_lines_len;
use super::sequence::Reads;
use super::{Framing, Head, Recognised, RecordError};
use crate::arch::Cpu;
use crate::text::LineEnds;

#[derive(Clone, Debug, Default)]
pub enum Format {
    #[default]
    Lines,
    /// The first line is a header, or the first few are.
    LinesBelowHeader,
    Columns(Columns),
    Sequences(Reads),
}

impl Format {
    /// Whether patterns search copies of the records' parts, and not the text itself.
    pub fn is_parsed(&self) -> bool {
        !matches!(self, Self::Lines | Self::LinesBelowHeader)
    }

    pub fn recognise(
        &self,
        head: Head,
        line_ends: LineEnds,
        cpu: Cpu,
    ) -> Result<Recognised, RecordError> {
        let lines = Framing::lines(line_ends);
        match self {
            Self::Lines => Ok(Recognised::As(lines)),
            Self::LinesBelowHeader => Ok(match first_lines_len(head, line_ends) {
                Some(header_len) => Recognised::As(Framing { header_len, ..lines }),
                None => Recognised::NeedsMore,
            }),
            Self::Sequences(reads) => reads.recognise(head, line_ends, cpu),
            Self::Columns(columns) => columns.recognise(head, line_ends, cpu),
        }
    }
}
