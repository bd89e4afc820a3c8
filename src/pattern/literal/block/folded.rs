//! Searching a block with case ignored.

use super::{BlockScratch, MARGIN};
use crate::pattern::literal::Literals;
use crate::pattern::literal::strategy::Effort;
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
        let mut folder = mem::take(&mut scratch.folder);
        let (folded, offsets) =
            folder.fold(self.options.folding(), self.options.cpu, &text[from..to]);
        let [start, end] = [block.start, block.end].map(|at| offsets.position(at - from));
        self.search_bands(folded, start..end, effort, scratch);
        let mut origins = offsets.origins();
        for found in &mut scratch.confirmer.found {
            let origin = origins.of(found.range());
            (found.start, found.end) = (from + origin.start, from + origin.end);
        }
        scratch.folder = folder;
    }
}
