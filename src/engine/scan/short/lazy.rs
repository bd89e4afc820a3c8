//! When to build a short table.

use super::table::ShortTable;
use crate::engine::index::Band;
use crate::engine::{Needles, costs};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A band's short table, which is built once it would have saved as much as building it costs.
#[derive(Default)]
pub struct LazyShortTable {
    lookups: AtomicU64,
    table: OnceLock<ShortTable>,
}

impl LazyShortTable {
    pub fn get(&self) -> Option<&ShortTable> {
        self.table.get()
    }

    /// Takes note of `lookups` that were made without it. The thread that passes the price builds
    /// it, while the others search on. Without the memory for it, all go on as they were.
    pub fn learn(&self, lookups: u64, band: &Band, needles: &Needles, seed: u64) {
        if lookups == 0 || !ShortTable::suits(band) {
            return;
        }
        let price = costs::short_table_in_lookups(band.members.len);
        let before = self.lookups.fetch_add(lookups, Relaxed);
        if (before..before + lookups).contains(&price)
            && let Ok(table) = ShortTable::build(band, needles, seed)
        {
            let _ = self.table.set(table);
        }
    }
}
