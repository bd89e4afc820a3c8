//! Keys of several columns.
//!
//! Under `--field area,item`, the row `17,north` below the header `item,area` has one part: `north`, a
//! tab and `17`. A list's rows are joined in the same way, so one lookup compares all columns.

use crate::record::{Parsed, Parser, Spelling};
use std::ops::Range;

/// It stands between the cells of a key, so that a report shows them as columns.
pub const JOINT: u8 = b'\t';

/// What a tab inside a cell becomes: ASCII's unit separator, which text does not hold.
const INNER_TAB: u8 = 0x1f;

/// Paths into arrays make a key of each choice of members. This allows two arrays of 1,000.
const MOST_KEYS: usize = 1 << 20;

/// Nor may one record's keys take more bytes, when long members are repeated in them.
const MOST_REPEATED_BYTES: usize = 256 << 20;

/// Gives `take` each cell of `key` that is not empty.
pub fn cells_of_key(key: &[u8], take: &mut dyn FnMut(&[u8])) {
    key.split(|&byte| byte == JOINT || byte == INNER_TAB)
        .filter(|cell| !cell.is_empty())
        .for_each(take);
}

/// A parser for each column, in the order of the key.
pub struct Joined(pub Vec<Box<dyn Parser>>);

impl Parser for Joined {
    fn last_end(&self, text: &[u8], known: usize) -> Option<usize> {
        self.0[0].last_end(text, known)
    }

    fn parse(&self, text: &[u8], parsed: &mut Parsed) {
        let mut columns = std::mem::take(&mut parsed.columns);
        columns.resize_with(self.0.len(), Parsed::default);
        for (parser, column) in self.0.iter().zip(&mut columns) {
            column.reset(parsed.parts.separator);
            column.later_header.clone_from(&parsed.later_header);
            (column.outline, column.parts.are_rewritten) =
                (parsed.outline.clone(), parsed.parts.are_rewritten);
            parser.parse(text, column);
        }
        // All columns have the same rows.
        let rows = &columns[0];
        (parsed.lines, parsed.note) = (rows.lines, rows.note.clone());
        (parsed.error, parsed.error_line) = (rows.error.clone(), rows.error_line);
        let (mut cells, mut start) = (vec![0..0; columns.len()], 0);
        for &end in &rows.ends {
            // An empty cell can stand at the very end of an unfinished last row.
            let reach = end + usize::from(end == text.len());
            for (cells, column) in cells.iter_mut().zip(&columns) {
                *cells = column.parts.before(cells.end, reach);
            }
            if let Err(cause) = add_keys(&columns, &cells, start..end, parsed) {
                (parsed.error, parsed.error_line) = (Some(cause), None);
                break;
            }
            parsed.ends.push(end);
            start = end;
        }
        parsed.spans.extend(rows.spans.iter().take(parsed.ends.len()).cloned());
        let unread = rows.unread.iter().filter(|run| run.start < start);
        parsed.unread.extend(unread.map(|run| run.start..run.end.min(start)));
        parsed.columns = columns;
    }

    fn wrapped(&self) -> Option<&dyn Parser> {
        Some(&*self.0[0])
    }

    fn note_without_parts(&self) -> Option<String> {
        Some("no row has all columns of the key".into())
    }
}

/// Adds a key for each way to take one of its `cells` from each column.
fn add_keys(
    columns: &[Parsed],
    cells: &[Range<usize>],
    row: Range<usize>,
    Parsed { parts, cells: taken, .. }: &mut Parsed,
) -> Result<(), String> {
    let count = cells.iter().fold(1, |count: usize, cells| count.saturating_mul(cells.len()));
    let (known, known_bytes) = (parts.list.len(), parts.bytes.len());
    for mut choice in 0..count {
        if count > MOST_KEYS || parts.bytes.len() - known_bytes > MOST_REPEATED_BYTES {
            parts.truncate(known);
            taken.truncate(known * columns.len());
            return Err(format!("its arrays make {count} keys, which is too many"));
        }
        parts.push_with(row.clone(), Spelling::Verbatim, |out| {
            for (cells, column) in cells.iter().zip(columns) {
                let mut index = cells.start;
                if cells.len() > 1 {
                    (index, choice) = (index + choice % cells.len(), choice / cells.len());
                }
                let cell = column.parts.get(index).iter();
                out.extend(cell.map(|&byte| if byte == JOINT { INNER_TAB } else { byte }));
                out.push(JOINT);
                taken.push(column.parts.list[index].clone());
            }
            out.pop();
        });
    }
    Ok(())
}
