//! Other encodings to UTF-8.

use super::guess::{is_text_in_utf16, is_text_in_utf32};
use super::mixed::{ByteOrder, Mixed};
use crate::source::reader::Reader;
use crate::source::reading::Reading;
use encoding_rs::{Decoder, Encoding, UTF_8};
use std::io::{self, BufRead, BufReader, Cursor, Read};

const BUFFER_SIZE: usize = 64 << 10;

/// Whether `head` starts with a byte-order mark of UTF-16, or one of UTF-32 that starts the same.
pub fn is_marked_utf16(head: &[u8]) -> bool {
    matches!(head, [0xff, 0xfe, ..] | [0xfe, 0xff, ..])
}

/// The encoding that text starting with `head` is to be turned from. A mark outranks the user's word,
/// but one binary file in 32,768 starts like one by chance.
pub fn encoding_of(head: &[u8], reading: &Reading) -> io::Result<Option<&'static Encoding>> {
    if reading.detect && is_text_in_utf32(head) {
        return Err(io::Error::other(
            "UTF-32 is not supported; convert it with iconv, or search its bytes with --raw",
        ));
    }
    let marked = Encoding::for_bom(head).filter(|_| reading.detect).map(|(encoding, _)| encoding);
    let is_text = |&marked: &&'static Encoding| {
        reading.encoding.is_some()
            || ByteOrder::of(marked).is_none_or(|order| is_text_in_utf16(head, order))
    };
    Ok(marked.filter(is_text).or(reading.encoding).filter(|&encoding| encoding != UTF_8))
}

/// `input`, which is in `encoding`, as UTF-8.
pub fn transcoded<'a>(
    encoding: &'static Encoding,
    input: Reader<'a>,
    reading: &Reading,
) -> Reader<'a> {
    match ByteOrder::of(encoding).filter(|_| reading.reads_mixed()) {
        Some(order) => Box::new(Mixed::new(Some(order), input)),
        None => Box::new(Transcoder::new(encoding, input)),
    }
}

struct Transcoder<'a> {
    input: BufReader<Reader<'a>>,
    /// `None` once the input has ended.
    decoder: Option<Decoder>,
    decoded: Cursor<Vec<u8>>,
}

impl<'a> Transcoder<'a> {
    fn new(encoding: &'static Encoding, input: Reader<'a>) -> Self {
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
