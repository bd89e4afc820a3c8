//! A record's own cells, by the names that `--field` takes, whatever the search looks at.
//!
//! Asking for a cell changes nothing about the search. Each name gets a parser of its own, which reads
//! only records that are reported. Where lines are searched and a row may take several, a line has
//! the cells of its row: then chunks are cut between rows, and one with a hit is parsed whole.

use super::columns::Column;
use super::{Parsed, Parser, RecordError};
use std::ops::Range;

/// The cells that a user has asked for.
#[derive(Clone, Debug, Default)]
pub struct CellNames {
    pub(super) columns: Vec<Column>,
    /// One character.
    pub(super) delimiter: Option<Vec<u8>>,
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

/// What is parsed to find the cells of a record.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Reach {
    #[default]
    Record,
    /// All of its chunk, since only that shows where its row starts, or what the columns are called.
    Chunk,
}

/// How those cells are read in one stream.
#[derive(Default)]
pub struct Cells {
    /// One for each name.
    pub(super) parsers: Vec<Box<dyn Parser>>,
    pub(super) reach: Reach,
}

impl Cells {
    /// The cells of the records in `text`, which is a chunk. See [`Parsed::later_header`].
    pub fn in_chunk<'a>(&'a self, text: &'a [u8], later_header: &[u8]) -> ChunkCells<'a> {
        let column =
            |_| (None, Parsed { later_header: later_header.to_vec(), ..Parsed::default() });
        ChunkCells { cells: self, text, columns: self.parsers.iter().map(column).collect() }
    }

    /// The parser that says where chunks may be cut, if not after any line.
    pub(super) fn rows(&self) -> Option<&dyn Parser> {
        self.parsers.first().filter(|_| self.reach == Reach::Chunk).map(|parser| &**parser)
    }
}

pub struct ChunkCells<'a> {
    cells: &'a Cells,
    text: &'a [u8],
    /// For each name, the part of the text that was parsed last, and what came of it.
    columns: Vec<(Option<Range<usize>>, Parsed)>,
}

impl ChunkCells<'_> {
    /// The decoded values that `record` has under name number `nth`. There are several where a path
    /// leads into an array or columns share a name, and none where the record lacks the cell.
    pub fn get(&mut self, nth: usize, record: Range<usize>) -> impl Iterator<Item = &[u8]> {
        let (last, parsed) = &mut self.columns[nth];
        let read = match self.cells.reach {
            Reach::Record => record.clone(),
            Reach::Chunk => 0..self.text.len(),
        };
        if last.replace(read.clone()) != Some(read.clone()) {
            parsed.reset(Parsed::NOT_SEARCHED);
            self.cells.parsers[nth].parse(&self.text[read.clone()], parsed);
        }
        let row = parsed.ends.partition_point(|&end| end <= record.start - read.start);
        let start = row.checked_sub(1).map_or(0, |before| parsed.ends[before]);
        let parts = parsed.ends.get(row).map_or(0..0, |&end| parsed.parts_in(start..end));
        parts.map(|index| parsed.parts.get(index))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arch::Cpu;
    use crate::record::columns::Columns;
    use crate::record::sequence::{Reads, Searched};
    use crate::record::{Format, Head, Recognised};
    use crate::text::LineEnds;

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
