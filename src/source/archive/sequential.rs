//! An archive that is read from front to back, while several threads search its members.
//!
//! A small member is copied out, so that the next can be read at once. A large one borrows the input.

use super::member::{Item, Member, Unpack, cut_off};
use crate::source::file::Source;
use crate::source::reader::{Lookahead, Reader};
use std::io::{self, Cursor, Read};
use std::sync::mpsc::{Receiver, Sender, channel};

/// The most that is copied out. From about this size, threads can share one member instead.
const LARGEST_COPY: usize = 1 << 20;

/// The headers of a format.
pub trait Layout: Send {
    /// Reads on to the next member's bytes, or to something to report. An error ends the archive.
    fn next(&mut self, input: &mut Lookahead) -> io::Result<Option<Header>>;
}

pub enum Header {
    Member { name: Vec<u8>, end: Box<dyn End>, unpack: Unpack },
    Damaged(io::Error),
    Note(&'static str),
}

/// Knows where a member's stored bytes end.
pub trait End: Send {
    /// Reads some of them, or returns 0 and leaves `input` at the next header.
    fn read(&mut self, input: &mut Lookahead, output: &mut [u8]) -> io::Result<usize>;
}

/// An end that the header gave.
pub struct Stated {
    pub left: u64,
    pub padding: usize,
}

impl End for Stated {
    fn read(&mut self, input: &mut Lookahead, output: &mut [u8]) -> io::Result<usize> {
        if self.left == 0 {
            let padding = input.peek(std::mem::take(&mut self.padding))?.len();
            input.consume(padding);
            return Ok(0);
        }
        let len = input.take(self.left).read(output)?;
        self.left -= len as u64;
        if len == 0 { Err(cut_off()) } else { Ok(len) }
    }
}

/// The input, while it stands in a member.
struct Body<'a> {
    input: Lookahead<'a>,
    end: Box<dyn End>,
    /// It is told to the member, which may be skipped or end early, and then to the archive.
    failure: Option<String>,
}

impl Read for Body<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if let Some(failure) = &self.failure {
            return Err(io::Error::other(failure.clone()));
        }
        let outcome = self.end.read(&mut self.input, output);
        outcome.inspect_err(|error| self.failure = Some(error.to_string()))
    }
}

/// A body that goes back to the archive when it is dropped.
struct Loan<'a> {
    body: Option<Body<'a>>,
    lender: Sender<Body<'a>>,
}

impl Read for Loan<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let Some(body) = self.body.as_mut().filter(|_| !output.is_empty()) else { return Ok(0) };
        body.read(output)
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.body.take().map(|body| self.lender.send(body));
    }
}

enum Input<'a> {
    AtHeader(Lookahead<'a>),
    Lent(Receiver<Body<'a>>),
    Ended,
}

pub struct Sequential<'a, L> {
    layout: L,
    input: Input<'a>,
    source: &'a Source,
}

impl<'a, L: Layout> Sequential<'a, L> {
    pub fn new(layout: L, input: Reader<'a>, source: &'a Source) -> Self {
        Self { layout, input: Input::AtHeader(Lookahead::new(input)), source }
    }

    /// The input at the next header, unless the archive has ended or is no longer wanted.
    fn take_input(&mut self) -> io::Result<Option<Lookahead<'a>>> {
        let mut body = match std::mem::replace(&mut self.input, Input::Ended) {
            Input::AtHeader(input) => return Ok(Some(input)),
            Input::Lent(loan) if let Ok(body) = loan.recv() => body,
            Input::Lent(_) | Input::Ended => return Ok(None),
        };
        let mut skipped = vec![0; LARGEST_COPY / 8];
        while !self.source.is_closed() {
            if body.read(&mut skipped)? == 0 {
                return Ok(Some(body.input));
            }
        }
        Ok(None)
    }

    fn stored_bytes(&mut self, mut body: Body<'a>) -> Reader<'a> {
        let mut start = Vec::new();
        if let Ok(..LARGEST_COPY) = body.by_ref().take(LARGEST_COPY as u64).read_to_end(&mut start)
        {
            self.input = Input::AtHeader(body.input);
            return Box::new(Cursor::new(start));
        }
        let (lender, loan) = channel();
        self.input = Input::Lent(loan);
        Box::new(Cursor::new(start).chain(Loan { body: Some(body), lender }))
    }

    fn next_item(&mut self) -> io::Result<Option<Item<'a>>> {
        let Some(mut input) = self.take_input()? else { return Ok(None) };
        let item = match self.layout.next(&mut input)? {
            None => return Ok(None),
            Some(Header::Damaged(error)) => Item::Failure(error),
            Some(Header::Note(note)) => Item::Note(note),
            Some(Header::Member { name, end, unpack }) => {
                let stored = self.stored_bytes(Body { input, end, failure: None });
                let stored = Box::new(|| Ok(stored));
                return Ok(Some(Item::Member(Member { name, stored, unpack })));
            }
        };
        self.input = Input::AtHeader(input);
        Ok(Some(item))
    }
}

impl<'a, L: Layout> Iterator for Sequential<'a, L> {
    type Item = Item<'a>;

    fn next(&mut self) -> Option<Item<'a>> {
        self.next_item().unwrap_or_else(|error| Some(Item::Failure(error)))
    }
}
