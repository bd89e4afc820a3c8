//! The indicators of a JSON document so far, which a later member may still name or take back.

use crate::Error;
use crate::engine::Needles;
use crate::list::feed::endings::Ending;
use crate::list::feed::refang::{Refanged, push_spelling};
use crate::list::feed::report::FeedReport;
use crate::list::feed::roles::Role;
use crate::list::feed::row::{Row, Setting};
use crate::list::feed::words::{Kind, Word};
use crate::list::report::Lines;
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

struct Finding {
    /// Of its spelling.
    start: usize,
    line: usize,
    /// The index of its value, from 1, or 0.
    value: u32,
    is_loose: bool,
}

#[derive(Default)]
pub struct Findings {
    list: Vec<Finding>,
    /// Each is followed by a newline.
    spellings: Vec<u8>,
    values: Vec<Box<str>>,
    /// What looks like an indicator, but is not meant as one.
    pub left_out: Lines,
    /// What is meant as one, but is of a kind that cannot be matched.
    pub unmatchable: Lines,
    refanged: Refanged,
    row: Row,
}

impl Findings {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn has_values(&self) -> bool {
        self.list.iter().any(|finding| finding.value > 0)
    }

    /// Adds the indicators of `string`, if it holds nothing else. Returns whether there were any.
    pub fn add(&mut self, string: &str, line: usize, standing: Standing) -> bool {
        if !may_hold_indicator(string) {
            return false;
        }
        let is_declared = standing == Standing::Declared;
        // Exports do not escape the blanks in a URL.
        let is_url = is_declared && scheme_len(string.as_bytes()) > 0 && string.contains(' ');
        let escaped = is_url.then(|| string.trim().replace(' ', "%20"));
        let text = self.refanged.of(escaped.as_deref().unwrap_or(string).as_bytes());
        let known = self.list.len();
        let mut take = |word: &Word, last: &[u8], is_defanged: bool, is_pure: bool| {
            if is_pure && is_indicator(word, is_defanged, standing) {
                let is_loose = matches!(standing, Standing::Loose(_) | Standing::Key);
                self.list.push(Finding { start: self.spellings.len(), line, value: 0, is_loose });
                let first = &text.bytes[word.spelling.clone()];
                match last {
                    [] => push_spelling(first, &mut self.spellings),
                    _ => push_spelling(&[first, b"-", last].concat(), &mut self.spellings),
                }
            } else if word.ending == Ending::TopLevel && standing != Standing::OtherKind {
                self.left_out
                    .add(line, usize::from(is_pure || is_defanged || word.kind == Kind::Digest));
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
        self.list.len() > known
    }

    /// Takes back the findings from `first` on, or only the loose ones. Returns their count.
    pub fn drop_from(&mut self, first: usize, only_loose: bool) -> Lines {
        let mut dropped = Lines::default();
        for finding in self.list.extract_if(first.., |finding| finding.is_loose || !only_loose) {
            dropped.add(finding.line, 1);
        }
        dropped
    }

    /// Gives `value` to those from `first` on that have none yet.
    pub fn give_value(&mut self, first: usize, value: &str) {
        let mut lacking = self.list[first..].iter_mut().filter(|it| it.value == 0).peekable();
        if lacking.peek().is_some() && !value.is_empty() {
            self.values.push(value.into());
            lacking.for_each(|finding| finding.value = self.values.len() as u32);
        }
    }

    /// Puts the indicators in the place of the document, which is in the arena from `from` on.
    pub fn move_to(self, needles: &mut Needles, from: usize) -> Result<FeedReport, Error> {
        let values = self.has_values().then(Needles::default);
        let mut report = FeedReport { values, ..FeedReport::default() };
        needles.bytes.set_len(from)?;
        for (index, finding) in self.list.iter().enumerate() {
            let rest = &self.spellings[finding.start..];
            needles.push(&rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())])?;
            report.lines.note(index, finding.line);
            if let Some(values) = &mut report.values {
                let value = finding.value.checked_sub(1).map(|index| &self.values[index as usize]);
                values.push(value.map_or(b"", |value| value.as_bytes()))?;
            }
        }
        report.note(self.unmatchable, "left out an indicator of a kind that cannot be matched");
        report.note_left_out(self.left_out);
        Ok(report)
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
        (_, Kind::Digest, _) => true,
        (Standing::OtherKind, ..) | (_, _, Ending::FileType) => false,
        (Standing::Declared, ..) => true,
        (Standing::Loose(Role::File), Kind::Name, _) => false,
        (Standing::Key, Kind::Name, _) => is_defanged,
        (Standing::Loose(role), _, Ending::Unknown) => is_defanged || role.is_believed(),
        _ => true,
    }
}
