//! Rows that a delimiter divides.

use super::damage::{OpenQuote, RowQuotes};
use crate::arch::Cpu;
use crate::arch::cells::{BLOCK, CellEnds, CsvBytes, prefetch_next_block};
use crate::record::csv::{Cell, Dialect, LONGEST_QUOTED, Quoting, closing_quote};
use crate::record::{Parsed, Parser, Part, Parts, Spelling};
use crate::text::escape_breaks;
use std::ops::Range;

/// How far before a cut the search for a sure start of a row begins: a few dozen rows.
const FIRST_LOOK_BACK: usize = 2 << 10;

/// The delimiter of a table that has one column: ASCII's unit separator, which text does not hold.
pub const NO_DELIMITER: &[u8] = b"\x1f";

const UNPAIRED_QUOTE: &str = "a quote is never closed or never opened, so it is taken as text, and its row ends with its line";

pub struct Csv {
    pub dialect: Dialect,
    /// The indices of the searched columns, in order.
    pub columns: Vec<usize>,
    /// A cell with blanks around it is searched with them too.
    pub keeps_padding: bool,
    /// The columns that are redacted, if any are. The rows that a broken cell in them may take in are
    /// unread, and no cut parts them from it.
    pub redacted: Vec<usize>,
    pub cpu: Cpu,
}

impl Csv {
    fn add_cell(&self, text: &[u8], cell: &Cell, parts: &mut Parts) {
        let spelling = cell.spelling(text);
        if spelling != Spelling::Verbatim {
            let decode = |out: &mut _| spelling.decode(&text[cell.content.clone()], out);
            return parts.push_with(cell.content.clone(), spelling, decode);
        }
        if self.keeps_padding && cell.quoting != Quoting::Quoted && cell.whole != cell.content {
            parts.push(text, cell.whole.clone());
        }
        parts.push(text, cell.content.clone());
    }

    /// Adds the row at `start` a cell at a time, and returns its end.
    fn add_row(
        &self,
        text: &[u8],
        start: usize,
        open: &mut OpenQuote,
        parsed: &mut Parsed,
    ) -> usize {
        let (mut end, mut quotes) = (text.len(), RowQuotes::default());
        for cell in self.dialect.row(text, start) {
            if self.columns.contains(&quotes.width) {
                self.add_cell(text, &cell, &mut parsed.parts);
            }
            quotes.add(text, &cell);
            end = cell.next;
        }
        let is_redacted = !self.redacted.is_empty() && self.dialect.has_quoting();
        let is_short = self.columns.last().is_some_and(|&last| last >= quotes.width);
        let doubt =
            quotes.unpaired().filter(|_| is_redacted || is_short && self.dialect.has_quoting());
        if let Some(at) = quotes.stray().or(doubt) {
            parsed.note.get_or_insert_with(|| (at, UNPAIRED_QUOTE.into()));
        }
        if is_redacted && open.takes_in(start, &quotes, &self.redacted) || quotes.stray().is_some()
        {
            parsed.add_unread(start..end);
        }
        parsed.ends.push(end);
        end
    }

    /// Adds the rows that vectors have found from `base` on, and returns their end.
    #[inline]
    fn add_found_rows(
        &self,
        text: &[u8],
        base: usize,
        found: &CellEnds,
        parsed: &mut Parsed,
    ) -> usize {
        let mut row_start = base;
        for ends in found.rows() {
            prefetch_next_block(text, row_start);
            for &column in self.columns.iter().take_while(|&&column| column < ends.len()) {
                let start = column
                    .checked_sub(1)
                    .map_or(row_start, |before| base + ends[before] as usize + 1);
                let mut end = base + ends[column] as usize;
                let may_have_cr = self.dialect.line_ends.lenient && column + 1 == ends.len();
                end -= usize::from(may_have_cr && end > start && text[end - 1] == b'\r');
                match text[start..end] {
                    // Blanks and quotes are below these, and 0xef starts a byte-order mark.
                    [b'#'..0xef, .., b'!'..=0xff] => parsed.parts.push(text, start..end),
                    [b'"', ref inner @ .., b'"'] if !inner.contains(&b'"') => {
                        parsed.parts.push(text, start + 1..end - 1)
                    }
                    _ => {
                        let start =
                            if column == 0 { self.dialect.after_mark(text, start) } else { start };
                        self.add_cell(text, &self.dialect.cell(text, start), &mut parsed.parts);
                    }
                }
            }
            row_start = base + ends.last().map_or(0, |&end| end as usize) + 1;
            parsed.ends.push(row_start);
        }
        row_start
    }

    fn csv_bytes(&self) -> Option<CsvBytes> {
        let Dialect { delimiter, line_ends, has_backslashes: false, .. } = self.dialect else {
            return None;
        };
        let &[delimiter] = &delimiter[..] else { return None };
        let (has_quoting, allows_cr) = (self.dialect.has_quoting(), self.dialect.allows_cr());
        Some(CsvBytes { delimiter, line_ends: line_ends.bytes, has_quoting, allows_cr })
    }

    /// Whether the row with `quote`, which has only whole rows between it and `start`, is a sound one
    /// that no broken cell above it takes in.
    fn ends_any_damage(&self, text: &[u8], start: usize, quote: usize) -> bool {
        let (start, mut quotes) =
            (self.dialect.line_ends.start_from(text, start, quote), RowQuotes::default());
        let mut cells = self.dialect.row(text, start).inspect(|cell| quotes.add(text, cell));
        let is_decided = cells.all(|cell| !cell.is_undecided);
        drop(cells);
        is_decided && !OpenQuote { since: Some(start) }.takes_in(start, &quotes, &self.redacted)
    }

    /// A position near the end of `text`, which ends with a line, where a row surely starts.
    ///
    /// A line that starts inside quotes has the closing quote ahead of it. So if the next quote that
    /// is not doubled could close no cell, the line starts a row, unless backslashes are in play.
    fn sure_row_start(&self, text: &[u8]) -> usize {
        let (line_ends, mut look_back, mut searched_from) =
            (self.dialect.line_ends, FIRST_LOOK_BACK, text.len());
        while look_back < text.len() {
            let first = line_ends.next_start(text, text.len() - look_back);
            let mut start = first;
            while let Some(quote) = closing_quote(&text[..searched_from], start) {
                if self.dialect.end_after_quote(text, quote).is_none()
                    && memchr::memmem::find(&text[start..=quote], br#"\""#).is_none()
                    && (self.redacted.is_empty() || self.ends_any_damage(text, start, quote))
                {
                    return start;
                }
                start = line_ends.next_start(text, quote);
            }
            (look_back, searched_from) = (8 * look_back, first);
        }
        0
    }
}

impl Parser for Csv {
    fn last_end(&self, text: &[u8], known: usize) -> Option<usize> {
        let line_ends = self.dialect.line_ends;
        let text = &text[..known + line_ends.last_in(&text[known..])? + 1];
        let mut at =
            if self.dialect.has_quoting() { self.sure_row_start(text) } else { text.len() };
        let mut open = OpenQuote::default();
        while let Some(quote) = memchr::memchr(b'"', &text[at..]) {
            let (start, mut quotes) =
                (line_ends.start_from(text, at, at + quote), RowQuotes::default());
            for cell in self.dialect.row(text, start) {
                if cell.is_undecided {
                    return Some(open.since.unwrap_or(start)).filter(|&cut| cut > 0);
                }
                quotes.add(text, &cell);
                at = cell.next;
            }
            if !self.redacted.is_empty() {
                open.takes_in(start, &quotes, &self.redacted);
            }
        }
        // The rows that a broken cell may take in stay with it.
        let held = open.since.filter(|since| text.len() - since < LONGEST_QUOTED);
        Some(held.unwrap_or(text.len())).filter(|&cut| cut > 0)
    }

    fn parse(&self, text: &[u8], parsed: &mut Parsed) {
        let (mut at, mut found) = (0, CellEnds::default());
        let mut open = OpenQuote::default();
        while at < text.len() {
            let (start, known, block_end) = (at, parsed.ends.len(), text.len().min(at + BLOCK));
            if let Some(bytes) = self.csv_bytes().filter(|_| open.since.is_none()) {
                found.find(self.cpu, bytes, &text[at..], block_end - at);
                at = self.add_found_rows(text, at, &found, parsed);
            }
            let is_slow = at == start || found.is_irregular;
            while is_slow && at < block_end {
                at = self.add_row(text, at, &mut open, parsed);
            }
            parsed.lines += if is_slow || found.has_inner_lines {
                self.dialect.line_ends.count(self.cpu, text, start..at)
            } else {
                (parsed.ends.len() - known) as u64
            };
        }
        parsed.parts.hide_separators(self.cpu);
    }

    fn write_value(&self, text: &[u8], cell: &Part, value: &[u8], out: &mut Vec<u8>) {
        let mut unbroken = Vec::new();
        if !self.dialect.has_quoting() {
            escape_breaks(value, &mut unbroken);
        }
        for &byte in if self.dialect.has_quoting() { value } else { &unbroken } {
            match byte {
                b'"' | b'\\' if cell.spelling == Spelling::Backslashes => out.push(b'\\'),
                b'"' if is_quoted(text, cell) => out.push(b'"'),
                _ => {}
            }
            out.push(byte);
        }
    }

    /// Other readers take a quote behind a blank for text.
    fn padded(&self, text: &[u8], Part { place, .. }: &Part) -> Range<usize> {
        let is_blank = |byte: &&u8| self.dialect.is_blank(**byte);
        let before = text[..place.start].iter().rev().take_while(is_blank).count();
        place.start - before..place.end + text[place.end..].iter().take_while(is_blank).count()
    }

    fn write_cell(&self, text: &[u8], cell: &Part, rewritten: &[u8], out: &mut Vec<u8>) {
        let delimiter = if *self.dialect.delimiter == *NO_DELIMITER {
            b","
        } else {
            &self.dialect.delimiter[..]
        };
        let is_special = |byte: &u8| b"\"\r\n".contains(byte) || *byte == delimiter[0];
        let padded = self.padded(text, cell);
        let (before, after) = (cell.place.start - padded.start, padded.end - cell.place.end);
        let value =
            rewritten.get(before..rewritten.len().saturating_sub(after)).unwrap_or(rewritten);
        let is_padded = value.trim_ascii().len() < value.len();
        let needs_quotes = value.starts_with(b"\"")
            || self.dialect.has_quoting() && (is_padded || value.iter().any(is_special));
        if !needs_quotes || is_quoted(text, cell) {
            return out.extend_from_slice(rewritten);
        }
        out.push(b'"');
        for &byte in rewritten {
            out.push(byte);
            out.extend((byte == b'"').then_some(byte));
        }
        out.push(b'"');
    }
}

fn is_quoted(text: &[u8], cell: &Part) -> bool {
    text[..cell.place.start].ends_with(b"\"") && text[cell.place.end..].starts_with(b"\"")
}
