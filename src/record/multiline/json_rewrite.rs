//! Replacing matches in JSON that was searched as it is written, so that it stays JSON.
//!
//! A match may cut an escape in two, lie in a number, or reach over quotes and colons. So only the
//! insides of strings and the bare values change: `"pin": 1234` with a match from `pin` on becomes
//! `"***": "***"`.

use crate::arch::Cpu;
use crate::json::scalar_len;
use crate::record::Edit;
use crate::record::columns::json_values::{first_value_end, write_value};
use crate::text::escape::Escape;
use std::ops::Range;

/// The inside of a string, or a number or word.
struct Piece {
    place: Range<usize>,
    is_quoted: bool,
}

/// Appends `text` with its `edits`. It is a record, or what stands between two. If a search of columns
/// `is_outside` of the records, an expression such as `.+` is meant for cells, and spares the keys.
pub fn write(text: &[u8], edits: &[Edit], is_outside: bool, cpu: Cpu, out: &mut Vec<u8>) {
    let spares_keys = is_outside && edits.iter().any(|edit| is_line(text, edit.place.clone()));
    if !is_outside && write_verbatim(text, edits, cpu, out) {
        return;
    }
    let (mut passed, mut edits) = (0, edits);
    for Piece { place, is_quoted } in pieces(text) {
        edits = from(edits, place.start);
        let Some(first) = edits.first() else { break };
        let is_key = || is_quoted && text[place.end + 1..].trim_ascii_start().starts_with(b":");
        if first.place.start >= place.end || spares_keys && is_key() {
            continue;
        }
        out.extend_from_slice(&text[passed..place.start]);
        let start = out.len();
        write_piece(text, place.clone(), edits, out);
        if !is_quoted && scalar_len(&out[start..]) != Some(out.len() - start) {
            out.insert(start, b'"');
            out.push(b'"');
        }
        passed = place.end;
    }
    out.extend_from_slice(&text[passed..]);
}

/// Where JSON is swapped for JSON, as `"level": 1` for `"level": 2`, values stand as they are. Says
/// whether that is the case, and `text` has been written.
fn write_verbatim(text: &[u8], edits: &[Edit], cpu: Cpu, out: &mut Vec<u8>) -> bool {
    let has_quotes =
        |edit: &Edit| text[edit.place.clone()].contains(&b'"') && edit.value.contains(&b'"');
    if !edits.iter().any(has_quotes) {
        return false;
    }
    let (start, mut passed) = (out.len(), 0);
    for Edit { place, value } in edits {
        out.extend_from_slice(&text[passed..place.start]);
        out.extend_from_slice(value);
        passed = place.end;
    }
    out.extend_from_slice(&text[passed..]);
    let is_sound = first_value_end(&out[start..], cpu) == Ok(out.len() - start);
    if !is_sound {
        out.truncate(start);
    }
    is_sound
}

/// Appends the piece at `place`, with one value for all characters that an edit touches.
fn write_piece(text: &[u8], place: Range<usize>, mut edits: &[Edit], out: &mut Vec<u8>) {
    let (mut at, mut replaced_to) = (place.start, 0);
    while at < place.end {
        let end = at + Escape::of_json(&text[at..place.end]).map_or(1, |escape| escape.len);
        while let Some(edit) = edits.first().filter(|edit| edit.place.start < end) {
            write_value(&edit.value, out);
            (replaced_to, edits) = (edit.place.end, &edits[1..]);
        }
        if at >= replaced_to {
            out.extend_from_slice(&text[at..end]);
        }
        at = end;
    }
}

/// The `edits` that end behind `at`.
fn from(edits: &[Edit], at: usize) -> &[Edit] {
    &edits[edits.iter().take_while(|edit| edit.place.end <= at).count()..]
}

fn is_line(text: &[u8], place: Range<usize>) -> bool {
    matches!(text[..place.start], [] | [.., b'\n'])
        && matches!(text[place.end..], [] | [b'\r' | b'\n', ..])
}

/// The pieces of `text`, which starts and ends outside of strings.
fn pieces(text: &[u8]) -> impl Iterator<Item = Piece> {
    let is_bare = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at + text[at..].iter().position(|byte| *byte == b'"' || is_bare(byte))?;
        if text[start] != b'"' {
            at = start + text[start..].iter().take_while(|byte| is_bare(byte)).count();
            return Some(Piece { place: start..at, is_quoted: false });
        }
        at = start + 1;
        loop {
            at += memchr::memchr2(b'"', b'\\', text.get(at..)?)? + 1;
            if text[at - 1] == b'"' {
                return Some(Piece { place: start + 1..at - 1, is_quoted: true });
            }
            at += 1;
        }
    })
}
