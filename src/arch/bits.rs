//! Picking items out of a list with neither a branch misprediction nor a stall for each.
//!
//! A branch on each item is mispredicted. Writing every item, and advancing past those that are
//! kept, makes each store's address wait for the test before it. Where speculative store bypass is
//! off, as on many cloud machines, all later loads then wait too. So tests are gathered in a word,
//! 64 at a time, and only then acted on.

/// The items whose tests fit in a word.
pub const WORD_OF_ITEMS: usize = u64::BITS as usize;

/// One bit for each of up to 64 `items` that passes `test`.
#[inline(always)]
pub fn passing<T>(items: &[T], mut test: impl FnMut(&T) -> bool) -> u64 {
    debug_assert!(items.len() <= WORD_OF_ITEMS);
    let mut bits = 0;
    for item in items.iter().rev() {
        bits = 2 * bits + u64::from(test(item));
    }
    bits
}

/// The numbers of the set bits, in order.
#[inline(always)]
pub fn set_bits(mut bits: u64) -> impl ExactSizeIterator<Item = usize> {
    (0..bits.count_ones()).map(move |_| {
        let number = bits.trailing_zeros() as usize;
        bits &= bits.wrapping_sub(1);
        number
    })
}

/// Moves the `items` that pass `test` to the front, in order, and returns how many they are.
#[inline(always)]
pub fn keep_passing<T: Clone>(items: &mut [T], mut test: impl FnMut(&T) -> bool) -> usize {
    let mut kept = 0;
    for first in (0..items.len()).step_by(WORD_OF_ITEMS) {
        let count = WORD_OF_ITEMS.min(items.len() - first);
        let passed = passing(&items[first..first + count], &mut test);
        if kept == first && passed.trailing_ones() as usize == count {
            kept += count;
            continue;
        }
        for index in set_bits(passed) {
            items[kept] = items[first + index].clone();
            kept += 1;
        }
    }
    kept
}
