//! Any bytes as records of several lines: wherever they are cut, the same records and the same error
//! must come of them, and what `serde_json` reads must be read.

use crate::arch::Cpu;
use crate::pattern::Options;
use crate::record::columns::Columns;
use crate::record::multiline::{Grouping, Multiline};
use crate::record::{Format, Head, Parsed, Recognised, Records};
use crate::text::LineEnds;

const LINE_ENDS: LineEnds = LineEnds { bytes: [b'\n'; 2], lenient: true };

/// What the chunks of a stream came to.
#[derive(Debug, Default, PartialEq)]
struct Outcome {
    records: Vec<Vec<u8>>,
    /// With a NUL behind each.
    parts: Vec<u8>,
    /// The records with all that goes with them.
    passed_on: Vec<u8>,
    error: Option<String>,
}

fn format(how: &str, field: Option<&str>) -> Multiline {
    let grouping = Grouping::parse(how.as_bytes()).expect("it is a kind of record");
    let options = Options { line_ends: LINE_ENDS, ..Options::default() };
    let mut format = Multiline::new(grouping, options).expect("its expression is sound");
    format.columns = field.map(|names| Columns::parse(names.as_bytes()).expect("they are columns"));
    format
}

/// Of a stream that is cut whenever it has arrived up to one of the `pauses`, which ascend.
fn read(format: &Multiline, text: &[u8], pauses: impl Iterator<Item = usize>, cpu: Cpu) -> Outcome {
    let head = Head { bytes: b"", is_all: true };
    let Ok(Recognised::As(framing)) =
        Format::Multiline(format.clone()).recognise(head, LINE_ENDS, cpu)
    else {
        panic!("no header is needed");
    };
    let parser = framing.parser.as_deref().expect("such records are parsed");
    let (mut outcome, mut start, mut known, mut lines) = (Outcome::default(), 0, 0, 0);
    for pause in pauses.map(Some).chain([None]) {
        let rest = &text[start..pause.unwrap_or(text.len())];
        let cut = if pause.is_some() { framing.last_end(rest, known) } else { Some(rest.len()) };
        let Some(len) = cut.filter(|&len| len > 0) else {
            known = rest.len();
            continue;
        };
        let mut parsed = Parsed::default();
        (parsed.outline, parsed.parts.are_rewritten) =
            (framing.outline(&rest[..len]), format.is_rewritten);
        parser.parse(&rest[..len], &mut parsed);
        let text = &rest[..parsed.end()];
        let records =
            Records { text, line_ends: LINE_ENDS, parsed: Some(&parsed), parser: None, cpu };
        for record in records.iter(0..text.len()) {
            outcome.passed_on.extend(&text[records.extent(&record)]);
            outcome.records.push(text[record].to_vec());
        }
        outcome.parts.extend(&parsed.parts.bytes);
        let line = 1 + lines + parsed.error_line.unwrap_or(0);
        let error = parsed.error.as_ref().map(|cause| format!("line {line}: {cause}"));
        outcome.error = error.or(framing.error(false).map(|error| error.0));
        if outcome.error.is_some() {
            return outcome;
        }
        (start, known, lines) = (start + len, 0, lines + parsed.lines);
    }
    Outcome { error: framing.error(true).map(|error| error.0), ..outcome }
}

pub fn check(bytes: &[u8]) {
    let ([is_json, is_other, has_field, is_rewritten, is_bounded], text) = super::switches(bytes);
    let how = match (is_json, is_other) {
        (true, false) => "json",
        (true, true) => "json:**.a",
        (false, false) => "start:^[0-9]|x$",
        (false, true) => "file",
    };
    let mut format = format(how, has_field.then_some(if is_json { "b,**.c" } else { "2" }));
    format.is_rewritten = is_rewritten;
    // What stands between records is bounded only when it is not cut.
    format.longest = if is_bounded && !is_rewritten { 40 } else { usize::MAX };
    let whole = read(&format, text, [].into_iter(), Cpu::default());
    for (step, cpu) in [1, 7, 100].into_iter().zip(Cpu::all().into_iter().cycle()) {
        let cut = read(&format, text, (step..=text.len()).step_by(step), cpu);
        if format.longest < usize::MAX && !is_json && whole.error.is_some() {
            // A line that is too long is given up before it can show whether it starts a record.
            assert!(cut.error.is_some());
            continue;
        }
        assert_eq!(cut.error, whole.error, "in steps of {step}");
        if is_rewritten {
            assert!(text.starts_with(&cut.passed_on));
            assert!(cut.error.is_some() || cut.passed_on == text);
        }
        // Documents without a record that are passed on may be cut apart.
        if !(is_rewritten && is_json) {
            assert_eq!((&cut.records, &cut.parts), (&whole.records, &whole.parts), "step {step}");
        }
    }
    if how == "json" && !is_bounded && serde_json::from_slice::<serde_json::Value>(text).is_ok() {
        assert_eq!(whole.error, None);
    }
}

#[cfg(test)]
mod tests;
