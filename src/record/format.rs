//! The formats that a user can ask for.

use super::cells::{CellNames, Cells, Reach};
use super::columns::{Columns, Padding};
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

    /// As [`Format::recognise`], and finds the cells with these `names` too.
    #[allow(dead_code)]
    pub fn recognise_with_cells(
        &self,
        names: &CellNames,
        head: Head,
        line_ends: LineEnds,
        cpu: Cpu,
    ) -> Result<Recognised, RecordError> {
        let mut framing = match self.recognise(head, line_ends, cpu)? {
            Recognised::As(framing) if !names.is_empty() => framing,
            other => return Ok(other),
        };
        let searched = match self {
            Self::Sequences(_) => {
                let parsers = names.columns.iter().map(|name| Reads::cell_parser(name, head, cpu));
                framing.cells.parsers = parsers.collect::<Result<_, _>>()?;
                return Ok(Recognised::As(framing));
            }
            Self::Columns(columns) => Some(columns),
            Self::Lines | Self::LinesBelowHeader => None,
        };
        let line_ends = framing.line_ends;
        let Some(layout) = Columns::layout_of_cells(names, searched, head, line_ends)? else {
            return Ok(Recognised::NeedsMore);
        };
        let parser = |name| layout.parser(name, Padding::Dropped, line_ends, cpu);
        let needs_chunk = layout.has_later_headers() || layout.has_quoting() && searched.is_none();
        let reach = if needs_chunk { Reach::Chunk } else { Reach::Record };
        framing.cells = Cells { parsers: names.columns.chunks(1).map(parser).collect(), reach };
        framing.has_later_headers |= layout.has_later_headers();
        Ok(Recognised::As(framing))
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
