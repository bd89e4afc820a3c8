//! Matches in a stream, through a buffer of bounded size.

use super::unfinished::first_in_doubt;
use crate::Error;
use crate::engine::Match;
use crate::pattern::literal::{Cursor, Literals, MARGIN};
use std::io::{ErrorKind, Read};

const READ_SIZE: usize = 256 << 10;

pub struct ReaderMatches<'a, R> {
    matcher: &'a Literals,
    /// `None` once it has ended or failed.
    reader: Option<R>,
    failure: Option<Error>,
    cursor: Cursor,
    buffer: Vec<u8>,
    filled: usize,
    /// How much of the stream lies before the buffer.
    dropped: usize,
    /// The cursor has been given the buffer up to here.
    settled: usize,
    from: usize,
}

impl<'a, R: Read> ReaderMatches<'a, R> {
    pub fn new(matcher: &'a Literals, reader: R) -> Self {
        let buffer = vec![0; READ_SIZE + 2 * matcher.lookahead()];
        Self {
            matcher,
            reader: Some(reader),
            failure: None,
            cursor: Cursor::default(),
            buffer,
            filled: 0,
            dropped: 0,
            settled: 0,
            from: 0,
        }
    }

    /// Reads once, and gives the cursor every position that no later byte can matter to.
    fn advance(&mut self, mut reader: R) {
        if self.filled == self.buffer.len() {
            let done = self.settled - MARGIN;
            self.buffer.copy_within(done.., 0);
            (self.filled, self.settled, self.dropped) =
                (self.filled - done, MARGIN, self.dropped + done);
            self.from = self.from.saturating_sub(done);
        }
        let old = self.filled;
        match reader.read(&mut self.buffer[old..]) {
            Ok(0) => {}
            Ok(len) => (self.filled, self.reader) = (old + len, Some(reader)),
            Err(error) if error.kind() == ErrorKind::Interrupted => self.reader = Some(reader),
            Err(error) => self.failure = Some(error.into()),
        }
        let mut end = self.filled;
        if self.reader.is_some() {
            // A live stream's line need not wait for the next one.
            let newline = memchr::memrchr(b'\n', &self.buffer[old..end])
                .filter(|_| !self.matcher.needles.contents.newline);
            end = end
                .saturating_sub(self.matcher.lookahead())
                .max(newline.map_or(self.settled, |at| old + at + 1));
        } else if self.failure.is_some() {
            end = self.settled + first_in_doubt(self.matcher, &self.buffer[self.settled..end]);
        }
        self.matcher.observe(&self.buffer[self.settled..end]);
        self.cursor.start(self.settled..end);
        self.settled = end;
    }
}

impl<R: Read> Iterator for ReaderMatches<'_, R> {
    type Item = Result<Match, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(found) =
                self.cursor.next(self.matcher, &self.buffer[..self.filled], self.from)
            {
                self.from = found.end;
                return Some(Ok(Match {
                    start: self.dropped + found.start,
                    end: self.dropped + found.end,
                    ..found
                }));
            }
            match self.reader.take() {
                Some(reader) => self.advance(reader),
                None => return self.failure.take().map(Err),
            }
        }
    }
}
