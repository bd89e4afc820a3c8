//! The indicators in one string of JSON, or in one cell whose type its row gives.

use super::choice::Outcome;
use super::dialects::Give;
use super::endings::Ending;
use super::refang::Refanged;
use super::roles::Role;
use super::row::{Row, Setting};
use super::words::{Word, WordKind};
use crate::pattern::indicator::{is_digest_length, scheme_len};

/// How a string came to be read.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    /// Its format or the user says that it is an indicator.
    Declared,
    /// Its format says that it is something else, which may yet be a digest.
    OtherKind,
    /// Nothing but the role of its key speaks for or against it.
    Loose(Role),
    /// It is a key itself, where `host.name` is no domain.
    Key,
}

#[derive(Default)]
pub struct StringReader {
    refanged: Refanged,
    row: Row,
}

impl StringReader {
    /// Gives the indicators of `string`, if it holds nothing else.
    pub fn read(&mut self, string: &str, standing: Standing, give: &mut Give) -> Outcome {
        let mut outcome = Outcome::default();
        if !may_hold_indicator(string) {
            return outcome;
        }
        let is_declared = standing == Standing::Declared;
        // Exports do not escape the blanks in a URL.
        let is_url = is_declared && scheme_len(string.as_bytes()) > 0 && string.contains(' ');
        let escaped = is_url.then(|| string.trim().replace(' ', "%20"));
        let text = self.refanged.of(escaped.as_deref().unwrap_or(string).as_bytes());
        let mut take = |word: &Word, last: &[u8], is_defanged: bool, is_pure: bool| {
            if is_pure && is_indicator(word, is_defanged, standing) {
                outcome.taken += 1;
                let first = &text.bytes[word.spelling.clone()];
                if last.is_empty() { give(first) } else { give(&[first, b"-", last].concat()) }
            } else if word.ending == Ending::TopLevel && standing != Standing::OtherKind {
                outcome.left_out +=
                    usize::from(is_pure || is_defanged || word.kind == WordKind::Digest);
            }
        };
        match Word::at(text.bytes, 0..text.bytes.len()) {
            Some(word) => take(&word, b"", text.is_defanged(word.span.clone()), true),
            None => {
                self.row.read(text, &Setting::default());
                let is_pure = self.row.cells.iter().all(|cell| cell.is_pure);
                for entry in &self.row.entries {
                    let last = &text.bytes[entry.last.clone().unwrap_or_default()];
                    take(&entry.word, last, entry.is_defanged, is_pure);
                }
            }
        }
        outcome
    }
}

/// Most strings of an export are words, ids and times, and end here.
pub fn may_hold_indicator(string: &str) -> bool {
    let is_mark = |byte: u8| matches!(byte, b'.' | b':' | b'[' | b'(' | 0x80..);
    let is_time = string.len() <= "2026-01-02T03:04:05.000000+00:00".len()
        && matches!(string.as_bytes(), [_, _, _, _, b'-', _, _, b'-', _, _, b'T', _, _, b':', ..]);
    !is_time && (is_digest_length(string.trim().len()) || string.bytes().any(is_mark))
}

fn is_indicator(word: &Word, is_defanged: bool, standing: Standing) -> bool {
    match (standing, word.kind, word.ending) {
        (_, WordKind::Digest, _) => true,
        (Standing::OtherKind, ..) | (_, _, Ending::FileType) => false,
        (Standing::Declared, ..) => true,
        (Standing::Loose(Role::File), WordKind::Name, _) => false,
        (Standing::Key, WordKind::Name, _) => is_defanged,
        (Standing::Loose(role), _, Ending::Unknown) => is_defanged || role.is_believed(),
        _ => true,
    }
}
