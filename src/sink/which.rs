//! The record once for each needle in it, behind that needle.

use super::{Distinct, Hit, Printer, Sink};
use crate::pattern::Want;
use std::ops::Range;

pub struct Which<'p, 'a, 'b> {
    printer: &'p mut Printer<'a, 'b>,
    seen: Distinct,
}

impl<'p, 'a, 'b> Which<'p, 'a, 'b> {
    pub fn new(printer: &'p mut Printer<'a, 'b>) -> Self {
        Self { printer, seen: Distinct::default() }
    }
}

impl Sink for Which<'_, '_, '_> {
    fn want(&self) -> Want {
        Want::Needles
    }

    fn unmatched(&mut self, records: Range<usize>) {
        self.printer.print_if_context(records);
    }

    fn begin(&mut self, _: &Range<usize>) {
        self.seen.clear();
    }

    fn hit(&mut self, record: &Range<usize>, hit: Hit) {
        if self.seen.insert(self.printer.labels.subject(hit.needle)) {
            let printer = &mut *self.printer;
            printer.prefix(record.start, record.clone());
            printer.labels.write(printer.labels.listing(hit.needle), printer.out.small());
            printer.out.small().push(b'\t');
            printer.out.push(&printer.text[record.start..hit.start]);
            printer.painted(hit.range(), printer.paints(printer.role).1);
            printer.rest_of_record(hit.end..record.end);
        }
    }
}
