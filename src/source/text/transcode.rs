//! Other encodings to UTF-8.

use crate::source::reader::Reader;
use crate::source::reading::Reading;
use encoding_rs::{Decoder, Encoding, UTF_8};
use std::io::{self, BufRead, BufReader, Cursor, Read};

const BUFFER_SIZE: usize = 64 << 10;

/// The encoding that text starting with `head` is to be turned from. A mark outranks the user's word.
pub fn encoding_of(head: &[u8], reading: &Reading) -> io::Result<Option<&'static Encoding>> {
    if reading.detect && (head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff")) {
        return Err(io::Error::other(
            "UTF-32 is not supported; convert it with iconv, or search its bytes with --raw",
        ));
    }
    let marked = Encoding::for_bom(head).filter(|_| reading.detect).map(|(encoding, _)| encoding);
    Ok(marked.or(reading.encoding).filter(|&encoding| encoding != UTF_8))
}

pub struct Transcoder<'a> {
    input: BufReader<Reader<'a>>,
    /// `None` once the input has ended.
    decoder: Option<Decoder>,
    decoded: Cursor<Vec<u8>>,
}

impl<'a> Transcoder<'a> {
    pub fn new(encoding: &'static Encoding, input: Reader<'a>) -> Self {
        let decoder = Some(encoding.new_decoder_with_bom_removal());
        Self {
            input: BufReader::with_capacity(BUFFER_SIZE, input),
            decoder,
            decoded: Cursor::default(),
        }
    }
}

impl Read for Transcoder<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = self.decoded.read(output)?;
            let (0, Some(decoder)) = (len, &mut self.decoder) else { return Ok(len) };
            let input = self.input.fill_buf()?;
            let decoded = self.decoded.get_mut();
            decoded
                .resize(decoder.max_utf8_buffer_length(input.len()).unwrap_or(4 * BUFFER_SIZE), 0);
            let (_, consumed, produced, _) =
                decoder.decode_to_utf8(input, decoded, input.is_empty());
            decoded.truncate(produced);
            self.decoded.set_position(0);
            if input.is_empty() {
                self.decoder = None;
            }
            self.input.consume(consumed);
        }
    }
}
