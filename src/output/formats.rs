//! The text formats that show matches.

use super::printer::LineFormat;
use super::{Distinct, Printer, Style};
use crate::matcher::{Match, Want, first_char, last_char};
use std::ops::Range;

/// The whole line, with its matches in colour.
#[derive(Default)]
pub struct Highlighted {
    printed: usize,
}

impl LineFormat for Highlighted {
    fn want(&self, _: &Style) -> Want {
        Want::Leftmost
    }

    fn begin(&mut self, printer: &mut Printer, line: &Range<usize>) {
        printer.prefix(line.start, line.clone());
        self.printed = line.start;
    }

    fn take(&mut self, printer: &mut Printer, _: &Range<usize>, found: Match) -> usize {
        if found.start < found.end {
            let (line_paint, match_paint) = printer.paints(printer.role);
            printer.out.push(&line_paint.start);
            printer.out.push(&printer.text[self.printed..found.start]);
            printer.painted(found.range(), match_paint);
            self.printed = found.end;
        }
        found.end
    }

    fn end(&mut self, printer: &mut Printer, line: &Range<usize>) {
        printer.rest_of_line(self.printed..line.end);
    }
}

/// Picks the matches that `-o` and JSON list: each place once, and none that is empty.
#[derive(Default)]
pub struct Listed {
    last: Range<usize>,
}

impl Listed {
    /// Whether `found` is listed, and the first position whose matches still matter.
    #[inline(always)]
    pub fn admit(&mut self, style: &Style, found: Match) -> (bool, usize) {
        let is_new = found.start < found.end
            && std::mem::replace(&mut self.last, found.range()) != found.range();
        (is_new, if style.overlapping { found.start } else { found.end })
    }
}

/// Each match on a line of its own.
pub struct OnlyMatches {
    around: usize,
    listed: Listed,
}

impl OnlyMatches {
    pub fn new(around: usize) -> Self {
        Self { around, listed: Listed::default() }
    }

    fn print_with_surroundings(&self, printer: &mut Printer, line: &Range<usize>, found: Match) {
        let text = printer.text;
        let content = printer.line_ends.content(text, line.clone());
        let Range { mut start, mut end } = found.range();
        // A byte that is part of no character counts as one.
        let unicode = printer.selector.options().unicode;
        let width =
            |character: Option<char>| character.filter(|_| unicode).map_or(1, char::len_utf8);
        for _ in 0..self.around.min(line.len()) {
            if start > content.start {
                start -= width(last_char(&text[content.start..start]));
            }
            if end < content.end {
                end += width(first_char(&text[end..content.end]));
            }
        }
        printer.prefix(line.start, start..end);
        printer.out.push(&text[start..found.start]);
        printer.painted(found.range(), printer.paints(printer.role).1);
        printer.out.push(&text[found.end..end]);
    }
}

impl LineFormat for OnlyMatches {
    fn want(&self, _: &Style) -> Want {
        Want::Leftmost
    }

    #[inline(always)]
    fn take(&mut self, printer: &mut Printer, line: &Range<usize>, found: Match) -> usize {
        let (is_listed, resume) = self.listed.admit(printer.style, found);
        if is_listed {
            if self.around > 0 {
                self.print_with_surroundings(printer, line, found);
            } else {
                printer.prefix(line.start, found.range());
                printer.painted(found.range(), printer.paints(printer.role).1);
            }
            printer.end_line();
        }
        resume
    }
}

/// The line once for each needle in it, behind that needle.
#[derive(Default)]
pub struct Which {
    seen: Distinct,
}

impl LineFormat for Which {
    fn want(&self, _: &Style) -> Want {
        Want::Needles
    }

    fn begin(&mut self, _: &mut Printer, _: &Range<usize>) {
        self.seen.clear();
    }

    fn take(&mut self, printer: &mut Printer, line: &Range<usize>, found: Match) -> usize {
        if self.seen.insert(found.needle) {
            printer.prefix(line.start, line.clone());
            printer.out.push(printer.selector.needles().get(found.needle));
            printer.out.small().push(b'\t');
            printer.out.push(&printer.text[line.start..found.start]);
            printer.painted(found.range(), printer.paints(printer.role).1);
            printer.rest_of_line(found.end..line.end);
        }
        found.start
    }
}
