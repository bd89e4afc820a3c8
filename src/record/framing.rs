//! How one stream is divided into records.

use super::cells::Cells;
use super::parsed::{Parsed, Part};
use crate::text::{LineEnds, escape_breaks};
use std::ops::Range;

/// Reads one format. All text that it is given starts at a record's start, behind any header.
pub trait Parser: Sync {
    /// The end of a whole record that is last or nearly last in `text`, which goes on. An earlier
    /// call found none in its first `known` bytes. A live stream's records wait for this answer.
    fn last_end(&self, text: &[u8], known: usize) -> Option<usize>;

    /// Adds the records of `text` to the empty `parsed`. `text` ends where a record or the stream does.
    fn parse(&self, text: &[u8], parsed: &mut Parsed);

    /// Appends `value` as it must be spelled to stand for some of `cell`, a searched part of `text`.
    fn write_value(&self, _text: &[u8], _cell: &Part, value: &[u8], out: &mut Vec<u8>) {
        escape_breaks(value, out);
    }

    /// The place of `cell`, with any blanks around it that quotes would have to take in.
    fn padded(&self, _text: &[u8], cell: &Part) -> Range<usize> {
        cell.place.clone()
    }

    /// Appends `rewritten`, which is that place with such values in it, and any quotes that it needs.
    fn write_cell(&self, _text: &[u8], _cell: &Part, rewritten: &[u8], out: &mut Vec<u8>) {
        out.extend_from_slice(rewritten);
    }

    /// Whether what surrounds a match is more of its part, as patterns see that, and not its record.
    fn has_parts_apart(&self) -> bool {
        false
    }

    /// What to say of a stream in which no record had anything to search.
    fn note_without_parts(&self) -> Option<String> {
        None
    }
}

/// The start of a stream.
#[derive(Clone, Copy)]
pub struct Head<'a> {
    /// What has been read. Of a mapped file, that is all of it, however large.
    pub bytes: &'a [u8],
    /// Nothing follows.
    pub is_all: bool,
}

/// Why a stream cannot be read in the format that was asked for.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct RecordError(pub String);

/// What a stream's head has shown.
pub enum Recognised {
    As(Framing),
    /// Never the answer for a head that is all of the stream.
    NeedsMore,
}

pub struct Framing {
    pub line_ends: LineEnds,
    /// `None` for plain lines.
    pub parser: Option<Box<dyn Parser>>,
    /// How many bytes stand before the first record. They are never searched.
    pub header_len: usize,
    /// How many of those stand above the row that names the columns.
    pub titles_len: usize,
    /// The columns may be named anew further down; see [`Parsed::later_header`].
    pub has_later_headers: bool,
    /// Why matches are likely to be missed in this stream.
    pub note: Option<String>,
    pub cells: Cells,
}

impl Framing {
    pub fn lines(line_ends: LineEnds) -> Self {
        Self {
            line_ends,
            parser: None,
            header_len: 0,
            titles_len: 0,
            has_later_headers: false,
            note: None,
            cells: Cells::default(),
        }
    }

    /// Whether a chunk may end with any line.
    #[allow(dead_code)]
    pub fn is_cut_at_any_line(&self) -> bool {
        self.parser.is_none() && self.cells.rows().is_none()
    }

    /// Where `text` may be cut; see [`Parser::last_end`].
    pub fn last_end(&self, text: &[u8], known: usize) -> Option<usize> {
        match self.parser.as_deref().or(self.cells.rows()) {
            Some(parser) => parser.last_end(text, known),
            None => Some(known + self.line_ends.last_in(&text[known..])? + 1),
        }
    }
}

/// Whether the lines of a text that starts with `head` end in CR alone, as old Mac programs write them.
/// Their cells may still hold newlines, and an editor may have added a last one.
pub fn ends_lines_in_cr(head: &[u8]) -> bool {
    let first_line = &head[..memchr::memchr(b'\n', head).unwrap_or(head.len())];
    let count = |byte| -> usize {
        let unquoted = head.split(|&byte| byte == b'"').step_by(2);
        unquoted.map(|text| memchr::memchr_iter(byte, text).count()).sum()
    };
    first_line.strip_suffix(b"\r").unwrap_or(first_line).contains(&b'\r')
        && count(b'\r') >= (2 * count(b'\n')).max(1)
        && !head.contains(&0)
}

/// The length of a header that is the first line, or all the lines that SAM, VCF or a W3C log starts
/// with. `None` while more of the text is needed.
pub fn first_lines_len(head: Head, line_ends: LineEnds) -> Option<usize> {
    let (text, mut end) = (head.bytes, 0);
    let is_of_sam = |line: &[u8]| matches!(line, [b'@', b'A'..=b'Z', b'A'..=b'Z', b'\t', ..]);
    let first = &text[line_ends.content(text, 0..line_ends.end_of(text, 0))];
    let starts = ["##fileformat=", "#Software:", "#Version:", "#Fields:"];
    let has_comments = starts.iter().any(|start| first.starts_with(start.as_bytes()));
    let mark = if is_of_sam(first) { Some(b'@') } else { has_comments.then_some(b'#') };
    loop {
        let Some(len) = line_ends.first_in(&text[end..]) else {
            return head.is_all.then_some(text.len());
        };
        end += len + 1;
        match (mark, text.get(end)) {
            (Some(_), None) => return head.is_all.then_some(end),
            (Some(mark), Some(&next)) if next == mark => {}
            _ => return Some(end),
        }
    }
}
