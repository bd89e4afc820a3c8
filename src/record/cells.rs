//! A record's own cells, by the names that `--field` takes, whatever the search looks at.
//!
//! Asking for a cell changes nothing about the search. Each name gets a parser of its own, which reads
//! only records that are reported. Where lines are searched and a row may take several, a line has
//! the cells of its row: then chunks are cut between rows, and one with a hit is parsed whole. An
//! event, or a file that is not JSON, has the cells of its first row.

use super::{Parsed, Parser};
use std::ops::Range;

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
