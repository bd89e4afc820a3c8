//! The settings for reading, and the limit on a line.

use encoding_rs::Encoding;
use std::io;

/// How bytes are read.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    /// Recognise compressed data and UTF-16.
    pub detect: bool,
    /// Archives are opened, and their members searched.
    pub archives: bool,
    /// The text is passed on, so what cannot be read as text is refused.
    pub fails_closed: bool,
    /// The needles are searched for in UTF-16 too, at any offset.
    pub finds_utf16: bool,
    /// NUL ends the records, so it is no sign of UTF-16.
    pub ends_lines_at_nul: bool,
    pub encoding: Option<&'static Encoding>,
    /// The longest line that is taken from a stream.
    pub max_line_size: usize,
    /// About how much of a mapped file one thread takes at a time.
    pub chunk_size: usize,
}

impl Default for Reading {
    fn default() -> Self {
        Self {
            detect: true,
            archives: false,
            fails_closed: false,
            finds_utf16: false,
            ends_lines_at_nul: false,
            encoding: None,
            max_line_size: 1 << 30,
            chunk_size: 1 << 20,
        }
    }
}

impl Reading {
    /// Whether lines in UTF-16 and plain lines are told apart within one text.
    pub(super) fn reads_mixed(&self) -> bool {
        self.detect && !self.ends_lines_at_nul
    }

    /// What is read must still be in the second-level cache when it is searched.
    pub(super) fn read_size(&self) -> usize {
        self.chunk_size.div_ceil(4)
    }

    /// The same, with reads no larger than a file of `size` bytes needs: a buffer's pages are not free.
    pub(super) fn for_size(self, size: Option<u64>) -> Self {
        let enough = size.map_or(u64::MAX, |size| 4 * (size.min(1 << 40) + 1).max(8 << 10));
        Self { chunk_size: (self.chunk_size as u64).min(enough) as usize, ..self }
    }
}

/// The encoding that the WHATWG Encoding Standard calls `name`, with or without its hyphens.
pub fn encoding_named(name: &str) -> Option<&'static Encoding> {
    let spellings = [name.to_owned(), name.replace(['-', '_'], ""), name.replace('_', "-")];
    spellings.iter().find_map(|name| Encoding::for_label_no_replacement(name.as_bytes()))
}

pub fn too_long(limit: usize) -> io::Error {
    io::Error::other(format!(
        "a line is longer than {limit} bytes; --max-line-size raises the limit"
    ))
}

/// The start of the first line in `text` that is longer than `limit`, ended or not.
pub fn first_overlong(
    text: &[u8],
    limit: usize,
    last_end: impl Fn(&[u8]) -> Option<usize>,
) -> Option<usize> {
    let mut start = 0;
    while text.len() - start > limit {
        let Some(end) = last_end(&text[start..=start + limit]) else { return Some(start) };
        start += end + 1;
    }
    None
}
