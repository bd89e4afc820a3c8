//! Hits as a table: a row for each needle or match in each selected record, perhaps merged.

mod columns;
mod dialect;
mod merged;
mod offsets;
mod rows;

pub use columns::{Column, ColumnError, Columns, Lack};
pub use dialect::{Cell, Dialect, unpack};
pub use merged::MergedRows;
pub use rows::{Extras, Rows};

use crate::output::{Batch, Channel, Mark};
use crate::record::CellNames;
use crate::specification::TextChoices;

#[derive(Clone, Debug)]
pub struct Table {
    pub columns: Columns,
    pub cell_names: CellNames,
    pub dialect: Dialect,
    /// The results are the rewritten text, so the table has a channel of its own.
    pub is_aside: bool,
}

impl Table {
    pub fn new(
        columns: Columns,
        dialect: Dialect,
        is_aside: bool,
        text: &TextChoices,
    ) -> Result<Self, ColumnError> {
        let cell_names = CellNames::parse(columns.cell_names(), text.delimiter.clone())?;
        Ok(Self { columns, cell_names, dialect, is_aside })
    }
    pub fn header(&self) -> Batch {
        self.batch_of(self.dialect.header(&self.columns))
    }

    fn batch_of(&self, bytes: Vec<u8>) -> Batch {
        if self.is_aside {
            Batch::of(Mark::Aside(Channel::Table, bytes))
        } else {
            Batch { bytes, marks: Vec::new() }
        }
    }
}
