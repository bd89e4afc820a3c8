//! Going on from a host in the text to the path behind it, or to the mailbox before it.

use super::index::Index;
use super::key::{Hasher, step_end};
use super::punycode::joins;
use super::value::{LONGEST_MAILBOX, is_mailbox_byte, joins_mailbox, port_len};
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
    pub fn find_urls(&self, index: &Index, text: &[u8], found: &mut Vec<Match>) {
        let Range { mut start, mut end } = self.span;
        if text[..start].ends_with(b"[") && text[end..].starts_with(b"]") {
            (start, end) = (start - 1, end + 1);
        }
        let mut at = end + usize::from(text.get(end) == Some(&b'.'));
        at += port_len(&text[at..]);
        let path = match text.get(at) {
            Some(b'/') => Some(at + 1),
            Some(b'?') => Some(at),
            _ => None,
        };
        let mut hash = Hasher::root(self.hash);
        if !index.key_set.passes(hash.into()) {
            return;
        }
        if let Some(needle) = index.find(hash, &[self.head, b"/"]) {
            found.push(Match { start, end: path.unwrap_or(end), needle });
        }
        let Some(path) = path else { return };
        let mut end = path;
        while end < text.len() {
            let step = end..step_end(text, end);
            (end, hash) = (step.end, index.hasher.step(hash, text, step));
            if !index.key_set.passes(hash.into()) {
                break;
            }
            if ends_path(text, end) {
                let needle = index.find(hash, &[self.head, b"/", &text[path..end]]);
                found.extend(needle.map(|needle| Match { start, end, needle }));
            }
        }
    }

    /// `lowered` is the text with its ASCII in lower case.
    pub fn find_mails(&self, index: &Index, lowered: &[u8], found: &mut Vec<Match>) {
        let Some(before) = lowered[..self.span.start].strip_suffix(b"@") else { return };
        let starts = (0..before.len()).rev().take(LONGEST_MAILBOX);
        for start in starts.take_while(|&start| is_mailbox_byte(before[start])) {
            if starts_mailbox(lowered, start) {
                let hash = index.hasher.step(self.hash, lowered, start..before.len());
                let needle = index.find(hash, &[self.head, b"@", &before[start..]]);
                found.extend(needle.map(|needle| Match { start, end: self.span.end, needle }));
            }
        }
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

fn starts_mailbox(text: &[u8], at: usize) -> bool {
    let before = &text[..at];
    let is_joined = match last_char(before) {
        Some(ascii @ '\0'..='\x7f') => joins_mailbox(ascii as u8),
        other => other.is_some_and(joins),
    };
    // No mailbox has two dots in a row, and sendmail writes them around addresses.
    (!is_joined || before.ends_with(b"..")) && !splits_character(text, at)
}
