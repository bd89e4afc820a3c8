//! The formats that a user can ask for.

use super::cells::{Cells, Reach};
use super::columns::{Column, Columns, Layout, Padding};
use super::framing::first_lines_len;
use super::multiline::{Grouping, Multiline};
use super::sequence::Reads;
use super::{Framing, Head, Recognised, RecordError};
use crate::arch::Cpu;
use crate::text::LineEnds;

/// The cells that a user has asked for.
#[derive(Clone, Debug, Default)]
pub struct CellNames {
    columns: Vec<Column>,
    /// One character.
    delimiter: Option<Vec<u8>>,
}

impl CellNames {
    /// Each of `names` is one name, number or JSON path.
    pub fn parse<'a>(
        names: impl IntoIterator<Item = &'a [u8]>,
        delimiter: Option<Vec<u8>>,
    ) -> Result<Self, RecordError> {
        Ok(Self {
            columns: names.into_iter().map(Column::parse).collect::<Result<_, _>>()?,
            delimiter,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }
}

#[derive(Clone, Debug, Default)]
pub enum Format {
    #[default]
    Lines,
    /// The first line is a header, or the first few are.
    LinesBelowHeader,
    Columns(Columns),
    Sequences(Reads),
    Multiline(Multiline),
}

impl Format {
    /// Whether patterns search copies of the records' parts, and not the text itself.
    pub fn is_parsed(&self) -> bool {
        !matches!(self, Self::Lines | Self::LinesBelowHeader)
    }

    /// The columns that are searched, with their escapes undone.
    pub fn columns(&self) -> Option<&Columns> {
        match self {
            Self::Columns(columns) => Some(columns),
            Self::Multiline(multiline) => multiline.columns.as_ref(),
            Self::Lines | Self::LinesBelowHeader | Self::Sequences(_) => None,
        }
    }

    /// As [`Format::recognise`], and finds the cells with these `names` too.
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
        if let Self::Sequences(_) = self {
            let parsers = names.columns.iter().map(|name| Reads::cell_parser(name, head, cpu));
            framing.cells.parsers = parsers.collect::<Result<_, _>>()?;
            return Ok(Recognised::As(framing));
        }
        let (searched, line_ends) = (self.columns(), framing.line_ends);
        let grouping = if let Self::Multiline(it) = self { Some(&it.grouping) } else { None };
        let layout = match grouping {
            Some(Grouping::Json(_)) => Some(Layout::JsonDocuments),
            _ => Columns::layout_of_cells(
                &names.columns,
                names.delimiter.as_deref(),
                searched,
                head,
                line_ends,
            )?,
        };
        let layout = match (layout, grouping) {
            (None, _) => return Ok(Recognised::NeedsMore),
            (Some(Layout::JsonLines { .. }), Some(Grouping::File)) => Layout::JsonDocuments,
            (Some(Layout::JsonLines { remedy: Some(flag) }), None) if searched.is_none() => {
                let note =
                    format!("the lines of this document have no cells; '{flag}' reads its values");
                framing.note = Some(note);
                Layout::JsonLines { remedy: None }
            }
            (Some(layout), Some(Grouping::File)) if !layout.header_row().is_empty() => {
                return Err(RecordError(
                    "a table that is one record has no cells of its own".into(),
                ));
            }
            (Some(layout), _) => layout,
        };
        let parser = |name| layout.parser(name, Padding::Dropped, line_ends, cpu);
        let needs_chunk = layout.has_later_headers() || layout.has_quoting() && !self.is_parsed();
        let reach = if needs_chunk { Reach::Chunk } else { Reach::Record };
        framing.cells = Cells { parsers: names.columns.chunks(1).map(parser).collect(), reach };
        framing.note = framing.note.or(layout.doubt());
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
            Self::Multiline(multiline) => multiline.recognise(head, line_ends, cpu),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::sequence::Searched;

    /// The values called `name` of the one `record` in `text`.
    fn cell(format: &Format, name: &str, text: &str, record: &str) -> Result<String, RecordError> {
        let names = CellNames::parse([name.as_bytes()], None)?;
        let head = Head { bytes: text.as_bytes(), is_all: true };
        let line_ends = LineEnds { lenient: true, ..LineEnds::default() };
        let Recognised::As(framing) =
            format.recognise_with_cells(&names, head, line_ends, Cpu::default())?
        else {
            panic!("all of the text was given");
        };
        let start = text.find(record).unwrap();
        let mut cells = framing.cells.in_chunk(text.as_bytes(), b"");
        let values = cells.get(0, start..start + record.len()).map(String::from_utf8_lossy);
        Ok(values.collect::<Vec<_>>().join("|"))
    }

    #[test]
    fn a_line_has_the_cells_of_its_row() {
        let table = "title\nnote,id\r\n\"a\nb, \"\"c\"\"\",7\r\nd,8";
        let cell = |name, line| cell(&Format::Lines, name, table, line);
        assert_eq!(cell("id", "\"a").unwrap(), "7");
        assert_eq!(cell("note", "b, ").unwrap(), "a\nb, \"c\"");
        assert_eq!(cell("id", "d,8").unwrap(), "8");
        assert!(cell("name", "d,8").unwrap_err().0.starts_with("no column is named 'name'"));
    }

    #[test]
    fn every_format_has_cells() {
        let by_name = Format::Columns(Columns::parse(b"b").unwrap());
        let reads = Format::Sequences(Reads { searched: Searched::Bases, is_paired: false });
        let log = "#Fields: a b\n1 2\n#Fields: b a\n3 4\n";
        for (format, name, text, record, wanted) in [
            (&Format::Lines, "2", "a  b c\n", "a  b c", "b"),
            (&Format::Lines, "u.v", r#"{"u":[{"v":"\u00e9"},{"v":2}]}"#, "", "é|2"),
            (&Format::Lines, "b", log, "3 4", "3"),
            (&by_name, "1", "a;b\nx y;z\n", "x y;z", "x y"),
            (&by_name, "a", log, "3 4", "4"),
            (&reads, "id", ">r1 first\nAC\nGT", "", "r1"),
            (&reads, "sequence", ">r1 first\nAC\nGT", "", "ACGT"),
        ] {
            let record = if record.is_empty() { text } else { record };
            assert_eq!(cell(format, name, text, record).unwrap(), wanted, "{name} of {text}");
        }
    }
}
