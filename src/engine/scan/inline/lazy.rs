//! When to build an inline table.

use super::table::InlineTable;
use crate::engine::index::Band;
use crate::engine::{Needles, costs};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A band's inline table, which is built once it would have saved as much as building it costs.
#[derive(Default)]
pub struct LazyInlineTable {
    lookups: AtomicU64,
    table: OnceLock<InlineTable>,
}

impl LazyInlineTable {
    pub fn get(&self) -> Option<&InlineTable> {
        self.table.get()
    }

    /// Takes note of `lookups` that were made without it. The thread that passes the price builds
    /// it, while the others search on. Without the memory for it, all go on as they were.
    pub fn learn(&self, lookups: u64, band: &Band, needles: &Needles, seed: u64) {
        if lookups == 0 || !InlineTable::suits(band) {
            return;
        }
        let price = costs::inline_table_in_lookups(band.members.len);
        let before = self.lookups.fetch_add(lookups, Relaxed);
        if (before..before + lookups).contains(&price)
            && let Ok(table) = InlineTable::build(band, needles, seed)
        {
            let _ = self.table.set(table);
        }
    }
}
