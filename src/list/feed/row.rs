//! One line taken apart: its words that could be indicators, and the cells that they stand in.

use super::buried::{around_fang, digests};
use super::cells::cells;
use super::endings::Ending;
use super::refang::Text;
use super::roles::Role;
use super::words::{Word, WordKind, Words};
use crate::pattern::indicator::Indicator;
use std::ops::Range;

/// What is known about a line before it is read.
#[derive(Clone, Copy, Default)]
pub struct Setting<'a> {
    pub delimiter: Option<u8>,
    /// Of the columns, if a header has named them. They hold for rows that are as wide.
    pub roles: &'a [Role],
    /// Of a line that is no such row.
    pub role: Role,
    /// The header calls two addresses the start and the end.
    pub has_ranges: bool,
    /// The feed is a report, and no list or table.
    pub is_report: bool,
    /// It is a report or a table that defangs its indicators.
    pub defangs: bool,
    /// The line is a heading or the like, in which only digests and defanged values count.
    pub is_remark: bool,
}

pub struct Entry {
    pub word: Word,
    /// The second address, where two words are the ends of one range.
    pub last: Option<Range<usize>>,
    pub is_defanged: bool,
    /// The index of its cell.
    pub cell: usize,
}

pub struct Cell {
    pub span: Range<usize>,
    /// What stands inside its quotes.
    content: Range<usize>,
    pub role: Role,
    /// It has no letters but those of its entries, and of a label such as `C2:` before them.
    pub is_pure: bool,
}

/// It is also the room for the next line.
#[derive(Default)]
pub struct Row {
    /// By their starts. A digest may lie inside the entry before it.
    pub entries: Vec<Entry>,
    pub cells: Vec<Cell>,
    /// How many defanged values are too damaged to be read.
    pub unreadable: usize,
}

impl Row {
    pub fn read(&mut self, text: Text, setting: &Setting) {
        self.entries.clear();
        self.cells.clear();
        self.unreadable = 0;
        for word in Words::of(text.bytes, setting.delimiter) {
            match self.entries.last_mut() {
                Some(first) if ends_range(text.bytes, first, &word, setting) => {
                    (first.word.span.end, first.last) = (word.span.end, Some(word.spelling));
                }
                _ => self.add(text, word),
            }
        }
        self.add_buried_names(text);
        self.add_buried_digests(text, setting);
        if !self.entries.is_empty() {
            self.add_cells(text.bytes, setting);
            self.believe_type_cell(text.bytes);
        }
    }

    fn add(&mut self, text: Text, word: Word) {
        let is_defanged = text.is_defanged(word.spelling.clone());
        self.entries.push(Entry { word, last: None, is_defanged, cell: 0 });
    }

    /// Whether one of the first `known` entries that `counts` has position `at`.
    fn covers(&self, known: usize, at: usize, counts: impl Fn(&Word) -> bool) -> bool {
        let next = self.entries[..known].partition_point(|entry| entry.word.span.start <= at);
        self.entries[..next].last().is_some_and(|it| at < it.word.span.end && counts(&it.word))
    }

    fn sort_from(&mut self, known: usize) {
        if self.entries.len() > known {
            self.entries.sort_by_key(|entry| entry.word.span.start);
        }
    }

    fn add_buried_names(&mut self, text: Text) {
        /// More bytes than a sentence has between two marks, and a bound on the work for each fang.
        const SENTENCE: usize = 512;
        let (known, line, mut passed) = (self.entries.len(), text.bytes, 0);
        // In Chinese or Japanese, a sentence with a name in it has the form of one name.
        let is_sound = |word: &Word| {
            let near = |at: usize| &line[at.saturating_sub(SENTENCE)..at];
            word.kind != WordKind::Name
                || word.spelling.len() > SENTENCE
                || line[word.spelling.clone()].is_ascii()
                || near(word.span.start).is_ascii() && word.ending == Ending::TopLevel
        };
        for &fang in text.fangs {
            if fang < passed || line.get(fang) != Some(&b'.') || self.covers(known, fang, is_sound)
            {
                continue;
            }
            let (run, word) = around_fang(line, fang);
            passed = run.end.max(word.as_ref().map_or(0, |word| word.span.end));
            match word {
                Some(word) => self.add(text, word),
                None => self.unreadable += usize::from(run.len() > 1),
            }
        }
        self.sort_from(known);
    }

    fn add_buried_digests(&mut self, text: Text, setting: &Setting) {
        let known = self.entries.len();
        // Reports link to samples by their digests. In a list of URLs, one is just a part of a URL.
        let hides = |word: &Word| {
            word.kind == WordKind::Digest
                || word.ending == Ending::TopLevel && !(setting.is_report || setting.defangs)
        };
        for span in digests(text.bytes) {
            if !self.covers(known, span.start, hides) {
                Word::at(text.bytes, span).into_iter().for_each(|word| self.add(text, word));
            }
        }
        self.sort_from(known);
    }

    fn add_cells(&mut self, line: &[u8], setting: &Setting) {
        let cell = |span, content| Cell { span, content, role: setting.role, is_pure: true };
        match setting.delimiter.or_else(|| line.contains(&b'\t').then_some(b'\t')) {
            Some(delimiter) => {
                self.cells.extend(cells(line, Some(delimiter)).map(|it| cell(it.whole, it.content)))
            }
            None => self.cells.push(cell(0..line.len(), 0..line.len())),
        }
        if self.cells.len() == setting.roles.len() {
            self.cells.iter_mut().zip(setting.roles).for_each(|(cell, &role)| cell.role = role);
        }
        let (mut entries, mut passed) = (self.entries.iter_mut().peekable(), 0);
        for (index, cell) in self.cells.iter_mut().enumerate() {
            let (mut is_first, mut end) = (true, cell.span.end);
            passed = passed.max(cell.span.start);
            while let Some(entry) = entries.next_if(|it| it.word.span.start <= cell.span.end) {
                let Word { span, is_in_remark, .. } = &entry.word;
                entry.cell = index;
                if !is_in_remark {
                    let gap = line.get(passed..span.start).unwrap_or_default();
                    cell.is_pure &= !has_words(gap) || is_first && is_label(gap);
                    (passed, is_first) = (passed.max(span.end), false);
                }
            }
            let rest = line.get(passed..end).unwrap_or_default();
            if !is_first && let Some(remark) = memchr::memchr2(b'#', b';', rest) {
                end = passed + remark;
            }
            cell.is_pure &= !has_words(line.get(passed..end).unwrap_or_default());
        }
    }

    /// Lets a cell such as `hostname` or `file_name` give its role to the first cell with an entry.
    fn believe_type_cell(&mut self, line: &[u8]) {
        let is_open = |cell: &Cell| !matches!(cell.role, Role::Reference | Role::File);
        let Some(first) = self.entries.iter().find(|it| is_open(&self.cells[it.cell])) else {
            return;
        };
        if first.word.kind == WordKind::Digest {
            return;
        }
        let types = self.cells.iter().enumerate().filter_map(|(index, cell)| {
            let role = Role::of_type(&line[cell.content.clone()])?;
            // Further on, `description` or `victim` is a comment on an indicator.
            (role != Role::Reference || index == 0).then_some(role)
        });
        if let Some(role) = types.min_by_key(|&role| role != Role::Indicator) {
            self.cells[first.cell].role = role;
        }
    }
}

fn has_words(gap: &[u8]) -> bool {
    let mut words = gap.split(|byte| !byte.is_ascii_alphabetic());
    !words.all(|word| matches!(word, b"" | b"and" | b"or"))
}

fn is_label(gap: &[u8]) -> bool {
    memchr::memrchr(b':', gap).is_some_and(|colon| !has_words(&gap[colon..]))
}

/// Whether the address `first` and the word `last` behind it are meant as one range.
#[inline]
fn ends_range(line: &[u8], first: &Entry, last: &Word, setting: &Setting) -> bool {
    if first.word.kind != WordKind::Address
        || last.kind != WordKind::Address
        || first.last.is_some()
    {
        return false;
    }
    let gap = &line[first.word.span.end..last.spelling.start];
    let [first, last] = [&first.word, last].map(|word| &line[word.spelling.clone()]);
    let (low, high) = match Indicator::parse(&[first, b"-", last].concat()) {
        _ if !gap.iter().all(|byte| b" \t,;|\"-".contains(byte)) => return false,
        Some(Indicator::Ipv4(low, high)) => (low.into(), high.into()),
        Some(Indicator::Ipv6(low, high)) => (low, high),
        _ => return false,
    };
    // Two addresses that merely share a row are hardly the two ends of a network of 16 or more.
    let free: u128 = low ^ high;
    let is_network = free >= 15 && free & free.wrapping_add(1) == 0 && low & free == 0;
    gap.trim_ascii() == b"-" || setting.has_ranges || is_network
}
