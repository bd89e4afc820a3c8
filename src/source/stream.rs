//! The named streams of text that one opened file holds.

use super::decode::{Reader, unwrap};
use super::{Reading, Source};
use crate::memory::Store;
use std::io::{self, Cursor, Read};
use std::ops::ControlFlow;

/// One text, unwrapped.
pub struct Stream<'a> {
    /// The file that it comes out of.
    pub source: &'a Source,
    /// `None` if the text is the file's mapping.
    pub(super) reader: Option<Reader<'a>>,
    /// Whether the text differs from the file's bytes.
    pub is_decoded: bool,
}

/// Is given a stream's name, the stream, and the buffer that holds its first bytes.
pub type Visit<'a> = dyn FnMut(&[u8], io::Result<Stream>, &mut Store<u8>) -> ControlFlow<()> + 'a;

/// Calls `visit` for each stream in `source`, which is called `name`, until it says to stop.
pub fn each_stream(
    source: &Source,
    name: &[u8],
    reading: &Reading,
    buffer: &mut Store<u8>,
    visit: &mut Visit,
) -> ControlFlow<()> {
    let stream = Stream::open(source, reading, buffer);
    visit(name, stream, buffer)
}

impl<'a> Stream<'a> {
    /// The text that `reader` makes from `source` and perhaps others.
    pub fn of_reader(source: &'a Source, reader: Reader<'a>) -> Self {
        Self { source, reader: Some(reader), is_decoded: true }
    }

    /// All of a stream that is not mapped, and whose first bytes are `head`.
    pub fn into_reader(self, head: &[u8]) -> impl Read + Send + use<'a> {
        Cursor::new(head.to_vec()).chain(self.reader.unwrap_or(Box::new(io::empty())))
    }

    /// All of `source` as one text, whose first bytes are left in `buffer`.
    pub fn open(source: &'a Source, reading: &Reading, buffer: &mut Store<u8>) -> io::Result<Self> {
        buffer.set_len(0)?;
        if source.is_mapped() {
            return Ok(Self { source, reader: None, is_decoded: false });
        }
        let (reader, is_decoded) =
            unwrap(Box::new(source.tap(source.size())), buffer, &reading.for_size(source.size()))?;
        Ok(Self { source, reader: Some(reader), is_decoded })
    }
}
