//! Telling by content what a stream is wrapped in, and unwrapping it.

use super::Reading;
use super::decompress::{Decompressor, Format};
use super::transcode::{Transcoder, encoding_of};
use crate::memory::Store;
use std::io::{self, Cursor, Read};

/// An archive may hold an archive, and some hold themselves.
const MOST_LAYERS: usize = 4;

pub type Reader<'a> = Box<dyn Read + Send + 'a>;

/// Whether data that starts with `head` is searched as it is.
pub fn is_plain(head: &[u8], reading: &Reading) -> bool {
    !(reading.detect && Format::of(head).is_some())
        && matches!(encoding_of(head, reading), Ok(None))
}

/// Reads once, at most `size` bytes, onto the end of `buffer`.
pub fn read_more(reader: &mut dyn Read, buffer: &mut Store<u8>, size: usize) -> io::Result<usize> {
    let known = buffer.len();
    buffer.set_len(known + size)?;
    let result = reader.read(&mut buffer[known..]);
    buffer.set_len(known + result.as_ref().unwrap_or(&0))?;
    result
}

/// Returns the reader of the text inside `reader`, and whether anything was unwrapped. The text's
/// first bytes are left on the end of `buffer`.
pub fn unwrap<'a>(
    mut reader: Reader<'a>,
    buffer: &mut Store<u8>,
    reading: &Reading,
) -> io::Result<(Reader<'a>, bool)> {
    let from = buffer.len();
    for layer in 0..=MOST_LAYERS {
        // A live stream is waited for only while it might still turn out to be wrapped.
        while is_undecided(&buffer[from..])
            && read_more(&mut reader, buffer, reading.read_size())? > 0
        {}
        let head = &buffer[from..];
        let (format, encoding) =
            (Format::of(head).filter(|_| reading.detect), encoding_of(head, reading)?);
        if format.is_none() && encoding.is_none() {
            return Ok((reader, layer > 0));
        }
        reader = Box::new(Cursor::new(head.to_vec()).chain(reader));
        buffer.set_len(from)?;
        if let Some(format) = format {
            reader = Box::new(Decompressor::new(format, reader)?);
        } else if let Some(encoding) = encoding {
            return Ok((Box::new(Transcoder::new(encoding, reader)), true));
        }
    }
    Err(io::Error::other(format!(
        "compressed more than {MOST_LAYERS} times over; --raw searches it as it is"
    )))
}

fn is_undecided(head: &[u8]) -> bool {
    let marks: [&[u8]; 3] = [b"\xff\xfe\0\0", b"\xfe\xff", b"\0\0\xfe\xff"];
    Format::may_begin_with(head)
        || marks.iter().any(|mark| head.len() < mark.len() && mark.starts_with(head))
}
