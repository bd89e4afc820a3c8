//! The cells of one row of a feed.

use crate::pattern::indicator::count_from;
use crate::record::csv::{Cell, Dialect, Quoting, closing_quote};
use crate::text::LineEnds;

/// A feed's lines end in LF, CR or both.
const LINE_ENDS: LineEnds = LineEnds { bytes: [b'\n', b'\r'], lenient: true };

pub fn dialect(delimiter: u8) -> Dialect {
    Dialect::new(&[delimiter], LINE_ENDS)
}

/// Splits `row` at `delimiter`, or at blanks.
pub fn cells(row: &[u8], delimiter: Option<u8>) -> impl Iterator<Item = Cell> {
    let dialect = delimiter.map(dialect);
    let cell_at = move |at| dialect.map_or_else(|| word_at(row, at), |it| it.cell(row, at));
    let mut next = Some(0);
    std::iter::from_fn(move || {
        let cell = cell_at(next?);
        next = (!cell.ends_row).then_some(cell.next);
        Some(cell)
    })
}

/// The same without their quotes and the blanks around them.
pub fn contents(row: &[u8], delimiter: Option<u8>) -> impl Iterator<Item = &[u8]> {
    cells(row, delimiter).map(|cell| row[cell.content].trim_ascii())
}

/// The next cell of a `row` that runs of blanks divide.
fn word_at(row: &[u8], at: usize) -> Cell {
    let start = at + count_from(row, at, u8::is_ascii_whitespace);
    let closing = row[start..].starts_with(b"\"").then(|| closing_quote(row, start + 1)).flatten();
    let rest = closing.unwrap_or(start);
    let end = rest + count_from(row, rest, |byte| !byte.is_ascii_whitespace());
    let (content, quoting) =
        closing.map_or((start..end, Quoting::None), |at| (start + 1..at, Quoting::Quoted));
    let ends_row = end == row.len();
    Cell { whole: start..end, content, quoting, is_undecided: false, next: end, ends_row }
}
