//! The sink that makes a table's rows of one chunk.

use super::dialect::{Cell, Dialect};
use super::merged::MergedRows;
use super::offsets::Offsets;
use super::{Column, Table};
use crate::list::Listings;
use crate::pattern::Want;
use crate::pattern::holders::NgramSet;
use crate::record::{ChunkCells, Parsed};
use crate::sink::{Distinct, Hit, Printer, Sink};
use std::collections::HashMap;
use std::mem;
use std::ops::Range;

/// What rows need besides the hits.
pub struct Extras<'a> {
    /// The input's name, as the table may show it.
    pub name: &'a [u8],
    pub cells: ChunkCells<'a>,
    /// Where each listing has a row.
    pub listings: Option<&'a Listings>,

    /// Matches may be at some distance from their needles.
    pub is_near: bool,
}

pub struct Rows<'p, 'a, 'b> {
    printer: &'p mut Printer<'a, 'b>,
    table: &'p Table,
    extras: Extras<'p>,
    is_of_matches: bool,
    /// The rows of this chunk, where rows are merged.
    pub merged: Option<MergedRows>,
    /// For `share`: each needle in the record, with the n-grams of it that the record holds.
    pub held: Vec<(usize, NgramSet)>,
    seen: Distinct,
    last: Option<Hit>,
    /// Near matches, which wait for the record's end to be sorted, each with its row's distance.
    waiting: Vec<(Hit, usize)>,
    /// The place of each needle in `waiting`.
    places: HashMap<usize, usize>,
    offsets: Offsets,
    row: Vec<u8>,
}

impl<'p, 'a, 'b> Rows<'p, 'a, 'b> {
    pub fn new(printer: &'p mut Printer<'a, 'b>, table: &'p Table, extras: Extras<'p>) -> Self {
        Self {
            printer,
            table,
            extras,
            is_of_matches: table.columns.are_of_matches(),
            merged: table.columns.merge().then(MergedRows::default),
            held: Vec::new(),
            seen: Distinct::default(),
            last: None,
            waiting: Vec::new(),
            places: HashMap::new(),
            offsets: Offsets::default(),
            row: Vec::new(),
        }
    }

    /// Adds a row for each record of `range`, which have no match. No column is about one.
    pub fn add_unmatched(&mut self, range: Range<usize>) {
        for record in self.printer.records.iter(range) {
            let Range { start, end } = record;
            let whole = Hit { start, end, needle: 0, part: Parsed::NO_PART, in_part: (0, 0) };
            self.add_row(&record, whole, 0, 0);
        }
    }

    #[inline]
    fn add_rows(&mut self, record: &Range<usize>, hit: Hit, distance: usize) {
        let Some(listings) = self.extras.listings else {
            return self.add_row(record, hit, hit.needle, distance);
        };
        for listing in listings.ids(hit.needle) {
            if self.printer.labels.own_document.is_none_or(|own| !own.listings.contains(&listing)) {
                self.add_row(record, hit, listing, distance);
            }
        }
    }

    fn add_row(&mut self, record: &Range<usize>, hit: Hit, listing: usize, distance: usize) {
        let (table, mut row) = (self.table, mem::take(&mut self.row));
        let dialect = if self.merged.is_some() { Dialect::Packed } else { table.dialect };
        let (labels, records) = (self.printer.labels, self.printer.records);
        row.clear();
        for (index, (name, column)) in table.columns.0.iter().enumerate() {
            dialect.begin_cell(index, name, &mut row);
            let mut write = |cell| dialect.write(cell, &mut row);
            match *column {
                Column::File => write(Cell::Text(self.extras.name)),
                Column::Line => write(Cell::Number(self.line_number(record, hit))),
                Column::Record => write(Cell::Text(
                    &records.text[records.line_ends.content(records.text, record.clone())],
                )),
                Column::Cell(nth) => {
                    match self.extras.cells.get(nth, record.clone()).collect::<Vec<_>>()[..] {
                        [] => write(Cell::Missing),
                        [one] => write(Cell::Text(one)),
                        ref several => dialect.write(Cell::Text(&several.join(&b',')), &mut row),
                    }
                }
                Column::Needle => write(Cell::Text(labels.needle(listing))),
                Column::Value => write(Cell::Text(labels.value(listing).unwrap_or_default())),
                Column::Place => dialect.write(Cell::Text(&labels.place(listing)), &mut row),
                Column::Distance => write(Cell::Number(distance as u64)),
                Column::Match => write(Cell::Text(self.printer.matched(hit))),
                Column::Start => write(Cell::Number(self.span(record, hit).start as u64)),
                Column::End => write(Cell::Number(self.span(record, hit).end as u64)),
                Column::Strand => {
                    let is_reverse =
                        labels.pattern.is_reverse(hit.needle, self.printer.matched(hit));
                    dialect.write_sign(if is_reverse { b"-" } else { b"+" }, &mut row);
                }
                Column::Count | Column::Share => {}
            }
        }
        dialect.end_row(&mut row);
        if let Some(merged) = &mut self.merged {
            let sums = merged.row(&row);
            sums.count(record.start);
            let held = self.held.binary_search_by_key(&hit.needle, |held| held.0);
            if let (Ok(place), Some(holders)) = (held, labels.pattern.ngram_holders()) {
                sums.hold(hit.needle, holders.count(hit.needle), &self.held[place].1);
            }
        } else {
            self.printer.out.push(&row);
        }
        self.row = row;
    }

    /// In a record that is searched as several lines, a match is numbered by its own first line.
    fn line_number(&mut self, record: &Range<usize>, hit: Hit) -> u64 {
        let own = self.printer.records.numbered_at(record, hit.start);
        self.printer.line_number(if self.is_of_matches { own } else { record.start })
    }

    /// Where `hit` lies in the text that was searched.
    fn span(&mut self, record: &Range<usize>, hit: Hit) -> Range<usize> {
        let records = self.printer.records;
        let (text, span) = match records.parsed.filter(|_| hit.part != Parsed::NO_PART) {
            Some(parsed) => (parsed.parts.get(hit.part), hit.in_part.0..hit.in_part.1),
            None => {
                let start =
                    records.line_ends.content(records.text, record.clone()).start.min(hit.start);
                (&records.text[start..], hit.start - start..hit.end - start)
            }
        };
        if self.printer.style.unicode { self.offsets.of(text, span) } else { span }
    }

    /// Keeps a near match for the record's end. A needle's row has its least distance.
    fn wait(&mut self, hit: Hit) {
        let pattern = self.printer.labels.pattern;
        let distance = pattern.distance(hit.needle, self.printer.matched(hit)).unwrap_or(0);
        let next = self.waiting.len();
        let place =
            if self.is_of_matches { next } else { *self.places.entry(hit.needle).or_insert(next) };
        match self.waiting.get_mut(place) {
            Some((_, least)) => *least = distance.min(*least),
            None => self.waiting.push((hit, distance)),
        }
    }
}

impl Sink for &mut Rows<'_, '_, '_> {
    fn want(&self) -> Want {
        if self.is_of_matches {
            self.printer.style.listed_matches()
        } else if self.extras.is_near {
            Want::Overlapping
        } else {
            Want::Needles
        }
    }

    fn begin(&mut self, _: &Range<usize>) {
        self.seen.clear();
        self.last = None;
    }

    #[inline]
    fn hit(&mut self, record: &Range<usize>, hit: Hit) {
        if self.is_of_matches {
            // A key of several columns gives a hit for each of its cells, and a cell with blanks
            // around it is two parts.
            let is_same = |last: Hit| {
                let is_same_key = hit.part != Parsed::NO_PART
                    && self.printer.records.parsed.is_some()
                    && (last.part, last.in_part) == (hit.part, hit.in_part);
                last.needle == hit.needle && (is_same_key || last.range() == hit.range())
            };
            if hit.start == hit.end || self.last.is_some_and(is_same) {
                return;
            }
            self.last = Some(hit);
        }
        if self.extras.is_near {
            self.wait(hit);
        } else if self.is_of_matches || self.seen.insert(hit.needle) {
            self.add_rows(record, hit, 0);
        }
    }

    fn end(&mut self, record: &Range<usize>) {
        if self.waiting.is_empty() {
            return;
        }
        let mut waiting = mem::take(&mut self.waiting);
        waiting.sort_by_key(|&(hit, distance)| (hit.start, distance));
        waiting.drain(..).for_each(|(hit, distance)| self.add_rows(record, hit, distance));
        self.waiting = waiting;
        self.places.clear();
    }
}
