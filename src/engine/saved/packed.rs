//! An arena of bases at two bits each. Whatever else it holds is listed in runs, so nothing is lost.
//!
//! `ACgtNNA\n` has the codes 0 1 3 2 . . 0 . in two bytes, the run 2..4 of small letters, and the
//! other runs 4..6 of `N` and 7..8 of the newline.

use super::SetError;
use super::sections::{Reader, Writer};
use crate::Error;
use crate::arch::{Bitmap, ByteSet, Cpu, Positions};
use crate::memory::Store;
use crate::workers::pieces;
use std::ops::Range;

const SMALL_BASES: ByteSet = ByteSet::of(&[(b'a', b'a'), (b'c', b'c'), (b'g', b'g'), (b't', b't')]);
const CAPITAL_BASES: ByteSet =
    ByteSet::of(&[(b'A', b'A'), (b'C', b'C'), (b'G', b'G'), (b'T', b'T')]);

/// A base's code is bits 1 and 2 of its letter. These are the four bases of each byte of codes.
static LETTERS: [[u8; 4]; 256] = {
    let (mut letters, mut at) = ([[0; 4]; 256], 0);
    while at < 4 * 256 {
        letters[at / 4][at % 4] = b"ACTG"[(at / 4) >> (2 * (at % 4)) & 3];
        at += 1;
    }
    letters
};

/// A run takes as much room as 96 codes. With more than one in so many bytes, packing saves too little.
const BYTES_FOR_A_RUN: usize = 96;

/// The bitmap of so many bytes stays in the first-level cache.
const PIECE: usize = 1 << 16;

/// A start, an end, and the letter where that is not told by the codes.
type Run = [u64; 3];

pub struct Packed {
    /// The size of the arena.
    pub size: usize,
    codes: Store<u8>,
    small: Store<Run>,
    others: Store<Run>,
}

impl Packed {
    /// `None` if too much of `arena` is no base, as in a list of short needles or of RNA.
    pub(super) fn of(arena: &[u8]) -> Result<Option<Self>, Error> {
        let (most, no_bases) =
            (arena.len() / BYTES_FOR_A_RUN, SMALL_BASES.union(CAPITAL_BASES).complement());
        let Some(others) = runs(arena, no_bases, most, |letter| letter) else { return Ok(None) };
        let Some(small) = runs(arena, SMALL_BASES, most - others.len(), |_| 0) else {
            return Ok(None);
        };
        let mut codes = Store::zeroed(arena.len().div_ceil(4))?;
        let (fours, rest) = arena.as_chunks::<4>();
        codes.iter_mut().zip(fours).for_each(|(code, &four)| *code = pack(four));
        if let Some(last) = codes.get_mut(fours.len()) {
            *last = pack(crate::arch::padded(rest, 0));
        }
        let (small, others) = (Store::copy_of(&small)?, Store::copy_of(&others)?);
        Ok(Some(Self { size: arena.len(), codes, small, others }))
    }

    pub(super) fn write<'a>(&'a self, to: &mut Writer<'a>) {
        to.items(&self.codes);
        to.array(&self.small);
        to.array(&self.others);
    }

    pub(super) fn read(size: u64, from: &mut Reader) -> Result<Self, SetError> {
        let codes = from.items(size.div_ceil(4))?;
        Ok(Self { size: size as usize, codes, small: from.array()?, others: from.array()? })
    }

    /// Fills `arena`, which has this one's size.
    pub fn unpack(&self, arena: &mut [u8]) {
        let (fours, rest) = arena.as_chunks_mut::<4>();
        fours.iter_mut().zip(&*self.codes).for_each(|(four, &code)| *four = LETTERS[code as usize]);
        if let Some(&code) = self.codes.get(fours.len()) {
            rest.copy_from_slice(&LETTERS[code as usize][..rest.len()]);
        }
        runs_in(&self.small, 0..self.size).for_each(|(run, _)| arena[run].make_ascii_lowercase());
        runs_in(&self.others, 0..self.size).for_each(|(run, letter)| arena[run].fill(letter));
    }

    /// As much of `range` as the arena has: bases in capitals, and other letters as `spell` says.
    #[cfg(feature = "search")]
    #[inline]
    pub fn get<'a>(
        &self,
        range: Range<usize>,
        spell: impl Fn(u8) -> u8,
        buffer: &'a mut Vec<u8>,
    ) -> &'a [u8] {
        let range = range.start.min(self.size)..range.end.min(self.size);
        let codes = &self.codes[range.start / 4..range.end.div_ceil(4)];
        buffer.resize(4 * codes.len(), 0);
        let fours = buffer.as_chunks_mut::<4>().0.iter_mut();
        fours.zip(codes).for_each(|(four, &code)| *four = LETTERS[code as usize]);
        let bases = &mut buffer[range.start % 4..][..range.len()];
        runs_in(&self.others, range).for_each(|(run, letter)| bases[run].fill(spell(letter)));
        bases
    }

    #[cfg(feature = "search")]
    #[inline]
    pub fn prefetch(&self, at: usize) {
        crate::arch::prefetch(&self.codes, at / 4);
    }
}

#[inline]
fn pack(four: [u8; 4]) -> u8 {
    let codes = u32::from_le_bytes(four) >> 1 & 0x0303_0303;
    (codes | codes >> 6 | codes >> 12 | codes >> 18) as u8
}

/// The runs of `members` that have one `letter_of`, unless they are more than `most`.
fn runs(
    arena: &[u8],
    members: ByteSet,
    most: usize,
    letter_of: impl Fn(u8) -> u8,
) -> Option<Vec<Run>> {
    let (cpu, mut bits, mut edges) = (Cpu::default(), Bitmap::default(), Positions::default());
    let mut runs = Vec::<Run>::new();
    for piece in pieces(0..arena.len(), PIECE) {
        members.mark(cpu, &arena[piece.clone()], &mut bits);
        bits.truncate(piece.len());
        bits.keep_edges();
        bits.list(cpu, &mut edges);
        for pair in edges.as_chunks().0 {
            let [mut start, end] = pair.map(|edge| piece.start + edge as usize);
            for alike in arena[start..end].chunk_by(|&a, &b| letter_of(a) == letter_of(b)) {
                let run =
                    [start, start + alike.len(), letter_of(alike[0]).into()].map(|n| n as u64);
                match runs.last_mut() {
                    Some(last) if last[1] == run[0] && last[2] == run[2] => last[1] = run[1],
                    _ => runs.push(run),
                }
                start += alike.len();
            }
        }
        if runs.len() > most {
            return None;
        }
    }
    Some(runs)
}

/// The parts of `runs` within `range`, counted from its start. Those of a damaged set are in no
/// order, so each is cut to what lies behind the last.
#[inline]
fn runs_in(runs: &[Run], range: Range<usize>) -> impl Iterator<Item = (Range<usize>, u8)> {
    let (first, end) = (range.start as u64, range.end as u64);
    let mut done = first;
    let later = runs[runs.partition_point(|run| run[1] <= first)..].iter();
    later.take_while(move |run| run[0] < end).map(move |run| {
        let start = run[0].max(done);
        done = run[1].clamp(start, end);
        ((start - first) as usize..(done - first) as usize, run[2] as u8)
    })
}

#[test]
fn any_part_of_an_arena_comes_back() {
    use rand::{RngExt, SeedableRng, rngs::SmallRng, seq::IndexedRandom};
    let rng = &mut SmallRng::seed_from_u64(1);
    let mut arena = Vec::new();
    while arena.len() < 2 * PIECE {
        let letters = *[&b"ACGT"[..], b"acgt", b"N", b"n", b"\n", b"RUu\0"].choose(rng).unwrap();
        let len = rng.random_range(1..if letters[0] == b'R' { 4 } else { 900 });
        arena.extend((0..len).map(|_| *letters.choose(rng).unwrap()));
    }
    for len in arena.len() - 4..arena.len() {
        let (packed, mut unpacked) = (Packed::of(&arena[..len]).unwrap().unwrap(), vec![0; len]);
        packed.unpack(&mut unpacked);
        assert!(unpacked == arena[..len]);
        for _ in 0..300 {
            let start = rng.random_range(0..len);
            let end = start + rng.random_range(0..2000);
            let part = packed.get(start..end, |letter| letter.to_ascii_uppercase(), &mut unpacked);
            assert!(part == arena[start..end.min(len)].to_ascii_uppercase());
        }
    }
    assert!(Packed::of(&b"ACGT\n".repeat(100)).unwrap().is_none());
}
