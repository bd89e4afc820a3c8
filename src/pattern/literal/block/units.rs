//! The whole lines and words that start in a block, found with vectors.

use crate::arch::{ByteSet, Cpu};
use crate::engine::sieve::Sifted;
use crate::text::LineEnds;
use crate::text::utf8::first_char;
use crate::text::word::{WORD, is_word_character};
use std::ops::{Range, RangeInclusive};

/// The first bytes of characters beyond ASCII.
const LEADS: ByteSet = ByteSet::of(&[(0xc2, 0xf4)]);

/// The content of each line that starts in `block`. The last is cut off `reach` bytes past the block.
pub fn lines(
    line_ends: LineEnds,
    cpu: Cpu,
    text: &[u8],
    block: Range<usize>,
    reach: usize,
    sifted: &mut Sifted,
    spans: &mut Vec<Range<usize>>,
) {
    line_ends.as_set().mark(cpu, &text[block.clone()], &mut sifted.bits);
    sifted.bits.list(cpu, &mut sifted.starts);
    let mut ends = sifted.starts.iter().map(|&end| block.start + end as usize);
    let mut start = block.start;
    if line_ends.is_unfinished(&text[..start]) {
        start = ends.next().map_or(block.end, |end| end + 1);
    }
    spans.clear();
    spans.extend(
        ends.map(|end| line_ends.content(text, std::mem::replace(&mut start, end + 1)..end)),
    );
    if start < block.end {
        let visible = &text[..text.len().min(block.end.saturating_add(reach))];
        spans.push(line_ends.content(text, start..line_ends.end_of(visible, block.end)));
    }
}

/// Each run of word characters in `block`, the last cut off likewise. The first may be the rest of a
/// word. Characters beyond ASCII count only with `unicode`.
pub fn words(
    unicode: bool,
    cpu: Cpu,
    text: &[u8],
    block: Range<usize>,
    reach: usize,
    Sifted { bits, other_bits, starts, .. }: &mut Sifted,
    spans: &mut Vec<Range<usize>>,
) {
    let word_character_end = |at: usize| {
        let counts = |&c: &char| (unicode || c.is_ascii()) && is_word_character(c);
        first_char(&text[at..]).filter(counts).map(|c| at + c.len_utf8())
    };
    WORD.mark(cpu, &text[block.clone()], bits);
    // The last character may reach past the block.
    let mut marked_to = block.end;
    if unicode {
        LEADS.mark(cpu, &text[block.clone()], other_bits);
        other_bits.list(cpu, starts);
        for at in starts.iter().map(|&at| at as usize) {
            if let Some(end) = word_character_end(block.start + at) {
                bits.set(at..end.min(block.end) - block.start);
                marked_to = marked_to.max(end);
            }
        }
    }
    bits.keep_edges();
    bits.list(cpu, starts);
    let edges = starts.as_chunks().0.iter();
    spans.clear();
    spans.extend(
        edges.map(|&[start, end]| block.start + start as usize..block.start + end as usize),
    );
    if let Some(last) = spans.last_mut().filter(|last| last.end == block.end) {
        let ends = std::iter::successors(Some(marked_to), |&at| word_character_end(at));
        last.end = ends.take(reach + 1).last().unwrap_or(marked_to);
    }
}

/// Keeps the spans whose length some needle could have.
pub fn keep_lengths(spans: &mut Vec<Range<usize>>, lengths: RangeInclusive<usize>) {
    let mut kept = 0;
    for index in 0..spans.len() {
        let span = spans[index].clone();
        let fits = (span.end - span.start).wrapping_sub(*lengths.start())
            <= lengths.end() - lengths.start();
        spans[kept] = span;
        kept += usize::from(fits);
    }
    spans.truncate(kept);
}
