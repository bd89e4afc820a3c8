//! Going on from a host in the text to the path behind it, or to the mailbox before it.

use super::address::count_from;
use super::index::Index;
use super::key::{Hasher, entity_len, step_end, without_entities};
use super::punycode::joins;
use super::value::{LONGEST_MAILBOX, is_label_byte, is_mailbox_byte, joins_mailbox, port_len};
use crate::engine::Match;
use crate::text::utf8::{first_char, last_char, splits_character};
use std::ops::Range;

/// A host that has passed the filter.
pub struct FoundHost<'a> {
    /// Where it stands in the text.
    pub span: Range<usize>,
    /// As keys spell it.
    pub head: &'a [u8],
    pub hash: u32,
}

impl FoundHost<'_> {
    /// `separators` are those of the keys that may match: see [`key`](super::key).
    pub fn find_urls(&self, index: &Index, separators: &[u8], text: &[u8], found: &mut Vec<Match>) {
        let mut hash = Hasher::root(self.hash);
        if !index.key_set.passes(hash.into()) {
            return;
        }
        let Range { start, end } = with_brackets(text, self.span.clone());
        let mut add = |hash: u32, path: &[u8], end: usize| {
            for separator in separators.chunks(1) {
                let needle = index.find(hash, &[self.head, separator, &without_entities(path)]);
                found.extend(needle.map(|needle| Match { start, end, needle }));
            }
        };
        let mut at = end + usize::from(text.get(end) == Some(&b'.'));
        at += port_len(&text[at..]);
        let path = match text.get(at) {
            Some(b'/') => at + 1,
            Some(b'?') => at,
            _ => return add(hash, b"", end),
        };
        add(hash, b"", path);
        let mut end = path;
        while end < text.len() {
            let step = end..step_end(text, end);
            (end, hash) = (step.end, index.hasher.step(hash, text, step));
            if !index.key_set.passes(hash.into()) {
                break;
            }
            let may_end = ends_path(text, end);
            end += if text[end - 1] == b'&' { entity_len(&text[end..]) } else { 0 };
            if may_end {
                add(hash, &text[path..end], end);
            }
        }
    }

    /// `lowered` is the text with its ASCII in lower case.
    pub fn find_mails(&self, index: &Index, lowered: &[u8], found: &mut Vec<Match>) {
        let Some(before) = lowered[..self.span.start].strip_suffix(b"@") else { return };
        let starts = (0..before.len()).rev().take(LONGEST_MAILBOX);
        for start in starts.take_while(|&start| is_mailbox_byte(before[start])) {
            if starts_mailbox(lowered, start..self.span.end) {
                let hash = index.hasher.step(self.hash, lowered, start..before.len());
                let needle = index.find(hash, &[self.head, b"@", &before[start..]]);
                found.extend(needle.map(|needle| Match { start, end: self.span.end, needle }));
            }
        }
    }
}

/// `host` with the brackets and the zone that an IPv6 address has in a URL (RFC 6874).
fn with_brackets(text: &[u8], host: Range<usize>) -> Range<usize> {
    let zone = match text.get(host.end) {
        Some(b'%') => 1 + count_from(text, host.end + 1, |&byte| is_label_byte(byte)),
        _ => 0,
    };
    match text[..host.start].ends_with(b"[") && text[host.end + zone..].starts_with(b"]") {
        true => host.start - 1..host.end + zone + 1,
        false => host,
    }
}

/// Whether a path may end at `at`. A dot ends it only as it would end a sentence.
fn ends_path(text: &[u8], at: usize) -> bool {
    let goes_on =
        |at: usize| first_char(&text[at..]).is_some_and(|next| joins(next) || next == '~');
    b"/?&=".contains(&text[at - 1])
        || !(goes_on(at)
            || text.get(at) == Some(&b'.') && goes_on(at + 1)
            || splits_character(text, at))
}

fn starts_mailbox(text: &[u8], Range { start: at, end }: Range<usize>) -> bool {
    let before = &text[..at];
    let is_joined = match last_char(before) {
        // It is in a name such as `o'brien`, unless it is a quote as in Python's `b'…'`.
        Some('\'') => matches!(before, [.., b'a'..=b'z', _]) && !text[end..].starts_with(b"'"),
        Some(ascii @ '\0'..='\x7f') => joins_mailbox(ascii as u8),
        other => other.is_some_and(joins),
    };
    // No mailbox has two dots in a row, and sendmail writes them around addresses.
    (!is_joined || before.ends_with(b"..")) && !splits_character(text, at)
}
