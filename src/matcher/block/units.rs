//! The whole lines and words that start in a block, found with vectors.

use crate::kernel::Cpu;
use crate::matcher::LineEnds;
use crate::matcher::boundary::WORD;
use crate::matcher::sieve::Sifted;
use std::ops::{Range, RangeInclusive};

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

/// Each run of ASCII word characters that starts in `block`, the last cut off likewise.
pub fn words(
    cpu: Cpu,
    text: &[u8],
    block: Range<usize>,
    reach: usize,
    sifted: &mut Sifted,
    spans: &mut Vec<Range<usize>>,
) {
    WORD.mark(cpu, &text[block.clone()], &mut sifted.bits);
    sifted.bits.keep_edges();
    sifted.bits.list(cpu, &mut sifted.starts);
    let is_word = |byte: &u8| WORD.contains(*byte);
    let continues_word =
        sifted.starts.first() == Some(&0) && text[..block.start].last().is_some_and(is_word);
    let edges = sifted.starts.as_chunks().0.iter().skip(continues_word.into());
    spans.clear();
    spans.extend(
        edges.map(|&[start, end]| block.start + start as usize..block.start + end as usize),
    );
    if let Some(last) = spans.last_mut().filter(|last| last.end == block.end) {
        last.end += text[block.end..].iter().take(reach).take_while(|byte| is_word(byte)).count();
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
