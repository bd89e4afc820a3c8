//! What is done with a chunk once its place is known: tally, count or print.

use super::carry::{Placement, Step};
use super::scanner::{Scanner, Titles};
use super::select::{Rule, Selection};
use super::stream_search::{StreamSearch, Totals};
use crate::output::{Batch, Channel, Mark, Out};
use crate::pattern::{Pattern, ScanError, Scratch};
use crate::record::Parsed;
use crate::sink::{self, Driver, Labels, LocalTally, Origin, Printer, Role, Style, Tally};
use std::ops::Range;

pub struct Work<'a> {
    pub rule: Rule<'a>,
    pub labels: Labels<'a>,
    pub searched: Range<usize>,
    /// The chunk is what stands before its stream's first record.
    pub is_header: bool,
    /// See [`Parsed::later_header`].
    pub later_header: &'a [u8],
    /// Of the chunk.
    pub origin: Origin<'a>,
    /// The selected records, if they had to be known beforehand.
    pub selection: Option<&'a Selection>,
}

impl<'a> Work<'a> {
    /// What searches the text of this chunk that has no fields, if it has any and that must be done.
    pub fn as_plain_text(&self, search: &StreamSearch) -> Result<Option<&'a Pattern>, ScanError> {
        let has_unread = match self.rule.records.parsed {
            Some(parsed) => !parsed.unread.is_empty(),
            None => self.is_header && search.framing.titles_len > 0,
        };
        let built = has_unread.then(|| self.rule.compiled.as_plain_text()).flatten();
        built.transpose().map_err(|cause| ScanError { needle: None, cause: cause.into() })
    }

    /// The search of this chunk, if it is a header that is searched `as_plain_text`.
    pub fn titles(
        &self,
        search: &StreamSearch,
        as_plain_text: Option<&'a Pattern>,
    ) -> Option<Titles<'a>> {
        let (records, len) = (self.rule.records, search.framing.titles_len);
        Some(Titles { as_plain_text: as_plain_text.filter(|_| self.is_header)?, records, len })
    }

    pub fn tally(
        &self,
        tally: &Tally,
        local: &mut LocalTally,
        scratch: &mut Scratch,
        batch: &mut Batch,
    ) -> Result<Totals, ScanError> {
        let all = [self.searched.clone()];
        for run in self.selection.map_or(&all[..], |selection| &selection.runs) {
            self.rule.scanner(run.clone(), scratch).drive(tally.sink(self.labels, local))?;
        }
        tally
            .end_chunk(local, self.rule.records, self.origin)
            .into_iter()
            .for_each(|mark| batch.mark(mark));
        Ok(Totals::default())
    }

    pub fn count(&self, scratch: &mut Scratch) -> Result<Totals, ScanError> {
        let selected = match self.selection {
            Some(selection) => selection.count,
            None => self.rule.count(self.searched.clone(), scratch)?,
        };
        Ok(Totals { selected, ..Totals::default() })
    }

    /// Prints the records that are not selected to their own channel, as `-v` would print them.
    pub fn set_aside(&self, style: &Style, is_header: bool, batch: &mut Batch) {
        let mut aside = Batch::default();
        let out = &mut Out { batch: &mut aside, drain: &mut |_| {} };
        let mut printer = Printer::new(style, self.labels, self.rule.records, self.origin, out);
        if is_header {
            printer.print_header();
        }
        let gaps =
            self.selection.into_iter().flat_map(|selection| selection.gaps(self.searched.clone()));
        gaps.for_each(|gap| printer.print_unmatched(gap, Role::Selected));
        printer.finish();
        batch.mark(Mark::Aside(Channel::Unmatched, aside.bytes));
        for (_, mark) in aside.marks {
            if let Mark::Aside(Channel::Mates, mates) = mark {
                batch.mark(Mark::Aside(Channel::UnmatchedMates, mates));
            }
        }
    }

    pub fn print(
        &self,
        search: &StreamSearch,
        Placement { text_end, steps, .. }: Placement,
        scratch: &mut Scratch,
        out: &mut Out,
    ) -> Result<Totals, ScanError> {
        let Self { rule, labels, origin, selection, .. } = *self;
        let (searched, config) = (self.searched.clone(), search.config());
        let mut printer = Printer::new(&config.style, labels, rule.records, origin, out);
        let mut totals = Totals::default();
        let as_plain_text = self.as_plain_text(search)?;
        if let Some(titles) = self.titles(search, as_plain_text) {
            totals.selected = sink::drive(&mut printer, Role::Selected, titles)?;
        } else if as_plain_text.is_some() {
            let scanner = Scanner { as_plain_text, ..rule.scanner(searched, scratch) };
            totals.selected = sink::drive(&mut printer, Role::Selected, scanner)?;
        } else if self.is_header {
            if config.prints_header() && text_end == rule.records.text.len() {
                printer.print_header();
            }
        } else if let Some(selection) = selection {
            print_steps(search, steps, rule, &mut printer, scratch)?;
            totals.selected = selection.count;
            totals.binary_matches = selection.runs.last().is_some_and(|run| run.end > text_end);
        } else {
            let binary = text_end.min(searched.end)..searched.end;
            totals.selected = print_selected(rule, 0..binary.start, &mut printer, scratch)?;
            totals.binary_matches =
                !binary.is_empty() && Rule { enough: 1, ..rule }.count(binary, scratch)? > 0;
            totals.selected += u64::from(totals.binary_matches);
        }
        (totals.json, totals.first_nul) = printer.finish();
        Ok(totals)
    }
}

fn print_steps(
    search: &StreamSearch,
    steps: Vec<Step>,
    rule: Rule,
    printer: &mut Printer,
    scratch: &mut Scratch,
) -> Result<(), ScanError> {
    for step in steps {
        match step {
            Step::Group { is_first } => printer.begin_group(is_first),
            Step::Records(range, role) => print(rule, range, role, printer, scratch)?,
            Step::Earlier(text, outline) => {
                let mut parsed = Parsed::default();
                parsed.outline = outline;
                let records = search.records(&text, None, &mut parsed);
                let rule = search.rule(rule.compiled, records, &(0..0));
                printer.with_earlier(records, |earlier| {
                    print(rule, 0..text.len(), Role::Context, earlier, scratch)
                })?;
            }
        }
    }
    Ok(())
}

/// Prints all records of `range`.
fn print(
    rule: Rule,
    range: Range<usize>,
    role: Role,
    printer: &mut Printer,
    scratch: &mut Scratch,
) -> Result<(), ScanError> {
    if sink::wants_matches(printer, role) {
        sink::drive(printer, role, rule.scanner(range, scratch))?;
    } else {
        printer.print_unmatched(range, role);
    }
    Ok(())
}

/// Prints the selected records of `range`, with one search of it, and returns their number.
fn print_selected(
    rule: Rule,
    range: Range<usize>,
    printer: &mut Printer,
    scratch: &mut Scratch,
) -> Result<u64, ScanError> {
    if sink::wants_matches(printer, Role::Selected) {
        return sink::drive(printer, Role::Selected, rule.scanner(range, scratch));
    }
    let mut selection = Selection::default();
    rule.select(range, scratch, &mut selection)?;
    selection.runs.into_iter().for_each(|run| printer.print_unmatched(run, Role::Selected));
    Ok(selection.count)
}
