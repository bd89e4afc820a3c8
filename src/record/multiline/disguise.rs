//! Noticing that a text which is searched as lines has records of another kind.

use crate::arch::Cpu;
use crate::record::columns::Document;

/// How the answer to a search depends on what a record is. Where records are only printed, the
/// user sees what they are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    /// Records are counted, so several in one line count as one.
    Counts,
    /// A record is selected for what it lacks, or for several needles together, so each of its lines
    /// is judged wrongly too.
    JudgesWholeRecords,
}

/// The note for a text that starts with `head`, if its lines are unlikely to give the right `answer`.
/// Where it `has_columns`, the parser itself speaks of lines that are not JSON.
pub fn note_on_disguise(head: &[u8], answer: Answer, has_columns: bool) -> Option<String> {
    let judges_lines = answer == Answer::JudgesWholeRecords && !has_columns;
    match Document::starting(head, Cpu::default()) {
        Some(document) if document.array.is_some() && document.is_one_line => Some(format!(
            "this line holds many values of JSON, and counts as one record; '{}' makes a record of each",
            document.flag()
        )),
        Some(document) if !document.is_one_line && judges_lines => Some(format!(
            "this JSON takes several lines, and each is judged on its own; '{}' judges whole values",
            document.flag()
        )),
        _ => (judges_lines && has_stack_traces(head)).then(|| {
            "its events seem to take several lines, and each is judged on its own; --records 'start:EXPRESSION' judges whole events".into()
        }),
    }
}

/// Whether `head` is a log with a stack trace as Java, .NET, Node or Python write it.
fn has_stack_traces(head: &[u8]) -> bool {
    let is_frame = |line: &[u8]| {
        let indented = line.strip_prefix(b"\t").or(line.strip_prefix(b"  "));
        indented
            .is_some_and(|line| line.trim_ascii_start().starts_with(b"at ") && line.contains(&b'('))
    };
    let starts_with_time = head.iter().take(16).filter(|byte| byte.is_ascii_digit()).count() >= 4;
    let mut lines = head.split(|&byte| byte == b'\n');
    starts_with_time
        && lines.any(|line| is_frame(line) || line.starts_with(b"Traceback (most recent call"))
}
