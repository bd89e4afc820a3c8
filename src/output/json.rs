//! ripgrep's JSON Lines messages, with each submatch's needle added.

use super::formats::Listed;
use super::printer::LineFormat;
use super::{Printer, Role, Style};
use crate::matcher::{Match, Want};
use base64::prelude::{BASE64_STANDARD, Engine};
use std::io::Write;
use std::ops::{AddAssign, Range};
use std::time::Duration;

/// Appends `{"text":…}`, or `{"bytes":…}` in base64 for what is not UTF-8.
fn data(bytes: &[u8], out: &mut Vec<u8>) {
    match simdutf8::basic::from_utf8(bytes) {
        Ok(text) => {
            out.extend(br#"{"text":"#);
            serde_json::to_writer(&mut *out, text).expect("a vector takes any write");
            out.push(b'}');
        }
        Err(_) => _ = write!(out, r#"{{"bytes":"{}"}}"#, BASE64_STANDARD.encode(bytes)),
    }
}

fn open_message(kind: &str, name: &[u8], out: &mut Vec<u8>) {
    let _ = write!(out, r#"{{"type":"{kind}","data":{{"path":"#);
    data(name, out);
}

fn duration(time: Duration) -> String {
    format!(
        r#"{{"secs":{},"nanos":{},"human":"{:.6}s"}}"#,
        time.as_secs(),
        time.subsec_nanos(),
        time.as_secs_f64()
    )
}

#[derive(Clone, Copy, Default)]
pub struct Stats {
    pub elapsed: Duration,
    pub searches: u64,
    pub searches_with_match: u64,
    pub bytes_searched: u64,
    pub bytes_printed: u64,
    pub matched_lines: u64,
    pub matches: u64,
}

impl AddAssign for Stats {
    fn add_assign(&mut self, other: Self) {
        self.elapsed += other.elapsed;
        self.searches += other.searches;
        self.searches_with_match += other.searches_with_match;
        self.bytes_searched += other.bytes_searched;
        self.bytes_printed += other.bytes_printed;
        self.matched_lines += other.matched_lines;
        self.matches += other.matches;
    }
}

impl Stats {
    fn close_message(&self, out: &mut Vec<u8>) {
        let Self {
            elapsed,
            searches,
            searches_with_match,
            bytes_searched,
            bytes_printed,
            matched_lines,
            matches,
        } = self;
        let _ = write!(
            out,
            r#","stats":{{"elapsed":{},"searches":{searches},"searches_with_match":{searches_with_match},"#,
            duration(*elapsed)
        );
        let _ =
            write!(out, r#""bytes_searched":{bytes_searched},"bytes_printed":{bytes_printed},"#);
        let _ = writeln!(out, r#""matched_lines":{matched_lines},"matches":{matches}}}}}}}"#);
    }
}

/// The message before a file's first line.
pub fn begin(name: &[u8], out: &mut Vec<u8>) {
    open_message("begin", name, out);
    out.extend(b"}}\n");
}

/// The message after its last.
pub fn end(name: &[u8], first_nul: Option<u64>, stats: &Stats, out: &mut Vec<u8>) {
    open_message("end", name, out);
    let _ = write!(out, r#","binary_offset":{}"#, serde_json::Value::from(first_nul));
    stats.close_message(out);
}

/// The last message of a run.
pub fn summary(elapsed: Duration, stats: &Stats, out: &mut Vec<u8>) {
    let _ = write!(out, r#"{{"type":"summary","data":{{"elapsed_total":{}"#, duration(elapsed));
    stats.close_message(out);
}

/// One `match` or `context` message for each line.
#[derive(Default)]
pub(super) struct JsonLines {
    listed: Listed,
    has_submatch: bool,
    part: Vec<u8>,
}

impl JsonLines {
    pub fn unmatched(printer: &mut Printer, line: &Range<usize>) {
        let mut message = Self::default();
        message.begin(printer, line);
        message.end(printer, line);
    }

    fn flush(&mut self, printer: &mut Printer) {
        printer.out.push(&self.part);
        printer.bytes_printed += self.part.len() as u64;
        self.part.clear();
    }
}

impl LineFormat for JsonLines {
    fn want(&self, _: &Style) -> Want {
        Want::Leftmost
    }

    fn begin(&mut self, printer: &mut Printer, line: &Range<usize>) {
        open_message(
            if printer.role == Role::Selected { "match" } else { "context" },
            printer.origin.name,
            &mut self.part,
        );
        self.part.extend(br#","lines":"#);
        data(&printer.text[line.start..printer.text.len().min(line.end + 1)], &mut self.part);
        let (number, offset) =
            (printer.line_number(line.start), printer.origin.offset + line.start as u64);
        let _ = write!(
            self.part,
            r#","line_number":{number},"absolute_offset":{offset},"submatches":["#
        );
        self.has_submatch = false;
    }

    fn take(&mut self, printer: &mut Printer, line: &Range<usize>, found: Match) -> usize {
        let (is_listed, resume) = self.listed.admit(printer.style, found);
        if is_listed {
            self.part.extend(std::mem::replace(&mut self.has_submatch, true).then_some(b','));
            self.part.extend(br#"{"match":"#);
            data(&printer.text[found.range()], &mut self.part);
            let _ = write!(
                self.part,
                r#","start":{},"end":{},"needle":"#,
                found.start - line.start,
                found.end - line.start
            );
            data(printer.selector.needles().get(found.needle), &mut self.part);
            self.part.push(b'}');
            printer.matches += u64::from(printer.role == Role::Selected);
            self.flush(printer);
        }
        resume
    }

    fn end(&mut self, printer: &mut Printer, _: &Range<usize>) {
        self.part.extend(b"]}}\n");
        self.flush(printer);
    }
}
