//! Driving a codec over its input, from one member to the next.

use super::ahead::Ahead;
use super::codec::{Codec, Fault, damaged};
use crate::source::file::Source;
use crate::source::notes::Notes;
use crate::source::reader::{Lookahead, Reader};
use std::io::{self, Read};

pub struct Decompressor<'a, C: Codec> {
    input: Lookahead<'a>,
    /// It stands where `input` does, unless there are parts ahead.
    codec: C,
    ahead: Ahead<'a, C>,
    source: &'a Source,
    notes: &'a Notes,
    has_begun: bool,
    has_ended: bool,
    fault: Option<Fault>,
}

impl<'a, C: Codec> Decompressor<'a, C> {
    pub fn open(input: Reader<'a>, source: &'a Source, notes: &'a Notes) -> Reader<'a> {
        Box::new(Self {
            input: Lookahead::new(input),
            codec: C::at(Default::default()),
            ahead: Ahead::new(source),
            source,
            notes,
            has_begun: false,
            has_ended: false,
            fault: None,
        })
    }

    /// Goes to the next member, and says whether there is one. Tapes and xz pad with zeros.
    fn find_member(&mut self) -> io::Result<bool> {
        while self.input.peek(1)? == [0] {
            self.input.consume(self.input.buffered().iter().take_while(|&&byte| byte == 0).count());
        }
        match self.input.peek(4)? {
            [] => {}
            head if C::starts_member(head) => return Ok(true),
            _ if C::ALLOWS_TRAILING_BYTES => {
                self.notes.add(format!("trailing bytes after the {} data are ignored", C::NAME));
            }
            _ => self.fault = Some(damaged("other bytes follow its end")),
        }
        Ok(false)
    }

    /// Gets on with the input, and returns how many bytes that gave.
    fn decode(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if self.has_begun && self.codec.is_between_members() && !self.find_member()? {
            self.codec.closing_note().inspect(|&note| self.notes.add(note.into()));
            self.has_ended = true;
            return Ok(0);
        }
        if self.hands_over() {
            return Ok(0);
        }
        self.codec.look_ahead(&mut self.input, self.source);
        loop {
            if let Some(produced) = self.step(output) {
                return Ok(produced + self.decode_buffered(&mut output[produced..]));
            }
            if !self.input.read_more()? {
                self.has_ended = true;
                let is_whole = self.codec.may_end() && self.input.buffered().is_empty();
                self.fault = (!is_whole).then_some(Fault::CutOff);
                return Ok(0);
            }
        }
    }

    /// Goes on with the input that has been read already. Otherwise a log with a member for each
    /// line would be searched a line at a time.
    fn decode_buffered(&mut self, output: &mut [u8]) -> usize {
        let mut produced = 0;
        while produced < output.len() && self.fault.is_none() {
            let has_next_member = || self.input.buffered().get(..4).is_some_and(C::starts_member);
            if self.codec.is_between_members() && !has_next_member() || self.hands_over() {
                break;
            }
            self.codec.look_ahead(&mut self.input, self.source);
            let Some(len) = self.step(&mut output[produced..]) else { break };
            produced += len;
        }
        produced
    }

    /// Leaves the input to other threads if parts can be cut off it here, and says whether it did.
    fn hands_over(&mut self) -> bool {
        let has_parts =
            self.codec.boundary().is_some_and(|here| self.ahead.start(here, &mut self.input));
        if has_parts {
            self.codec.free_memory();
            self.has_begun = true;
        }
        has_parts
    }

    /// Returns how many bytes one step gave, or `None` if it needs more input.
    fn step(&mut self, output: &mut [u8]) -> Option<usize> {
        let step = self.codec.advance(self.input.buffered(), output)?;
        self.input.consume(step.consumed);
        (self.has_begun, self.fault) = (true, step.fault);
        Some(step.produced)
    }
}

impl<C: Codec> Read for Decompressor<'_, C> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let mut produced = 0;
        while produced == 0 && !output.is_empty() {
            if let Some(fault) = &self.fault {
                return Err(io::Error::other(format!("the {} data {fault}", C::NAME)));
            } else if self.has_ended {
                break;
            } else if self.ahead.is_empty() {
                produced = self.decode(output)?;
            } else {
                match self.ahead.read(&mut self.input, &mut self.codec, output) {
                    Ok(len) => produced = len,
                    Err(fault) => self.fault = Some(fault),
                }
            }
        }
        Ok(produced)
    }
}
