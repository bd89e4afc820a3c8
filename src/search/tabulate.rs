//! Making the table's rows of one chunk.

use super::scanner::Scanner;
use super::select::{Rule, Selection};
use super::stream_search::{StreamSearch, Totals};
use super::work::Work;
use crate::output::{Batch, Channel, Mark, Out};
use crate::pattern::{ScanError, Scratch, Want};
use crate::sink::table::{Column, Extras, Rows, Table};
use crate::sink::{Driver, Hit, Printer, Sink};
use crate::specification::Tolerance;
use crate::workers::lock;
use std::ops::Range;
use std::sync::Arc;

impl Work<'_> {
    /// The same as [`Work::tabulate`], for a table that stands beside the rewritten text.
    pub fn tabulate_aside(
        &self,
        search: &StreamSearch,
        table: &Table,
        scratch: &mut Scratch,
        batch: &mut Batch,
    ) -> Result<(), ScanError> {
        let mut aside = Batch::default();
        self.tabulate(search, table, scratch, &mut Out { batch: &mut aside, drain: &mut |_| {} })?;
        batch.mark(Mark::Aside(Channel::Table, aside.bytes));
        aside.marks.into_iter().for_each(|(_, mark)| batch.mark(mark));
        Ok(())
    }

    pub fn tabulate(
        &self,
        search: &StreamSearch,
        table: &Table,
        scratch: &mut Scratch,
        out: &mut Out,
    ) -> Result<Totals, ScanError> {
        let Self { rule, labels, origin, .. } = *self;
        let (compiled, records) = (rule.compiled, rule.records);
        let extras = Extras {
            name: &search.shown_name,
            cells: search.framing.cells.in_chunk(records.text, self.later_header),
            listings: table.columns.are_of_listings().then(|| compiled.listings()),

            is_near: compiled.specification.nearness.tolerance != Tolerance::Exact,
        };
        let mut printer = Printer::new(&search.config().style, labels, records, origin, out);
        let mut rows = Rows::new(&mut printer, table, extras);
        let selected = self.add_rows(search, table, &mut rows, scratch)?;
        if let Some(merged) = rows.merged.take().filter(|merged| !merged.is_empty()) {
            let all = Arc::clone(&search.run.merged_rows);
            out.batch.mark(Mark::InOrder(Box::new(move || lock(&all).append(merged))));
        }
        Ok(Totals { selected, ..Totals::default() })
    }

    /// Returns the number of selected records.
    fn add_rows(
        &self,
        search: &StreamSearch,
        table: &Table,
        rows: &mut Rows,
        scratch: &mut Scratch,
    ) -> Result<u64, ScanError> {
        let (rule, has_share) = (self.rule, table.columns.has(Column::Share));
        let mut own_selection = Selection::default();
        let selection = match self.selection {
            Some(selection) => selection,
            None if !(rule.invert || has_share) => return self.drive(search, scratch, rows),
            None => {
                rule.select(self.searched.clone(), scratch, &mut own_selection)?;
                &own_selection
            }
        };
        for run in selection.runs.iter().cloned() {
            if rule.invert {
                rows.add_unmatched(run);
            } else if has_share {
                add_shares(rule, run, rows, scratch)?;
            } else {
                rule.scanner(run, scratch).drive(&mut *rows)?;
            }
        }
        Ok(selection.count)
    }

    /// Shows `rows` all that a rewriting of the chunk would be shown.
    fn drive(
        &self,
        search: &StreamSearch,
        scratch: &mut Scratch,
        rows: &mut Rows,
    ) -> Result<u64, ScanError> {
        let as_plain_text = self.as_plain_text(search)?;
        match self.titles(search, as_plain_text) {
            Some(titles) => titles.drive(rows),
            None => Scanner { as_plain_text, ..self.rule.scanner(self.searched.clone(), scratch) }
                .drive(rows),
        }
    }
}

/// Each record is searched twice: for its n-grams, and then for its rows.
fn add_shares(
    rule: Rule,
    run: Range<usize>,
    rows: &mut Rows,
    scratch: &mut Scratch,
) -> Result<(), ScanError> {
    let (holders, mut numbers) = (rule.compiled.pattern.ngram_holders(), Vec::new());
    for record in rule.records.iter(run) {
        let record = rule.records.extent(&record);
        numbers.clear();
        rule.scanner(record.clone(), scratch).drive(Numbers(&mut numbers))?;
        rows.held =
            holders.map(|holders| holders.held(numbers.iter().copied())).unwrap_or_default();
        rule.scanner(record, scratch).drive(&mut *rows)?;
    }
    Ok(())
}

/// Collects the numbers of the n-grams that match.
struct Numbers<'a>(&'a mut Vec<usize>);

impl Sink for Numbers<'_> {
    const NEEDS_RECORDS: bool = false;

    fn want(&self) -> Want {
        Want::Distinct
    }

    fn hit(&mut self, _: &Range<usize>, hit: Hit) {
        self.0.push(hit.needle);
    }
}
