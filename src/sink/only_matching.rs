//! Each match on a line of its own.

use super::{Hit, Printer, Sink};
use crate::pattern::Want;
use crate::text::utf8::{first_char, last_char};
use std::mem;
use std::ops::Range;

pub struct OnlyMatching<'p, 'a, 'b> {
    printer: &'p mut Printer<'a, 'b>,
    /// How many characters are printed on each side.
    around: usize,
    /// Needles that differ in case can match the same place, which is printed once.
    last: Range<usize>,
}

impl<'p, 'a, 'b> OnlyMatching<'p, 'a, 'b> {
    pub fn new(printer: &'p mut Printer<'a, 'b>, around: usize) -> Self {
        Self { printer, around, last: 0..0 }
    }

    fn print_with_surroundings(&mut self, record: &Range<usize>, hit: Hit) {
        let printer = &mut *self.printer;
        let (text, unicode) = (printer.text, printer.style.unicode);
        let content = printer.records.line_ends.content(text, record.clone());
        let Range { mut start, mut end } = hit.range();
        // A byte that is part of no character counts as one.
        let width =
            |character: Option<char>| character.filter(|_| unicode).map_or(1, char::len_utf8);
        for _ in 0..self.around.min(record.len()) {
            if start > content.start {
                start -= width(last_char(&text[content.start..start]));
            }
            if end < content.end {
                end += width(first_char(&text[end..content.end]));
            }
        }
        printer.prefix(record.start, start..end);
        printer.out.push(&text[start..hit.start]);
        printer.painted(hit.range(), printer.paints(printer.role).1);
        printer.out.push(&text[hit.end..end]);
    }
}

impl Sink for OnlyMatching<'_, '_, '_> {
    fn want(&self) -> Want {
        self.printer.style.listed_matches()
    }

    #[inline(always)]
    fn hit(&mut self, record: &Range<usize>, hit: Hit) {
        if hit.start == hit.end || mem::replace(&mut self.last, hit.range()) == hit.range() {
            return;
        }
        if self.around > 0 {
            self.print_with_surroundings(record, hit);
        } else {
            self.printer.prefix(record.start, hit.range());
            self.printer.painted(hit.range(), self.printer.paints(self.printer.role).1);
        }
        self.printer.end_line();
    }
}
