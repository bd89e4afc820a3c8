//! Passing text on with every occurrence hidden.

use super::{Hit, Printer, Sink};
use crate::pattern::Want;
use std::ops::Range;

/// Prints a mask for each stretch of overlapping matches.
pub struct Redact<'p, 'a, 'b> {
    printer: &'p mut Printer<'a, 'b>,
    mask: &'a [u8],
    /// The text before this has been printed or hidden.
    passed: usize,
}

impl<'p, 'a, 'b> Redact<'p, 'a, 'b> {
    pub fn new(printer: &'p mut Printer<'a, 'b>, mask: &'a [u8]) -> Self {
        Self { printer, mask, passed: 0 }
    }
}

impl Sink for Redact<'_, '_, '_> {
    fn want(&self) -> Want {
        Want::Cover
    }

    fn unmatched(&mut self, records: Range<usize>) {
        self.printer.pass_on_records(records);
    }

    fn begin(&mut self, record: &Range<usize>) {
        self.printer.prefix(record.start, record.start..record.start + 1);
        self.passed = record.start;
    }

    fn hit(&mut self, _: &Range<usize>, hit: Hit) {
        if hit.start < hit.end {
            if hit.start >= self.passed {
                self.printer.out.push(&self.printer.text[self.passed..hit.start]);
                self.printer.out.push(self.mask);
            }
            self.passed = self.passed.max(hit.end);
        }
    }

    fn end(&mut self, record: &Range<usize>) {
        self.printer.pass_on(self.passed..self.printer.text.len().min(record.end + 1));
    }
}
