//! One bit for each byte of a block of text, and the list of the bits that are set.

use crate::arch::{AHEAD, Cpu, LANES, Simd, dispatch, prefetch};
use std::ops::{Deref, DerefMut, Range};

/// Bit `i` speaks of byte `i`. Bits past the length are zero.
#[derive(Default)]
pub struct Bitmap {
    words: Vec<u64>,
    spare: Vec<u64>,
}

impl Bitmap {
    /// Sets a bit for each of the first `len` positions of `text`. `word` makes 64 at a time, from
    /// the vectors that start at each of `offsets` past the first of them.
    #[inline(always)]
    pub(super) fn fill<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        text: &[u8],
        len: usize,
        offsets: [usize; N],
        mut word: impl FnMut([S::Vector; N]) -> u64,
    ) {
        self.words.resize(len.div_ceil(LANES), 0);
        let farthest = offsets.into_iter().max().unwrap_or(0);
        let inside = (text.len().saturating_sub(farthest) / LANES).min(self.words.len());
        let (words, near_end) = self.words.split_at_mut(inside);
        let mut vectors = [simd.splat(0); N];
        for (index, slot) in words.iter_mut().enumerate() {
            prefetch(text, index * LANES + AHEAD);
            for (vector, offset) in vectors.iter_mut().zip(offsets) {
                // SAFETY: `index` is below `inside`, so even the farthest vector ends within `text`.
                *vector = simd.load(unsafe { &*text.as_ptr().add(index * LANES + offset).cast() });
            }
            *slot = word(vectors);
        }
        for (index, slot) in near_end.iter_mut().enumerate() {
            for (vector, offset) in vectors.iter_mut().zip(offsets) {
                *vector = simd.load_at(text, (inside + index) * LANES + offset);
            }
            *slot = word(vectors);
        }
        self.truncate(len);
    }

    /// Makes `len` clear bits.
    pub fn clear(&mut self, len: usize) {
        self.words.clear();
        self.words.resize(len.div_ceil(LANES), 0);
    }

    /// Sets the bits in `range`.
    #[inline(always)]
    pub fn set(&mut self, Range { mut start, end }: Range<usize>) {
        while start < end {
            let count = (end - start).min(LANES - start % LANES);
            self.words[start / LANES] |= u64::MAX >> (LANES - count) << (start % LANES);
            start += count;
        }
    }

    /// Keeps the first `len` bits.
    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        self.words.truncate(len.div_ceil(LANES));
        if let Some(partial) = self.words.get_mut(len / LANES) {
            *partial &= (1 << (len % LANES)) - 1;
        }
    }

    /// Keeps the bits that begin `length` set bits in a row. `length` is at most 128.
    pub fn keep_runs(&mut self, cpu: Cpu, length: usize) {
        self.words.push(0);
        self.spare.resize(self.words.len(), 0);
        cpu.boost(
            #[inline(always)]
            || {
                let mut known = 1;
                while known < length {
                    // Two runs of `known` that start `step` apart make one of `known + step`.
                    let step = known.min(length - known).min(LANES - 1);
                    let pairs = self.words.iter().zip(&self.words[1..]);
                    for (slot, (word, next)) in self.spare.iter_mut().zip(pairs) {
                        *slot = word & (word >> step | next << (LANES - step));
                    }
                    std::mem::swap(&mut self.words, &mut self.spare);
                    *self.words.last_mut().expect("a word was pushed") = 0;
                    known += step;
                }
            },
        );
        self.words.pop();
    }

    /// Cuts `other` into groups of `size` bits, a power of two below 64, and sets the first bit of
    /// each group that has any.
    pub fn mark_groups(&mut self, other: &Self, size: usize) {
        // Adding carries into a group's top bit if any of its lower ones is set.
        let tops = (u64::MAX / ((1 << size) - 1)) << (size - 1);
        self.words.clear();
        self.words.extend(
            other
                .words
                .iter()
                .map(|&word| ((word | ((word & !tops) + !tops)) & tops) >> (size - 1)),
        );
    }

    /// How many bits are set.
    pub fn count(&self, cpu: Cpu) -> usize {
        cpu.boost(
            #[inline(always)]
            || self.words.iter().map(|word| word.count_ones() as usize).sum(),
        )
    }

    /// Clears the bits that are clear in `other`.
    pub fn intersect(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, other)| *word &= other);
    }

    /// Moves out of `from` the first of its bits in each run of set bits in `runs`. It has no others.
    pub fn take_firsts(&mut self, from: &mut Self, runs: &Self) {
        let (mut before, mut carry) = (0, false);
        self.words.clear();
        self.words.extend(from.words.iter_mut().zip(&runs.words).map(|(word, &run)| {
            // A one added at a run's start is carried up to the first bit that `from` has.
            let (starts, sum);
            (starts, before) = (run & !(run << 1 | before), run >> (LANES - 1));
            (sum, carry) = (run & !*word).carrying_add(starts, carry);
            let firsts = sum & *word;
            *word ^= firsts;
            firsts
        }));
    }

    /// Clears the run of set bits that holds bit `at`.
    #[inline]
    pub fn clear_run(&mut self, at: usize) {
        let (index, bit) = (at / LANES, at % LANES);
        let Some(&word) = self.words.get(index) else { return };
        let (up, down) = (
            (word >> bit).trailing_ones() as usize,
            (word << (LANES - 1 - bit)).leading_ones() as usize,
        );
        if up == 0 {
            return;
        }
        self.words[index] ^= u64::MAX >> (LANES + 1 - up - down) << (bit + 1 - down);
        for word in
            self.words[index + 1..].iter_mut().take(if bit + up == LANES { usize::MAX } else { 0 })
        {
            if std::mem::replace(word, *word & word.wrapping_add(1)) != u64::MAX {
                break;
            }
        }
        for word in
            self.words[..index].iter_mut().rev().take(if down > bit { usize::MAX } else { 0 })
        {
            if std::mem::replace(word, *word & u64::MAX.unbounded_shr(word.leading_ones()))
                != u64::MAX
            {
                break;
            }
        }
    }

    /// Keeps the bits that differ from the one before, so that runs become their two edges.
    pub fn keep_edges(&mut self) {
        self.words.push(0);
        let mut before = 0;
        for word in &mut self.words {
            (*word, before) = (*word ^ (*word << 1 | before), *word >> (LANES - 1));
        }
    }

    /// Replaces `out` with the numbers of the set bits, in order.
    pub fn list(&self, cpu: Cpu, out: &mut Positions) {
        // Bits are written four at a time, wanted or not, to save on wrong guesses.
        let slots = out.room_for(self.words.len() * LANES + 4);
        let len = dispatch!(cpu, |simd| {
            let mut len = 0;
            for (group, words) in self.words.chunks(LANES).enumerate() {
                let mut occupied = nonzero_words(simd, words);
                while occupied != 0 {
                    let index = occupied.trailing_zeros() as usize;
                    let (mut word, base) = (words[index], ((group * LANES + index) * LANES) as u32);
                    let end = len + word.count_ones() as usize;
                    while len < end {
                        for slot in &mut slots[len..len + 4] {
                            *slot = base + word.trailing_zeros();
                            word &= word.wrapping_sub(1);
                        }
                        len += 4;
                    }
                    (len, occupied) = (end, occupied & (occupied - 1));
                }
            }
            len
        });
        out.truncate(len);
    }
}

/// One bit for each of up to 64 `words` that is not zero.
#[inline(always)]
fn nonzero_words<S: Simd>(simd: S, words: &[u64]) -> u64 {
    let mut flags = [0; LANES];
    if words.iter().fold(0, |any, word| any | word) != 0 {
        flags.iter_mut().zip(words).for_each(|(flag, &word)| *flag = u8::from(word != 0));
    }
    simd.nonzero(simd.load(&flags))
}

/// A list of offsets whose memory stays initialised, so that it can be filled without branches.
#[derive(Default)]
pub struct Positions {
    slots: Vec<u32>,
    len: usize,
}

impl Positions {
    /// Makes the list `len` long, with whatever was there before, for the caller to overwrite.
    #[inline(always)]
    pub fn room_for(&mut self, len: usize) -> &mut [u32] {
        if self.slots.len() < len {
            self.slots.resize(len, 0);
        }
        self.len = len;
        &mut self.slots[..len]
    }

    /// Keeps the first `len` offsets.
    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Keeps the offsets that pass `test`.
    #[inline(always)]
    pub fn retain(&mut self, mut test: impl FnMut(u32) -> bool) {
        let slots = &mut self.slots[..self.len];
        let mut kept = 0;
        for index in 0..slots.len() {
            let position = slots[index];
            slots[kept] = position;
            kept += usize::from(test(position));
        }
        self.len = kept;
    }
}

impl Deref for Positions {
    type Target = [u32];

    #[inline(always)]
    fn deref(&self) -> &[u32] {
        &self.slots[..self.len]
    }
}

impl DerefMut for Positions {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u32] {
        &mut self.slots[..self.len]
    }
}
