//! Searching a block with each band in turn.

use super::{BlockScratch, Effort, LONGEST_COMPARED_AT_ONCE, MARGIN, units};
use crate::engine::index::{Counts, Layout, Probe};
use crate::engine::sieve::{Sieve, Sifted};
use crate::pattern::literal::Literals;
use crate::pattern::{Boundary, Engine};
use crate::text::word::WORD;
use std::ops::Range;

/// A sieve that passes most of a block only adds to the cost, so it rests for this many blocks.
const REST: u8 = 32;

/// How many candidates of a line are tried one at a time, before all the rest are.
const ROUNDS: usize = 4;

impl Literals {
    pub(super) fn search_bands(
        &self,
        text: &[u8],
        block: Range<usize>,
        effort: Effort,
        scratch: &mut BlockScratch,
    ) {
        let cpu = self.options.cpu;
        if effort == Effort::OneInEachLine {
            self.options.line_ends.as_set().complement().mark(
                cpu,
                &text[block.clone()],
                &mut scratch.open,
            );
        }
        for (index, band) in self.index.bands.iter().enumerate() {
            let probe = Probe { band, keys: self.keys(), hash: &self.index.hash, cpu, text };
            scratch.confirmer.counts =
                Counts { positions: block.len() as u64, ..Counts::default() };
            if band.whole || band.shortest == 0 && self.options.boundary == Boundary::None {
                self.search_units(probe, block.clone(), scratch);
            } else if effort == Effort::OneInEachLine && band.shortest > 0 {
                self.search_open_lines(probe, index, block.clone(), scratch);
            } else if let Some(is_sieved) = self.sift(probe, index, block.clone(), scratch) {
                scratch.sifted.bits.list(cpu, &mut scratch.sifted.starts);
                self.confirm(probe, index, block.clone(), is_sieved, effort, scratch);
            }
            scratch.bands[index].counts += scratch.confirmer.counts;
        }
    }

    fn search_units(
        &self,
        probe: Probe,
        block: Range<usize>,
        BlockScratch { confirmer, sifted, spans, .. }: &mut BlockScratch,
    ) {
        let (Probe { band, cpu, text, .. }, known) = (probe, confirmer.found.len());
        if self.options.boundary.is_about_words() {
            let unicode = self.index.layout == Layout::UnicodeWords;
            units::words(unicode, cpu, text, block, band.longest + 1, sifted, spans);
        } else {
            units::lines(
                self.options.line_ends,
                cpu,
                text,
                block,
                band.longest + MARGIN,
                sifted,
                spans,
            );
        }
        if band.whole {
            units::keep_lengths(spans, band.shortest..=band.longest);
        } else {
            // The empty needle is everywhere; once for each line says as much.
            spans.iter_mut().for_each(|line| line.end = line.start);
        }
        confirmer.in_spans(probe, spans);
        self.keep_bounded(text, &mut confirmer.found, known);
    }

    /// Where lines are full of matches, tries the first candidate of every line, then the second of
    /// those still without a match, and so on.
    fn search_open_lines(
        &self,
        probe: Probe,
        index: usize,
        block: Range<usize>,
        scratch: &mut BlockScratch,
    ) {
        if scratch.open.count(probe.cpu) == 0
            || self.sift(probe, index, block.clone(), scratch).is_none()
        {
            return;
        }
        for round in 0..=ROUNDS {
            let Sifted { bits, other_bits: firsts, starts, .. } = &mut scratch.sifted;
            bits.intersect(&scratch.open);
            if round < ROUNDS {
                firsts.take_firsts(bits, &scratch.open);
            }
            if round < ROUNDS { firsts } else { bits }.list(probe.cpu, starts);
            if starts.is_empty() {
                return;
            }
            let known = scratch.confirmer.found.len();
            self.confirm(probe, index, block.clone(), true, Effort::OneInEachLine, scratch);
            scratch.confirmer.found[known..]
                .iter()
                .for_each(|found| scratch.open.clear_run(found.start - block.start));
        }
    }

    /// Marks the band's candidates, and says whether its sieve was on. `None` if no needle fits.
    fn sift(
        &self,
        Probe { band, text, cpu, .. }: Probe,
        index: usize,
        block: Range<usize>,
        scratch: &mut BlockScratch,
    ) -> Option<bool> {
        // The empty needle may also stand at the very end of an unfinished line.
        let reaches_end = block.end == text.len() && self.options.line_ends.is_unfinished(text);
        let end = (block.end + usize::from(reaches_end))
            .min((text.len() + 1).saturating_sub(band.shortest));
        let len = end.checked_sub(block.start).filter(|&len| len > 0)?;
        let resting = &mut scratch.bands[index].resting;
        let sieve = if *resting > 0 { &Sieve::Off } else { &self.tuner.plan()[index] };
        *resting = resting.saturating_sub(1);
        sieve.mark(cpu, &text[block.start..], len, &mut scratch.sifted);
        Some(!matches!(sieve, Sieve::Off))
    }

    /// Finds the matches at the listed candidates.
    fn confirm(
        &self,
        probe: Probe,
        index: usize,
        block: Range<usize>,
        is_sieved: bool,
        effort: Effort,
        scratch: &mut BlockScratch,
    ) {
        let (
            Probe { band, text, .. },
            BlockScratch { confirmer, sifted: Sifted { starts, .. }, bands, .. },
        ) = (probe, scratch);
        let known = confirmer.found.len();
        if is_sieved
            && band.members.len == 1
            && band.longest <= LONGEST_COMPARED_AT_ONCE
            && self.options.engine != Engine::Rolling
        {
            confirmer.compare_only_needle(probe, block.start, starts);
        } else {
            if is_sieved && block.len() >= 1024 && starts.len() > block.len() / 4 * 3 {
                bands[index].resting = REST;
            }
            if self.options.boundary.is_about_words() {
                let follows_word = |at: usize| {
                    text.get(at.wrapping_sub(1)).is_some_and(|&byte| WORD.contains(byte))
                };
                starts.retain(|start| !follows_word(block.start + start as usize));
            }
            confirmer.at_starts(probe, block.start, starts, !is_sieved, effort != Effort::All);
        }
        self.keep_bounded(text, &mut confirmer.found, known);
    }
}
