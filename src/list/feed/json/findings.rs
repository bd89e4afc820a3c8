//! The indicators of a JSON document so far, which a later member may still name or take back.

use crate::Error;
use crate::engine::Needles;
use crate::list::feed::refang::push_spelling;
use crate::list::feed::report::FeedReport;
use crate::list::feed::strings::{Standing, StringReader};
use crate::list::report::Lines;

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
    /// Indicators that are searched for although their time is over.
    pub expired: Lines,
    strings: StringReader,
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
        let is_loose = matches!(standing, Standing::Loose(_) | Standing::Key);
        let outcome = self.strings.read(string, standing, &mut |spelling| {
            self.list.push(Finding { start: self.spellings.len(), line, value: 0, is_loose });
            push_spelling(spelling, &mut self.spellings);
        });
        self.left_out.add(line, outcome.left_out);
        outcome.taken > 0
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
        report.note_unmatchable(self.unmatchable);
        report.note(self.expired, "searching for an indicator that has expired");
        report.note_left_out(self.left_out);
        Ok(report)
    }
}
