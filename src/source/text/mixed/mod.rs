//! Text in which lines of UTF-16 and plain lines alternate.
//!
//! Windows makes such logs: PowerShell's `>>` appends UTF-16, and other programs append bytes. Nothing
//! marks a change, and it may come at an odd offset. Read one way throughout, the other lines hide
//! their needles: behind NUL bytes, or in Chinese characters that were never written.
//!
//! Any plain text is valid UTF-16 too, so each change is judged by evidence, and in doubt the text
//! goes on as it is. Plain text has no NUL, so [`start`] looks around those. UTF-16 seldom has the
//! byte of a newline but in a newline, so [`end`] looks around the others.

mod end;
mod start;
#[cfg(test)]
mod tests;
mod units;

pub use start::{Start, ends_in_crlf, find_start, has_utf16_at_an_end, is_in_binary, start_at};
pub use units::{ByteOrder, has_control, is_plain};

use crate::source::reader::{Lookahead, Reader};
use encoding_rs::Decoder;
use std::io::{self, Cursor, ErrorKind, Read};

/// Reads such text as UTF-8. Its plain lines stay as they are.
pub struct Mixed<'a> {
    input: Lookahead<'a>,
    /// `None` among plain lines.
    utf16: Option<(ByteOrder, Decoder)>,
    decoded: Cursor<Vec<u8>>,
    has_ended: bool,
    /// It is told after the text that was held back for judging.
    failure: Option<io::Error>,
}

impl<'a> Mixed<'a> {
    /// `order` is that of the first line, unless it is plain.
    pub fn new(order: Option<ByteOrder>, input: Reader<'a>) -> Self {
        Self {
            input: Lookahead::new(input),
            utf16: order.map(with_decoder),
            decoded: Cursor::default(),
            has_ended: false,
            failure: None,
        }
    }

    /// Decodes the input that can be judged by now, and says whether that got any further.
    fn step(&mut self) -> bool {
        let (text, decoded) = (self.input.buffered(), self.decoded.get_mut());
        let was_plain = self.utf16.is_none();
        let used = if let Some((order, decoder)) = &mut self.utf16 {
            let end::End { utf16, plain } = end::find_end(text, *order, self.has_ended);
            let is_last = plain > 0 || self.has_ended;
            decoded.resize(decoder.max_utf8_buffer_length(utf16).unwrap_or(0), 0);
            let (_, _, len, _) = decoder.decode_to_utf8(&text[..utf16], decoded, is_last);
            decoded.truncate(len);
            decoded.extend_from_slice(&text[utf16..utf16 + plain]);
            self.utf16.take_if(|_| is_last);
            utf16 + plain
        } else {
            let plain = match find_start(text, 0, self.has_ended) {
                Start::At(at, order) => {
                    self.utf16 = Some(with_decoder(order));
                    at
                }
                Start::Undecided(line) => line,
                Start::None if self.has_ended => text.len(),
                Start::None => start::judged_len(text),
            };
            decoded.extend_from_slice(&text[..plain]);
            plain
        };
        self.input.consume(used);
        used > 0 || was_plain != self.utf16.is_none()
    }
}

fn with_decoder(order: ByteOrder) -> (ByteOrder, Decoder) {
    (order, order.encoding().new_decoder_with_bom_removal())
}

impl Read for Mixed<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = self.decoded.read(output)?;
            if len > 0 || output.is_empty() {
                return Ok(len);
            }
            self.decoded.get_mut().clear();
            self.decoded.set_position(0);
            if self.step() {
                continue;
            }
            if self.has_ended {
                return self.failure.take().map_or(Ok(0), Err);
            }
            match self.input.read_more() {
                Ok(has_more) => self.has_ended = !has_more,
                Err(pause) if pause.kind() == ErrorKind::TimedOut => return Err(pause),
                Err(error) => (self.has_ended, self.failure) = (true, Some(error)),
            }
        }
    }
}
