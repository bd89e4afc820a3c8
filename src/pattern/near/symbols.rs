//! Text with one byte for each symbol, which is what the kernels read.
//!
//! A character is known by its last byte: `où` is `6f b9`. Others share that byte, which filters
//! can put up with; [`Symbols::character`] tells them apart. ASCII in its own case is not copied.

use super::alphabet::Alphabet;
use crate::arch::near::bases_as_bits;
use crate::arch::{Bitmap, ByteSet, Cpu, Positions};
use crate::text::Offsets;
use crate::text::case::{Folder, Folding};

const CONTINUATIONS: ByteSet = ByteSet::of(&[(0x80, 0xbf)]);
const BEYOND_ASCII: ByteSet = ByteSet::of(&[(0x80, 0xff)]);

/// How text is read.
#[derive(Clone, Copy)]
pub struct Reading {
    pub alphabet: Alphabet,
    pub folding: Folding,
    pub cpu: Cpu,
}

#[derive(Default)]
pub struct SymbolScratch {
    folder: Folder,
    bases: Vec<[u8; 64]>,
    last_bytes: Vec<u8>,
    bits: Bitmap,
    starts: Positions,
}

pub struct Symbols<'a> {
    pub bytes: &'a [u8],
    /// As long as `bytes`, with each byte of ASCII that is no letter as it was.
    pub lines: &'a [u8],
    /// The text in one case.
    folded: &'a [u8],
    /// Where each symbol starts in `folded`, and then its end. `None` if each is a byte.
    starts: Option<&'a [u32]>,
    offsets: &'a Offsets,
}

/// The symbols of a block, and of as much after it as a stretch can reach.
pub struct Window<'a> {
    pub symbols: Symbols<'a>,
    /// How many of them are the block's.
    pub len: usize,
    /// All of the text, and where the block starts in it.
    pub text: &'a [u8],
    pub base: usize,
}

impl Window<'_> {
    /// Where symbol `at` starts in all of the text.
    #[inline]
    pub fn offset(&self, at: usize) -> usize {
        self.base + self.symbols.offset(at)
    }
}

impl Reading {
    /// `text` has less than 4 GiB.
    pub fn symbols<'a>(self, text: &'a [u8], scratch: &'a mut SymbolScratch) -> Symbols<'a> {
        let SymbolScratch { folder, bases, last_bytes, bits, starts } = scratch;
        let plain = Symbols {
            bytes: text,
            lines: text,
            folded: text,
            starts: None,
            offsets: Offsets::NONE,
        };
        if let Alphabet::Bases(_) = self.alphabet {
            bases.resize(text.len().div_ceil(64), [0; 64]);
            bases_as_bits(self.cpu, text, bases);
            return Symbols { bytes: &bases.as_flattened()[..text.len()], ..plain };
        }
        let (folded, offsets) = folder.fold(self.folding, self.cpu, text);
        if self.alphabet == Alphabet::Bytes || !BEYOND_ASCII.occurs_in(self.cpu, folded) {
            return Symbols { bytes: folded, lines: folded, folded, starts: None, offsets };
        }
        list_characters(self.cpu, folded, bits, starts);
        last_bytes.clear();
        last_bytes.extend(starts[1..].iter().map(|&end| folded[end as usize - 1]));
        Symbols { bytes: last_bytes, lines: last_bytes, folded, starts: Some(starts), offsets }
    }
}

/// Lists where each character starts, and then the end of `text`.
fn list_characters(cpu: Cpu, text: &[u8], bits: &mut Bitmap, starts: &mut Positions) {
    CONTINUATIONS.complement().mark(cpu, text, bits);
    let mut at = 0;
    while let Err(error) = simdutf8::compat::from_utf8(&text[at..]) {
        at += error.valid_up_to();
        let end = error.error_len().map_or(text.len(), |len| at + len);
        bits.set(at..end);
        at = end;
    }
    bits.list(cpu, starts);
    let count = starts.len();
    starts.room_for(count + 1)[count] = text.len() as u32;
}

impl Symbols<'_> {
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    /// Whether a byte may stand for several characters.
    pub fn is_lossy(&self) -> bool {
        self.starts.is_some()
    }

    /// The bytes of symbol `at`, as one number.
    #[inline]
    pub fn character(&self, at: usize) -> u32 {
        let Some(starts) = self.starts else { return self.bytes[at].into() };
        let bytes = &self.folded[starts[at] as usize..starts[at + 1] as usize];
        bytes.iter().fold(0, |number, &byte| number << 8 | u32::from(byte))
    }

    /// The number and the first byte of each character that has two bytes.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, u8)> {
        let spans = self.starts.unwrap_or_default().array_windows().enumerate();
        let pairs = spans.filter(|(_, [start, end])| end - start == 2);
        pairs.map(|(at, &[start, _])| (at, self.folded[start as usize]))
    }

    /// Where symbol `at` starts in the text.
    #[inline]
    pub fn offset(&self, at: usize) -> usize {
        self.offsets.origin(self.starts.map_or(at, |starts| starts[at] as usize))
    }

    /// How many symbols start before `offset` in the text.
    pub fn count_before(&self, offset: usize) -> usize {
        let at = self.offsets.position(offset);
        self.starts.map_or(at, |starts| starts.partition_point(|&start| (start as usize) < at))
    }
}
