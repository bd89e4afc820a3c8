//! The places in a text where a layer's escapes may start.

use crate::arch::{Bitmap, ByteSet, Cpu, set_bits};
use std::ops::Range;

/// JSON has an escape every few bytes, where a call of `memchr` for each was a third of the search.
#[derive(Default)]
pub struct Starts(Bitmap);

pub fn set_of(bytes: impl IntoIterator<Item = u8>) -> ByteSet {
    let mut set = ByteSet::default();
    bytes.into_iter().for_each(|byte| set.insert(byte));
    set
}

impl Starts {
    pub fn mark(&mut self, bytes: &ByteSet, cpu: Cpu, text: &[u8]) {
        bytes.mark(cpu, text, &mut self.0);
    }

    /// All of them, in order.
    pub fn iter(&mut self) -> impl Iterator<Item = usize> {
        let words = self.0.words_mut().iter().enumerate();
        words.flat_map(|(index, &word)| set_bits(word).map(move |bit| index * 64 + bit))
    }

    #[inline]
    pub fn first_in(&mut self, range: Range<usize>) -> Option<usize> {
        let (words, mut index) = (self.0.words_mut(), range.start / 64);
        let mut word = words.get(index)? & u64::MAX << (range.start % 64);
        while word == 0 && (index + 1) * 64 < range.end {
            index += 1;
            word = words[index];
        }
        Some(index * 64 + word.trailing_zeros() as usize).filter(|&at| word != 0 && at < range.end)
    }
}
