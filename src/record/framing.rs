//! How one stream is divided into records.

use super::cells::Cells;
use super::error::RecordError;
use super::parsed::Outline;
use super::parser::Parser;
use crate::text::LineEnds;
use crate::workers::lock;
use std::sync::Mutex;

/// Finds the records of a format in which only all the text before shows where one ends.
///
/// Each text that it is given starts behind the last chunk that was taken, and has the same bytes as
/// the texts before it since then.
pub trait Cutter: Send {
    /// As [`Parser::last_end`].
    fn last_end(&mut self, text: &[u8]) -> Option<usize>;

    /// The records of the next `chunk`, which ends at the last cut or with the stream.
    fn take(&mut self, chunk: &[u8]) -> Outline;

    /// What is wrong behind the chunks that were taken, if that is known.
    fn error(&self, has_ended: bool) -> Option<RecordError>;
}

/// The start of a stream.
#[derive(Clone, Copy)]
pub struct Head<'a> {
    /// What has been read. Of a mapped file, that is all of it, however large.
    pub bytes: &'a [u8],
    /// Nothing follows.
    pub is_all: bool,
}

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
    /// It says where chunks end, in place of the parser. One thread at a time asks it.
    pub(super) cutter: Option<Mutex<Box<dyn Cutter>>>,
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
            cutter: None,
        }
    }

    /// Whether a chunk may end with any line.
    pub fn is_cut_at_any_line(&self) -> bool {
        self.parser.is_none() && self.cells.rows().is_none()
    }

    /// What the parser must know of `chunk`. It is asked of each chunk, in order, once that is cut.
    pub fn outline(&self, chunk: &[u8]) -> Outline {
        self.cutter.as_ref().map(|cutter| lock(cutter).take(chunk)).unwrap_or_default()
    }

    /// See [`Cutter::error`].
    pub fn error(&self, has_ended: bool) -> Option<RecordError> {
        lock(self.cutter.as_ref()?).error(has_ended)
    }

    /// Where `text` may be cut; see [`Parser::last_end`].
    pub fn last_end(&self, text: &[u8], known: usize) -> Option<usize> {
        if let Some(cutter) = &self.cutter {
            return lock(cutter).last_end(text);
        }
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
