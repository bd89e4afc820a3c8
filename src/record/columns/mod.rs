//! Tables, of which some columns are searched: CSV and its kin, blank-separated lines, and JSON Lines.

mod blanks;
mod damage;
mod delimited;
mod header;
mod joined;
mod json_document;
mod json_lines;
pub(super) mod json_values;
mod layout;
mod sniff;
#[cfg(test)]
mod tests;
mod w3c;

pub use joined::{JOINT, cells_of_key};
pub(super) use json_document::Document;
pub use layout::{Column, Layout, Padding};
pub use w3c::last_header;

use super::csv::Dialect;
use super::framing::first_lines_len;
use super::{Framing, Head, Parser, Recognised, RecordError, ends_lines_in_cr};
use crate::arch::Cpu;
use crate::text::LineEnds;
use header::Header;
use sniff::{COMMON_DELIMITERS, Sample};

/// So much of a file shows how its lines end.
const JUDGED_FOR_LINE_ENDS: usize = 32 << 10;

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
    /// The cells of a row are one key.
    pub is_joined: bool,
    /// What has no fields is redacted as plain text, so JSON behind a prefix is no error.
    pub is_redacted: bool,
    /// A file is one record, so its JSON need not keep to lines.
    pub(super) has_documents: bool,
}

impl Columns {
    /// The columns that `field` names or numbers, with commas between them.
    pub fn parse(field: &[u8]) -> Result<Self, RecordError> {
        Ok(Self {
            whole: Column::Name(field.to_vec()),
            listed: Column::parse_all(field)?,
            delimiter: None,
            has_header: false,
            padding: Padding::Dropped,
            is_joined: false,
            is_redacted: false,
            has_documents: false,
        })
    }

    pub fn recognise(
        &self,
        head: Head,
        line_ends: LineEnds,
        cpu: Cpu,
    ) -> Result<Recognised, RecordError> {
        let line_ends = line_ends_of(head.bytes, line_ends);
        let delimiter = self.delimiter.as_deref();
        let (mut layout, columns, header, note);
        if self.has_names() {
            let Some(found) = self.find_names(head, line_ends)? else {
                return Ok(Recognised::NeedsMore);
            };
            (layout, columns) = found;
            (header, note) = (layout.header_row(), layout.doubt());
        } else {
            let Some(len) = self.first_row_len(head, line_ends) else {
                return Ok(Recognised::NeedsMore);
            };
            (columns, header) = (&self.listed, 0..len);
            layout = Layout::numbered(head.bytes, delimiter, line_ends);
            note = line_ends
                .lenient
                .then(|| Sample::of(head.bytes, line_ends).doubt(delimiter))
                .flatten();
        }
        if self.has_documents && matches!(layout, Layout::JsonLines { .. }) {
            layout = Layout::JsonDocuments;
        }
        if self.is_redacted {
            layout.distrust(columns);
        }
        let parser = Some(if self.is_joined {
            layout.key_parser(columns, self.padding, line_ends, cpu)
        } else {
            layout.parser(columns, self.padding, line_ends, cpu)
        });
        let (titles_len, header_len) = (header.start, header.end);
        let has_later_headers = layout.has_later_headers();
        let framing = Framing {
            line_ends,
            parser,
            header_len,
            titles_len,
            has_later_headers,
            note,
            ..Framing::lines(line_ends)
        };
        Ok(Recognised::As(framing))
    }

    /// The parser for these columns in JSON, where `parser` makes one for some paths.
    pub(super) fn parser_of_paths(
        &self,
        parser: impl Fn(Vec<Vec<u8>>) -> Box<dyn Parser>,
    ) -> Box<dyn Parser> {
        let paths = self.listed.iter().map(Column::path);
        if self.is_joined && self.listed.len() > 1 {
            Box::new(joined::Joined(paths.map(|path| parser(vec![path])).collect()))
        } else {
            parser(paths.collect())
        }
    }

    /// Whether the names of columns say which row is the header, and what divides the cells.
    fn has_names(&self) -> bool {
        self.listed.iter().any(|column| column.name().is_some())
    }

    /// The layout that has the cells with these `names`, where `searched` are the columns that the search
    /// looks at. `None` while more of the file is needed.
    pub(super) fn layout_of_cells(
        names: &[Column],
        delimiter: Option<&[u8]>,
        searched: Option<&Self>,
        head: Head,
        line_ends: LineEnds,
    ) -> Result<Option<Layout>, RecordError> {
        let found = if names.iter().any(|column| column.name().is_some()) {
            Layout::by_names(head, &[names], delimiter.as_slice(), line_ends)?
        } else if let Some(searched) = searched.filter(|searched| searched.has_names()) {
            searched.find_names(head, line_ends)?
        } else {
            return Ok(Some(Layout::numbered(head.bytes, delimiter, line_ends)));
        };
        Ok(found.map(|(layout, _)| layout))
    }

    /// As [`Layout::by_names`].
    fn find_names(
        &self,
        head: Head,
        line_ends: LineEnds,
    ) -> Result<Option<(Layout, &[Column])>, RecordError> {
        let choices = [std::slice::from_ref(&self.whole), &self.listed];
        let (choices, delimiter) =
            (&choices[usize::from(self.is_joined)..], self.delimiter.as_deref());
        let is_prefixed_json = || {
            delimiter.is_none()
                && self.listed.iter().any(|column| column.is_key_in(head.bytes, line_ends))
        };
        match Layout::by_names(head, choices, delimiter.as_slice(), line_ends) {
            Err(_) | Ok(None) if self.is_redacted && is_prefixed_json() => {
                Ok(Some((Layout::of_json(head.bytes), &self.listed)))
            }
            found => found,
        }
    }

    /// The length of the header where columns are numbered, once that is known.
    fn first_row_len(&self, head: Head, line_ends: LineEnds) -> Option<usize> {
        if !self.has_header {
            return Some(0);
        }
        let len = first_lines_len(head, line_ends)?;
        let Some(delimiter) = &self.delimiter else { return Some(len) };
        // A quoted name may hold a line break.
        Some(Header::at(head, 0, Dialect::new(delimiter, line_ends))?.row.end.max(len))
    }
}

/// What ends the rows of a file that starts with `head`, where `usual` ends lines.
fn line_ends_of(head: &[u8], usual: LineEnds) -> LineEnds {
    let head = &head[..head.len().min(JUDGED_FOR_LINE_ENDS)];
    if usual.lenient && usual.bytes[0] == b'\n' && ends_lines_in_cr(head) {
        LineEnds { bytes: [b'\n', b'\r'], ..usual }
    } else {
        usual
    }
}

/// The layout of a list, which of the `choices` of columns it has, and where its rows start. Its
/// delimiter is found even for numbered columns, with `likely` as the first guess.
pub fn layout_of_list<'a>(
    text: &[u8],
    choices: &[&'a [Column]],
    likely: Option<&[u8]>,
    line_ends: LineEnds,
) -> Result<(Layout, &'a [Column], usize), RecordError> {
    let candidates = || likely.into_iter().chain(COMMON_DELIMITERS);
    let columns = choices.last().copied().unwrap_or_default();
    if columns.iter().any(|column| column.name().is_some()) {
        let head = Head { bytes: text, is_all: true };
        let found = Layout::by_names(head, choices, &candidates().collect::<Vec<_>>(), line_ends)?;
        let (layout, columns) =
            found.filter(|found| !found.1.is_empty()).unwrap_or((Layout::Blanks, columns));
        let start = layout.header_row().end;
        return Ok((layout, columns, start));
    }
    let delimited = |delimiter: &[u8]| Layout::delimited(text, delimiter, line_ends);
    if let Some(delimiter) = header::declared_delimiter(&text[..line_ends.end_of(text, 0)]) {
        return Ok((delimited(delimiter), columns, line_ends.next_start(text, 0)));
    }
    let (sample, is_wide) =
        (Sample::of(text, line_ends), columns.iter().any(|column| *column != Column::Index(0)));
    let best = sample.best_delimiter(candidates()).map(|(delimiter, _)| delimiter);
    let layout = match best.or_else(|| {
        sample.any_delimiter(candidates().filter(|&delimiter| is_wide || delimiter == b"\t"))
    }) {
        Some(delimiter) => delimited(delimiter),
        None if is_wide || sample.is_aligned_by_blanks() => Layout::Blanks,
        None => delimited(delimited::NO_DELIMITER),
    };
    Ok((layout, columns, 0))
}
