//! The names of reads.

use crate::arch::word_at;
use std::ops::Range;

/// The first word of the header line that starts at `start`, without its mark.
#[inline]
pub fn name_at(text: &[u8], start: usize) -> Range<usize> {
    let rest = text.get(start + 1..).unwrap_or_default();
    let blanks = rest.iter().take_while(|&&byte| byte == b' ').count();
    start + 1 + blanks..start + 1 + blanks + word_len(&rest[blanks..])
}

/// How many bytes stand before the first blank or control character. It takes eight at a time.
#[inline]
pub fn word_len(text: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 0xff;
    let mut len = 0;
    loop {
        // Past the end are zeros. The first byte below `!` borrows, which sets its top bit.
        let bytes = word_at(text, len);
        match bytes.wrapping_sub(ONES * u64::from(b'!')) & !bytes & (ONES * 0x80) {
            0 => len += 8,
            blanks => return len + blanks.trailing_zeros() as usize / 8,
        }
    }
}

/// All of the header line that starts at `start`, without its mark and the blanks around it.
pub fn header_at(text: &[u8], start: usize) -> Range<usize> {
    let start = name_at(text, start).start;
    let line = &text[start..];
    start..start + line[..memchr::memchr(b'\n', line).unwrap_or(line.len())].trim_ascii_end().len()
}

/// The name of the read whose bases start at `bases`.
pub fn name_before(text: &[u8], bases: usize) -> Range<usize> {
    let header = memchr::memrchr(b'\n', &text[..bases.saturating_sub(1)]).map_or(0, |end| end + 1);
    name_at(text, header)
}

#[inline]
pub fn without_mate_number(name: &[u8]) -> &[u8] {
    match name {
        [id @ .., b'/', b'1' | b'2'] if !id.is_empty() => id,
        _ => name,
    }
}

/// The id in a line of a list, which may have been copied from a header line.
pub fn bare_id(line: &[u8]) -> &[u8] {
    let line = if let [b'@' | b'>', rest @ ..] = line { rest } else { line }.trim_ascii_start();
    without_mate_number(&line[..word_len(line)])
}

/// Whether two reads with these names belong together, in either order. Tools number mates as `/1`,
/// `.1`, `_1`, `:1` or `R1`. Where an index was read between them, the second has a 3.
#[inline]
pub fn are_mates(first: &[u8], second: &[u8]) -> bool {
    match (first, second) {
        ([a @ .., b'1'], [b @ .., b'2' | b'3']) | ([a @ .., b'2' | b'3'], [b @ .., b'1']) => {
            a == b && matches!(a, [.., b'/' | b'.' | b'_' | b':' | b'R'])
        }
        _ => first == second,
    }
}
