//! Passing every record on, with something else in place of its matches.

use super::{Hit, Printer, Sink};
use crate::engine::Needles;
use crate::pattern::Want;
use crate::record::Parts;
use std::ops::Range;

/// What stands for a match.
#[derive(Clone, Copy)]
pub enum Substitute<'a> {
    /// One for each stretch of overlapping matches.
    Mask(&'a [u8]),
    /// Its needle's value, for each leftmost-longest match.
    Values(&'a Needles),
}

pub struct Rewrite<'p, 'a, 'b> {
    printer: &'p mut Printer<'a, 'b>,
    substitute: Substitute<'a>,
    /// The text before this has been printed or replaced.
    passed: usize,
    /// In a parsed format, the part that is being rewritten, and how far. It is printed whole, so
    /// that the format can quote it.
    open_part: Option<(usize, usize)>,
    rewritten: Vec<u8>,
}

impl<'p, 'a, 'b> Rewrite<'p, 'a, 'b> {
    pub fn new(printer: &'p mut Printer<'a, 'b>, substitute: Substitute<'a>) -> Self {
        Self { printer, substitute, passed: 0, open_part: None, rewritten: Vec::new() }
    }

    #[inline(always)]
    fn text_for(&self, hit: Hit) -> &'a [u8] {
        match self.substitute {
            Substitute::Mask(mask) => mask,
            Substitute::Values(values) => values.get(hit.needle),
        }
    }

    fn hit_in_part(&mut self, parts: &Parts, hit: Hit) {
        if self.open_part.is_some_and(|(part, _)| part != hit.part) {
            self.close_part(parts);
        }
        let (text, (start, end)) = (self.text_for(hit), hit.in_part);
        let (_, passed) = self.open_part.get_or_insert((hit.part, 0));
        if start >= *passed {
            self.rewritten.extend_from_slice(&parts.bytes[parts.span(hit.part)][*passed..start]);
            self.rewritten.extend_from_slice(text);
        }
        *passed = end.max(*passed);
    }

    fn close_part(&mut self, parts: &Parts) {
        let printer = &mut *self.printer;
        let (Some((part, passed)), Some(parser)) = (self.open_part.take(), printer.records.parser)
        else {
            return;
        };
        let place = parts.list[part].place.clone();
        // A cell that matched with its blanks may match again without them.
        if place.start < self.passed {
            return self.rewritten.clear();
        }
        self.rewritten.extend_from_slice(&parts.bytes[parts.span(part)][passed..]);
        printer.out.push(&printer.text[self.passed..place.start]);
        parser.write_value(printer.text, place.clone(), &self.rewritten, printer.out.small());
        self.rewritten.clear();
        self.passed = place.end;
    }
}

impl Sink for Rewrite<'_, '_, '_> {
    fn want(&self) -> Want {
        match self.substitute {
            Substitute::Mask(_) => Want::Cover,
            Substitute::Values(_) => Want::Leftmost,
        }
    }

    fn unmatched(&mut self, records: Range<usize>) {
        self.printer.pass_on_records(records);
    }

    fn begin(&mut self, record: &Range<usize>) {
        self.printer.prefix(record.start, record.start..record.start + 1);
        self.passed = record.start;
    }

    #[inline]
    fn hit(&mut self, _: &Range<usize>, hit: Hit) {
        match self.printer.records.parsed {
            _ if hit.start == hit.end => {}
            Some(parsed) => self.hit_in_part(&parsed.parts, hit),
            None => {
                if hit.start >= self.passed {
                    self.printer.out.push(&self.printer.text[self.passed..hit.start]);
                    self.printer.out.push(self.text_for(hit));
                }
                self.passed = self.passed.max(hit.end);
            }
        }
    }

    fn end(&mut self, record: &Range<usize>) {
        if let Some(parsed) = self.printer.records.parsed {
            self.close_part(&parsed.parts);
        }
        self.printer.pass_on(self.passed..self.printer.text.len().min(record.end + 1));
    }
}
