//! Listing the line ends of reads.

use crate::arch::{AHEAD, Cpu, LANES, Positions, Simd, dispatch, prefetch};
use std::ops::Range;

/// Replaces `out` with the offsets in `block` of its newlines.
pub fn list_newlines(cpu: Cpu, text: &[u8], block: Range<usize>, out: &mut Positions) {
    /// So many are written for each vector, wanted or not, to save on branch mispredictions. The
    /// lines of a read seldom put more in one.
    const AT_ONCE: usize = 3;
    let slots = out.room_for(block.len() + AT_ONCE);
    let len = dispatch!(cpu, |simd| {
        let (newline, bytes, mut len) = (simd.splat(b'\n'), &text[block.clone()], 0);
        for at in (0..bytes.len()).step_by(LANES) {
            prefetch(bytes, at + AHEAD);
            let mut bits = simd.equal(simd.load_at(bytes, at), newline);
            let end = len + bits.count_ones() as usize;
            loop {
                for slot in &mut slots[len..len + AT_ONCE] {
                    *slot = at as u32 + bits.trailing_zeros();
                    bits &= bits.wrapping_sub(1);
                }
                if bits == 0 {
                    break;
                }
                len += AT_ONCE;
            }
            len = end;
        }
        len
    });
    out.truncate(len);
}

#[test]
fn every_instruction_set_lists_the_same_newlines() {
    let text: Vec<_> =
        (0..500).map(|at| if at < 70 || at * at % 23 < 2 { b'\n' } else { b'A' }).collect();
    let mut out = Positions::default();
    for (cpu, start) in Cpu::all().into_iter().flat_map(|cpu| (0..130).map(move |at| (cpu, at))) {
        list_newlines(cpu, &text, start..400, &mut out);
        let newlines = (start..400).filter(|&at| text[at] == b'\n');
        assert!(out.iter().map(|&offset| start + offset as usize).eq(newlines));
    }
}
