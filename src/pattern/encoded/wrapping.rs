//! Encodings that wrap their lines: digits in rows, and the soft line breaks of quoted-printable.
//!
//! A break that ends no line of the search, as in a record or behind an escape, is simply undone.
//! One that does is undone only for a redaction, which hides each line's part of a match. Even that
//! sees one chunk at a time, so [`WrapCheck`] tells the user whenever a match may have been missed.
//!
//! The unjoined lines are searched too. So a needless join costs a little time and hides no match,
//! and joining is liberal where the note is strict.

use super::digits::BASE64_DIGITS;
use super::layer::SEPARATOR;
use crate::note::Note;
use crate::text::{LineEnds, View};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// Rows have 60 to 76 digits as a rule. Fewer than this are the end of a word.
const SHORTEST_ROW: usize = 8;

/// Encoders break a line of quoted-printable at 76 bytes, or at the last space before that.
const SOFT_LINE: Range<usize> = 40..79;

fn is_digit(byte: &u8) -> bool {
    BASE64_DIGITS.contains(*byte)
}

fn is_break(byte: u8) -> bool {
    matches!(byte, b'\n' | SEPARATOR)
}

fn digits_at_end(text: &[u8]) -> usize {
    text.iter().rev().take_while(|byte| is_digit(byte)).count()
}

/// Whether a break behind `before` may be one that wraps. There may be further escapes in it.
#[inline]
pub fn may_wrap(before: &[u8]) -> bool {
    /// Prose seldom ends a line with so long a word.
    const JUDGED: usize = 16;
    let may_be_digit = |byte: &u8| is_digit(byte) || br"\%&#;".contains(byte);
    let mut last = before.strip_suffix(br"\r").unwrap_or(before).iter().rev().take(JUDGED);
    last.clone().next() == Some(&b'=') || last.all(may_be_digit)
}

/// Where the soft line break starts that the break at `at` ends, if it ends one. Only if `is_lenient`
/// can that be after a line of any length, such as `password=`.
#[inline]
pub fn soft_break(text: &[u8], at: usize, is_lenient: bool) -> Option<usize> {
    let line = text[..at].strip_suffix(b"\r").unwrap_or(&text[..at]).strip_suffix(b"=")?;
    let len = || line.iter().rev().take(SOFT_LINE.start).take_while(|&&it| !is_break(it)).count();
    (is_lenient || len() == SOFT_LINE.start).then_some(line.len())
}

/// `text` less what may stand between a row and its break: CR, also as XML writes it, and a backslash.
#[inline]
fn row_before_break(text: &[u8]) -> &[u8] {
    if text.last().is_some_and(is_digit) {
        return text;
    }
    let ends: [&[u8]; 5] = [b"\r", b"&#13;", b"&#xD;", b"&#xd;", b"\\"];
    ends.iter().fold(text, |text, end| text.strip_suffix(*end).unwrap_or(text))
}

/// The digits behind the indentation at `at`, with their padding, and whether they are all of a row,
/// which a word of a sentence or a key is not.
#[inline]
fn row_at(text: &[u8], at: usize) -> (Range<usize>, bool) {
    let count =
        |at: usize, test: fn(&u8) -> bool| at + text[at..].iter().take_while(|it| test(it)).count();
    let start = count(at, |byte| matches!(byte, b' ' | b'\t'));
    let digits_end = count(start, is_digit);
    let end = count(digits_end, |&byte| byte == b'=');
    let is_whole = match text.get(end) {
        Some(next) if end > digits_end => !is_digit(next),
        Some(&next) => next < b' ' || b"\"'`<,;)]}&\\".contains(&next),
        None => true,
    };
    (start..if digits_end > start { end } else { start }, is_whole)
}

/// What parts two rows of digits at the break at `at`, if it may part any, and the second row.
#[inline]
fn rows_around(text: &[u8], at: usize) -> Option<(Range<usize>, Range<usize>)> {
    let before = row_before_break(&text[..at]);
    let last = before.last_chunk::<SHORTEST_ROW>().filter(|last| last.iter().all(is_digit))?;
    let (row, is_whole) = row_at(text, at + 1);
    let has_both_cases =
        || last.iter().any(u8::is_ascii_uppercase) && last.iter().any(u8::is_ascii_lowercase);
    (!row.is_empty() && (is_whole || has_both_cases())).then_some((before.len()..row.start, row))
}

/// Whether the line end at `at` may be one that wraps.
pub fn wraps_at(text: &[u8], at: usize) -> bool {
    text[at] == b'\n' && (rows_around(text, at).is_some() || soft_break(text, at, true).is_some())
}

/// Makes `view` hold each run of digits that wraps at one of `breaks`, on one line.
pub fn join_digits(
    text: &[u8],
    breaks: impl Iterator<Item = usize>,
    line_end: u8,
    view: &mut View,
) {
    let mut kept_to = 0;
    for (gap, row) in breaks.filter_map(|at| rows_around(text, at)) {
        if gap.start != kept_to {
            let start = gap.start - digits_at_end(&text[kept_to..gap.start]);
            view.replace(
                text,
                kept_to..start,
                if kept_to > 0 { std::slice::from_ref(&line_end) } else { b"" },
            );
        }
        view.replace(text, gap, b"");
        kept_to = row.end;
    }
    if kept_to > 0 {
        view.replace(text, kept_to..text.len(), &[line_end]);
    }
}

/// Makes `view` hold the lines on both sides of each of `breaks` that is soft, as one.
pub fn join_soft_breaks(
    text: &[u8],
    breaks: impl Iterator<Item = usize>,
    is_lenient: bool,
    line_ends: LineEnds,
    view: &mut View,
) {
    let mut kept_to = 0;
    for (start, at) in breaks.filter_map(|at| Some((soft_break(text, at, is_lenient)?, at))) {
        if start >= kept_to {
            view.replace(text, kept_to..line_ends.start_from(text, kept_to, start), b"");
        }
        view.replace(text, start..at + 1, b"");
        kept_to = line_ends.next_start(text, at + 1);
    }
    if kept_to > 0 {
        view.replace(text, kept_to..text.len(), b"");
    }
}

/// The part of each line of `text[span]` that is not there for the sake of wrapping.
pub fn parts_in_lines(text: &[u8], span: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let mut start = span.start;
    let part = move |line: &[u8]| {
        let (from, mut end) = (start, start + line.len());
        start = end + 1;
        if end < span.end {
            let row_end = from + row_before_break(line).len();
            end = soft_break(text, end, true).map_or(row_end, |start| start.max(from));
        }
        end - text[from..end].trim_ascii_start().len()..end
    };
    text[span.clone()].split(|&byte| byte == b'\n').map(part).filter(|part| !part.is_empty())
}

/// What the chunks of one text have shown of encodings that wrap, in a search of lines.
#[derive(Default)]
pub struct WrapCheck {
    /// The search hides matches that wrap within a chunk.
    is_redaction: bool,
    wraps_within_chunk: AtomicBool,
    ends_in_wrap: AtomicBool,
    chunks: AtomicUsize,
}

impl WrapCheck {
    pub fn new(is_redaction: bool) -> Self {
        Self { is_redaction, ..Self::default() }
    }

    /// Takes in a chunk of whole lines. They may come in any order.
    pub fn look_at(&self, chunk: &[u8]) {
        self.chunks.fetch_add(1, Relaxed);
        if let Some(last) = chunk.strip_suffix(b"\n") {
            self.ends_in_wrap.fetch_or(is_likely_row(last) || is_soft_line(last), Relaxed);
        }
        if !self.is_redaction && !self.wraps_within_chunk.load(Relaxed) {
            let wraps = |at: usize| surely_wraps_at(chunk, at);
            self.wraps_within_chunk.fetch_or(memchr::memchr_iter(b'\n', chunk).any(wraps), Relaxed);
        }
    }

    pub fn note(&self) -> Option<Note> {
        let wraps_between_chunks = self.ends_in_wrap.load(Relaxed) && self.chunks.load(Relaxed) > 1;
        (wraps_between_chunks || self.wraps_within_chunk.load(Relaxed)).then(|| {
            let note = Note::new(
                "encoded text wraps its lines, so a match across two of them may be missed; --records file finds it",
            );
            if self.is_redaction { note.urgent() } else { note }
        })
    }
}

/// Whether the line end at `at` looks like an encoder's from both sides.
#[inline]
fn surely_wraps_at(text: &[u8], at: usize) -> bool {
    if rows_around(text, at).is_some() {
        let (next, is_whole) = row_at(text, at + 1);
        return is_whole
            && next.len() <= last_line(&text[..at]).len()
            && is_likely_row(&text[..at]);
    }
    // Source code ends lines with an equals sign too, but indents the next.
    is_soft_line(&text[..at]) && text.get(at + 1).is_some_and(u8::is_ascii_alphanumeric)
}

/// Whether `text` ends in a full row, and not in one of a list of short values.
fn is_likely_row(text: &[u8]) -> bool {
    /// Encoders write rows of 60 to 76 digits. Values in a list are mostly shorter than this.
    const USUAL_ROW: usize = 40;
    let line = last_line(text);
    // Values of one kind differ in length or start alike, and rows do neither.
    let is_second_row = || {
        let before = last_line(&text[..(text.len() - line.len()).saturating_sub(1)]);
        let start = |line| <[u8]>::trim_ascii_start(line).first_chunk::<4>();
        before.len() == line.len() && start(before) != start(line)
    };
    is_full_row(line) && (line.len() >= USUAL_ROW || is_second_row())
}

/// The last line of `text`, or enough of it to tell that it is too long to be a row.
fn last_line(text: &[u8]) -> &[u8] {
    const JUDGED: usize = 256;
    let near = &text[text.len().saturating_sub(JUDGED)..];
    memchr::memrchr(b'\n', near).map_or(near, |end| &near[end + 1..])
}

/// Whether `text` ends as a row of base64 or of a hexadecimal dump does, and no path, word or digest.
fn is_full_row(text: &[u8]) -> bool {
    /// A row behind a key is about as long as the others, so half of the usual length will do.
    const SHORTEST_BEHIND_KEY: usize = 32;
    /// That of `xxd -p`. No digest has it.
    const HEXADECIMAL_ROW: usize = 60;
    let line = row_before_break(last_line(text)).trim_ascii_start();
    let row = &line[line.len() - digits_at_end(line)..];
    let count = |test: fn(&u8) -> bool| row.iter().filter(|byte| test(byte)).count();
    if count(u8::is_ascii_hexdigit) == row.len() {
        return row.len() == HEXADECIMAL_ROW;
    }
    let shortest = if row.len() == line.len() { 2 * SHORTEST_ROW } else { SHORTEST_BEHIND_KEY };
    // Two in five digits of base64 are capitals, and as many are small letters.
    row.len() >= shortest
        && 5 * count(u8::is_ascii_uppercase) >= row.len()
        && 10 * count(u8::is_ascii_lowercase) >= row.len()
        && (row.len() >= HEXADECIMAL_ROW || row.len().is_multiple_of(4) && !row.contains(&b'_'))
}

/// Whether `text` ends in a full line with an equals sign that is neither padding nor part of a rule.
#[inline]
fn is_soft_line(text: &[u8]) -> bool {
    /// The last word of a line is seldom longer than 16 bytes.
    const FULL: Range<usize> = 60..SOFT_LINE.end;
    /// RFC 2045 allows 76 bytes with the sign.
    const FULLEST: usize = 75;
    soft_break(text, text.len(), true).is_some_and(|start| {
        let line = last_line(&text[..start]);
        // A word that is longer than any in prose is cut only where the line can hold no more.
        let last_word = line.rsplit(|byte| b" =<>".contains(byte)).next().unwrap_or(line);
        let is_padding = last_word.len() >= 2 * SHORTEST_ROW && line.len() != FULLEST;
        FULL.contains(&line.len()) && line.is_ascii() && !line.ends_with(b"=") && !is_padding
    })
}
