//! JSON Lines, of which the values at some paths are searched.

use super::json_values::{self, Walker};
use crate::arch::Cpu;
use crate::arch::cells::{BLOCK, StringStops, prefetch_next_block};
use crate::json::Reader;
use crate::record::{Parsed, Parser, Part};
use crate::text::{BYTE_ORDER_MARK, LineEnds};

const NOT_JSON: &str = "this is not JSON, so it and any others like it have no fields; only --redact searches them, as plain text";

pub struct JsonLines {
    pub paths: Vec<Vec<u8>>,
    /// The flag that reads the text rightly, if it is a document of several lines.
    pub remedy: Option<String>,
    pub line_ends: LineEnds,
    pub cpu: Cpu,
}

impl JsonLines {
    fn not_json(&self) -> String {
        match &self.remedy {
            Some(flag) => format!("{NOT_JSON}; '{flag}' reads a document of several lines"),
            None => NOT_JSON.into(),
        }
    }
}

/// Reads the line at `start`, and returns the position of its end, if it is JSON or empty.
fn read_line(mut walker: Walker, start: usize, paths: &[&[u8]]) -> Option<usize> {
    let reader = walker.reader;
    let has_mark = reader.text[start..].starts_with(BYTE_ORDER_MARK);
    let mut next = reader.token(start + if has_mark { BYTE_ORDER_MARK.len() } else { 0 });
    if !reader.ends_at(next.at) {
        next = reader.token(walker.read(next, paths).ok()?);
    }
    reader.ends_at(next.at).then_some(next.at)
}

/// Whether `line`, which is JSON, may be the last member of an array that takes many lines. The keys
/// above it are then unknown.
fn may_be_a_member(line: &[u8]) -> bool {
    let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
    !(line.starts_with(b"{") || line.starts_with(b"[{") || line.trim_ascii().is_empty())
}

impl Parser for JsonLines {
    fn last_end(&self, text: &[u8], known: usize) -> Option<usize> {
        Some(known + self.line_ends.last_in(&text[known..])? + 1)
    }

    fn parse(&self, text: &[u8], parsed: &mut Parsed) {
        let (paths, line_ends) =
            (self.paths.iter().map(Vec::as_slice).collect::<Vec<_>>(), self.line_ends);
        let (mut at, mut stops) = (0, StringStops::default());
        while at < text.len() {
            let text = &text[..line_ends.next_start(text, text.len().min(at + BLOCK))];
            stops.mark(self.cpu, &text[at..], line_ends.bytes);
            let reader = Reader::of_lines(text, at, &stops, line_ends);
            while at < text.len() {
                prefetch_next_block(text, at);
                let (start, known, parts) = (at, parsed.parts.list.len(), &mut parsed.parts);
                let end = read_line(Walker { reader, parts }, at, &paths);
                at = text.len().min(end.unwrap_or_else(|| line_ends.end_of(text, at)) + 1);
                parsed.ends.push(at);
                if end.is_none() {
                    parsed.parts.truncate(known);
                    parsed.note.get_or_insert_with(|| (start, self.not_json()));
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
        json_values::write_value(value, out);
    }

    fn write_cell(&self, text: &[u8], cell: &Part, rewritten: &[u8], out: &mut Vec<u8>) {
        json_values::write_cell(text, cell, rewritten, out);
    }

    fn note_without_parts(&self) -> Option<String> {
        Some(format!(
            "no line has a value at '{}'",
            String::from_utf8_lossy(&self.paths.join(&b','))
        ))
    }
}
