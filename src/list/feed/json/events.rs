//! JSON as a stream of events that know their lines.
//!
//! It is not read with `serde_json`, which tells no places and refuses what vendors really publish:
//! commas before a closing bracket, comments, raw line breaks in strings, and bytes that are no
//! UTF-8. Commas mean nothing here. A document that is cut short is still refused.

use crate::list::feed::error::FeedError;
use crate::pattern::indicator::count_from;
use crate::text::escape::Escape;
use std::borrow::Cow;

/// As for JSON Lines that are searched. Exports nest a dozen levels.
const DEEPEST: usize = 512;

/// Arrays pass unseen: their items follow their key as one value would. Lines count from 1.
pub trait Listener {
    fn open(&mut self);
    fn key(&mut self, key: &str, line: usize);
    fn string(&mut self, text: &str, line: usize);
    /// A number, `true` or `false`.
    fn other(&mut self, text: &str);
    fn close(&mut self);
}

/// What may come next, unless the array or object ends.
#[derive(Clone, Copy, PartialEq)]
enum Due {
    Item,
    Key,
    Colon,
    Value,
}

/// Sends the events of all documents in `text`, which follow each other as in JSON Lines.
pub fn send(text: &[u8], listener: &mut impl Listener) -> Result<(), FeedError> {
    let (mut tokens, mut open) = (Tokens { rest: text, line: 1 }, Vec::new());
    while let Some(first) = tokens.next_start() {
        let (line, mut outside) = (tokens.line, Due::Item);
        let fault = |cause| FeedError::Json { line, cause };
        let due = open.last_mut().unwrap_or(&mut outside);
        let was_due = std::mem::replace(
            due,
            match *due {
                Due::Item => Due::Item,
                Due::Key => Due::Colon,
                Due::Colon => Due::Value,
                Due::Value => Due::Key,
            },
        );
        let token = tokens.take().ok_or(fault("a string does not end"))?;
        match (first, was_due) {
            (b'"', Due::Key) => listener.key(&decoded(token), line),
            (b':', Due::Colon) => {}
            (b'"', Due::Item | Due::Value) => listener.string(&decoded(token), line),
            (b'[' | b'{', _) if open.len() == DEEPEST => {
                return Err(FeedError::TooDeep { line, deepest: DEEPEST });
            }
            (b'[', Due::Item | Due::Value) => open.push(Due::Item),
            (b'{', Due::Item | Due::Value) => {
                open.push(Due::Key);
                listener.open();
            }
            (b']', Due::Item) => _ = open.pop().ok_or(fault("a bracket closes nothing"))?,
            (b'}', Due::Key) => {
                open.pop();
                listener.close();
            }
            (_, Due::Item | Due::Value) if token == b"null" => {}
            (_, Due::Item | Due::Value) => {
                listener.other(scalar(token).ok_or(fault("a value is due"))?)
            }
            (_, Due::Key) => return Err(fault("a key is due")),
            (_, Due::Colon) => return Err(fault("a colon is due")),
        }
    }
    match open.is_empty() {
        true => Ok(()),
        false => Err(FeedError::Json { line: tokens.line, cause: "it is cut short" }),
    }
}

fn scalar(token: &[u8]) -> Option<&str> {
    str::from_utf8(token)
        .ok()
        .filter(|it| matches!(*it, "true" | "false") || it.parse::<f64>().is_ok())
}

struct Tokens<'a> {
    rest: &'a [u8],
    line: usize,
}

impl<'a> Tokens<'a> {
    /// Moves on to the next token, and returns its first byte.
    fn next_start(&mut self) -> Option<u8> {
        loop {
            let len = match *self.rest {
                [b'\n', ..] => {
                    self.line += 1;
                    1
                }
                [b' ' | b'\t' | b'\r' | b',', ..] => 1,
                // The byte-order mark of a file that was appended.
                [0xef, 0xbb, 0xbf, ..] => 3,
                [b'#', ..] | [b'/', b'/', ..] => count_from(self.rest, 0, |&byte| byte != b'\n'),
                _ => return self.rest.first().copied(),
            };
            self.rest = &self.rest[len..];
        }
    }

    /// Takes a mark, a word, or the inside of a string.
    fn take(&mut self) -> Option<&'a [u8]> {
        let text = self.rest;
        if text[0] != b'"' {
            let len =
                count_from(text, 0, |byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte));
            return self.rest.split_off(..len.max(1));
        }
        let mut at = 1;
        loop {
            at += memchr::memchr3(b'"', b'\\', b'\n', text.get(at..)?)?;
            match text[at] {
                b'"' => break,
                b'\\' => at += 2,
                _ => (at, self.line) = (at + 1, self.line + 1),
            }
        }
        self.rest = &text[at + 1..];
        Some(&text[1..at])
    }
}

/// The `inside` of a string without its escapes. A wrong one, as in `C:\Users`, stays as it is.
fn decoded(inside: &[u8]) -> Cow<'_, str> {
    if !inside.contains(&b'\\') {
        return str::from_utf8(inside).map_or_else(|_| String::from_utf8_lossy(inside), Cow::from);
    }
    let (mut plain, mut rest) = (Vec::with_capacity(inside.len()), inside);
    while let Some(at) = memchr::memchr(b'\\', rest) {
        let escape = Escape::of_json(&rest[at..]).unwrap_or(Escape::of_byte(b'\\', 1));
        plain.extend_from_slice(&rest[..at]);
        plain.extend_from_slice(escape.meaning());
        rest = &rest[at + escape.len..];
    }
    plain.extend_from_slice(rest);
    String::from_utf8_lossy(&plain).into_owned().into()
}
