//! Each match on a line of its own.

use super::{Hit, Printer, Sink};
use crate::pattern::Want;
use crate::record::{Locator, Parser, Part};
use crate::text::utf8::{first_char, last_char};
use std::mem;
use std::ops::Range;

pub struct OnlyMatching<'p, 'a, 'b> {
    printer: &'p mut Printer<'a, 'b>,
    /// How many characters are printed on each side.
    around: usize,
    /// Needles that differ in case can match the same place, which is printed once.
    last: Range<usize>,
    locator: Locator,
}

impl<'p, 'a, 'b> OnlyMatching<'p, 'a, 'b> {
    pub fn new(printer: &'p mut Printer<'a, 'b>, around: usize) -> Self {
        Self { printer, around, last: 0..0, locator: Locator::default() }
    }

    fn print_with_surroundings(&mut self, record: &Range<usize>, hit: Hit) {
        let printer = &mut *self.printer;
        let (records, unicode) = (printer.records, printer.style.unicode);
        let part = records.parsed.filter(|_| records.parser.is_some_and(Parser::has_parts_apart));
        let (text, found) = match part {
            Some(parsed) => (parsed.parts.get(hit.part), hit.in_part.0..hit.in_part.1),
            None => {
                let content = records.line_ends.content(records.text, record.clone());
                let start = content.start.min(hit.start);
                (&records.text[start..content.end.max(hit.end)], hit.start - start..hit.end - start)
            }
        };
        let Range { mut start, mut end } = found;
        // A byte that is part of no character counts as one.
        let width =
            |character: Option<char>| character.filter(|_| unicode).map_or(1, char::len_utf8);
        for _ in 0..self.around.min(text.len()) {
            if start > 0 {
                start -= width(last_char(&text[..start]));
            }
            if end < text.len() {
                end += width(first_char(&text[end..]));
            }
        }
        let offset = match part {
            Some(parsed) if printer.style.byte_offsets => {
                let Part { place, spelling, .. } = parsed.parts.list[hit.part].clone();
                self.locator.origin(records.text, place, spelling, start..end).start
            }
            _ => hit.start.saturating_sub(found.start - start),
        };
        printer.prefix(records.numbered_at(record, hit.start), offset..hit.end);
        printer.out.push(&text[start..found.start]);
        printer.paints(printer.role).1.paint(&text[found.clone()], printer.out.small());
        printer.out.push(&text[found.end..end]);
    }
}

impl Sink for OnlyMatching<'_, '_, '_> {
    fn want(&self) -> Want {
        self.printer.style.listed_matches()
    }

    #[inline]
    fn hit(&mut self, record: &Range<usize>, hit: Hit) {
        if hit.start == hit.end || mem::replace(&mut self.last, hit.range()) == hit.range() {
            return;
        }
        if self.around > 0 {
            self.print_with_surroundings(record, hit);
        } else {
            self.printer.prefix(self.printer.records.numbered_at(record, hit.start), hit.range());
            self.printer.painted(hit.range(), self.printer.paints(self.printer.role).1);
        }
        self.printer.end_line();
    }
}
