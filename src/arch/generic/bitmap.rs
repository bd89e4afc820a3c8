//! One bit for each byte of a block of text, and the list of the bits that are set.

use super::streams::{STREAMS, in_streams};
use crate::arch::{Cpu, LANES, Simd, dispatch, keep_passing, set_bits};
use std::ops::{Deref, DerefMut, Range};

/// From this many of 64 words on, listing all of them costs less than picking those with a bit.
const MOSTLY_OCCUPIED: u32 = 24;

/// With more bits than this in the average word, [`Simd::list_many_bits`] is the quicker way.
pub(super) const FEW_BITS: usize = 4;

/// Bit `i` speaks of byte `i`. Bits past the length are zero.
#[derive(Default)]
pub struct Bitmap {
    words: Vec<u64>,
    spare: Vec<u64>,
}

impl Bitmap {
    /// Sets a bit for each of the first `len` positions of `text`. `word` makes 64 at a time, from
    /// the vectors that start at each of `offsets` past the first of them, in any order.
    #[inline(always)]
    pub(super) fn fill<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        text: &[u8],
        len: usize,
        offsets: [usize; N],
        word: impl Fn([S::Vector; N]) -> u64,
    ) {
        self.fill_by_streams(simd, text, len, offsets, STREAMS, word);
    }

    /// The same, from so many `streams` in turn. With one, the words are made in order.
    #[inline(always)]
    pub(super) fn fill_by_streams<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        text: &[u8],
        len: usize,
        offsets: [usize; N],
        streams: usize,
        mut word: impl FnMut([S::Vector; N]) -> u64,
    ) {
        self.words.resize(len.div_ceil(LANES), 0);
        let farthest = offsets.into_iter().max().unwrap_or(0);
        let inside = (text.len().saturating_sub(farthest) / LANES).min(self.words.len());
        let (words, mut vectors) = (&mut self.words[..], [simd.splat(0); N]);
        let done = in_streams(
            text,
            inside,
            streams,
            #[inline(always)]
            |index| {
                for (vector, offset) in vectors.iter_mut().zip(offsets) {
                    // SAFETY: `index` is below `inside`, so even the farthest vector ends within `text`.
                    *vector =
                        simd.load(unsafe { &*text.as_ptr().add(index * LANES + offset).cast() });
                }
                words[index] = word(vectors);
            },
        );
        for (index, slot) in words.iter_mut().enumerate().skip(done) {
            for (vector, offset) in vectors.iter_mut().zip(offsets) {
                *vector = simd.load_at(text, index * LANES + offset);
            }
            *slot = word(vectors);
        }
        self.truncate(len);
    }

    /// The bits, 64 in a word.
    pub fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    /// Makes `len` clear bits.
    pub fn clear(&mut self, len: usize) {
        self.words.clear();
        self.words.resize(len.div_ceil(LANES), 0);
    }

    /// Its length, rounded up to whole words.
    pub fn capacity(&self) -> usize {
        self.words.len() * LANES
    }

    /// Sets bit `at`.
    #[inline(always)]
    pub fn insert(&mut self, at: usize) {
        self.words[at / LANES] |= 1 << (at % LANES);
    }

    /// Sets the bits in `range`.
    #[inline(always)]
    pub fn set(&mut self, Range { mut start, end }: Range<usize>) {
        // A short range takes no branch on where it lies, or on whether it is empty.
        let (count, index) = (end.saturating_sub(start), start / LANES);
        if let (..LANES, Some([low, high])) = (count, self.words.get_mut(index..index + 2)) {
            let (ones, shift) = ((1 << count) - 1, start % LANES);
            *low |= ones << shift;
            *high |= ones >> 1 >> (LANES - 1 - shift);
            return;
        }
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

    /// Sets the `length` bits from each of `other`'s on. `length` is 1 to 64.
    pub fn spread(&mut self, cpu: Cpu, other: &Self, length: usize) {
        self.words.clear();
        self.words.extend(&other.words);
        self.words.push(0);
        self.spare.resize(self.words.len(), 0);
        cpu.boost(
            #[inline(always)]
            || {
                let mut known = 1;
                while known < length {
                    let step = known.min(length - known);
                    self.spare[0] = self.words[0] | self.words[0] << step;
                    let pairs = self.words.iter().zip(&self.words[1..]);
                    for (slot, (before, word)) in self.spare[1..].iter_mut().zip(pairs) {
                        *slot = word | word << step | before >> (LANES - step);
                    }
                    std::mem::swap(&mut self.words, &mut self.spare);
                    known += step;
                }
            },
        );
    }

    /// Keeps the bits whose number is a multiple of `stride`, which is 1 to 64.
    pub fn keep_every(&mut self, stride: usize) {
        let multiples = (0..LANES).step_by(stride).fold(0u64, |bits, at| bits | 1 << at);
        if stride.is_power_of_two() {
            return self.words.iter_mut().for_each(|word| *word &= multiples);
        }
        let (mut first, drift) = (0, stride - LANES % stride);
        for word in &mut self.words {
            *word &= multiples << first;
            first = (first + drift).min((first + drift).wrapping_sub(stride));
        }
    }

    /// How many bits are set.
    pub fn count(&self, cpu: Cpu) -> usize {
        cpu.boost(
            #[inline(always)]
            || self.words.iter().map(|word| word.count_ones() as usize).sum(),
        )
    }

    /// Clears the bits that are clear in `other`.
    #[inline(always)]
    pub fn intersect(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, other)| *word &= other);
    }

    /// Clears the bits that are set in `other`.
    pub fn subtract(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, other)| *word &= !other);
    }

    /// Clears each bit whose number is one more than that of a bit of `other`.
    pub fn subtract_followers(&mut self, cpu: Cpu, other: &Self) {
        let (Some((first, words)), Some((other_first, others))) =
            (self.words.split_first_mut(), other.words.split_first())
        else {
            return;
        };
        *first &= !(other_first << 1);
        cpu.boost(
            #[inline(always)]
            || {
                for (word, (other, before)) in words.iter_mut().zip(others.iter().zip(&other.words))
                {
                    *word &= !(other << 1 | before >> (LANES - 1));
                }
            },
        );
    }

    /// Clears each bit whose number is `shift` less than that of a bit of `other`. `shift` is 0 to 63.
    pub fn subtract_shifted(&mut self, cpu: Cpu, other: &mut Self, shift: usize) {
        other.words.push(0);
        cpu.boost(
            #[inline(always)]
            || {
                let pairs = other.words.iter().zip(&other.words[1..]);
                for (word, (other, next)) in self.words.iter_mut().zip(pairs) {
                    *word &= !(other >> shift | next << 1 << (LANES - 1 - shift));
                }
            },
        );
        other.words.pop();
    }

    /// Clears the bits that `mark` would not set.
    pub fn keep_marked(&mut self, mark: impl FnOnce(&mut Self)) {
        let mut other = Self { words: std::mem::take(&mut self.spare), spare: Vec::new() };
        mark(&mut other);
        self.intersect(&other);
        self.spare = other.words;
    }

    /// Moves out of `from` the first of its bits in each run of set bits in `runs`. It has no others.
    pub fn take_firsts(&mut self, cpu: Cpu, from: &mut Self, runs: &Self) {
        let len = from.words.len().min(runs.words.len());
        self.words.resize(len, 0);
        self.spare.resize(len, 0);
        let (sums, starts) = (&mut self.words[..], &mut self.spare[..]);
        let (from, runs) = (&mut from.words[..len], &runs.words[..len]);
        let Some(first) = runs.first() else { return };
        cpu.boost(
            #[inline(always)]
            || {
                starts[0] = first & !(first << 1);
                for (starts, (run, before)) in
                    starts[1..].iter_mut().zip(runs[1..].iter().zip(runs))
                {
                    *starts = run & !(run << 1 | before >> (LANES - 1));
                }
                for (sum, (run, word)) in sums.iter_mut().zip(runs.iter().zip(&*from)) {
                    *sum = run & !word;
                }
                // A one added at a run's start is carried up to the first bit that `from` has.
                add_long(sums, starts);
                for (firsts, word) in sums.iter_mut().zip(from) {
                    *firsts &= *word;
                    *word ^= *firsts;
                }
            },
        );
    }

    /// Clears each run of set bits from the first of `from`'s bits in it to its end.
    pub fn clear_runs_from(&mut self, cpu: Cpu, from: &Self) {
        let (words, sums) = (&mut self.words, &mut self.spare);
        cpu.boost(
            #[inline(always)]
            || {
                sums.resize(words.len().min(from.words.len()), 0);
                for (sum, (word, from)) in sums.iter_mut().zip(words.iter().zip(&from.words)) {
                    *sum = word & from;
                }
                add_long(sums, words);
                for (word, (sum, from)) in words.iter_mut().zip(sums.iter().zip(&from.words)) {
                    *word &= sum & !from;
                }
            },
        );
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
        let slots = out.room_for(self.words.len() * LANES);
        let len = dispatch!(cpu, |simd| {
            let mut len = 0;
            for (group, words) in self.words.chunks(LANES).enumerate() {
                let occupied = nonzero_words(simd, words);
                let base = group * LANES * LANES;
                if occupied.count_ones() < MOSTLY_OCCUPIED || words.len() < LANES {
                    for index in set_bits(occupied) {
                        append(simd, [words[index]], base + index * LANES, false, slots, &mut len);
                    }
                } else {
                    let ones: usize = words.iter().map(|word| word.count_ones() as usize).sum();
                    let has_many = ones > FEW_BITS * LANES;
                    for (index, &eight) in words.as_chunks::<8>().0.iter().enumerate() {
                        append(simd, eight, base + index * 8 * LANES, has_many, slots, &mut len);
                    }
                }
            }
            len
        });
        out.truncate(len);
    }
}

/// Lists the set bits of `words`, the first of which is number `base`, in `slots` from `len` on.
/// The words come by value, because a load might have to wait for the stores before it.
#[inline(always)]
fn append<S: Simd, const N: usize>(
    simd: S,
    words: [u64; N],
    base: usize,
    has_many: bool,
    slots: &mut [u32],
    len: &mut usize,
) {
    let (room, mut count) = (&mut slots[*len..][..N * LANES], 0);
    for (index, word) in words.into_iter().enumerate() {
        let first = (base + index * LANES) as u32;
        let out = &mut room[count..][..LANES].as_chunks_mut().0[0];
        if has_many {
            simd.list_many_bits(word, first, out);
        } else {
            simd.list_bits(word, first, out);
        }
        count += word.count_ones() as usize;
    }
    *len += count;
}

/// Adds `other` to `sum`, each as one long number. It is a loop of its own, in steps of eight, so that
/// the carry stays in the CPU's flag and the loops around it can use vectors.
#[inline(always)]
fn add_long(sum: &mut [u64], other: &[u64]) {
    let (other_eights, other_rest) = other[..sum.len()].as_chunks::<8>();
    let ((eights, rest), mut carry) = (sum.as_chunks_mut::<8>(), false);
    for (eight, other) in eights.iter_mut().zip(other_eights) {
        for (word, &other) in eight.iter_mut().zip(other) {
            (*word, carry) = word.carrying_add(other, carry);
        }
    }
    for (word, &other) in rest.iter_mut().zip(other_rest) {
        (*word, carry) = word.carrying_add(other, carry);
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
        self.len = keep_passing(self, |&position| test(position));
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
