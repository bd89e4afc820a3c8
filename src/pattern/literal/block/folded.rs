//! Searching a block with case ignored.

use super::{BlockScratch, Effort, LONGEST_COMPARED_AT_ONCE, MARGIN};
use crate::engine::Match;
use crate::engine::scan::Counts;
use crate::engine::sieve::{Marks, Sieve};
use crate::pattern::literal::Literals;
use crate::text::case::Folding;
use std::mem;
use std::ops::Range;

impl Literals {
    pub(super) fn search_folded(
        &self,
        text: &[u8],
        block: Range<usize>,
        effort: Effort,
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
        let [start, end] = [block.start, block.end].map(|at| scratch.folder.to_folded(at - from));
        self.search_bands(folded, start..end, effort, scratch);
        let mut origins = scratch.folder.offsets.origins();
        for found in &mut scratch.confirmer.found {
            let origin = origins.of(found.range());
            (found.start, found.end) = (from + origin.start, from + origin.end);
        }
        scratch.folded = buffer;
    }

    /// One needle is found so fast that a folded copy would double the time. Returns false, with
    /// nothing found, if there are more needles or the block needs more than ASCII's rules.
    pub(super) fn search_without_folding(
        &self,
        text: &[u8],
        block: Range<usize>,
        scratch: &mut BlockScratch,
    ) -> bool {
        let (needles, cpu) = (self.searched(), self.options.cpu);
        let [Sieve::Pair(pair)] = &self.tuner.plan()[..] else { return false };
        let (needle, seen) = (needles.get(0), &text[block.start..]);
        let is_unicode = self.options.folding() == Folding::Unicode;
        // The Kelvin sign and the long s are the only other characters that fold to ASCII.
        let needs_ascii = is_unicode && memchr::memchr2(b'k', b's', needle).is_some();
        if needles.len() > 1
            || needle.len() > LONGEST_COMPARED_AT_ONCE
            || is_unicode && !needle.is_ascii()
        {
            return false;
        }
        let Marks { bits, starts, .. } = &mut scratch.marks;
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
        self.keep_bounded(text, found, 0);
        true
    }
}
