//! Noticing when a file is not in the form that the search assumes, which makes matches go missing.

use super::Config;
use crate::engine::Contents;
use crate::pattern::{Boundary, Options};
use crate::source::{Reading, guess_utf16};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// What the chunks of one file have shown.
#[derive(Default)]
pub struct EncodingCheck {
    /// `None` when no note could be due.
    needles_are_utf8: Option<bool>,
    has_utf8: AtomicBool,
    has_other: AtomicBool,
    is_binary: AtomicBool,
}

/// Whether the user has left the encoding open.
fn is_open(reading: &Reading) -> bool {
    reading.detect && reading.encoding.is_none()
}

/// The note for a file that starts with `head`, if that gives cause for one.
pub fn judge_head(head: &[u8], config: &Config, options: &Options) -> Option<String> {
    let reading = &config.reading;
    if !reading.detect || config.line_ends.bytes[0] != b'\n' {
        return None;
    }
    if let Some(name) =
        guess_utf16(head).filter(|_| is_open(reading)).map(|encoding| encoding.name())
    {
        return Some(format!(
            "this looks like {name} without a byte-order mark; --encoding {name} searches it as text"
        ));
    }
    let needs_lines = options.boundary == Boundary::Line;
    if needs_lines && !head.contains(&b'\n') && memchr::memchr_iter(b'\r', head).nth(1).is_some() {
        return Some(r"its lines seem to end in CR alone; tr '\r' '\n' converts them".into());
    }
    None
}

impl EncodingCheck {
    pub fn new(needles: Contents, reading: &Reading) -> Self {
        Self {
            needles_are_utf8: (needles.non_ascii && is_open(reading))
                .then_some(!needles.invalid_utf8),
            ..Self::default()
        }
    }

    pub fn look_at(&self, text: &[u8]) {
        if self.needles_are_utf8.is_none() {
            return;
        }
        if simdutf8::basic::from_utf8(text).is_err() {
            self.has_other.store(true, Relaxed);
            self.is_binary.fetch_or(text.contains(&0), Relaxed);
        } else if !self.has_utf8.load(Relaxed) && !text.is_ascii() {
            self.has_utf8.store(true, Relaxed);
        }
    }

    pub fn note(self) -> Option<&'static str> {
        match (self.needles_are_utf8?, self.has_utf8.into_inner(), self.has_other.into_inner()) {
            _ if self.is_binary.into_inner() => None,
            (true, _, true) => Some(
                "the text is not UTF-8, so needles beyond ASCII may be missed; --encoding names its encoding",
            ),
            (false, true, false) => Some(
                "the text is UTF-8 and some needles are not, so they may be missed; convert them to UTF-8 (--encoding would apply to the text too)",
            ),
            _ => None,
        }
    }
}
