//! Other encodings to UTF-8.

use super::Reading;
use super::decode::Reader;
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};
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

/// The kind of UTF-16 that `head` looks like, though it has no mark: its zero bytes are nearly all
/// on one side of a pair, beside ASCII text.
pub fn guess_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let head = &head[..head.len().min(1024)];
    let pairs = memchr::memchr(0, head).and(Some(head.as_chunks::<2>().0))?;
    let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let with_zero = pairs.iter().filter(|pair| pair.contains(&0)).count();
    let fits = |zero: usize| {
        let count = pairs.iter().filter(|pair| pair[zero] == 0 && is_text(pair[1 - zero])).count();
        count >= 3 && count * 10 >= with_zero * 9 && count * 16 >= pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(zero, _)| fits(zero))
        .map(|(_, encoding)| encoding)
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
