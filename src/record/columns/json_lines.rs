//! JSON Lines, of which the values at some paths are searched.
//!
//! `serde_json` would check and decode every string of a line. This steps over those that no path
//! asks for, from one marked byte to the next, and decodes the others on the way.

use super::path::{all_below, below, starts_with_any_keys};
use crate::arch::Cpu;
use crate::arch::cells::{BLOCK, StringStops, prefetch_next_block};
use crate::record::parsed::append;
use crate::record::{Escape, Parsed, Parser, Part, Parts, Spelling};
use crate::text::{BYTE_ORDER_MARK, LineEnds};

/// Each level is a call. `serde_json` stops at 128, and `jq` at 256.
const DEEPEST: usize = 512;

const NOT_JSON: &str = "this is not JSON, so it and any others like it have no fields; only --redact searches them, as plain text";

pub struct JsonLines {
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

    /// Adds the string that starts at `at`, and returns the position of the quote that ends it.
    #[inline(always)]
    fn add_string(&mut self, at: usize) -> Option<usize> {
        let stop = self.base + self.stops.next(at + 1 - self.base);
        if *self.text.get(stop)? != b'"' {
            return self.add_escaped(at + 1, stop);
        }
        self.parts.push(self.text, at + 1..stop);
        Some(stop)
    }

    /// The same for a string whose content is at `start`, and is plain only up to `stop`.
    #[inline(never)]
    fn add_escaped(&mut self, start: usize, mut stop: usize) -> Option<usize> {
        /// Most lines of prose or code are shorter, and each ends in an escape.
        const SHORT: usize = 96;
        let Self { text, base, stops, .. } = *self;
        self.parts.push_with(start..start, Spelling::Json, |out| {
            out.extend_from_slice(&text[start..stop]);
            while let Some(escape) = Escape::of_json(&text[stop..]) {
                append::<4>(&escape.utf8, 0..escape.width, out);
                stop += escape.len;
                if text.get(stop) != Some(&b'\\') {
                    let from = stop;
                    stop = base + stops.next(from - base);
                    append::<SHORT>(text, from..stop, out);
                }
            }
        });
        self.parts.list.last_mut()?.place.end = stop;
        (text.get(stop) == Some(&b'"')).then_some(stop)
    }

    /// Reads the value that starts with `byte` at `at`. `paths` are what is left of those that lead to it.
    #[inline(always)]
    fn value(&mut self, (at, byte): (usize, u8), paths: &[&[u8]], depth: usize) -> Option<usize> {
        let is_wanted = paths.iter().any(|path| path.is_empty());
        match byte {
            b'"' if is_wanted => Some(self.add_string(at)? + 1),
            b'"' => Some(self.string_end(at)?.0 + 1),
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
        let is_wanted = paths.iter().any(|path| path.is_empty());
        let only_path = match *paths {
            [path] if !is_wanted && !starts_with_any_keys(path) => Some(path),
            _ => None,
        };
        loop {
            if let (Some(path), (at, b'"')) = (only_path, next) {
                next = self.skip_plain_members(at, path);
            }
            let (at, b'"') = next else { return None };
            let (key_end, has_escapes) = self.string_end(at)?;
            let (colon, b':') = self.skip_space(key_end + 1) else { return None };
            let (value, key) = (self.skip_space(colon + 1), &self.text[at + 1..key_end]);
            let end = match only_path {
                _ if is_wanted || paths.is_empty() => self.value(value, paths, depth),
                Some(path) if !has_escapes => match below(path, key) {
                    Some(rest) => self.value(value, &[rest], depth),
                    None => self.value(value, &[], depth),
                },
                _ => self.member((key, has_escapes), value, paths, depth),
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

    /// Reads the `value` of any `key` under any number of paths.
    fn member(
        &mut self,
        (key, has_escapes): (&[u8], bool),
        value: (usize, u8),
        paths: &[&[u8]],
        depth: usize,
    ) -> Option<usize> {
        let mut decoded = Vec::new();
        if has_escapes {
            Spelling::Json.decode(key, &mut decoded);
        }
        let key = if has_escapes { &decoded } else { key };
        self.value(value, all_below(paths, key).as_deref().unwrap_or(paths), depth)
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

/// Whether `line`, which is JSON, may be the last member of an array that takes many lines. The keys
/// above it are then unknown.
fn may_be_a_member(line: &[u8]) -> bool {
    let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
    !(line.starts_with(b"{") || line.starts_with(b"[{") || line.trim_ascii().is_empty())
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
            let base = at;
            while at < text.len() {
                prefetch_next_block(text, at);
                let (start, known, parts) = (at, parsed.parts.list.len(), &mut parsed.parts);
                let end = Walker { text, base, stops: &stops, line_ends, parts }.line(at, &paths);
                at = text.len().min(end.unwrap_or_else(|| line_ends.end_of(text, at)) + 1);
                parsed.ends.push(at);
                if end.is_none() {
                    parsed.parts.truncate(known);
                    parsed.note.get_or_insert_with(|| (start, NOT_JSON.into()));
                }
                if parsed.parts.list.len() == known
                    && (end.is_none() || may_be_a_member(&text[start..at]))
                {
                    parsed.add_unread(start..at);
                }
            }
        }
        parsed.lines = parsed.ends.len() as u64;
        parsed.parts.hide_separators(self.cpu);
    }

    fn write_value(&self, _: &[u8], _: &Part, value: &[u8], out: &mut Vec<u8>) {
        if value.iter().all(|byte| matches!(byte, b' '..=b'~') && !b"\"\\".contains(byte)) {
            return out.extend_from_slice(value);
        }
        let quoted = serde_json::Value::from(String::from_utf8_lossy(value)).to_string();
        out.extend_from_slice(&quoted.as_bytes()[1..quoted.len() - 1]);
    }

    /// A number that is rewritten becomes a string.
    fn write_cell(&self, text: &[u8], cell: &Part, rewritten: &[u8], out: &mut Vec<u8>) {
        let quote = (!text[..cell.place.start].ends_with(b"\"")).then_some(b'"');
        out.extend(quote);
        out.extend_from_slice(rewritten);
        out.extend(quote);
    }

    fn note_without_parts(&self) -> Option<String> {
        Some(format!(
            "no line has a value at '{}'",
            String::from_utf8_lossy(&self.paths.join(&b','))
        ))
    }
}
