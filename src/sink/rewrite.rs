//! Passing every record on, with something else in place of its matches. All other bytes stay as they
//! are, escapes included, unless a cell comes to need quotes.

use super::pseudonym::Pseudonyms;
use super::{Hit, Printer, Sink};
use crate::engine::Needles;
use crate::pattern::Want;
use crate::record::{Parsed, Parser, Part};
use std::ops::Range;

/// What stands for a match.
#[derive(Clone, Copy)]
pub enum Substitute<'a> {
    /// One for each stretch of overlapping matches, and perhaps the tag of the first of them.
    Mask(&'a [u8], Option<&'a Pseudonyms>),
    /// Its needle's value, for each leftmost-longest match.
    Values(&'a Needles),
}

pub struct Rewrite<'p, 'a, 'b> {
    printer: &'p mut Printer<'a, 'b>,
    substitute: Substitute<'a>,
    /// The text before this has been passed on or replaced.
    passed: usize,
    /// In a parsed format, the cell that is being rewritten. It is held back in `rewritten`, so that
    /// the format can quote it.
    open_cell: Option<&'a Part>,
    rewritten: Vec<u8>,
    tagged: Vec<u8>,
}

impl<'a> Substitute<'a> {
    /// The text for `hit`, which may be put together in `room`.
    #[inline(always)]
    fn text<'r>(self, hit: Hit, printer: &Printer, room: &'r mut Vec<u8>) -> &'r [u8]
    where
        'a: 'r,
    {
        match self {
            Self::Mask(mask, None) => mask,
            Self::Values(values) => values.get(hit.needle),
            Self::Mask(mask, Some(pseudonyms)) => {
                room.clear();
                printer.labels.pattern.write_canonical(hit.needle, printer.matched(hit), room);
                let tag = pseudonyms.tag(room);
                room.clear();
                room.extend(mask.iter().chain(&tag));
                room
            }
        }
    }
}

impl<'p, 'a, 'b> Rewrite<'p, 'a, 'b> {
    pub fn new(printer: &'p mut Printer<'a, 'b>, substitute: Substitute<'a>) -> Self {
        let (rewritten, tagged) = (Vec::new(), Vec::new());
        Self { printer, substitute, passed: 0, open_cell: None, rewritten, tagged }
    }

    fn replace_in_cell(&mut self, parser: &dyn Parser, cells: &'a [Part], hit: Hit) {
        let text = self.printer.text;
        if self.open_cell.is_none_or(|cell| cell.place.end <= hit.start) {
            self.close_cell();
            let cell = cells.iter().find(|cell| cell.place.contains(&hit.start));
            let start = cell.map_or(0, |cell| parser.padded(text, cell).start).max(self.passed);
            self.open_cell = cell;
            self.printer.out.push(&text[self.passed..start]);
            self.passed = start;
        }
        let cell = self.open_cell.expect("a hit lies in one of its part's cells");
        self.rewritten.extend_from_slice(&text[self.passed..hit.start]);
        let value = self.substitute.text(hit, self.printer, &mut self.tagged);
        parser.write_value(text, cell, value, &mut self.rewritten);
    }

    fn close_cell(&mut self) {
        let Printer { text, records, out, .. } = self.printer;
        if let (Some(cell), Some(parser)) = (self.open_cell.take(), records.parser) {
            let end = parser.padded(text, cell).end.max(self.passed);
            self.rewritten.extend_from_slice(&text[self.passed..end]);
            parser.write_cell(text, cell, &self.rewritten, out.small());
            self.rewritten.clear();
            self.passed = end;
        }
    }
}

impl Sink for Rewrite<'_, '_, '_> {
    fn want(&self) -> Want {
        match self.substitute {
            Substitute::Mask(..) => Want::Cover,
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
        let records = self.printer.records;
        match records.parser.zip(records.parsed) {
            _ if hit.start == hit.end => return,
            _ if hit.start < self.passed => {}
            Some((parser, parsed)) if hit.part != Parsed::NO_PART => {
                self.replace_in_cell(parser, parsed.cells_of(hit.part), hit);
            }
            _ => {
                self.printer.out.push(&self.printer.text[self.passed..hit.start]);
                let value = self.substitute.text(hit, self.printer, &mut self.tagged);
                self.printer.out.push(value);
            }
        }
        self.passed = self.passed.max(hit.end);
    }

    #[inline]
    fn end(&mut self, record: &Range<usize>) {
        if self.open_cell.is_some() {
            self.close_cell();
        }
        self.printer.pass_on(self.passed..self.printer.text.len().min(record.end + 1));
    }
}
