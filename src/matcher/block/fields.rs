//! Searching one field of each row in a block.

use super::{BlockScratch, units};
use crate::matcher::index::{Counts, Probe};
use crate::matcher::{Field, Folding, Matcher};
use std::mem;
use std::ops::Range;

impl Matcher {
    /// Fields are looked up in a copy, where quotes are undone and case is folded.
    pub(super) fn search_fields(
        &self,
        field: &Field,
        text: &[u8],
        block: Range<usize>,
        scratch: &mut BlockScratch,
    ) {
        let Some(band) = self.index.bands.first() else { return };
        let BlockScratch { confirmer, sifted, spans, folder, folded, bands, .. } = scratch;
        let (cpu, folding, lookahead) =
            (self.options.cpu, self.options.folding(), self.lookahead());
        units::lines(self.options.line_ends, cpu, text, block.clone(), usize::MAX, sifted, spans);
        let (mut values, mut places, mut ends) = (
            Vec::with_capacity(block.len()),
            Vec::with_capacity(spans.len()),
            Vec::with_capacity(spans.len()),
        );
        for row in spans.iter() {
            if let Some((place, value)) =
                field.find(&text[row.clone()]).filter(|(_, value)| value.len() <= lookahead)
            {
                places.push(row.start + place.start..row.start + place.end);
                values.extend_from_slice(&value);
                ends.push(values.len());
                values.push(b'\n');
            }
        }
        let mut values = &values[..];
        if folding != Folding::None {
            values = folder.fold(folding, cpu, values, folded);
            ends.iter_mut().for_each(|end| *end = folder.to_folded(*end));
        }
        spans.clear();
        spans.extend(ends.iter().scan(0, |start, &end| Some(mem::replace(start, end + 1)..end)));
        confirmer.counts = Counts { positions: block.len() as u64, ..Counts::default() };
        confirmer.in_spans(
            Probe { band, keys: self.keys(), hash: &self.index.hash, cpu, text: values },
            spans,
        );
        bands[0].counts += confirmer.counts;
        for found in &mut confirmer.found {
            Range { start: found.start, end: found.end } =
                places[ends.partition_point(|&end| end < found.start)].clone();
        }
    }
}
