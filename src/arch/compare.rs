//! Comparing and searching a few dozen bytes, where a call and its branch mispredictions would cost
//! more than the work. These use only what every CPU of the architecture has, so they inline anywhere.

use std::ops::Range;

/// The bytes that are compared at once.
pub const STEP: usize = 32;

/// One bit for each place where `a` and `b` differ. Only the lowest that is set can be relied on.
#[inline(always)]
fn differences(a: &[u8; STEP], b: &[u8; STEP]) -> u32 {
    #[cfg(target_arch = "x86_64")]
    return !super::x86_64::equal_bytes(a, b);
    #[cfg(not(target_arch = "x86_64"))]
    {
        let [a, b] = [*a, *b].map(|bytes| bytemuck::cast::<_, [u128; 2]>(bytes).map(u128::from_le));
        let [low, high] = [0, 1].map(|half| (a[half] ^ b[half]).trailing_zeros() / 8);
        1u32.unbounded_shl(if low < 16 { low } else { 16 + high })
    }
}

/// How many bytes `a` and `b` start with alike.
#[inline(always)]
fn agreeing(a: &[u8; STEP], b: &[u8; STEP]) -> usize {
    differences(a, b).trailing_zeros() as usize
}

#[inline(always)]
fn step_at(bytes: &[u8], at: usize) -> Option<&[u8; STEP]> {
    bytes.get(at..)?.first_chunk()
}

/// Whether `text` has the `span` of `arena` at `at`. Given all of both, it can load past the ends.
#[inline(always)]
pub fn holds_at(text: &[u8], at: usize, arena: &[u8], span: Range<usize>) -> bool {
    let len = span.end - span.start;
    match (step_at(text, at), step_at(arena, span.start)) {
        (Some(a), Some(b)) if len <= STEP => agreeing(a, b) >= len,
        (Some(a), Some(b)) if differences(a, b) != 0 => false,
        _ => arena.get(span).is_some_and(|needle| text[at..].starts_with(needle)),
    }
}

/// How many bytes `a` and `b` start with alike, for any lengths.
#[inline(always)]
pub fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let len = a.len().min(b.len());
    let Some(last) = len.checked_sub(STEP) else {
        return a.iter().zip(b).take_while(|(a, b)| a == b).count();
    };
    let mut at = 0;
    while let (Some(a), Some(b)) = (step_at(a, at), step_at(b, at)) {
        let different = differences(a, b);
        if different != 0 || at == last {
            return at + different.trailing_zeros() as usize;
        }
        at = last.min(at + STEP);
    }
    len
}

/// The first position in `text` of either of `bytes`, which is likely to be near.
#[inline(always)]
pub fn find_either(text: &[u8], bytes: [u8; 2]) -> Option<usize> {
    #[cfg(target_arch = "x86_64")]
    if let (Some(low), Some(high)) = (step_at(text, 0), step_at(text, STEP)) {
        let places = |part| u64::from(super::x86_64::either_byte(part, bytes));
        let near = places(low) | places(high) << STEP;
        if near != 0 {
            return Some(near.trailing_zeros() as usize);
        }
    }
    memchr::memchr2(bytes[0], bytes[1], text)
}
