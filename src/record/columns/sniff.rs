//! Judging by its first rows what divides a table.

use crate::record::csv::{Cell, Dialect};
use crate::text::LineEnds;
use std::collections::HashSet;

/// In the order that breaks a tie: tabs and semicolons are seldom part of a cell, and commas often.
pub const COMMON_DELIMITERS: [&[u8]; 4] = [b"\t", b";", b",", b"|"];

/// Enough rows to outvote a title and a few odd cells.
const JUDGED_ROWS: usize = 20;
const JUDGED_BYTES: usize = 64 << 10;

/// The first whole lines of a table.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub text: &'a [u8],
    line_ends: LineEnds,
}

impl<'a> Sample<'a> {
    pub fn of(text: &'a [u8], line_ends: LineEnds) -> Self {
        let text = &text[..text.len().min(JUDGED_BYTES)];
        Self { text: &text[..line_ends.last_in(text).map_or(text.len(), |end| end + 1)], line_ends }
    }

    fn lines(self) -> impl Iterator<Item = &'a [u8]> {
        let lines = self
            .line_ends
            .lines(self.text, 0..self.text.len())
            .map(move |line| self.text[line].trim_ascii_end());
        lines.filter(|line| !line.is_empty() && !line.starts_with(b"#")).take(JUDGED_ROWS)
    }

    /// How many cells each row has, empty rows and comments aside, sorted.
    fn widths(self, delimiter: &[u8]) -> Vec<usize> {
        let (dialect, mut at) = (Dialect::new(delimiter, self.line_ends), 0);
        let mut widths = Vec::new();
        while at < self.text.len() && widths.len() < JUDGED_ROWS {
            let start = at;
            let width = dialect.row(self.text, start).inspect(|cell| at = cell.next).count();
            let row = &self.text[start..at];
            widths.extend((!row.trim_ascii().is_empty() && row[0] != b'#').then_some(width));
        }
        widths.sort_unstable();
        widths
    }

    /// How many rows there are, if each has a name of its own before `width` more cells; or else 0.
    /// Rows that merely end in a delimiter have no names.
    pub fn named_rows(self, delimiter: &[u8], width: usize) -> usize {
        let (dialect, mut at) = (Dialect::new(delimiter, self.line_ends), 0);
        let (mut names, mut fills_last) = (HashSet::new(), false);
        while at < self.text.len() {
            let cells: Vec<Cell> = dialect.row(self.text, at).collect();
            let (name, last) = (&self.text[cells[0].content.clone()], &cells[cells.len() - 1]);
            at = last.next;
            if cells.iter().any(|cell| cell.is_undecided) {
                break;
            } else if cells.len() == 1 && name.is_empty() {
                continue;
            } else if cells.len() != width + 1 || !names.insert(name) {
                return 0;
            }
            fills_last |= !last.content.is_empty();
        }
        if fills_last { names.len() } else { 0 }
    }

    /// The one of `candidates` that gives most rows one width, if that is more than half; and that width.
    pub fn best_delimiter<'c>(
        self,
        candidates: impl Iterator<Item = &'c [u8]>,
    ) -> Option<(&'c [u8], usize)> {
        let mut best = None;
        for delimiter in candidates {
            let widths = self.widths(delimiter);
            let groups = widths
                .chunk_by(|a, b| a == b)
                .filter(|same| same[0] > 1 && 2 * same.len() > widths.len());
            for same in groups {
                if best.is_none_or(|(_, _, rows)| same.len() > rows) {
                    best = Some((delimiter, same[0], same.len()));
                }
            }
        }
        best.map(|(delimiter, width, _)| (delimiter, width))
    }

    /// The first of `candidates` that divides any row.
    pub fn any_delimiter<'c>(
        self,
        mut candidates: impl Iterator<Item = &'c [u8]>,
    ) -> Option<&'c [u8]> {
        candidates.find(|delimiter| self.widths(delimiter).last().is_some_and(|&width| width > 1))
    }

    /// Whether blanks divide every line into the same several fields, and no quotes say otherwise.
    pub fn is_aligned_by_blanks(self) -> bool {
        let width = self.lines().next().map_or(0, count_words);
        width > 1 && self.lines().all(|line| count_words(line) == width && line[0] != b'"')
    }

    /// What to say if the rows are not divided by `given`, where `None` stands for blanks.
    pub fn doubt(self, given: Option<&[u8]>) -> Option<String> {
        let (likely, width) = self.best_delimiter(COMMON_DELIMITERS.into_iter())?;
        let cause = match given {
            Some(given) => {
                let widths = self.widths(given);
                let divided = widths.iter().filter(|&&width| width > 1).count();
                (2 * divided <= widths.len()).then_some("its rows lack the delimiter")
            }
            None => self
                .is_spoilt_by_blanks(likely[0], width)
                .then_some("blanks divide the fields here"),
        }?;
        Some(format!("{cause}; --delimiter {:?} may be meant", char::from(likely[0])))
    }

    /// Whether this is a table of `width` cells, and not a log that has `delimiter` in each line.
    fn is_spoilt_by_blanks(self, delimiter: u8, width: usize) -> bool {
        if delimiter == b'\t' {
            // Tabs are blanks, so only a cell of two words or of none shifts the columns.
            return self
                .lines()
                .any(|line| count_words(line) != line.split(|&byte| byte == b'\t').count());
        }
        let is_row = |line: &&[u8]| {
            let first = line.split(|&byte| byte == delimiter).next().unwrap_or_default();
            line[0] != b'{' && (count_words(first) <= 1 || count_words(line) <= width)
        };
        self.lines().next().is_some_and(|first| is_row(&first))
            || 2 * self.lines().filter(is_row).count() > self.lines().count()
    }
}

fn count_words(line: &[u8]) -> usize {
    line.split(|byte| matches!(byte, b' ' | b'\t')).filter(|word| !word.is_empty()).count()
}
