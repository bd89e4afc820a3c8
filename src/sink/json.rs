//! ripgrep's JSON Lines messages, with each submatch's needle added.

pub use super::json_stats::Stats;
use super::json_stats::duration;
use super::sightings::Sighting;
use super::{Hit, Labels, Printer, Role, Sink};
use crate::pattern::Want;
use base64::prelude::{BASE64_STANDARD, Engine};
use std::io::Write;
use std::ops::Range;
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

/// Appends a string, or for what is not UTF-8, the same as [`data`].
pub(super) fn string_or_bytes(bytes: &[u8], out: &mut Vec<u8>) {
    match simdutf8::basic::from_utf8(bytes) {
        Ok(text) => serde_json::to_writer(out, text).expect("a vector takes any write"),
        Err(_) => data(bytes, out),
    }
}

fn open_message(kind: &str, name: &[u8], out: &mut Vec<u8>) {
    let _ = write!(out, r#"{{"type":"{kind}","data":{{"path":"#);
    data(name, out);
}

/// The message before a file's first line.
pub(super) fn begin(name: &[u8], out: &mut Vec<u8>) {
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
pub fn summary(elapsed: Duration, stats: &Stats) -> Vec<u8> {
    let start = format!(r#"{{"type":"summary","data":{{"elapsed_total":{}"#, duration(elapsed));
    let mut out = start.into_bytes();
    stats.close_message(&mut out);
    out
}

/// Appends needle `id`, and the members that say more about it.
fn describe_needle(labels: Labels, id: usize, out: &mut Vec<u8>) {
    data(&labels.name(id), out);
    if let Some(values) = labels.values {
        out.extend(br#","value":"#);
        data(values.get(id), out);
    }
    let kind = labels.pattern.kind(id);
    if let Some(kind) = kind {
        let _ = write!(out, r#","kind":"{kind}""#);
    }
    if labels.cites || kind.is_some() {
        out.extend(br#","place":"#);
        data(&labels.place(id), out);
    }
    if kind.is_some() {
        out.extend(br#","places":["#);
        data(&labels.place(id), out);
        for repeat in labels.pattern.repeats_of(id) {
            out.push(b',');
            data(&labels.place(repeat as usize), out);
        }
        out.push(b']');
    }
}

/// The message on needle `id`, which `count` records hold.
pub(super) fn tally(
    labels: Labels,
    id: usize,
    count: u64,
    seen: Option<[Sighting; 2]>,
    out: &mut Vec<u8>,
) {
    out.extend(br#"{"type":"tally","data":{"needle":"#);
    describe_needle(labels, id, out);
    let _ = write!(out, r#","count":{count}"#);
    for (which, Sighting { path, line_number, offset }) in
        ["first", "last"].iter().zip(seen.into_iter().flatten())
    {
        let _ = write!(out, r#","{which}":{{"path":"#);
        data(&path, out);
        let _ = write!(out, r#","line_number":{line_number},"absolute_offset":{offset}}}"#);
    }
    out.extend(b"}}\n");
}

/// One `match` or `context` message for each record.
pub(super) struct JsonRecords<'p, 'a, 'b> {
    printer: &'p mut Printer<'a, 'b>,
    /// The place of the record's last submatch. Each is listed once.
    last: Option<Range<usize>>,
    message: Vec<u8>,
}

impl<'p, 'a, 'b> JsonRecords<'p, 'a, 'b> {
    pub fn new(printer: &'p mut Printer<'a, 'b>) -> Self {
        Self { printer, last: None, message: Vec::new() }
    }

    /// Prints the records of `range` without submatches.
    pub fn print_all(&mut self, range: Range<usize>) {
        for record in self.printer.records.iter(range) {
            self.begin(&record);
            self.end(&record);
        }
    }

    fn flush(&mut self) {
        self.printer.out.push(&self.message);
        self.printer.stats.bytes_printed += self.message.len() as u64;
        self.message.clear();
    }
}

impl Sink for JsonRecords<'_, '_, '_> {
    fn want(&self) -> Want {
        if self.printer.style.overlapping { Want::Overlapping } else { Want::Submatches }
    }

    fn unmatched(&mut self, records: Range<usize>) {
        if self.printer.role == Role::Context {
            self.print_all(records);
        }
    }

    fn begin(&mut self, record: &Range<usize>) {
        let Self { printer, message, last } = self;
        let kind = if printer.role == Role::Selected { "match" } else { "context" };
        open_message(kind, printer.origin.name, message);
        message.extend(br#","lines":"#);
        data(&printer.text[record.start..printer.records.extent(record).end], message);
        let (number, offset) =
            (printer.line_number(record.start), printer.origin.offset + record.start as u64);
        let _ =
            write!(message, r#","line_number":{number},"absolute_offset":{offset},"submatches":["#);
        *last = None;
    }

    fn hit(&mut self, record: &Range<usize>, hit: Hit) {
        let Self { printer, message, last } = self;
        let follows_match =
            hit.start == hit.end && last.as_ref().is_some_and(|last| last.end >= hit.end);
        if follows_match || *last == Some(hit.range()) {
            return;
        }
        message.extend(last.replace(hit.range()).map(|_| b','));
        message.extend(br#"{"match":"#);
        data(&printer.text[hit.range()], message);
        let (start, end) = (hit.start - record.start, hit.end - record.start);
        let _ = write!(message, r#","start":{start},"end":{end},"needle":"#);
        describe_needle(printer.labels, printer.labels.listing(hit.needle), message);
        if let Some(distance) = printer.labels.pattern.distance(hit.needle, printer.matched(hit)) {
            let _ = write!(message, r#","distance":{distance}"#);
        }
        message.push(b'}');
        printer.stats.matches += u64::from(printer.role == Role::Selected);
        self.flush();
    }

    fn end(&mut self, _: &Range<usize>) {
        self.message.extend(b"]}}\n");
        self.flush();
    }
}
