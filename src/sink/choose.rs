//! Which sink prints each format.

use super::bed::Bed;
use super::highlight::Highlight;
use super::json::JsonRecords;
use super::only_matching::OnlyMatching;
use super::rewrite::{Rewrite, Substitute};
use super::which::Which;
use super::{Driver, Format, Printer, Role, json};
use crate::output::Mark;
use std::ops::Range;

/// Whether records in `role` are printed with a look at their matches.
pub fn wants_matches(printer: &Printer, role: Role) -> bool {
    let has_matches = (role == Role::Selected) != printer.style.invert;
    match printer.style.format {
        Format::Records => has_matches && !printer.paints(role).1.is_none(),
        Format::Mates => false,
        _ => has_matches,
    }
}

/// Has `driver` feed the sink that prints records in `role`.
pub fn drive<D: Driver>(printer: &mut Printer, role: Role, driver: D) -> D::Output {
    printer.role = role;
    match &printer.style.format {
        Format::Records | Format::Mates => driver.drive(Highlight::new(printer)),
        &Format::Matches { around } => driver.drive(OnlyMatching::new(printer, around)),
        Format::Which => driver.drive(Which::new(printer)),
        Format::Json => driver.drive(JsonRecords::new(printer)),
        Format::Redact(mask) => {
            let pseudonyms = printer.style.pseudonyms.as_ref();
            driver.drive(Rewrite::new(printer, Substitute::Mask(mask, pseudonyms)))
        }
        Format::Replace => {
            let values = printer.labels.values.unwrap_or_else(|| printer.labels.pattern.needles());
            driver.drive(Rewrite::new(printer, Substitute::Values(values)))
        }
        Format::Bed => driver.drive(Bed(printer)),
    }
}

impl Printer<'_, '_> {
    /// Prints the records of `range` with no regard to matches.
    pub fn print_unmatched(&mut self, range: Range<usize>, role: Role) {
        self.role = role;
        match self.style.format {
            Format::Matches { .. } | Format::Bed => {}
            Format::Mates => self.print_mates(range),
            Format::Json => JsonRecords::new(self).print_all(range),
            _ => self.print_plain(range),
        }
    }

    /// Prints what stands before a stream's first record.
    pub fn print_header(&mut self) {
        let end = self.text.len();
        match self.style.format {
            Format::Json => {}
            // The names of the columns are in its last line, and must fit the rows.
            Format::Which => {
                let last = self.records.start_of(end.saturating_sub(1));
                self.print_plain(0..last);
                for row in self.records.iter(last..end) {
                    self.prefix(last, row.clone());
                    self.labels.write_header(self.out.small());
                    self.rest_of_record(row);
                }
            }
            _ => self.print_plain(0..end),
        }
    }

    /// Sets a group of records off from the one before.
    pub fn begin_group(&mut self, is_first: bool) {
        match (is_first, &self.style.format) {
            (true, Format::Json) => json::begin(self.origin.name, self.out.small()),
            (true, _) => self.out.batch.mark(Mark::FirstGroup),
            (false, _) => self.style.separate_groups(self.out.small()),
        }
    }
}
