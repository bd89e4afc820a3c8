//! Going on from a host in the text to the mailbox before it.

use super::index::Index;
use super::punycode::joins;
use super::syntax::{LONGEST_MAILBOX, is_mailbox_byte, joins_mailbox};
use super::urls::FoundHost;
use crate::engine::Match;
use crate::text::utf8::{last_char, splits_character};
use std::ops::Range;

impl FoundHost<'_> {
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
