//! Readers, as the layers hand them to one another.

use crate::memory::Store;
use std::io::{self, Cursor, ErrorKind, Read};

pub type Reader<'a> = Box<dyn Read + Send + 'a>;

/// Reads start small, as most members of an archive are, and double up to the largest.
const FIRST_READ: usize = 8 << 10;
const LARGEST_READ: usize = 128 << 10;

/// Reads once, at most `size` bytes, onto the end of `buffer`.
pub fn read_more(reader: &mut dyn Read, buffer: &mut Store<u8>, size: usize) -> io::Result<usize> {
    let known = buffer.len();
    buffer.set_len(known + size)?;
    let result = reader.read(&mut buffer[known..]);
    buffer.set_len(known + result.as_ref().unwrap_or(&0))?;
    result
}

pub fn prepend<'a>(head: &[u8], rest: Reader<'a>) -> Reader<'a> {
    Box::new(Cursor::new(head.to_vec()).chain(rest))
}

/// The number that up to eight `bytes` spell, lowest first.
pub fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// A buffered reader that can look any distance ahead. A failed read loses nothing.
pub struct Lookahead<'a> {
    reader: Reader<'a>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    read_size: usize,
    /// It was met while reading ahead, and is due when the bytes before it are used up.
    failure: Option<io::Error>,
}

impl<'a> Lookahead<'a> {
    pub fn new(reader: Reader<'a>) -> Self {
        Self { reader, buffer: Vec::new(), start: 0, end: 0, read_size: FIRST_READ, failure: None }
    }

    /// What has been read and not consumed.
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    pub fn consume(&mut self, len: usize) {
        self.start += len;
    }

    /// Reads once, and says whether that brought anything.
    pub fn read_more(&mut self) -> io::Result<bool> {
        if let Some(error) = self.failure.take() {
            return Err(error);
        }
        // Moving no more bytes than were consumed keeps the cost linear.
        if self.start >= self.end - self.start {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        let limit = self.end + self.read_size;
        self.buffer.resize(self.buffer.len().max(limit), 0);
        let len = self.reader.read(&mut self.buffer[self.end..limit])?;
        self.end += len;
        if len == self.read_size {
            self.read_size = LARGEST_READ.min(2 * len);
        }
        Ok(len > 0)
    }

    /// The same, for bytes that are not needed yet: an error is kept until they are.
    pub fn read_ahead(&mut self) -> bool {
        self.read_more().unwrap_or_else(|error| {
            self.failure = Some(error).filter(|error| error.kind() != ErrorKind::TimedOut);
            false
        })
    }

    /// The next `len` bytes, or all that are left.
    pub fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        while self.buffered().len() < len && self.read_more()? {}
        Ok(&self.buffered()[..len.min(self.end - self.start)])
    }

    /// Consumes `len` bytes, and returns them with up to `overlap` of those that follow.
    pub fn cut_off(&mut self, len: usize, overlap: usize) -> Vec<u8> {
        let (start, end) = (self.start, self.end.min(self.start + len + overlap));
        self.consume(len);
        if len < self.buffered().len().max(4 * LARGEST_READ) {
            return self.buffer[start..end].to_vec();
        }
        // The buffer has grown for these bytes, so it goes with them.
        let rest = self.buffered().to_vec();
        (self.start, self.end) = (0, rest.len());
        let mut bytes = std::mem::replace(&mut self.buffer, rest);
        bytes.truncate(end);
        bytes.drain(..start);
        bytes.shrink_to_fit();
        bytes
    }

    /// Puts `bytes` back in front.
    pub fn unread(&mut self, mut bytes: Vec<u8>) {
        bytes.extend_from_slice(self.buffered());
        (self.start, self.end, self.buffer) = (0, bytes.len(), bytes);
    }
}

impl Read for Lookahead<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if self.buffered().is_empty() && self.failure.is_none() && output.len() >= LARGEST_READ {
            return self.reader.read(output);
        }
        self.peek(1)?;
        let len = self.buffered().read(output)?;
        self.consume(len);
        Ok(len)
    }
}
