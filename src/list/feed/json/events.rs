//! JSON as a stream of events that know their place in the text.

use crate::list::feed::error::FeedError;
use serde_core::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use std::fmt;

type Parser<'a> = serde_json::Deserializer<serde_json::de::SliceRead<'a>>;

/// Arrays pass unseen: their items follow their key as one value would.
pub trait Listener {
    fn open(&mut self);
    /// `line` is counted from 1.
    fn key(&mut self, key: &str, line: usize);
    fn string(&mut self, text: &str, line: usize);
    /// A number, `true` or `false`.
    fn other(&mut self, text: &dyn fmt::Display);
    fn close(&mut self);
}

/// Sends the events of all documents in `text`, which follow each other as in JSON Lines.
pub fn send(text: &[u8], listener: &mut impl Listener) -> Result<(), FeedError> {
    let mut parser = Parser::from_slice(text);
    let mut sender = Sender { listener, rest: text, line: 1 };
    sender.send_document(&mut parser)?;
    // The parser's test for the end counts all lines before it when it fails, so it is made twice only.
    if parser.end().is_err() {
        (1..count_documents(text)).try_for_each(|_| sender.send_document(&mut parser))?;
    }
    parser.end().map_err(FeedError::Json)
}

/// How many values `text` has, up to and with the first that is damaged.
fn count_documents(text: &[u8]) -> usize {
    let mut documents = Parser::from_slice(text).into_iter::<de::IgnoredAny>();
    let sound = documents.by_ref().take_while(Result::is_ok).count();
    sound + usize::from(!text[documents.byte_offset()..].trim_ascii().is_empty())
}

struct Sender<'a, L> {
    listener: &'a mut L,
    /// What follows the last string. The parser does not say where it is, but meets each in order.
    rest: &'a [u8],
    line: usize,
}

impl<L: Listener> Sender<'_, L> {
    fn send_document(&mut self, parser: &mut Parser) -> Result<(), FeedError> {
        self.deserialize(parser).map_err(|error| {
            // The parser's own limit has no other sign.
            match error.to_string().starts_with("recursion limit") {
                true => FeedError::TooDeep(error.line()),
                false => FeedError::Json(error),
            }
        })
    }

    /// Moves past the next string, and returns its line.
    fn pass_string(&mut self) -> usize {
        let mut at = 0;
        while let Some(&byte) = self.rest.get(at) {
            (at, self.line) = (at + 1, self.line + usize::from(byte == b'\n'));
            if byte == b'"' {
                break;
            }
        }
        while let Some(len) = self.rest.get(at..).and_then(|it| memchr::memchr2(b'"', b'\\', it)) {
            at += len + 1;
            if self.rest[at - 1] == b'"' {
                break;
            }
            at += 1;
        }
        self.rest = self.rest.get(at..).unwrap_or_default();
        self.line
    }
}

impl<'de, L: Listener> DeserializeSeed<'de> for &mut Sender<'_, L> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de, L: Listener> Visitor<'de> for &mut Sender<'_, L> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_bool<E>(self, value: bool) -> Result<(), E> {
        self.listener.other(&value);
        Ok(())
    }

    fn visit_i64<E>(self, value: i64) -> Result<(), E> {
        self.listener.other(&value);
        Ok(())
    }

    fn visit_u64<E>(self, value: u64) -> Result<(), E> {
        self.listener.other(&value);
        Ok(())
    }

    fn visit_f64<E>(self, value: f64) -> Result<(), E> {
        self.listener.other(&value);
        Ok(())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        let line = self.pass_string();
        self.listener.string(text, line);
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while items.next_element_seed(&mut *self)?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        self.listener.open();
        while members.next_key_seed(Key(&mut *self))?.is_some() {
            members.next_value_seed(&mut *self)?;
        }
        self.listener.close();
        Ok(())
    }
}

struct Key<'a, 'b, L>(&'a mut Sender<'b, L>);

impl<'de, L: Listener> DeserializeSeed<'de> for Key<'_, '_, L> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_str(self)
    }
}

impl<L: Listener> Visitor<'_> for Key<'_, '_, L> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<(), E> {
        let line = self.0.pass_string();
        self.0.listener.key(key, line);
        Ok(())
    }
}
