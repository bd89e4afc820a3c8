//! How one stream is divided into records.

use super::parsed::Parsed;
use crate::text::LineEnds;
use std::ops::Range;

/// Reads one format. All text that it is given starts at a record's start, behind any header.
pub trait Parser: Sync {
    /// The end of a whole record that is last or nearly last in `text`, which goes on. An earlier
    /// call found none in its first `known` bytes. A live stream's records wait for this answer.
    fn last_end(&self, text: &[u8], known: usize) -> Option<usize>;

    /// Adds the records of `text` to the empty `parsed`. `text` ends where a record or the stream does.
    fn parse(&self, text: &[u8], parsed: &mut Parsed);

    /// Appends what is to stand for `value` in place of `text[place]`, which is a searched part,
    /// so that the record keeps its form.
    fn write_value(&self, _text: &[u8], _place: Range<usize>, value: &[u8], out: &mut Vec<u8>) {
        out.extend_from_slice(value);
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
    /// Why matches are likely to be missed in this stream.
    pub note: Option<String>,
}

impl Framing {
    pub fn lines(line_ends: LineEnds) -> Self {
        Self { line_ends, parser: None, header_len: 0, note: None }
    }

    /// Where `text` may be cut; see [`Parser::last_end`].
    pub fn last_end(&self, text: &[u8], known: usize) -> Option<usize> {
        match &self.parser {
            Some(parser) => parser.last_end(text, known),
            None => Some(known + self.line_ends.last_in(&text[known..])? + 1),
        }
    }
}

/// Whether the lines of a text that starts with `head` end in CR alone, as old Mac programs write them.
/// Their cells may still hold newlines, and an editor may have added a last one.
pub fn ends_lines_in_cr(head: &[u8]) -> bool {
    let first_line = &head[..memchr::memchr(b'\n', head).unwrap_or(head.len())];
    let count = |byte, text| memchr::memchr_iter(byte, text).count();
    let inner = count(b'\r', first_line.strip_suffix(b"\r").unwrap_or(first_line));
    inner > 0 && count(b'\r', head) >= 2 * count(b'\n', head) && !head.contains(&0)
}
