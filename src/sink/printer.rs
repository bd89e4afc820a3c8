//! What all formats share: numbering records, their prefixes, and colour.

use super::colors::Paint;
use super::json_stats::Stats;
use super::{Format, Hit, Labels, Style};
use crate::output::{Channel, Mark, Out};
use crate::record::{Parsed, Records};
use std::ops::Range;

/// Where a text came from.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub name: &'a [u8],
    pub shows_name: bool,
    /// It was found in a directory, and not named.
    pub in_tree: bool,
    /// The width that `-T` gives numbers.
    pub number_width: usize,
    /// The offset and the line number of the text's start.
    pub offset: u64,
    pub line_number: u64,
}

impl<'a> Origin<'a> {
    pub fn of_stream(name: &'a [u8], shows_name: bool) -> Self {
        Self { name, shows_name, in_tree: false, number_width: 0, offset: 0, line_number: 1 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Selected,
    Context,
}

/// Prints parts of one text, from its start towards its end.
pub struct Printer<'a, 'b> {
    pub(super) style: &'a Style,
    pub(super) labels: Labels<'a>,
    pub(super) records: Records<'a>,
    pub(super) text: &'a [u8],
    pub(super) origin: Origin<'a>,
    pub(super) role: Role,
    pub(super) out: &'a mut Out<'b>,
    /// A position, and the number of its line.
    numbered: (usize, u64),
    /// For the statistics that JSON carries.
    pub(super) stats: Stats,
    pub(super) second_mates: Vec<u8>,
}

impl<'a, 'b> Printer<'a, 'b> {
    pub fn new(
        style: &'a Style,
        labels: Labels<'a>,
        records: Records<'a>,
        origin: Origin<'a>,
        out: &'a mut Out<'b>,
    ) -> Self {
        Self {
            style,
            labels,
            records,
            text: records.text,
            origin,
            role: Role::Selected,
            out,
            numbered: (0, origin.line_number),
            stats: Stats::default(),
            second_mates: Vec::new(),
        }
    }

    /// Lends `print` a printer for `records`, which came just before this text.
    pub fn with_earlier<T>(
        &mut self,
        records: Records,
        print: impl FnOnce(&mut Printer) -> T,
    ) -> T {
        let lines = records.count_lines(0..records.text.len());
        let origin = Origin {
            offset: self.origin.offset - records.text.len() as u64,
            line_number: self.origin.line_number.saturating_sub(lines),
            ..self.origin
        };
        let mut earlier = Printer::new(self.style, self.labels, records, origin, self.out);
        let result = print(&mut earlier);
        self.stats += earlier.stats;
        result
    }

    /// What JSON says of this text at the end of its stream: statistics, and the first NUL's offset.
    pub fn finish(self) -> (Stats, Option<u64>) {
        if !self.second_mates.is_empty() {
            self.out.batch.mark(Mark::Aside(Channel::Mates, self.second_mates));
        }
        let minds_nul = self.style.format == Format::Json && self.records.line_ends.bytes[0] != 0;
        let first_nul = minds_nul.then(|| memchr::memchr(0, self.text)).flatten();
        let stats = Stats { bytes_searched: self.text.len() as u64, ..self.stats };
        (stats, first_nul.map(|at| self.origin.offset + at as u64))
    }

    /// Prints the records of `range` as they are.
    pub(super) fn print_plain(&mut self, range: Range<usize>) {
        if !self.has_prefix() && self.paints(self.role).0.is_none() && !self.records.have_gaps() {
            let (records, line_ends) = (&self.text[range], self.records.line_ends);
            self.out.push(records);
            let missing_end = line_ends.is_unfinished(records).then_some(line_ends.bytes[0]);
            return self.out.small().extend(missing_end);
        }
        for record in self.records.iter(range) {
            self.prefix(record.start, record.clone());
            self.rest_of_record(record);
        }
    }

    /// Records without a match are printed as context, and are not selected.
    pub(super) fn print_if_context(&mut self, range: Range<usize>) {
        if self.role == Role::Context {
            self.print_plain(range);
        }
    }

    /// Passes the records of `range` on, with nothing added but their prefixes.
    pub(super) fn pass_on_records(&mut self, range: Range<usize>) {
        if !self.has_prefix() {
            return self.pass_on(range);
        }
        for record in self.records.iter(range) {
            self.prefix(record.start, record.start..record.start + 1);
            self.pass_on(self.records.extent(&record));
        }
    }

    /// Passes on `rest`, which reaches to the end of a record and takes in its line end.
    #[inline]
    pub(super) fn pass_on(&mut self, rest: Range<usize>) {
        self.out.push(&self.text[rest.clone()]);
        if self.records.line_ends.is_unfinished(&self.text[..rest.end]) && !self.records.have_gaps()
        {
            // Joined to the next file's first line, this one could spell a needle.
            self.out.batch.mark(Mark::Unfinished(self.records.line_ends.bytes[0]));
        }
    }

    /// The bytes that the pattern was shown of `hit`.
    pub(super) fn matched(&self, hit: Hit) -> &'a [u8] {
        match self.records.parsed.filter(|_| hit.part != Parsed::NO_PART) {
            Some(parsed) => &parsed.parts.get(hit.part)[hit.in_part.0..hit.in_part.1],
            None => &self.text[hit.range()],
        }
    }

    /// The colours of a line and of its matches.
    pub(super) fn paints(&self, role: Role) -> (&'a Paint, &'a Paint) {
        let colors = &self.style.colors;
        match role {
            Role::Selected => (&colors.selected_line, &colors.selected_match),
            Role::Context => (&colors.context_line, &colors.context_match),
        }
    }

    /// The number of the line that holds position `at`.
    pub(super) fn line_number(&mut self, at: usize) -> u64 {
        let (from, number) = self.numbered;
        let number = if at < from {
            number - self.records.count_lines(at..from)
        } else {
            number + self.records.count_lines(from..at)
        };
        self.numbered = (at, number);
        number
    }

    #[inline]
    pub(super) fn has_prefix(&self) -> bool {
        self.origin.shows_name || self.style.line_numbers || self.style.byte_offsets
    }

    /// What stands before `part` of the line at `line_start`.
    #[inline]
    pub(super) fn prefix(&mut self, line_start: usize, part: Range<usize>) {
        if self.has_prefix() {
            self.write_prefix(line_start, part);
        }
    }

    fn write_prefix(&mut self, line_start: usize, part: Range<usize>) {
        let (style, separator) =
            (self.style, if self.role == Role::Selected { b':' } else { b'-' });
        if self.origin.shows_name {
            style.write_name(self.origin.name, separator, self.out.small());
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

    #[inline]
    pub(super) fn painted(&mut self, span: Range<usize>, paint: &Paint) {
        if paint.is_none() {
            return self.out.push(&self.text[span]);
        }
        [&paint.start, &self.text[span], &paint.end].iter().for_each(|part| self.out.push(part));
    }

    /// Prints `rest`, which reaches to a line's end, and that end.
    #[inline]
    pub(super) fn rest_of_record(&mut self, mut rest: Range<usize>) {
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

    #[inline]
    pub(super) fn end_line(&mut self) {
        self.out.small().push(self.records.line_ends.bytes[0]);
    }
}
