//! Case folding. Needles and text are folded alike, so the rest of the engine knows no case.

use super::utf8::first_char;
use super::view::Offsets;
use crate::arch::{Bitmap, CapitalPairs, Cpu, Positions, lower_ascii};
use crate::workers::pieces;
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use std::borrow::Cow;
use std::sync::OnceLock;

/// How text and needles are brought to one case before they meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folding {
    None,
    Ascii,
    Unicode,
}

/// The most that folding shrinks text by: the Kelvin sign's three bytes become `k`.
pub const MOST_SHRINKAGE: usize = 3;

/// Latin-1, Greek and Cyrillic have groups to themselves, so that their small letters are passed over.
static CAPITALS: CapitalPairs = CapitalPairs::new(&[
    (&[0xc3], (0x80, 0x9f)),
    (&[0xc2, 0xc4, 0xc5, 0xc6, 0xc7, 0xc8, 0xc9, 0xcd, 0xcf], (0x80, 0xbf)),
    (&[0xce], (0x80, 0xaf)),
    (&[0xd0], (0x80, 0xaf)),
    (&[0xd1], (0xa0, 0xbf)),
    (&[0xd2, 0xd3, 0xd4, 0xd5], (0x80, 0xbf)),
    (&[0xe1, 0xe2, 0xea, 0xef], (0x80, 0xbf)),
    (&[0xf0], (0x90, 0x9f)),
]);

/// No character from U+20000 on has a case. Each page of 128 is worked out when first met.
static PAGES: [OnceLock<Box<[char; 128]>>; 0x20000 / 128] = [const { OnceLock::new() }; _];

#[inline]
fn fold_char(character: char) -> char {
    let (page, index) = (character as usize / 128, character as usize % 128);
    let fill = || {
        let at =
            |index| char::from_u32((page * 128 + index) as u32).map_or(character, representative);
        Box::new(std::array::from_fn(at))
    };
    PAGES.get(page).map_or(character, |page| page.get_or_init(fill)[index])
}

/// Of the characters equal to this one under simple case folding: the shortest, so that text never
/// grows, and then the everyday small letter, so that most text stays as it is.
fn representative(character: char) -> char {
    let mut class = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
    class.case_fold_simple();
    let equals = class.iter().flat_map(|range| range.start()..=range.end());
    let is_everyday = |c: char| c.to_uppercase().flat_map(char::to_lowercase).eq([c]);
    equals
        .min_by_key(|&c| (c.len_utf8(), !is_everyday(c), !c.is_lowercase(), c))
        .unwrap_or(character)
}

/// Makes the view of a text in one case. Nearly every character keeps its length, so it is
/// rewritten in place, and only the few that shrink are edits.
#[derive(Default)]
pub struct Folder {
    /// Of the last text.
    offsets: Offsets,
    buffer: Vec<u8>,
    bits: Bitmap,
    capitals: Positions,
}

impl Folder {
    /// Folds `text` into `out`, which is at least as long, and returns the length used.
    pub fn fold_into(&mut self, folding: Folding, cpu: Cpu, text: &[u8], out: &mut [u8]) -> usize {
        self.offsets.clear();
        if lower_ascii(cpu, text, out) || folding != Folding::Unicode {
            return text.len();
        }
        // `out` is final before `folded`, and still in step with `text` from `original` on.
        let (mut original, mut folded) = (0, 0);
        for block in pieces(0..text.len(), 1 << 16) {
            CAPITALS.mark(cpu, &text[block.start..text.len().min(block.end + 1)], &mut self.bits);
            self.bits.list(cpu, &mut self.capitals);
            for at in self.capitals.iter().map(|&at| block.start + at as usize) {
                let Some(character) = first_char(&text[at..]).filter(|_| at >= original) else {
                    continue;
                };
                let len = fold_char(character).encode_utf8(&mut out[at..]).len();
                if len < character.len_utf8() {
                    out.copy_within(original..at + len, folded);
                    // With only its last byte edited, a match that cuts the character still does.
                    self.offsets.push(at + len - 1..at + character.len_utf8(), 1);
                    (original, folded) = self.offsets.passed();
                }
            }
        }
        if original > 0 {
            out.copy_within(original..text.len(), folded);
        }
        folded + text.len() - original
    }

    /// The folded `text`, and its map of offsets. Without folding, nothing is copied.
    #[inline]
    pub fn fold<'a>(
        &'a mut self,
        folding: Folding,
        cpu: Cpu,
        text: &'a [u8],
    ) -> (&'a [u8], &'a Offsets) {
        /// Stores that straddle two cache lines cost double.
        const ALIGNMENT: usize = 64;
        if folding == Folding::None {
            return (text, Offsets::NONE);
        }
        let mut buffer = std::mem::take(&mut self.buffer);
        buffer.resize(buffer.len().max(text.len() + ALIGNMENT), 0);
        let start = buffer.as_ptr().addr().wrapping_neg() % ALIGNMENT;
        let len = self.fold_into(folding, cpu, text, &mut buffer[start..]);
        self.buffer = buffer;
        (&self.buffer[start..start + len], &self.offsets)
    }
}

/// As [`Folder::fold`], for a caller that keeps no memory.
pub fn folded(folding: Folding, cpu: Cpu, text: &[u8]) -> (Cow<'_, [u8]>, Offsets) {
    if folding == Folding::None {
        return (text.into(), Offsets::default());
    }
    let (mut folder, mut out) = (Folder::default(), vec![0; text.len()]);
    let len = folder.fold_into(folding, cpu, text, &mut out);
    out.truncate(len);
    (out.into(), folder.offsets)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_character_folds_to_its_representative() {
        let characters = || ('\0'..'\u{20100}').chain(['\u{10ffff}']);
        let text: String = characters().collect();
        let (folded, offsets) = folded(Folding::Unicode, Cpu::default(), text.as_bytes());
        let folded = str::from_utf8(&folded).unwrap();
        let wrong: Vec<_> = characters()
            .zip(folded.chars())
            .filter(|&(c, folded)| folded != representative(c))
            .collect();
        assert_eq!(wrong, []);
        let mut origins = offsets.origins();
        for ((original, c), (at, small)) in text.char_indices().zip(folded.char_indices()) {
            assert_eq!(origins.of(at..at + small.len_utf8()), original..original + c.len_utf8());
            assert_eq!(offsets.position(original), at);
        }
    }

    #[test]
    fn broken_utf8_is_left_alone() {
        let (folded, _) = folded(Folding::Unicode, Cpu::default(), b"A\xc3\xe2\x84K\xd0");
        assert_eq!(*folded, *b"a\xc3\xe2\x84k\xd0");
    }
}
