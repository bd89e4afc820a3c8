//! Quotes that have no partner, and how far the cell that they belong to may reach.
//!
//! The reader takes such a quote for text, and ends its row with the line. But the cell may have been
//! cut off, or hold quotes that were not doubled, and then its later lines pass for rows of their own.
//! If it is a cell that `--redact` searches, their columns cannot be trusted.

use crate::record::csv::{Cell, LONGEST_QUOTED, Quoting};

/// What the cells of one row show.
#[derive(Default)]
pub struct RowQuotes {
    /// The first cell that starts with a quote and is not read as quoted, and the first that only
    /// ends with one.
    opening: Option<usize>,
    closing: Option<usize>,
    /// The quotes that were taken for text are odd in number.
    is_odd: bool,
    /// The first cell that is surely not read as it was meant.
    stray: Option<usize>,
    is_left_open: bool,
    has_quoted_cell: bool,
    /// How many cells there are, and the index of the one at `opening`.
    pub width: usize,
    opening_column: usize,
}

impl RowQuotes {
    pub fn add(&mut self, text: &[u8], cell: &Cell) {
        let (content, at) = (&text[cell.content.clone()], Some(cell.whole.start));
        self.width += 1;
        if matches!(cell.quoting, Quoting::Quoted | Quoting::Backslashed) {
            // Inside a quoted cell, `""` is a quote.
            self.has_quoted_cell |= content.first().is_some_and(|&byte| byte != b'"');
            return;
        }
        self.is_odd ^= content.iter().filter(|&&byte| byte == b'"').count() % 2 == 1;
        self.is_left_open |= cell.quoting == Quoting::Stray;
        if cell.quoting == Quoting::Stray || ends_escaped_cell(text, cell) {
            self.stray = self.stray.or(at);
        }
        if content.starts_with(b"\"") && self.opening.is_none() {
            (self.opening, self.opening_column) = (at, self.width - 1);
        } else if content.ends_with(b"\"") {
            self.closing = self.closing.or(at);
        }
    }

    fn leaves_open(&self, columns: &[usize]) -> bool {
        (self.is_left_open || self.is_odd && self.opening.is_some())
            && columns.contains(&self.opening_column)
    }

    /// Where a quote is surely out of place.
    pub fn stray(&self) -> Option<usize> {
        self.stray
    }

    /// Where a quote has no partner. It may also be meant so, as in `55"` for inches.
    pub fn unpaired(&self) -> Option<usize> {
        self.stray.or(self.opening.or(self.closing).filter(|_| self.is_odd))
    }
}

/// Whether `cell` looks like the rest of an earlier one, which `\"` was wrongly taken to close.
fn ends_escaped_cell(text: &[u8], cell: &Cell) -> bool {
    text[cell.content.clone()].ends_with(b"\"")
        && memchr::memrchr(b'"', &text[..cell.content.end - 1])
            .is_some_and(|at| text[..at].ends_with(b"\\"))
}

/// Follows rows in order, and knows whether a quote is still open above them.
///
/// It stays open through the row that seems to close it, up to a row with a sound quoted cell, or for
/// as long as a cell may be.
#[derive(Default)]
pub struct OpenQuote {
    /// The start of the row that opened it.
    pub since: Option<usize>,
}

impl OpenQuote {
    /// Whether the row at `start` may be part of a broken cell, where those in the `redacted` columns
    /// are followed.
    pub fn takes_in(&mut self, start: usize, row: &RowQuotes, redacted: &[usize]) -> bool {
        let above =
            self.since.filter(|since| start - since < LONGEST_QUOTED && !row.has_quoted_cell);
        self.since = match row.unpaired() {
            _ if row.leaves_open(redacted) => Some(start),
            Some(_) => None,
            None => above,
        };
        above.is_some() || row.unpaired().is_some()
    }
}
