//! Feeds in JSON or JSON Lines: STIX 2, MISP, and any other.
//!
//! The document is read once and no tree is built. Each string that is an indicator is put aside as
//! a loose [finding](findings). When an object ends and turns out to be of [`stix`] or [`misp`], the
//! loose findings inside it are dropped, and it gives what its format says.

mod findings;
mod misp;
mod object;
mod stix;
mod time;
mod walk;

use super::columns::Columns;
use super::error::FeedError;
use super::report::FeedReport;
use crate::engine::Needles;
use crate::json::{Cause, DEEPEST, events};
use crate::text::BYTE_ORDER_MARK;
use walk::{Anchor, Walk};

fn without_mark(text: &[u8]) -> &[u8] {
    text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text)
}

/// Whether `text` starts as JSON does, and not as `[2001:db8::1]`, `[[anchor]]` or `{{name}}`.
pub fn is_json(text: &[u8]) -> bool {
    let text = without_mark(text).trim_ascii_start();
    let mut inside =
        text.iter().filter(|byte| !byte.is_ascii_whitespace()).skip_while(|&&byte| byte == b'[');
    match inside.next() {
        Some(b'{') => matches!(inside.next(), Some(b'"' | b'}')),
        Some(b'"' | b']') => text.starts_with(b"["),
        _ => false,
    }
}

fn send(text: &[u8], walk: &mut Walk) -> Result<(), FeedError> {
    events::send(text, walk).map_err(|fault| match fault.cause {
        Cause::TooDeep => FeedError::TooDeep { line: fault.line(text), deepest: DEEPEST },
        cause => FeedError::Json { line: fault.line(text), cause },
    })
}

pub fn read(needles: &mut Needles, from: usize, columns: Columns) -> Result<FeedReport, FeedError> {
    let text = without_mark(&needles.bytes[from..]);
    let mut walk = Walk::new(columns, Anchor::Root);
    send(text, &mut walk)?;
    if columns.key.is_some() && !walk.has_met_key {
        walk = Walk::new(columns, Anchor::Anywhere);
        send(text, &mut walk)?;
    }
    let (findings, shown) = (walk.findings, |name| String::from_utf8_lossy(name).into_owned());
    if findings.is_empty() {
        return Err(columns.key.map_or(FeedError::Empty, |key| FeedError::EmptyPath(shown(key))));
    }
    if let Some(path) = columns.value.filter(|_| !findings.has_values()) {
        return Err(FeedError::NoValues(shown(path)));
    }
    let mut report = findings.move_to(needles, from)?;
    report.are_values_defaults = columns.value.is_none() && report.values.is_some();
    Ok(report)
}
