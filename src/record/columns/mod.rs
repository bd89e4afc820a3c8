//! Tables, of which some columns are searched: CSV and its kin, blank-separated lines, and JSON Lines.

mod blanks;
mod cell;
mod csv;
mod header;
mod json_lines;
mod layout;
mod sniff;
#[cfg(test)]
mod tests;

pub use layout::{Column, Layout, Padding};

use super::{Framing, Head, Recognised, RecordError};
use crate::arch::Cpu;
use crate::text::LineEnds;
use cell::Dialect;
use header::Header;
use sniff::{COMMON_DELIMITERS, Sample};

/// What the user said about the tables to search.
#[derive(Clone, Debug)]
pub struct Columns {
    /// The value of `--field` as one name, which may hold commas.
    whole: Column,
    listed: Vec<Column>,
    /// One character.
    pub delimiter: Option<Vec<u8>>,
    /// The first row is a header even if columns are given by number.
    pub has_header: bool,
    pub padding: Padding,
}

impl Columns {
    /// The columns that `field` names or numbers, with commas between them.
    pub fn parse(field: &[u8]) -> Result<Self, RecordError> {
        let listed =
            field.split(|&byte| byte == b',').map(Column::parse).collect::<Result<_, _>>()?;
        let whole = Column::Name(field.to_vec());
        Ok(Self { whole, listed, delimiter: None, has_header: false, padding: Padding::Dropped })
    }

    pub fn recognise(
        &self,
        head: Head,
        line_ends: LineEnds,
        cpu: Cpu,
    ) -> Result<Recognised, RecordError> {
        let (delimiter, mut note) = (self.delimiter.as_deref(), None);
        let (layout, columns, header_len);
        if self.listed.iter().any(|column| column.name().is_some()) {
            let choices = [std::slice::from_ref(&self.whole), &self.listed];
            let Some(found) = Layout::by_names(head, &choices, delimiter.as_slice(), line_ends)?
            else {
                return Ok(Recognised::NeedsMore);
            };
            (layout, columns) = found;
            header_len = layout.header_len();
        } else {
            let Some(len) = self.first_row_len(head, line_ends) else {
                return Ok(Recognised::NeedsMore);
            };
            (columns, header_len) = (&self.listed, len);
            layout = delimiter.map_or(Layout::Blanks, |delimiter| Layout::Delimited {
                delimiter: delimiter.to_vec(),
                header: None,
            });
            note = line_ends
                .lenient
                .then(|| Sample::of(head.bytes, line_ends).doubt(delimiter))
                .flatten();
        }
        let parser = Some(layout.parser(columns, self.padding, line_ends, cpu));
        Ok(Recognised::As(Framing { line_ends, parser, header_len, note }))
    }

    /// The length of the header where columns are numbered, once that is known.
    fn first_row_len(&self, head: Head, line_ends: LineEnds) -> Option<usize> {
        match self.delimiter.clone() {
            _ if !self.has_header => Some(0),
            Some(delimiter) => {
                Header::at(head, 0, Dialect { delimiter, line_ends }).map(|header| header.end)
            }
            None => line_ends
                .first_in(head.bytes)
                .map(|end| end + 1)
                .or(head.is_all.then_some(head.bytes.len())),
        }
    }
}

/// The layout of a list that has `columns`, and where its rows start. Its delimiter is found even for
/// numbered columns, with `likely` as the first guess.
pub fn layout_of_list(
    text: &[u8],
    columns: &[Column],
    likely: Option<&[u8]>,
    line_ends: LineEnds,
) -> Result<(Layout, usize), RecordError> {
    let candidates = || likely.into_iter().chain(COMMON_DELIMITERS);
    if columns.iter().any(|column| column.name().is_some()) {
        let head = Head { bytes: text, is_all: true };
        let found = Layout::by_names(head, &[columns], &Vec::from_iter(candidates()), line_ends)?;
        let layout = found.map_or(Layout::Blanks, |(layout, _)| layout);
        let start = layout.header_len();
        return Ok((layout, start));
    }
    let delimited =
        |delimiter: &[u8]| Layout::Delimited { delimiter: delimiter.to_vec(), header: None };
    if let Some(delimiter) = header::declared_delimiter(&text[..line_ends.end_of(text, 0)]) {
        return Ok((delimited(delimiter), line_ends.next_start(text, 0)));
    }
    let (sample, is_wide) =
        (Sample::of(text, line_ends), columns.iter().any(|column| *column != Column::Index(0)));
    let best = sample.best_delimiter(candidates()).map(|(delimiter, _)| delimiter);
    let layout = match best.or_else(|| {
        sample.any_delimiter(candidates().filter(|&delimiter| is_wide || delimiter == b"\t"))
    }) {
        Some(delimiter) => delimited(delimiter),
        None if is_wide || sample.is_aligned_by_blanks() => Layout::Blanks,
        None => delimited(csv::NO_DELIMITER),
    };
    Ok((layout, 0))
}
