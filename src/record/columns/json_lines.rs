//! JSON Lines, of which the values at some paths are searched.
//!
//! `serde_json` would check and decode every string of a line. This steps over those that no path
//! asks for, from one marked byte to the next, and leaves only the wanted escapes to it.

use crate::arch::Cpu;
use crate::arch::cells::{BLOCK, StringStops, prefetch_next_block};
use crate::record::{Parsed, Parser, Parts, Spelling};
use crate::text::{BYTE_ORDER_MARK, LineEnds};
use std::ops::Range;

/// Each level is a call. `serde_json` stops at 128, and `jq` at 256.
const DEEPEST: usize = 512;

pub struct JsonLines {
    /// Keys joined by dots. A key may hold dots itself.
    pub paths: Vec<Vec<u8>>,
    pub line_ends: LineEnds,
    pub cpu: Cpu,
}

/// Reads the values in some whole lines. Each step returns where it ended, or `None` if it is not JSON.
struct Walker<'a> {
    /// Up to the end of those lines.
    text: &'a [u8],
    /// Where they start, which is where `stops` counts from.
    base: usize,
    stops: &'a StringStops,
    line_ends: LineEnds,
    parts: &'a mut Parts,
}

impl Walker<'_> {
    #[inline(always)]
    fn skip_space(&self, mut at: usize) -> (usize, u8) {
        loop {
            match self.text.get(at).copied().unwrap_or(0) {
                byte @ b'!'.. => return (at, byte),
                b' ' => at += 1,
                byte @ (b'\t' | b'\r' | b'\n') if !self.line_ends.is_end(byte) => at += 1,
                byte => return (at, byte),
            }
        }
    }

    /// The position of the quote that ends the string which starts at `at`, and whether it has escapes.
    #[inline(always)]
    fn string_end(&self, at: usize) -> Option<(usize, bool)> {
        let (mut from, mut has_escapes) = (at + 1, false);
        loop {
            let stop = self.base + self.stops.next(from - self.base);
            match *self.text.get(stop)? {
                b'"' => return Some((stop, has_escapes)),
                b'\\' if b"\"\\/bfnrtu".contains(self.text.get(stop + 1)?) => {
                    (from, has_escapes) = (stop + 2, true)
                }
                _ => return None,
            }
        }
    }

    /// Reads the value that starts with `byte` at `at`. `paths` are what is left of those that lead to it.
    #[inline(always)]
    fn value(&mut self, (at, byte): (usize, u8), paths: &[&[u8]], depth: usize) -> Option<usize> {
        let is_wanted = paths.iter().any(|path| path.is_empty());
        match byte {
            b'"' => {
                let (end, has_escapes) = self.string_end(at)?;
                if is_wanted && has_escapes {
                    let value = decode(&self.text[at..=end])?;
                    self.parts.push_with(at + 1..end, Spelling::Decoded, |out| out.extend(value));
                } else if is_wanted {
                    self.parts.push(self.text, at + 1..end);
                }
                Some(end + 1)
            }
            b'{' => self.object(at, paths, depth.checked_sub(1)?),
            b'[' => self.array(at, paths, depth.checked_sub(1)?),
            _ => {
                let end = at + scalar_len(&self.text[at..])?;
                if is_wanted {
                    self.parts.push(self.text, at..end);
                }
                Some(end)
            }
        }
    }

    fn array(&mut self, start: usize, paths: &[&[u8]], depth: usize) -> Option<usize> {
        let mut next = self.skip_space(start + 1);
        if next.1 == b']' {
            return Some(next.0 + 1);
        }
        loop {
            let end = self.value(next, paths, depth)?;
            match self.skip_space(end) {
                (at, b',') => next = self.skip_space(at + 1),
                (at, byte) => return (byte == b']').then_some(at + 1),
            }
        }
    }

    fn object(&mut self, start: usize, paths: &[&[u8]], depth: usize) -> Option<usize> {
        let mut next = self.skip_space(start + 1);
        if next.1 == b'}' {
            return Some(next.0 + 1);
        }
        loop {
            if let ([path], (at, b'"')) = (paths, next) {
                next = self.skip_plain_members(at, path);
            }
            let (at, b'"') = next else { return None };
            let (key_end, has_escapes) = self.string_end(at)?;
            let (colon, b':') = self.skip_space(key_end + 1) else { return None };
            let (value, key) = (self.skip_space(colon + 1), &self.text[at + 1..key_end]);
            let end = match paths {
                [] => self.value(value, &[], depth),
                [path] if !has_escapes => match below(path, key) {
                    Some(rest) => self.value(value, &[rest], depth),
                    None => self.value(value, &[], depth),
                },
                _ => self.member(at..key_end + 1, value, paths, depth),
            }?;
            match self.skip_space(end) {
                (at, b',') => next = self.skip_space(at + 1),
                (at, byte) => return (byte == b'}').then_some(at + 1),
            }
        }
    }

    /// Steps over the members from `at` on that are the commonest kind: a string without escapes, under
    /// a key that is off the `path`, with another member behind it.
    #[inline(always)]
    fn skip_plain_members(&self, mut at: usize, path: &[u8]) -> (usize, u8) {
        let text = &self.text[self.base..];
        // The start of the string that follows `mark` and perhaps a space, behind the quote at `end`.
        let next_string = |end: usize, mark: u8| match *text.get(end..)?.first_chunk()? {
            [b'"', seen, b' ', b'"'] if seen == mark => Some(end + 3),
            [b'"', seen, b'"', _] if seen == mark => Some(end + 2),
            _ => None,
        };
        at -= self.base;
        loop {
            let key_end = self.stops.next(at + 1);
            let value = next_string(key_end, b':')
                .filter(|_| below(path, &text[at + 1..key_end]).is_none());
            match value.and_then(|value| next_string(self.stops.next(value + 1), b',')) {
                Some(next) => at = next,
                None => return (self.base + at, b'"'),
            }
        }
    }

    /// Reads the `value` of any `key`, with its quotes, under any number of paths.
    fn member(
        &mut self,
        key: Range<usize>,
        value: (usize, u8),
        paths: &[&[u8]],
        depth: usize,
    ) -> Option<usize> {
        let quoted = &self.text[key];
        let decoded = if quoted.contains(&b'\\') { Some(decode(quoted)?) } else { None };
        let key = decoded.as_deref().unwrap_or(&quoted[1..quoted.len() - 1]);
        self.value(value, &Vec::from_iter(paths.iter().filter_map(|path| below(path, key))), depth)
    }

    /// Reads the line at `start`, and returns the position of its end.
    fn line(&mut self, start: usize, paths: &[&[u8]]) -> Option<usize> {
        let mark =
            if self.text[start..].starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
        let is_end = |walker: &Self, at: usize| {
            walker.text.get(at).is_none_or(|&byte| walker.line_ends.is_end(byte))
        };
        let mut next = self.skip_space(start + mark);
        if !is_end(self, next.0) {
            let end = self.value(next, paths, DEEPEST)?;
            next = self.skip_space(end);
        }
        is_end(self, next.0).then_some(next.0)
    }
}

/// What is left of `path` below `key`.
#[inline(always)]
fn below<'a>(path: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    if path.is_empty() || path.first() != key.first() {
        return None;
    }
    match path.strip_prefix(key)? {
        [b'.', rest @ ..] if !rest.is_empty() => Some(rest),
        rest => rest.is_empty().then_some(rest),
    }
}

/// The length of the number or word that `text` starts with. Python writes the last three words.
#[inline(always)]
fn scalar_len(text: &[u8]) -> Option<usize> {
    if let [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] = text {
        return Some(
            text.iter()
                .take_while(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'+' | b'e' | b'E'))
                .count(),
        );
    }
    let words = ["true", "false", "null", "NaN", "Infinity", "-Infinity"];
    words.into_iter().find(|word| text.starts_with(word.as_bytes())).map(str::len)
}

/// The bytes of a string with its quotes. Read as bytes, it may hold half a surrogate pair.
fn decode(quoted: &[u8]) -> Option<Vec<u8>> {
    struct Bytes;

    impl serde_core::de::Visitor<'_> for Bytes {
        type Value = Vec<u8>;

        fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
            f.write_str("a string")
        }

        fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Vec<u8>, E> {
            Ok(bytes.to_vec())
        }
    }

    serde_core::Deserializer::deserialize_bytes(
        &mut serde_json::Deserializer::from_slice(quoted),
        Bytes,
    )
    .ok()
}

impl Parser for JsonLines {
    fn last_end(&self, text: &[u8], known: usize) -> Option<usize> {
        Some(known + self.line_ends.last_in(&text[known..])? + 1)
    }

    fn parse(&self, text: &[u8], parsed: &mut Parsed) {
        let (paths, line_ends) =
            (Vec::from_iter(self.paths.iter().map(Vec::as_slice)), self.line_ends);
        let (mut at, mut stops) = (0, StringStops::default());
        while at < text.len() {
            let text = &text[..line_ends.next_start(text, text.len().min(at + BLOCK))];
            stops.mark(self.cpu, &text[at..], line_ends.bytes);
            let mut walker =
                Walker { text, base: at, stops: &stops, line_ends, parts: &mut parsed.parts };
            while at < text.len() {
                prefetch_next_block(text, at);
                let known = walker.parts.list.len();
                let end = walker.line(at, &paths).unwrap_or_else(|| {
                    walker.parts.truncate(known);
                    let note = "this is not JSON, so it and any others like it are not searched";
                    parsed.note.get_or_insert_with(|| (at, note.into()));
                    line_ends.end_of(text, at)
                });
                at = text.len().min(end + 1);
                parsed.ends.push(at);
            }
        }
        parsed.lines = parsed.ends.len() as u64;
        parsed.parts.hide_separators(self.cpu);
    }

    /// A number that is replaced becomes a string.
    fn write_value(&self, text: &[u8], place: Range<usize>, value: &[u8], out: &mut Vec<u8>) {
        let quoted = serde_json::Value::from(String::from_utf8_lossy(value)).to_string();
        let is_string = text[..place.start].ends_with(b"\"");
        out.extend(if is_string { &quoted[1..quoted.len() - 1] } else { &quoted }.as_bytes());
    }

    fn note_without_parts(&self) -> Option<String> {
        Some(format!(
            "no line has a value at '{}'",
            String::from_utf8_lossy(&self.paths.join(&b','))
        ))
    }
}
