//! The whole lines and words that start in a block, found with vectors.

use crate::arch::{ByteSet, Cpu, keep_passing};
use crate::engine::index::Layout;
use crate::engine::sieve::Marks;
use crate::text::LineEnds;
use crate::text::utf8::first_char;
use crate::text::word::{WORD, WORD_FIRSTS, is_word_character};
use std::ops::{Range, RangeInclusive};

/// The first bytes of characters beyond ASCII.
const LEADS: ByteSet = ByteSet::of(&[(0xc2, 0xf4)]);

/// A line that has neither a CR nor the start of a byte-order mark is all content.
const NOT_CONTENT: ByteSet = ByteSet::of(&[(b'\r', b'\r'), (0xef, 0xef)]);

/// The content of each line that starts in `block`. The last is cut off `reach` bytes past the block.
pub fn lines(
    line_ends: LineEnds,
    cpu: Cpu,
    text: &[u8],
    block: Range<usize>,
    reach: usize,
    marks: &mut Marks,
    spans: &mut Vec<Range<usize>>,
) {
    line_ends.as_set().mark(cpu, &text[block.clone()], &mut marks.bits);
    marks.bits.list(cpu, &mut marks.starts);
    let (mut start, mut ends) = (block.start, &marks.starts[..]);
    if line_ends.is_unfinished(&text[..start]) {
        start = ends.split_off_first().map_or(block.end, |&end| block.start + end as usize + 1);
    }
    let lenient = line_ends.lenient && NOT_CONTENT.occurs_in(cpu, &text[block.clone()]);
    spans.resize(ends.len(), 0..0);
    for (span, &end) in spans.iter_mut().zip(ends) {
        let end = block.start + end as usize;
        (*span, start) = (LineEnds { lenient, ..line_ends }.content(text, start..end), end + 1);
    }
    if start < block.end {
        let visible = &text[..text.len().min(block.end.saturating_add(reach))];
        spans.push(line_ends.content(text, start..line_ends.end_of(visible, block.end)));
    }
}

/// Each run of the `layout`'s word characters in `block`, the last cut off likewise. The first may
/// be the rest of a word.
pub fn words(
    layout: Layout,
    cpu: Cpu,
    text: &[u8],
    block: Range<usize>,
    reach: usize,
    Marks { bits, other_bits, starts, .. }: &mut Marks,
    spans: &mut Vec<Range<usize>>,
) {
    let unicode = layout == Layout::UnicodeWords;
    let word_character_end = |at: usize| {
        let counts = |&c: &char| (unicode || c.is_ascii()) && is_word_character(c);
        first_char(&text[at..]).filter(counts).map(|c| at + c.len_utf8())
    };
    // The last character may reach past the block.
    let mut marked_to = block.end;
    if !unicode {
        WORD.mark(cpu, &text[block.clone()], bits);
    } else {
        WORD_FIRSTS.mark_characters(cpu, &text[block.clone()], bits);
        LEADS.mark(cpu, &text[block.clone()], other_bits);
        other_bits.subtract(bits);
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
    let (shortest, spread) = (*lengths.start(), lengths.end() - lengths.start());
    let kept = keep_passing(spans, |span| (span.end - span.start).wrapping_sub(shortest) <= spread);
    spans.truncate(kept);
}
