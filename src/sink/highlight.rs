//! The whole record, with its matches in colour.

use super::{Hit, Printer, Sink};
use crate::pattern::Want;
use std::ops::Range;

pub struct Highlight<'p, 'a, 'b> {
    printer: &'p mut Printer<'a, 'b>,
    printed: usize,
}

impl<'p, 'a, 'b> Highlight<'p, 'a, 'b> {
    pub fn new(printer: &'p mut Printer<'a, 'b>) -> Self {
        Self { printer, printed: 0 }
    }
}

impl Sink for Highlight<'_, '_, '_> {
    fn want(&self) -> Want {
        Want::Leftmost
    }

    fn unmatched(&mut self, records: Range<usize>) {
        self.printer.print_if_context(records);
    }

    fn begin(&mut self, record: &Range<usize>) {
        self.printer.prefix(record.start, record.clone());
        self.printed = record.start;
    }

    fn hit(&mut self, _: &Range<usize>, hit: Hit) {
        if self.printed <= hit.start && hit.start < hit.end {
            let printer = &mut *self.printer;
            let (line_paint, match_paint) = printer.paints(printer.role);
            printer.out.push(&line_paint.start);
            printer.out.push(&printer.text[self.printed..hit.start]);
            printer.painted(hit.range(), match_paint);
            self.printed = hit.end;
        }
    }

    fn end(&mut self, record: &Range<usize>) {
        self.printer.rest_of_record(self.printed..record.end);
    }
}
