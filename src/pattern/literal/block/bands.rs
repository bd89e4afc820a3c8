//! Searching a block with each band in turn.
//!
//! A band's sieve marks candidates in a bitmap, the boundary strikes some out, and the rest are
//! confirmed. Where one match in each line will do, a second bitmap holds the *open* positions, which
//! follow no match in their line. It is carried from band to band, so later bands skip what earlier
//! ones have settled.

use super::{BlockScratch, MARGIN, units};
use crate::engine::scan::{BandSearch, Counts};
use crate::engine::sieve::{Marks, Sieve};
use crate::pattern::literal::Literals;
use crate::pattern::literal::strategy::{self, Effort};
use crate::pattern::{Boundary, Engine};
use std::ops::Range;

/// How many candidates of a line are tried one at a time, before all the rest are.
const ROUNDS: usize = 3;

/// A round's passes over the bitmaps cost about as much as one candidate in this many bytes.
const BYTES_FOR_A_CANDIDATE: usize = 64;

impl Literals {
    pub(super) fn search_bands(
        &self,
        text: &[u8],
        block: Range<usize>,
        effort: Effort,
        scratch: &mut BlockScratch,
    ) {
        let (cpu, needles, hash) = (self.options.cpu, self.searched(), &self.index.hash);
        if effort == Effort::OneInEachLine {
            self.options.line_ends.mark_others(cpu, &text[block.clone()], &mut scratch.open);
        }
        for (index, band) in self.index.bands.iter().enumerate() {
            let search = BandSearch { band, needles, hash, cpu, text, base: block.start };
            scratch.confirmer.counts =
                Counts { positions: block.len() as u64, ..Counts::default() };
            if band.whole || band.shortest == 0 && self.options.boundary == Boundary::None {
                self.search_units(search, block.clone(), scratch);
            } else if let Some(len) = self.starts_that_fit(search, block.end) {
                let backward = &self.backward[index];
                let sieve =
                    scratch.bands[index].sieve.get(&self.tuner.plan()[index], backward, len);
                if effort == Effort::OneInEachLine && band.shortest > 0 {
                    self.search_open_lines(search, sieve, len, scratch);
                } else {
                    self.search_all(search, sieve, len, scratch);
                }
                if self.options.engine != Engine::Rolling && band.has_sieve() {
                    scratch.bands[index].sieve.learn(&scratch.confirmer.counts, backward, search);
                }
            }
            scratch.bands[index].counts += scratch.confirmer.counts;
            if self.options.counts_candidates
                && let Ok(mut totals) = self.counts.lock()
            {
                totals[index] += scratch.confirmer.counts;
            }
        }
    }

    /// How many positions from the base to `end` leave room for a needle, if any do.
    fn starts_that_fit(
        &self,
        BandSearch { band, text, base, .. }: BandSearch,
        end: usize,
    ) -> Option<usize> {
        // The empty needle may also stand at the very end of an unfinished line.
        let reaches_end = end == text.len() && self.options.line_ends.is_unfinished(text);
        let end =
            (end + usize::from(reaches_end)).min((text.len() + 1).saturating_sub(band.shortest));
        end.checked_sub(base).filter(|&len| len > 0)
    }

    fn search_units(
        &self,
        search: BandSearch,
        block: Range<usize>,
        BlockScratch { confirmer, marks, spans, .. }: &mut BlockScratch,
    ) {
        let (BandSearch { band, cpu, text, .. }, known) = (search, confirmer.found.len());
        if self.options.boundary.is_about_words() {
            units::words(self.index.layout, cpu, text, block, band.longest + 1, marks, spans);
        } else {
            units::lines(
                self.options.line_ends,
                cpu,
                text,
                block,
                band.longest + MARGIN,
                marks,
                spans,
            );
        }
        if band.whole {
            units::keep_lengths(spans, band.shortest..=band.longest);
        } else {
            // The empty needle is everywhere; once for each line says as much.
            spans.iter_mut().for_each(|line| line.end = line.start);
        }
        confirmer.in_spans(search, spans);
        self.keep_bounded(text, &mut confirmer.found, known);
    }

    /// Finds every match at the first `len` positions.
    fn search_all(
        &self,
        search: BandSearch,
        sieve: &Sieve,
        len: usize,
        scratch: &mut BlockScratch,
    ) {
        // A boundary is a sieve of its own.
        let is_unbounded =
            self.options.boundary == Boundary::None || self.options.engine == Engine::Rolling;
        if matches!(sieve, Sieve::Off) && is_unbounded {
            let known = scratch.confirmer.found.len();
            scratch.confirmer.everywhere(search, len);
            return self.keep_bounded(search.text, &mut scratch.confirmer.found, known);
        }
        sieve.mark(search.cpu, &search.text[search.base..], len, &mut scratch.marks);
        self.keep_between_edges(search, len, &mut scratch.marks);
        scratch.marks.bits.list(search.cpu, &mut scratch.marks.starts);
        self.confirm_listed(search, scratch);
    }

    /// Where lines are full of matches, tries the first candidate of every line, then the second of
    /// those still without a match, and so on.
    fn search_open_lines(
        &self,
        search: BandSearch,
        sieve: &Sieve,
        len: usize,
        scratch: &mut BlockScratch,
    ) {
        let BandSearch { cpu, text, base, .. } = search;
        if scratch.open.count(cpu) == 0 {
            return;
        }
        sieve.mark(cpu, &text[base..], len, &mut scratch.marks);
        self.keep_between_edges(search, len, &mut scratch.marks);
        for round in 0..=ROUNDS {
            let Marks { bits, other_bits: firsts, starts, .. } = &mut scratch.marks;
            cpu.boost(
                #[inline(always)]
                || bits.intersect(&scratch.open),
            );
            let is_last = round == ROUNDS || bits.count(cpu) < len / BYTES_FOR_A_CANDIDATE;
            if is_last {
                bits.list(cpu, starts);
            } else {
                firsts.take_firsts(cpu, bits, &scratch.open);
                firsts.list(cpu, starts);
            }
            if starts.is_empty() {
                return;
            }
            let known = scratch.confirmer.found.len();
            self.confirm_listed(search, scratch);
            let matched = &mut scratch.marks.other_bits;
            matched.clear(scratch.open.capacity());
            scratch.confirmer.found[known..]
                .iter()
                .for_each(|found| matched.insert(found.start - base));
            scratch.open.clear_runs_from(cpu, matched);
            if is_last {
                return;
            }
        }
    }

    /// Finds the matches at the listed candidates.
    fn confirm_listed(&self, search: BandSearch, scratch: &mut BlockScratch) {
        let BandSearch { band, text, .. } = search;
        let BlockScratch { confirmer, marks: Marks { starts, .. }, .. } = scratch;
        let known = confirmer.found.len();
        self.keep_at_edges(search, starts);
        if starts.is_empty() {
            return;
        }
        if strategy::compares_without_hash(band, self.options.engine) {
            confirmer.compare_only_needle(search, starts);
        } else {
            confirmer.at_starts(search, starts);
        }
        self.keep_bounded(text, &mut confirmer.found, known);
    }
}
