//! Finding the row that names the columns, and with it the delimiter.

use super::delimited::NO_DELIMITER;
use super::sniff::{COMMON_DELIMITERS, Sample};
use crate::record::csv::Dialect;
use crate::record::{Head, RecordError};
use crate::text::{BYTE_ORDER_MARK, LineEnds};
use std::ops::Range;

/// How many rows may stand above the header. Empty ones and a VCF's `##` lines do not count.
const MOST_TITLE_ROWS: usize = 100;

/// A row of one cell may be a title that repeats a column's name, if a wider header follows this soon.
const ROWS_BELOW_TITLE: usize = 3;

/// An error lists no more columns.
const MOST_LISTED: usize = 50;

#[derive(Clone)]
pub struct Header {
    pub delimiter: Vec<u8>,
    /// Its place, with its line end.
    pub row: Range<usize>,
    pub cells: Vec<String>,
    /// It is the `#Fields:` line of a W3C log.
    pub is_w3c: bool,
    pub row_names: RowNames,
}

/// Whether each row starts with a name of its own, which has no name in the header, as R writes it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RowNames {
    None,
    Sure,
    /// Each row may instead have a delimiter in a cell without quotes.
    Likely,
    /// A name stands for its column under either reading.
    EitherWay,
}

pub enum Search {
    Found(Header),
    NeedsMore,
    /// The row that looks most like a header, if there are any rows.
    Failed(Option<Header>),
}

fn loose(name: &str) -> String {
    name.trim_start_matches('#')
        .chars()
        .filter(|c| !c.is_whitespace())
        .flat_map(char::to_lowercase)
        .collect()
}

impl Header {
    /// The row at `start`; `None` while more text could make it longer.
    pub fn at(head: Head, start: usize, dialect: Dialect) -> Option<Self> {
        let (mut cells, mut end) = (Vec::new(), start);
        for cell in dialect.row(head.bytes, start) {
            if cell.is_undecided && !head.is_all {
                return None;
            }
            cells.push(String::from_utf8_lossy(&cell.value(head.bytes)).into_owned());
            end = cell.next;
        }
        // Zeek's logs put this word before the names.
        if cells[0] == "#fields" && cells.len() > 1 {
            cells.remove(0);
        }
        let is_whole =
            head.is_all || end > start && !dialect.line_ends.is_unfinished(&head.bytes[..end]);
        is_whole.then_some(Self {
            delimiter: dialect.delimiter.to_vec(),
            row: start..end,
            cells,
            is_w3c: false,
            row_names: RowNames::None,
        })
    }

    /// The indices of the columns called `name`: exactly, or else regardless of case and blanks.
    pub fn columns_named(&self, name: &[u8]) -> Vec<usize> {
        let name = String::from_utf8_lossy(name);
        let all = |test: &dyn Fn(&str) -> bool| {
            (0..self.cells.len()).filter(|&index| test(&self.cells[index])).collect::<Vec<_>>()
        };
        let (exact, loose_name) = (all(&|cell| cell == name), loose(&name));
        let is_loose = exact.is_empty() && !loose_name.is_empty();
        let places = if is_loose { all(&|cell| loose(cell) == loose_name) } else { exact };
        let shifts = match self.row_names {
            RowNames::None => 0..=0,
            RowNames::Sure | RowNames::Likely => 1..=1,
            RowNames::EitherWay => 0..=1,
        };
        places.iter().flat_map(|place| shifts.clone().map(move |shift| place + shift)).collect()
    }

    /// The same header, once the rows below it have shown whether they start with their names. `None`
    /// while there is no row yet.
    pub fn with_row_names(self, head: Head, line_ends: LineEnds) -> Option<Self> {
        /// Fewer rows may all have one cell too many by chance.
        const CONVINCING_ROWS: usize = 3;
        let below = &head.bytes[self.row.end..];
        if self.is_w3c || self.cells[0].starts_with('#') {
            return Some(self);
        } else if !head.is_all && line_ends.first_in(below).is_none() {
            return None;
        }
        // A header of one name shows no delimiter, and only tabs are surely no part of a cell.
        let delimiter = if self.delimiter == NO_DELIMITER { b"\t" } else { &self.delimiter[..] };
        let row_names = match Sample::of(below, line_ends).named_rows(delimiter, self.cells.len()) {
            0 => return Some(self),
            rows if delimiter == b"\t" && rows >= CONVINCING_ROWS => RowNames::Sure,
            _ => RowNames::Likely,
        };
        Some(Self { delimiter: delimiter.to_vec(), row_names, ..self })
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    pub fn lacks(&self, name: &[u8]) -> RecordError {
        let mut listed: Vec<_> =
            self.cells.iter().take(MOST_LISTED).map(|cell| format!("'{cell:.60}'")).collect();
        listed.extend(
            (self.cells.len() > MOST_LISTED)
                .then(|| format!("and {} more", self.cells.len() - MOST_LISTED)),
        );
        RecordError(format!(
            "no column is named '{}'; the columns are {}",
            String::from_utf8_lossy(name),
            listed.join(", ")
        ))
    }
}

/// The delimiter that Excel's `sep=` line names.
pub fn declared_delimiter(line: &[u8]) -> Option<&[u8]> {
    let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
    match line.strip_suffix(b"\r").unwrap_or(line) {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter]
        | [b'"', b's', b'e', b'p', b'=', delimiter, b'"'] => Some(std::slice::from_ref(delimiter)),
        _ => None,
    }
}

/// The first row that `is_header`, under one of `delimiters`, or else under any that is common.
pub fn find(
    head: Head,
    delimiters: &[&[u8]],
    line_ends: LineEnds,
    is_header: impl Fn(&Header) -> bool,
) -> Search {
    let text = head.bytes;
    let declared = declared_delimiter(&text[..line_ends.end_of(text, 0)]);
    let delimiters = match (delimiters, &declared) {
        ([_], _) | (_, None) => delimiters,
        (_, Some(declared)) => std::slice::from_ref(declared),
    };
    let is_guessed = delimiters.len() != 1;
    let delimiters = if delimiters.is_empty() { &COMMON_DELIMITERS } else { delimiters };
    let (mut widest, mut narrow, mut rows_left) = (None::<Header>, None, MOST_TITLE_ROWS);
    // Under each delimiter, the width of the full rows just above, and how many they are.
    let mut above = vec![(0, 0); delimiters.len()];
    let skipped = declared.map_or(0, |_| line_ends.next_start(text, 0));
    for line in line_ends.lines(text, skipped..text.len()) {
        let content = &text[line_ends.content(text, line.clone())];
        if content.trim_ascii().is_empty() || content.starts_with(b"##") {
            above.fill((0, 0));
            continue;
        }
        let mut fitting = None::<Header>;
        for (delimiter, above) in delimiters.iter().zip(&mut above) {
            let dialect = Dialect::new(delimiter, line_ends);
            let Some(row) = Header::at(head, line.start, dialect) else { return Search::NeedsMore };
            // Below two rows of its own shape, a cell that has the name is a value.
            let (width, is_full) =
                (row.cells.len(), row.filled() == row.cells.len() && content[0] != b'#');
            let is_data = width > 1 && above.0 == width && above.1 >= 2;
            *above = (
                width,
                if !is_full {
                    0
                } else if above.0 == width {
                    above.1 + 1
                } else {
                    1
                },
            );
            let best = if !is_data && is_header(&row) { &mut fitting } else { &mut widest };
            if best.as_ref().is_none_or(|best| {
                row.filled() > best.filled()
                    || best.row.end == row.row.end && width > best.cells.len()
            }) {
                *best = Some(row);
            }
        }
        match fitting {
            Some(row) if row.filled() > 1 => return Search::Found(row),
            Some(row) if narrow.is_none() => {
                (narrow, rows_left) = (Some(row), ROWS_BELOW_TITLE + 1)
            }
            _ => {}
        }
        rows_left -= 1;
        if rows_left == 0 {
            break;
        }
    }
    match narrow {
        _ if rows_left > 0 && !head.is_all => Search::NeedsMore,
        Some(row) if is_guessed && row.cells.len() == 1 => {
            Search::Found(Header { delimiter: NO_DELIMITER.to_vec(), ..row })
        }
        Some(row) => Search::Found(row),
        None => Search::Failed(widest),
    }
}
