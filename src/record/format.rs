//! The formats that a user can ask for.

use super::columns::Columns;
use super::sequence::Reads;
use super::{Framing, Head, Recognised, RecordError};
use crate::arch::Cpu;
use crate::text::LineEnds;

#[derive(Clone, Debug, Default)]
pub enum Format {
    #[default]
    Lines,
    /// The first line is a header.
    LinesBelowHeader,
    Table(Columns),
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
            Self::LinesBelowHeader => Ok(match line_ends.first_in(head.bytes) {
                Some(end) => Recognised::As(Framing { header_len: end + 1, ..lines }),
                None if head.is_all => {
                    Recognised::As(Framing { header_len: head.bytes.len(), ..lines })
                }
                None => Recognised::NeedsMore,
            }),
            Self::Sequences(reads) => reads.recognise(head, line_ends, cpu),
            Self::Table(columns) => columns.recognise(head, line_ends, cpu),
        }
    }
}
