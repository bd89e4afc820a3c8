//! Passing every record on, with something else in place of its matches. All other bytes stay as they
//! are, escapes included, unless a cell comes to need quotes.

use super::pseudonym::Pseudonyms;
use super::{Hit, Mask, Printer, Sink};
use crate::engine::Needles;
use crate::pattern::Want;
use crate::record::{Edit, Parsed, Parser, Part};
use std::ops::Range;

/// What stands for a match.
#[derive(Clone, Copy)]
pub enum Substitute<'a> {
    /// One for each stretch of overlapping matches, and perhaps its tag.
    Mask(&'a [u8], Option<&'a Pseudonyms>),
    /// Its needle's value, for each leftmost-longest match.
    Values(&'a Needles),
}

/// Matches that overlap, as one.
#[derive(Clone, Copy)]
struct Stretch {
    /// The first of them, made as long as all.
    hit: Hit,
    /// Another needle's match has made it longer, so it is the value of neither.
    is_mixed: bool,
}

pub struct Rewrite<'p, 'a, 'b> {
    printer: &'p mut Printer<'a, 'b>,
    substitute: Substitute<'a>,
    /// The text before this has been passed on or replaced.
    passed: usize,
    /// The next match may still make this longer.
    stretch: Option<Stretch>,
    /// In a parsed format, the cell that is being rewritten. It is held back in `rewritten`, so that
    /// the format can quote it.
    open_cell: Option<&'a Part>,
    rewritten: Vec<u8>,
    tagged: Vec<u8>,
    /// Those of the record, if its format rewrites it as a whole.
    edits: Vec<Edit>,
    record_start: usize,
}

impl<'a> Substitute<'a> {
    /// The text for a stretch, which may be put together in `room`.
    #[inline]
    fn text<'r>(
        self,
        Stretch { hit, is_mixed }: Stretch,
        printer: &Printer,
        room: &'r mut Vec<u8>,
    ) -> &'r [u8]
    where
        'a: 'r,
    {
        match self {
            Self::Mask(mask, None) => mask,
            Self::Values(values) => values.get(hit.needle),
            Self::Mask(text, pseudonyms) => {
                room.clear();
                let needle = (!is_mixed).then_some(hit.needle);
                Mask { text, pseudonyms }.write(
                    printer.labels.pattern,
                    needle,
                    printer.matched(hit),
                    room,
                );
                room
            }
        }
    }
}

impl<'p, 'a, 'b> Rewrite<'p, 'a, 'b> {
    pub fn new(printer: &'p mut Printer<'a, 'b>, substitute: Substitute<'a>) -> Self {
        let (rewritten, tagged, edits) = Default::default();
        Self {
            printer,
            substitute,
            passed: 0,
            stretch: None,
            open_cell: None,
            rewritten,
            tagged,
            edits,
            record_start: 0,
        }
    }

    #[inline]
    fn replace(&mut self, stretch: Stretch) {
        let (records, hit) = (self.printer.records, stretch.hit);
        match records.parser.zip(records.parsed) {
            Some((parser, _)) if parser.edits_records(hit.part == Parsed::NO_PART) => {
                let value = self.substitute.text(stretch, self.printer, &mut self.tagged).to_vec();
                let place = hit.start - self.record_start..hit.end - self.record_start;
                return self.edits.push(Edit { place, value });
            }
            Some((parser, parsed)) if hit.part != Parsed::NO_PART => {
                self.replace_in_cell(parser, parsed.cells_of(hit.part), stretch);
            }
            _ => {
                self.printer.out.push(&self.printer.text[self.passed..hit.start]);
                let value = self.substitute.text(stretch, self.printer, &mut self.tagged);
                self.printer.out.push(value);
            }
        }
        self.passed = hit.end;
    }

    fn replace_in_cell(&mut self, parser: &dyn Parser, cells: &'a [Part], stretch: Stretch) {
        let (text, hit) = (self.printer.text, stretch.hit);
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
        let value = self.substitute.text(stretch, self.printer, &mut self.tagged);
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
        (self.passed, self.record_start) =
            (self.printer.records.extent(record).start, record.start);
    }

    #[inline]
    fn hit(&mut self, _: &Range<usize>, hit: Hit) {
        match &mut self.stretch {
            _ if hit.start == hit.end => {}
            Some(Stretch { hit: all, is_mixed }) if hit.start < all.end => {
                if hit.end > all.end {
                    all.end = hit.end;
                    // A cell with blanks around it is two parts.
                    all.in_part.1 =
                        if hit.part == all.part { hit.in_part.1 } else { all.in_part.1 };
                    *is_mixed |= hit.needle != all.needle;
                }
            }
            stretch => {
                if let Some(last) = stretch.replace(Stretch { hit, is_mixed: false }) {
                    self.replace(last);
                }
            }
        }
    }

    #[inline]
    fn end(&mut self, record: &Range<usize>) {
        if let Some(last) = self.stretch.take() {
            self.replace(last);
        }
        if self.open_cell.is_some() {
            self.close_cell();
        }
        let Printer { text, records, out, .. } = self.printer;
        if let Some(parser) = records.parser.filter(|_| !self.edits.is_empty()) {
            out.push(&text[self.passed..record.start]);
            parser.write_edited(&text[record.clone()], &self.edits, out.small());
            self.edits.clear();
            self.passed = record.end;
        }
        self.printer.pass_on(self.passed..self.printer.records.extent(record).end);
    }
}
