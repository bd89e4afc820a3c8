//! Rows that agree in all columns but `count` and `share`, as one.
//!
//! Each chunk merges its own rows, and is then merged into the run's in the order of the output. So
//! the order in which rows first came does not depend on the threads.

use super::dialect::{Cell, unpack};
use super::{Column, Table};
use crate::output::{Batch, Receiver};
use crate::pattern::holders::NgramSet;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

/// So much of the table is handed on at a time.
const BATCH_BYTES: usize = 1 << 20;

#[derive(Default)]
pub struct MergedRows {
    /// The other cells of each row, packed, and its place in `rows`.
    places: HashMap<Arc<[u8]>, usize>,
    rows: Vec<(Arc<[u8]>, Sums)>,
}

#[derive(Default)]
pub struct Sums {
    records: u64,
    /// The start of the last record that was counted, in its chunk.
    last_record: Option<usize>,
    /// For each needle, how many different n-grams it has, and which of them the records held.
    ngrams: BTreeMap<usize, (usize, NgramSet)>,
}

impl Sums {
    /// Counts the record that starts at `start`, once however many of its rows are merged here.
    pub fn count(&mut self, start: usize) {
        self.records += u64::from(self.last_record.replace(start) != Some(start));
    }

    pub fn hold(&mut self, needle: usize, all: usize, held: &NgramSet) {
        self.ngrams.entry(needle).or_insert_with(|| (all, NgramSet::default())).1.merge(held);
    }

    /// Where the rows of several needles are merged, it is the share of all their n-grams.
    fn share(&self) -> f64 {
        let all: usize = self.ngrams.values().map(|(all, _)| all).sum();
        let held: usize = self.ngrams.values().map(|(_, held)| held.len()).sum();
        let percent = 100.0 * held as f64 / all.max(1) as f64;
        // Every dialect is to have the number that is printed.
        format!("{percent:.1}").parse().unwrap_or(percent)
    }
}

impl MergedRows {
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The sums of the row whose other cells are `packed`.
    pub fn row(&mut self, packed: &[u8]) -> &mut Sums {
        let place = self.places.get(packed).copied().unwrap_or_else(|| {
            let cells = Arc::<[u8]>::from(packed);
            self.places.insert(Arc::clone(&cells), self.rows.len());
            self.rows.push((cells, Sums::default()));
            self.rows.len() - 1
        });
        &mut self.rows[place].1
    }

    pub fn append(&mut self, later: Self) {
        for (packed, more) in later.rows {
            let sums = self.row(&packed);
            sums.records += more.records;
            more.ngrams.iter().for_each(|(&needle, (all, held))| sums.hold(needle, *all, held));
        }
    }

    pub fn write(self, table: &Table, receiver: &mut Receiver) {
        let (dialect, mut out) = (table.dialect, Vec::new());
        for (packed, sums) in &self.rows {
            let mut packed = &packed[..];
            for (index, (name, column)) in table.columns.0.iter().enumerate() {
                let cell = match column {
                    Column::Count => Cell::Number(sums.records),
                    Column::Share => Cell::Percent(sums.share()),
                    _ => unpack(&mut packed).expect("a row has all other cells"),
                };
                dialect.begin_cell(index, name, &mut out);
                match (column, cell) {
                    (Column::Strand, Cell::Text(sign)) => dialect.write_sign(sign, &mut out),
                    _ => dialect.write(cell, &mut out),
                }
            }
            dialect.end_row(&mut out);
            if out.len() >= BATCH_BYTES && !receiver(&mut table.batch_of(std::mem::take(&mut out)))
            {
                return;
            }
        }
        let mut last: Batch = table.batch_of(out);
        receiver(&mut last);
    }
}
