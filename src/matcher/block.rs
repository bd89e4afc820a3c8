//! Finding every match that starts in one block of text.

use super::boundary::WORD;
use super::fold::{Folder, MOST_SHRINKAGE};
use super::index::{Confirmer, Counts, Probe};
use super::sieve::{Sieve, Sifted};
use super::utf8::splits_character;
use super::{Boundary, Field, Folding, Match, Matcher, units};
use std::mem;
use std::ops::Range;

/// The text on each side of a match that boundaries may look at, with room for folding to shrink it.
pub const MARGIN: usize = 16;

/// A sieve that passes most of a block only adds to the cost, so it rests for this many blocks.
const REST: u8 = 32;

/// Up to this length, comparing a lone needle is quicker than hashing it.
const LONGEST_COMPARED_AT_ONCE: usize = 256;

/// One thread's working memory for blocks.
#[derive(Default)]
pub struct BlockScratch {
    pub confirmer: Confirmer,
    pub bands: Vec<BandState>,
    sifted: Sifted,
    spans: Vec<Range<usize>>,
    folder: Folder,
    folded: Vec<u8>,
}

#[derive(Clone, Default)]
pub struct BandState {
    pub counts: Counts,
    resting: u8,
}

impl BandState {
    pub fn is_resting(&self) -> bool {
        self.resting > 0
    }
}

impl Matcher {
    /// How many bytes past a position decide what matches there.
    pub(super) fn lookahead(&self) -> usize {
        let shrinkage = if self.options.folding() == Folding::Unicode { MOST_SHRINKAGE } else { 1 };
        self.index.longest() * shrinkage + MARGIN
    }

    /// Leaves the matches that start in `block` in the confirmer: by start, longest first, then by
    /// id. With `may_stop`, it gives up on a flood of matches and returns false.
    pub(super) fn search_block(
        &self,
        text: &[u8],
        block: Range<usize>,
        may_stop: bool,
        scratch: &mut BlockScratch,
    ) -> bool {
        scratch.confirmer.clear();
        scratch.bands.resize(self.index.bands.len(), BandState::default());
        match (&self.options.boundary, self.options.folding()) {
            (Boundary::Field(field), _) => self.search_fields(field, text, block, scratch),
            (_, Folding::None) => self.search_bands(text, block, may_stop, scratch),
            _ if self.search_without_folding(text, block.clone(), scratch) => {}
            _ => self.search_folded(text, block, may_stop, scratch),
        }
        if may_stop && scratch.confirmer.is_flooded() {
            return false;
        }
        let found = &mut scratch.confirmer.found;
        found.sort_by_key(Match::order);
        // Only a needle that is not UTF-8 can cut a character.
        let keeps_characters = self.options.whole_characters || self.options.ignore_case;
        if self.needles.contents.invalid_utf8 && self.options.unicode && keeps_characters {
            found.retain(|found| {
                !splits_character(text, found.start) && !splits_character(text, found.end)
            });
        }
        self.drop_repeats(found);
        true
    }

    /// One needle is found so fast that a folded copy would double the time. Returns false, with
    /// nothing found, if there are more needles or the block needs more than ASCII's rules.
    fn search_without_folding(
        &self,
        text: &[u8],
        block: Range<usize>,
        scratch: &mut BlockScratch,
    ) -> bool {
        let (keys, cpu) = (self.keys(), self.options.cpu);
        let [Sieve::Pair(pair)] = &self.tuner.plan()[..] else { return false };
        let (needle, seen) = (keys.get(0), &text[block.start..]);
        let is_unicode = self.options.folding() == Folding::Unicode;
        // The Kelvin sign and the long s are the only other characters that fold to ASCII.
        let needs_ascii = is_unicode && memchr::memchr2(b'k', b's', needle).is_some();
        if keys.len() > 1
            || needle.len() > LONGEST_COMPARED_AT_ONCE
            || is_unicode && !needle.is_ascii()
        {
            return false;
        }
        let Sifted { bits, starts, .. } = &mut scratch.sifted;
        let edge = |at: usize| seen[at..seen.len().min(at + needle.len())].is_ascii();
        let is_ascii = pair.mark_any_case(cpu, seen, block.len(), bits);
        if needs_ascii && !(is_ascii && edge(0) && edge(block.len())) {
            return false;
        }
        bits.list(cpu, starts);
        let found = &mut scratch.confirmer.found;
        let places = starts.iter().map(|&at| block.start + at as usize).map(|start| Match {
            start,
            end: start + needle.len(),
            needle: 0,
        });
        found.extend(places.filter(|place| {
            text.get(place.range()).is_some_and(|bytes| bytes.eq_ignore_ascii_case(needle))
        }));
        scratch.bands[0].counts += Counts {
            positions: block.len() as u64,
            compared: starts.len() as u64,
            equal: found.len() as u64,
            ..Counts::default()
        };
        self.keep_bounded(text, found);
        true
    }

    fn search_folded(
        &self,
        text: &[u8],
        block: Range<usize>,
        may_stop: bool,
        scratch: &mut BlockScratch,
    ) {
        let from = block.start.saturating_sub(MARGIN);
        let mut to = text.len().min(block.end + self.lookahead());
        if to - block.end > 256 && !self.needles.contents.newline {
            to = memchr::memchr(b'\n', &text[block.end..to]).map_or(to, |at| block.end + at + 1);
        }
        let mut buffer = mem::take(&mut scratch.folded);
        let folded = scratch.folder.fold(
            self.options.folding(),
            self.options.cpu,
            &text[from..to],
            &mut buffer,
        );
        let block = scratch.folder.to_folded(block.start - from)
            ..scratch.folder.to_folded(block.end - from);
        self.search_bands(folded, block, may_stop, scratch);
        for found in &mut scratch.confirmer.found {
            found.start = from + scratch.folder.to_original(found.start);
            found.end = from + scratch.folder.to_original(found.end);
        }
        scratch.folded = buffer;
    }

    fn search_bands(
        &self,
        text: &[u8],
        block: Range<usize>,
        may_stop: bool,
        scratch: &mut BlockScratch,
    ) {
        let (boundary, cpu, line_ends) =
            (&self.options.boundary, self.options.cpu, self.options.line_ends);
        for (index, (band, sieve)) in self.index.bands.iter().zip(self.tuner.plan()).enumerate() {
            let probe = Probe { band, keys: self.keys(), hash: &self.index.hash, cpu, text };
            let BlockScratch { confirmer, sifted, spans, bands, .. } = scratch;
            confirmer.counts = Counts { positions: block.len() as u64, ..Counts::default() };
            if band.whole {
                match boundary {
                    Boundary::Line => units::lines(
                        line_ends,
                        cpu,
                        text,
                        block.clone(),
                        band.longest + MARGIN,
                        sifted,
                        spans,
                    ),
                    _ => units::words(cpu, text, block.clone(), band.longest + 1, sifted, spans),
                }
                units::keep_lengths(spans, band.shortest..=band.longest);
                confirmer.in_spans(probe, spans);
            } else if band.shortest == 0 && *boundary == Boundary::None {
                // The empty needle is everywhere; once for each line says as much.
                units::lines(line_ends, cpu, text, block.clone(), 0, sifted, spans);
                spans.iter_mut().for_each(|line| line.end = line.start);
                confirmer.in_spans(probe, spans);
            } else {
                self.search_sieved(
                    probe,
                    sieve,
                    block.clone(),
                    may_stop,
                    (confirmer, sifted, &mut bands[index]),
                );
            }
            bands[index].counts += confirmer.counts;
        }
        self.keep_bounded(text, &mut scratch.confirmer.found);
    }

    fn search_sieved(
        &self,
        probe: Probe,
        sieve: &Sieve,
        block: Range<usize>,
        may_stop: bool,
        (confirmer, sifted, state): (&mut Confirmer, &mut Sifted, &mut BandState),
    ) {
        let Probe { band, text, cpu, .. } = probe;
        // The empty needle may also stand at the very end of an unfinished line.
        let reaches_end = block.end == text.len() && self.options.line_ends.is_unfinished(text);
        let end = (block.end + usize::from(reaches_end))
            .min((text.len() + 1).saturating_sub(band.shortest));
        let len = end.saturating_sub(block.start);
        if len == 0 {
            return;
        }
        let sieve = if state.is_resting() { &Sieve::Off } else { sieve };
        state.resting = state.resting.saturating_sub(1);
        sieve.sift(cpu, &text[block.start..], len, sifted);
        let is_off = matches!(sieve, Sieve::Off);
        if !is_off && band.members.len == 1 && band.longest <= LONGEST_COMPARED_AT_ONCE {
            return confirmer.compare_only_needle(probe, block.start, &sifted.starts);
        }
        if !is_off && len >= 1024 && sifted.starts.len() > len / 4 * 3 {
            state.resting = REST;
        }
        if self.options.boundary.is_about_words() {
            let follows_word =
                |at: usize| text.get(at.wrapping_sub(1)).is_some_and(|&byte| WORD.contains(byte));
            sifted.starts.retain(|start| !follows_word(block.start + start as usize));
        }
        confirmer.at_starts(probe, block.start, &sifted.starts, is_off, may_stop);
    }

    /// Fields are looked up in a copy, where quotes are undone and case is folded.
    fn search_fields(
        &self,
        field: &Field,
        text: &[u8],
        block: Range<usize>,
        scratch: &mut BlockScratch,
    ) {
        let Some(band) = self.index.bands.first() else { return };
        let BlockScratch { confirmer, sifted, spans, folder, folded, bands } = scratch;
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

    fn keep_bounded(&self, text: &[u8], found: &mut Vec<Match>) {
        let is_checked = match self.index.layout {
            super::Layout::Whole => true,
            _ => self.options.boundary == Boundary::None,
        };
        if !is_checked || self.needles.contents.nul {
            found.retain(|found| self.is_bounded(text, found));
        }
    }

    #[inline]
    fn is_bounded(&self, text: &[u8], found: &Match) -> bool {
        let (unicode, line_ends) = (self.options.unicode, self.options.line_ends);
        // With NUL as the line end, a needle that holds one fits in no line.
        let spans_lines =
            self.needles.contents.nul && line_ends.is_end(0) && text[found.range()].contains(&0);
        !spans_lines
            && match &self.options.boundary {
                Boundary::Line => line_ends.is_line(text, found.range()),
                boundary => {
                    boundary.allows_start(text, found.start, unicode)
                        && boundary.allows_end(text, found.end, unicode)
                }
            }
    }

    /// Drops the matches of needles that repeat an earlier one. Other spellings of it stay.
    fn drop_repeats(&self, found: &mut Vec<Match>) {
        let same_place = |a: &Match, b: &Match| a.range() == b.range();
        if found.windows(2).any(|pair| same_place(&pair[0], &pair[1])) {
            let spelling = |found: &Match| self.needles.get(found.needle);
            let mut kept = 0;
            for index in 0..found.len() {
                let this = found[index];
                let mut rivals = found[..kept]
                    .iter()
                    .rev()
                    .take_while(|other| same_place(other, &this))
                    .take(super::index::SHORT_LIST);
                let is_repeat =
                    rivals.any(|other| self.folded.is_none() || spelling(other) == spelling(&this));
                found[kept] = this;
                kept += usize::from(!is_repeat);
            }
            found.truncate(kept);
        }
    }
}
