//! The plan, the sizes and the counts, in words.

use super::Literals;
use crate::engine::scan::Counts;
use crate::filter::Filter;

impl Literals {
    /// One line for each fact about the searches so far.
    pub(crate) fn describe(&self) -> Vec<String> {
        let arena = self.needles.bytes.len() + size_of_val(&*self.needles.starts);
        let simd = format!("{:?}", self.options.cpu.instruction_set()).to_lowercase();
        let mut lines = vec![format!(
            "needles: {} in {arena} bytes; instruction set: {simd}",
            self.needles.len()
        )];
        lines.extend(self.dense.bytes().map(|bytes| {
            format!("among dense matches: an automaton of {bytes} bytes, whose work is not counted")
        }));
        let counts = self.counts.lock().map(|counts| counts.clone()).unwrap_or_default();
        for (index, (band, counts)) in self.index.bands.iter().zip(counts).enumerate() {
            let sieve = &self.tuner.plan()[index];
            let plan = if band.whole {
                "hashed whole".into()
            } else {
                format!("{sieve}, then a window of {}", band.window())
            };
            lines.push(format!(
                "plan for {} needles of {} to {} bytes: {plan}",
                band.members.len, band.shortest, band.longest
            ));
            lines.extend(
                self.backward[index].get().map(|sieve| format!("  among near misses: {sieve}")),
            );
            let tables: usize = band.tables.iter().map(|table| size_of_val(&*table.buckets)).sum();
            let (filter, tables, levels) =
                (band.filter.bits() / 8, tables + size_of_val(&*band.nodes), band.tables.len());
            lines.push(format!(
                "  sizes: filter {filter} bytes, table {tables} bytes in {levels} levels"
            ));
            let Counts { positions, hashed, filtered, in_table, compared, equal, .. } = counts;
            lines.push(format!(
                "  candidates: {positions} positions, {hashed} hashed, {filtered} past the filter, \
                 {in_table} in the table, {compared} compared, {equal} equal"
            ));
            let predicted = 100.0 * band.filter.predicted_error(band.roots);
            let observed = 100.0 * (filtered - in_table) as f64 / (hashed - in_table).max(1) as f64;
            lines.push(format!(
                "  filter false positives: {predicted:.4}% predicted, {observed:.4}% observed"
            ));
        }
        lines
    }
}
