//! Rewriting a list, as some program saved it, into a clean one.

use super::report::{ListReport, ListRules};
use crate::arch::find_either;
use crate::text::BYTE_ORDER_MARK;
use crate::workers::Workers;
use std::ops::Range;

/// The part of `line` inside any spaces, tabs and no-break spaces.
#[inline]
pub fn trim(line: &[u8]) -> Range<usize> {
    let mut rest = line;
    while let [b' ' | b'\t', after @ ..] | [0xc2, 0xa0, after @ ..] = rest {
        rest = after;
    }
    let start = line.len() - rest.len();
    while let [before @ .., b' ' | b'\t'] | [before @ .., 0xc2, 0xa0] = rest {
        rest = before;
    }
    start..start + rest.len()
}

/// Makes each CR LF and each lone CR of `list` an LF, on all threads, and returns its new length.
pub(super) fn unify_line_ends(list: &mut [u8], workers: &Workers) -> usize {
    const PIECE: usize = 1 << 18;
    let following: Vec<_> =
        (PIECE..list.len() + PIECE).step_by(PIECE).map(|at| list.get(at).copied()).collect();
    let lengths = workers.map(list.chunks_mut(PIECE).zip(following), |(piece, following)| {
        let (mut read, mut written) = (0, 0);
        while read < piece.len() {
            let end = find_either(&piece[read..], [b'\r'; 2]).map_or(piece.len(), |len| read + len);
            piece.copy_within(read..end, written);
            (written, read) = (written + end - read, end + 1);
            if end < piece.len() && piece.get(read).copied().or(following) != Some(b'\n') {
                piece[written] = b'\n';
                written += 1;
            }
        }
        written
    });
    lengths.into_iter().enumerate().fold(0, |written, (number, len)| {
        list.copy_within(number * PIECE..number * PIECE + len, written);
        written + len
    })
}

/// Applies `rules` in place to `list`, which ends in a newline, and returns its new length.
pub(super) fn tidy(list: &mut [u8], rules: ListRules) -> (usize, ListReport) {
    let mut report = ListReport::default();
    let (mut read, mut written) = (0, 0);
    let (mut line, mut kept) = (1, 0);
    while read < list.len() {
        let (len, end) = next_end(&list[read..], rules);
        let at_mark = end == BYTE_ORDER_MARK.len();
        let inner = trim(&list[read..read + len]);
        let needle =
            if rules.trim { read + inner.start..read + inner.end } else { read..read + len };
        if needle.is_empty() && (at_mark || rules.skip_blank) {
            report.blank.add(line, usize::from(!at_mark));
        } else {
            report.padded.add(line, usize::from(inner.len() < needle.len()));
            report.lines.note(kept, line);
            list.copy_within(needle.clone(), written);
            written += needle.len() + 1;
            list[written - 1] = b'\n';
            kept += 1;
        }
        read += len + end;
        line += usize::from(!at_mark);
    }
    (written, report)
}

/// The length of the first needle in `rest`, and of what ends it. A mark ends a needle because
/// that is where `cat` joined a file with no last line end to the next.
fn next_end(rest: &[u8], rules: ListRules) -> (usize, usize) {
    let mut ends = memchr::memchr3_iter(b'\n', b'\r', BYTE_ORDER_MARK[0], rest);
    let end = ends.find_map(|at| match rest[at..] {
        [b'\n', ..] => Some((at, 1)),
        _ if !rules.any_line_end => None,
        [b'\r', b'\n', ..] => Some((at, 2)),
        [b'\r', ..] => Some((at, 1)),
        _ => rest[at..].starts_with(BYTE_ORDER_MARK).then_some((at, BYTE_ORDER_MARK.len())),
    });
    end.expect("a list ends in a newline")
}
