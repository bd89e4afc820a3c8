//! Finding the records in a stream of JSON documents, as it arrives.
//!
//! No byte of JSON shows how deep it lies, so this is the one step that goes through a stream in
//! order. It therefore does little: a record is passed by counting its brackets with vectors, and is
//! checked later, on any thread. Only the text outside the records, of which there is little, is
//! read token by token. Each byte is looked at once, however the stream is cut.

use crate::arch::cells::{Nesting, Reached};
use crate::arch::{Cpu, count_either};
use crate::json::path::all_below;
use crate::json::{Cause, DEEPEST, Fault, scalar_len};
use crate::record::columns::json_values::first_value_end;
use crate::record::error::too_long;
use crate::record::framing::Cutter;
use crate::record::{Outline, RecordError, Spelling};
use crate::text::BYTE_ORDER_MARK;
use std::ops::Range;

/// Text without a record is cut once it is this long, unless it is passed on: a cut might then hide a
/// needle. Less stays with the next record, so that the record before is seen to be its neighbour.
const LONG_GAP: usize = 1 << 20;

/// An error about a path lists no more keys.
const MOST_LISTED: usize = 20;

/// RFC 7464 puts it before each document.
const RECORD_SEPARATOR: u8 = 0x1e;

/// What is left of the path at some value, as the lengths of its tails. There may be several under `**`.
type Tails = Vec<usize>;

/// An array or object that is open, and is no record.
enum Frame {
    Object(Tails),
    Array(Tails),
    /// The array at the path.
    Records,
}

/// What may come next.
#[derive(Clone, Copy, PartialEq)]
enum Due {
    Value,
    ValueOrEnd,
    Key,
    KeyOrEnd,
    Colon,
    CommaOrEnd,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Record,
    Key,
    OtherValue,
}

/// A key or a value whose end has not been found yet.
#[derive(Clone, Copy)]
struct Pending {
    start: usize,
    role: Role,
    nesting: Nesting,
}

/// Its positions count from the start of the text that has not been taken yet.
pub struct Splitter {
    path: Vec<u8>,
    longest: usize,
    passes_all: bool,
    cpu: Cpu,
    frames: Vec<Frame>,
    due: Due,
    /// Of the value that follows the last key.
    member_tails: Tails,
    pending: Option<Pending>,
    /// How far the text has been read, and the last place where it may be cut.
    at: usize,
    cut: usize,
    records: Vec<Range<usize>>,
    lines_taken: usize,
    has_document: bool,
    has_arrived: bool,
    top_keys: Vec<String>,
    error: Option<String>,
}

impl Splitter {
    pub fn new(path: Vec<u8>, longest: usize, passes_all: bool, cpu: Cpu) -> Self {
        let (frames, member_tails, records, top_keys) = Default::default();
        Self {
            path,
            longest,
            passes_all,
            cpu,
            frames,
            due: Due::Value,
            member_tails,
            pending: None,
            at: 0,
            cut: 0,
            records,
            lines_taken: 0,
            has_document: false,
            has_arrived: false,
            top_keys,
            error: None,
        }
    }

    /// Reads on, to the end of `text` or to what is wrong with it. Unless it `is_all`, more may follow.
    fn read(&mut self, text: &[u8], is_all: bool) {
        let line = |this: &Self, at| {
            1 + this.lines_taken + count_either(this.cpu, text, 0..at, [b'\n'; 2])
        };
        let (at, cause) = match self.read_tokens(text, is_all) {
            Err(Stop::Damaged(Fault { at, cause })) => (at, damaged(cause)),
            Err(Stop::TooLong(at)) => (at, too_long(self.longest)),
            Ok(()) => {
                let passed = self.pending.map_or(self.at, |pending| pending.start);
                if self.frames.is_empty() && (self.passes_all || is_all)
                    || !self.passes_all && self.cut == 0 && passed > LONG_GAP
                {
                    self.cut = passed;
                }
                if !self.passes_all || passed - self.cut <= self.longest {
                    return;
                }
                let cause = "the text between two records is longer than --max-line-size allows";
                (self.cut, cause.into())
            }
        };
        self.error = Some(format!("line {}: {cause}", line(self, at)));
    }

    fn read_tokens(&mut self, text: &[u8], is_all: bool) -> Result<(), Stop> {
        loop {
            if self.pending.is_some() && !self.read_pending(text, is_all)? {
                return Ok(());
            }
            self.at += text[self.at..].iter().take_while(|byte| b" \n\r\t".contains(byte)).count();
            match &text[self.at..] {
                [] => return Ok(()),
                [RECORD_SEPARATOR, ..] if self.frames.is_empty() => self.at += 1,
                rest @ [0xef, ..]
                    if self.frames.is_empty() && rest.starts_with(BYTE_ORDER_MARK) =>
                {
                    self.at += BYTE_ORDER_MARK.len();
                }
                rest @ [0xef, ..] if !is_all && rest.len() < BYTE_ORDER_MARK.len() => return Ok(()),
                &[byte, ..] => {
                    self.read_mark(byte).map_err(|cause| Fault { at: self.at, cause })?
                }
            }
        }
    }

    /// Acts on the first `byte` of a token.
    fn read_mark(&mut self, byte: u8) -> Result<(), Cause> {
        let in_object = matches!(self.frames.last(), Some(Frame::Object(_)));
        let closing = if in_object { b'}' } else { b']' };
        self.due = match (self.due, byte) {
            (Due::CommaOrEnd, b',') if in_object => Due::Key,
            (Due::CommaOrEnd, b',') | (Due::Colon, b':') => Due::Value,
            (Due::CommaOrEnd | Due::KeyOrEnd | Due::ValueOrEnd, _) if byte == closing => {
                self.frames.pop();
                self.due_after_value()
            }
            (Due::Value | Due::ValueOrEnd, _) => return self.begin_value(byte),
            (Due::Key | Due::KeyOrEnd, b'"') => return self.begin(Role::Key),
            (Due::Key | Due::KeyOrEnd, _) => return Err(Cause::NoKey),
            (Due::Colon, _) => return Err(Cause::NoColon),
            (Due::CommaOrEnd, _) => return Err(Cause::NoComma),
        };
        self.at += 1;
        Ok(())
    }

    fn due_after_value(&self) -> Due {
        if self.frames.is_empty() { Due::Value } else { Due::CommaOrEnd }
    }

    fn begin_value(&mut self, byte: u8) -> Result<(), Cause> {
        let whole = [self.path.len()];
        let tails = match self.frames.last() {
            Some(Frame::Records) => return self.begin(Role::Record),
            Some(Frame::Object(_)) => &self.member_tails[..],
            Some(Frame::Array(tails)) => tails,
            None => &whole,
        };
        let is_at_path = tails.contains(&0);
        (self.has_document, self.has_arrived) = (true, self.has_arrived || is_at_path);
        let (frame, due) = match (byte, is_at_path) {
            (b'[', true) => (Frame::Records, Due::ValueOrEnd),
            (_, true) => return self.begin(Role::Record),
            (b'[', false) => (Frame::Array(tails.to_vec()), Due::ValueOrEnd),
            (b'{', false) => (Frame::Object(tails.to_vec()), Due::KeyOrEnd),
            (_, false) => return self.begin(Role::OtherValue),
        };
        if self.frames.len() == DEEPEST {
            return Err(Cause::TooDeep);
        }
        self.frames.push(frame);
        (self.due, self.at) = (due, self.at + 1);
        Ok(())
    }

    fn begin(&mut self, role: Role) -> Result<(), Cause> {
        self.pending = Some(Pending { start: self.at, role, nesting: Nesting::default() });
        Ok(())
    }

    /// Reads on in the pending token, and says whether it has ended.
    fn read_pending(&mut self, text: &[u8], is_all: bool) -> Result<bool, Stop> {
        let Some(Pending { start, role, nesting }) = &mut self.pending else { return Ok(true) };
        let (start, role) = (*start, *role);
        // Nothing is read beyond the limit, so the error does not depend on how much has arrived.
        let text = &text[..text.len().min(start.saturating_add(self.longest).saturating_add(1))];
        let is_all = is_all && text.len() - start <= self.longest;
        let reached = match text[start] {
            b'{' | b'[' | b'"' => nesting.read(self.cpu, text, self.at),
            _ => scalar_end(text, start, self.at, is_all)?,
        };
        self.at = match reached {
            Reached::End(end) => end,
            Reached::EndOfText if !is_all => text.len(),
            Reached::EndOfText => return Err(self.fault_in(text, start..text.len())),
            Reached::BreakInString(at) => return Err(self.fault_in(text, start..at + 1)),
        };
        if self.at - start > self.longest {
            return Err(self.fault_in(text, start..self.at));
        } else if reached == Reached::EndOfText {
            return Ok(false);
        }
        if role != Role::Record && text[start..self.at].contains(&b'\\') {
            let checked = first_value_end(&text[start..self.at], self.cpu);
            checked.map_err(|fault| Fault { at: start + fault.at, ..fault })?;
        }
        (self.pending, self.due) = (None, self.due_after_value());
        match role {
            Role::Record => {
                self.records.push(start..self.at);
                self.cut = self.at;
            }
            Role::Key => self.follow_key(&text[start + 1..self.at - 1]),
            Role::OtherValue => {}
        }
        Ok(true)
    }

    /// What is wrong with the value that starts `read`. Brackets cannot tell where, once a quote is lost.
    fn fault_in(&self, text: &[u8], read: Range<usize>) -> Stop {
        let allowed = &text[read.start..][..read.len().min(self.longest)];
        let is_too_long = allowed.len() < read.len();
        match first_value_end(allowed, self.cpu) {
            // The limit itself may have cut a string, a word or an escape.
            Err(fault) if !is_too_long || !fault.may_be_at_end(allowed) => {
                Stop::Damaged(Fault { at: read.start + fault.at, ..fault })
            }
            _ => Stop::TooLong(read.start),
        }
    }

    fn follow_key(&mut self, written: &[u8]) {
        let Some(Frame::Object(tails)) = self.frames.last() else { return };
        let mut key = Vec::new();
        if !tails.is_empty() {
            Spelling::Json.decode(written, &mut key);
        }
        let paths: Vec<_> = tails.iter().map(|len| &self.path[self.path.len() - len..]).collect();
        let left = all_below(&paths, &key).unwrap_or(paths);
        (self.member_tails, self.due) = (left.iter().map(|path| path.len()).collect(), Due::Colon);
        if self.frames.len() == 1 && !self.has_arrived && self.top_keys.len() < MOST_LISTED {
            let shown = format!("'{:.60}'", String::from_utf8_lossy(&key));
            if !self.top_keys.contains(&shown) {
                self.top_keys.push(shown);
            }
        }
    }
}

/// Why a stream cannot be read any further.
enum Stop {
    Damaged(Fault),
    /// The start of a value that is too long.
    TooLong(usize),
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Damaged(fault)
    }
}

/// How far the number or word at `start` reaches, which is known not to end before `from`.
fn scalar_end(text: &[u8], start: usize, from: usize, is_all: bool) -> Result<Reached, Fault> {
    let is_of_scalar = |byte: &&u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
    let end = from + text[from..].iter().take_while(is_of_scalar).count();
    if end == text.len() && !is_all {
        Ok(Reached::EndOfText)
    } else if scalar_len(&text[start..end]) == Some(end - start) {
        Ok(Reached::End(end))
    } else {
        Err(Fault { at: start, cause: Cause::NoValue })
    }
}

pub fn damaged(cause: Cause) -> String {
    format!("this is not JSON, or it is damaged: {cause}")
}

impl Cutter for Splitter {
    fn last_end(&mut self, text: &[u8]) -> Option<usize> {
        if self.error.is_none() && self.at <= text.len() {
            self.read(text, false);
        }
        let cut = if self.error.is_some() { text.len() } else { self.cut };
        (0 < cut && cut <= text.len()).then_some(cut)
    }

    fn take(&mut self, chunk: &[u8]) -> Outline {
        if self.error.is_none() && self.cut != chunk.len() && self.at <= chunk.len() {
            self.read(chunk, true);
        }
        let (len, mut records) = (chunk.len(), std::mem::take(&mut self.records));
        records.retain(|record| record.end <= len);
        self.records.reserve(records.len());
        self.lines_taken += count_either(self.cpu, chunk, 0..len, [b'\n'; 2]);
        self.at = self.at.saturating_sub(len);
        self.pending
            .iter_mut()
            .for_each(|pending| pending.start = pending.start.saturating_sub(len));
        Outline { records, end: std::mem::take(&mut self.cut).min(len) }
    }

    fn error(&self, has_ended: bool) -> Option<RecordError> {
        let cause = match &self.error {
            Some(cause) => cause.clone(),
            None if !has_ended => return None,
            None if !self.frames.is_empty() => {
                format!("line {}: {}", self.lines_taken + 1, damaged(Cause::CutShort))
            }
            None if self.has_arrived || !self.has_document => return None,
            None => {
                let path = String::from_utf8_lossy(&self.path);
                let listing =
                    if self.top_keys.is_empty() { "" } else { "; the keys at the top are " };
                format!("nothing is at the path '{path}'{listing}{}", self.top_keys.join(", "))
            }
        };
        Some(RecordError(cause))
    }
}
