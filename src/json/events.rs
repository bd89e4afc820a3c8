//! Whole documents as a stream of events that know their lines. The reading is a forgiving one, but
//! a document that is cut short is still refused.

use super::fault::{DEEPEST, Fault};
use super::reader::{FORGIVING, Next, Quoted, Reader, Token};
use crate::arch::Cpu;
use crate::arch::cells::StringStops;
use crate::text::escape::Escape;
use std::borrow::Cow;

/// Arrays pass unseen: their items follow their key as one value would. Lines count from 1.
pub trait Listener {
    fn open(&mut self);
    fn key(&mut self, key: &str, line: usize);
    fn string(&mut self, text: &str, line: usize);
    /// A number, `true` or `false`.
    fn other(&mut self, text: &str);
    fn close(&mut self);
}

/// Sends the events of all documents in `text`, which follow each other as in JSON Lines.
pub fn send(text: &[u8], listener: &mut impl Listener) -> Result<(), Fault> {
    let mut stops = StringStops::default();
    stops.mark(Cpu::default(), text, [b'"'; 2]);
    let reader = Reader::of_documents(text, 0, &stops);
    let mut sender = Sender { reader, listener, line: 0, next_line: 0 };
    let mut next = reader.token(0);
    while next.at < text.len() {
        next = reader.token(sender.value(next, DEEPEST)?);
    }
    Ok(())
}

struct Sender<'a, L> {
    reader: Reader<'a, FORGIVING>,
    listener: &'a mut L,
    /// The number of the last line that was asked for, and the start of the one after it.
    line: usize,
    next_line: usize,
}

impl<'a, L: Listener> Sender<'a, L> {
    /// Sends the value at `start`, and returns its end.
    fn value(&mut self, start: Token, depth: usize) -> Result<usize, Fault> {
        let reader = self.reader;
        match start.byte {
            b'"' => {
                let string = reader.string(start.at)?;
                let (text, line) = self.text_and_line(&string);
                self.listener.string(&text, line);
                Ok(string.inside.end + 1)
            }
            b'[' => self.array(start.at, reader.descend(start.at, depth)?),
            b'{' => self.object(start.at, reader.descend(start.at, depth)?),
            _ => {
                let end = reader.scalar_end(start.at)?;
                if start.byte != b'n' {
                    self.listener.other(&String::from_utf8_lossy(&reader.text[start.at..end]));
                }
                Ok(end)
            }
        }
    }

    fn array(&mut self, open: usize, depth: usize) -> Result<usize, Fault> {
        let mut next = self.reader.first(open, b']');
        loop {
            let end = match next {
                Next::Member(item) => self.value(item, depth)?,
                Next::End(end) => return Ok(end),
            };
            next = self.reader.next(end, b']')?;
        }
    }

    fn object(&mut self, open: usize, depth: usize) -> Result<usize, Fault> {
        self.listener.open();
        let mut next = self.reader.first(open, b'}');
        loop {
            let (key, value) = match next {
                Next::Member(member) => self.reader.key(member)?,
                Next::End(end) => {
                    self.listener.close();
                    return Ok(end);
                }
            };
            let (key, line) = self.text_and_line(&key);
            self.listener.key(&key, line);
            let end = self.value(value, depth)?;
            next = self.reader.next(end, b'}')?;
        }
    }

    fn text_and_line(&mut self, string: &Quoted) -> (Cow<'a, str>, usize) {
        let text = self.reader.text;
        while self.next_line <= string.inside.start {
            let rest = &text[self.next_line..];
            self.next_line += memchr::memchr(b'\n', rest).unwrap_or(rest.len()) + 1;
            self.line += 1;
        }
        let inside = &text[string.inside.clone()];
        let decoded = if string.has_escapes {
            String::from_utf8_lossy(&decoded(inside)).into_owned().into()
        } else {
            str::from_utf8(inside).map_or_else(|_| String::from_utf8_lossy(inside), Cow::from)
        };
        (decoded, self.line)
    }
}

/// The `inside` of a string without its escapes. A wrong one, as in `C:\Users`, stays as it is.
fn decoded(mut inside: &[u8]) -> Vec<u8> {
    let mut plain = Vec::with_capacity(inside.len());
    while let Some(at) = memchr::memchr(b'\\', inside) {
        let escape = Escape::of_json(&inside[at..]);
        plain.extend_from_slice(&inside[..at]);
        plain.extend_from_slice(escape.as_ref().map_or(br"\", Escape::meaning));
        inside = &inside[at + escape.map_or(1, |escape| escape.len)..];
    }
    plain.extend_from_slice(inside);
    plain
}
