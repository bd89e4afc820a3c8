//! What all formats share: finding the line of a match, numbering it, and its prefix.

use super::colors::Paint;
use super::formats::{Highlighted, OnlyMatches, Which};
use super::json::JsonLines;
use super::report::write_prefix;
use super::{Format, Out, Style};
use crate::matcher::{ExpressionError, LineEnds, Match, Scratch, Selector, Want};
use std::ops::Range;

/// Where a text came from.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub name: &'a [u8],
    pub shows_name: bool,
    /// The width that `-T` gives numbers.
    pub number_width: usize,
    /// The offset and the line number of the text's start.
    pub offset: u64,
    pub line_number: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Selected,
    Context,
}

/// Prints the lines that have matches. A line is given without its end.
pub(super) trait LineFormat {
    fn want(&self, style: &Style) -> Want;
    fn begin(&mut self, _printer: &mut Printer, _line: &Range<usize>) {}
    /// Returns the first position whose matches still matter.
    fn take(&mut self, printer: &mut Printer, line: &Range<usize>, found: Match) -> usize;
    fn end(&mut self, _printer: &mut Printer, _line: &Range<usize>) {}
}

/// Prints parts of one text, from its start towards its end.
pub struct Printer<'a, 'b> {
    pub(super) style: &'a Style,
    pub(super) selector: &'a Selector,
    pub(super) line_ends: LineEnds,
    pub(super) text: &'a [u8],
    pub(super) origin: Origin<'a>,
    pub(super) role: Role,
    pub(super) out: &'a mut Out<'b>,
    /// A line's start, and its number.
    numbered: (usize, u64),
    /// For the statistics that JSON carries.
    pub matches: u64,
    pub bytes_printed: u64,
}

impl<'a, 'b> Printer<'a, 'b> {
    pub fn new(
        style: &'a Style,
        selector: &'a Selector,
        text: &'a [u8],
        origin: Origin<'a>,
        out: &'a mut Out<'b>,
    ) -> Self {
        let (line_ends, numbered) = (selector.options().line_ends, (0, origin.line_number));
        Self {
            style,
            selector,
            line_ends,
            text,
            origin,
            role: Role::Selected,
            out,
            numbered,
            matches: 0,
            bytes_printed: 0,
        }
    }

    pub fn out(&mut self) -> &mut Out<'b> {
        self.out
    }

    /// Whether lines in this role are printed with a look at their matches.
    pub fn shows_matches(&self, role: Role) -> bool {
        let has_matches = (role == Role::Selected) != self.style.invert;
        has_matches && (self.style.format != Format::Lines || !self.paints(role).1.is_none())
    }

    /// Prints the lines of `range` in `role`. Where [`Printer::shows_matches`], only lines with a
    /// match count as selected, and the result is their number.
    pub fn print(
        &mut self,
        range: Range<usize>,
        role: Role,
        scratch: &mut Scratch,
    ) -> Result<u64, ExpressionError> {
        self.role = role;
        match (&self.style.format, self.shows_matches(role)) {
            (Format::Lines, true) => return self.by_line(range, scratch, Highlighted::default()),
            (&Format::Matches { around }, true) => {
                return self.by_line(range, scratch, OnlyMatches::new(around));
            }
            (Format::Which, true) => return self.by_line(range, scratch, Which::default()),
            (Format::Json, true) => return self.by_line(range, scratch, JsonLines::default()),
            (Format::Redact(mask), _) => return self.redact(range, mask, scratch),
            (_, false) => self.print_unmatched(range),
        }
        Ok(0)
    }

    fn print_unmatched(&mut self, range: Range<usize>) {
        if !matches!(self.style.format, Format::Matches { .. }) {
            self.print_plain(range, self.role);
        }
    }

    /// Prints the lines of `range` with no regard to matches.
    pub fn print_plain(&mut self, range: Range<usize>, role: Role) {
        self.role = role;
        if self.style.format == Format::Json {
            return self
                .line_ends
                .lines(self.text, range)
                .for_each(|line| JsonLines::unmatched(self, &line));
        }
        if !self.has_prefix() && self.paints(role).0.is_none() {
            let lines = &self.text[range];
            self.out.push(lines);
            return self
                .out
                .small()
                .extend(self.line_ends.is_unfinished(lines).then_some(self.line_ends.bytes[0]));
        }
        for line in self.line_ends.lines(self.text, range) {
            self.prefix(line.start, line.clone());
            self.rest_of_line(line);
        }
    }

    fn by_line(
        &mut self,
        range: Range<usize>,
        scratch: &mut Scratch,
        mut format: impl LineFormat,
    ) -> Result<u64, ExpressionError> {
        let (text, line_ends) = (self.text, self.line_ends);
        let (mut line, mut next_line, mut count) = (0..0, range.start, 0);
        self.selector.scan(text, range.clone(), format.want(self.style), scratch, |found| {
            if found.start >= next_line {
                if count > 0 {
                    format.end(self, &line);
                }
                line = line_ends.line_at(text, next_line, found.range());
                if self.role == Role::Context {
                    self.print_unmatched(next_line..line.start);
                }
                (next_line, count) = (line.end + 1, count + 1);
                format.begin(self, &line);
            }
            // Only a damaged saved set has needles that run past a line's end.
            format.take(self, &line, Match { end: found.end.min(line.end), ..found })
        })?;
        if count > 0 {
            format.end(self, &line);
        }
        if self.role == Role::Context && next_line < range.end {
            self.print_unmatched(next_line..range.end);
        }
        Ok(count)
    }

    /// The colours of a line and of its matches.
    pub(super) fn paints(&self, role: Role) -> (&'a Paint, &'a Paint) {
        let colors = &self.style.colors;
        match role {
            Role::Selected => (&colors.selected_line, &colors.selected_match),
            Role::Context => (&colors.context_line, &colors.context_match),
        }
    }

    pub(super) fn line_number(&mut self, line_start: usize) -> u64 {
        let (from, number) = self.numbered;
        self.numbered = (
            line_start,
            number + self.line_ends.count(self.selector.options().cpu, self.text, from..line_start),
        );
        self.numbered.1
    }

    #[inline(always)]
    pub(super) fn has_prefix(&self) -> bool {
        self.origin.shows_name || self.style.line_numbers || self.style.byte_offsets
    }

    /// What stands before `part` of the line at `line_start`.
    #[inline(always)]
    pub(super) fn prefix(&mut self, line_start: usize, part: Range<usize>) {
        if self.has_prefix() {
            self.write_prefix(line_start, part);
        }
    }

    fn write_prefix(&mut self, line_start: usize, part: Range<usize>) {
        let (style, separator) =
            (self.style, if self.role == Role::Selected { b':' } else { b'-' });
        if self.origin.shows_name {
            write_prefix(style, self.origin.name, separator, self.out.small());
        }
        if style.line_numbers {
            let number = self.line_number(line_start);
            self.number(number, &style.colors.line_number, separator);
        }
        if style.byte_offsets {
            self.number(
                self.origin.offset + part.start as u64,
                &style.colors.byte_offset,
                separator,
            );
        }
        if style.initial_tab && !part.is_empty() {
            self.out.small().push(b'\t');
        }
    }

    #[inline]
    fn number(&mut self, number: u64, paint: &Paint, separator: u8) {
        match self.origin.number_width {
            0 => paint.paint(itoa::Buffer::new().format(number).as_bytes(), self.out.small()),
            width => paint.paint(format!("{number:width$}").as_bytes(), self.out.small()),
        }
        self.style.colors.separator.paint(&[separator], self.out.small());
    }

    #[inline(always)]
    pub(super) fn painted(&mut self, span: Range<usize>, paint: &Paint) {
        if paint.is_none() {
            return self.out.push(&self.text[span]);
        }
        [&paint.start, &self.text[span], &paint.end].iter().for_each(|part| self.out.push(part));
    }

    /// Prints `rest`, which reaches to a line's end, and that end.
    #[inline]
    pub(super) fn rest_of_line(&mut self, mut rest: Range<usize>) {
        let paint = self.paints(self.role).0;
        if !paint.is_none() {
            // Erasing to the end of the line after a CR would wipe the line.
            let end = rest.end - usize::from(self.text[rest.clone()].ends_with(b"\r"));
            if end > rest.start {
                self.painted(rest.start..end, paint);
            }
            rest.start = end;
        }
        self.out.push(&self.text[rest]);
        self.end_line();
    }

    #[inline(always)]
    pub(super) fn end_line(&mut self) {
        self.out.small().push(self.line_ends.bytes[0]);
    }
}
