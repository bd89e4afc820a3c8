//! The view of a text that `--fold` searches.
//!
//! `STRAßE  in Łódź` becomes `STRAssE in lodz`. Simple case folding is left to the search, which
//! does it in vectors, so most text needs no edit at all.

mod characters;
#[cfg(test)]
mod tests;

use super::utf8::{first_char, last_char};
use super::{LineEnds, View};
use crate::arch::{Bitmap, BytePair, ByteSet, CapitalPairs, Cpu};
use characters::{Class, fold_cluster};

/// The first bytes of all characters beyond ASCII but the bulk of Chinese and Korean, which stays.
const LEADS: ByteSet = ByteSet::of(&[(0xc2, 0xe3), (0xef, 0xf4), (0xea, 0xea), (0xed, 0xed)]);

/// The blanks of ASCII that are no spaces.
const CONTROLS: [u8; 5] = *b"\t\n\x0b\x0c\r";

const TWO_SPACES: BytePair = BytePair { bytes: [b' '; 2], offsets: [0, 1] };
const INDENT: BytePair = BytePair { bytes: *b"\n ", offsets: [0, 1] };

/// Pairs of bytes that are plain letters of Cyrillic and Greek. Passing over them in vectors halves
/// the time for Russian text.
static PLAIN_PAIRS: CapitalPairs = CapitalPairs::new(&[
    (&[0xd0], (0x90, 0x98)),
    (&[0xd0], (0x9a, 0x9f)),
    (&[0xd0], (0xa0, 0xaf)),
    (&[0xd0], (0xb0, 0xb8)),
    (&[0xd0], (0xba, 0xbf)),
    (&[0xd1], (0x80, 0x8f)),
    (&[0xce], (0xb1, 0xbf)),
    (&[0xcf], (0x80, 0x89)),
]);

/// Which runs of blanks must become one space. Each is an edit, and indented text has one in most
/// lines, so those are left alone that no match can tell from a space.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Squeezed {
    None,
    /// All but the spaces that follow a newline.
    Inner,
    All,
}

#[derive(Clone, Copy)]
pub struct Fold {
    pub cpu: Cpu,
    pub line_ends: LineEnds,
    pub squeezed: Squeezed,
    /// Whether signs such as `™` become letters.
    pub spells_signs: bool,
}

#[derive(Default)]
pub struct FoldMemory {
    suspects: Bitmap,
    pairs: Bitmap,
    indents: Bitmap,
    folded: String,
    /// The last text had a sign that [`Fold::spells_signs`] is about.
    pub has_sign: bool,
}

impl Fold {
    /// Makes the edits that fold `text`.
    pub fn edit(&self, text: &[u8], view: &mut View, memory: &mut FoldMemory) {
        memory.has_sign = false;
        let mut settled = 0;
        let mut suspects = std::mem::take(&mut memory.suspects);
        if self.mark_suspects(text, &mut suspects, memory) {
            for (index, word) in suspects.words_mut().iter_mut().enumerate() {
                while *word != 0 {
                    let at = 64 * index + word.trailing_zeros() as usize;
                    *word &= *word - 1;
                    if at >= settled {
                        settled = self.edit_at(text, at, view, memory);
                    }
                }
            }
        }
        memory.suspects = suspects;
    }

    /// Marks where a character starts that may need an edit, and says whether any does.
    fn mark_suspects(&self, text: &[u8], suspects: &mut Bitmap, memory: &mut FoldMemory) -> bool {
        let (FoldMemory { pairs, indents, .. }, cpu, mut bytes) = (memory, self.cpu, LEADS);
        let is_blank = |&byte: &u8| self.squeezed != Squeezed::None && !self.line_ends.is_end(byte);
        CONTROLS.into_iter().filter(is_blank).for_each(|byte| bytes.insert(byte));
        bytes.mark(cpu, text, suspects);
        let count = suspects.count(cpu);
        if count > suspects.words_mut().len() {
            PLAIN_PAIRS.mark(cpu, text, pairs);
            suspects.subtract(pairs);
        }
        if self.squeezed == Squeezed::None {
            return count > 0;
        }
        TWO_SPACES.mark(cpu, text, text.len(), pairs);
        match self.squeezed == Squeezed::Inner && self.line_ends.is_end(b'\n') {
            true => INDENT.mark(cpu, text, text.len(), indents),
            false => indents.clear(text.len()),
        }
        let (others, mut carried) = (pairs.words_mut().iter().zip(indents.words_mut()), 0);
        for (word, (&pairs, &mut indents)) in suspects.words_mut().iter_mut().zip(others) {
            *word |= pairs & !((pairs | indents) << 1 | carried);
            carried = (pairs | indents) >> 63;
        }
        true
    }

    /// Folds what stands at `at`, and returns where that ends.
    #[inline]
    fn edit_at(&self, text: &[u8], at: usize, view: &mut View, memory: &mut FoldMemory) -> usize {
        if text[at].is_ascii() {
            return self.squeeze(text, at, view);
        }
        let Some(character) = first_char(&text[at..]) else { return at };
        let (class, end) = (Class::of(character), at + character.len_utf8());
        let before = || last_char(&text[view.passed()..at]);
        let with = match class {
            Class::Blank if self.squeezed != Squeezed::None => return self.squeeze(text, at, view),
            Class::Same | Class::Blank => return end,
            _ if attached(text, end).is_some() => None,
            Class::Becomes(folded) => Some((at, folded.as_bytes())),
            Class::BecomesWord(folded) => {
                memory.has_sign = true;
                if !self.spells_signs {
                    return end;
                }
                Some((at, folded.as_bytes()))
            }
            Class::Accent if before().is_some_and(|base| base.is_ascii_alphabetic()) => {
                Some((at - 1, &text[at - 1..at]))
            }
            Class::Mark if before().is_some_and(|base| stays_beside(base, character)) => {
                return end;
            }
            _ => None,
        };
        match with {
            Some((start, with)) => view.replace(text, start..end, with),
            None => return edit_cluster(text, at, class, view, &mut memory.folded),
        }
        end
    }

    /// Makes one space of the run of blanks that holds `at`, and returns where it ends.
    #[inline]
    fn squeeze(&self, text: &[u8], at: usize, view: &mut View) -> usize {
        let start = at - usize::from(at > view.passed() && text[at - 1] == b' ');
        let mut end = at;
        while let Some(len) = self.blank_at(text, end) {
            end += len;
        }
        if end > at && text[start..end] != *b" " {
            view.replace(text, start..end, b" ");
        }
        end
    }

    /// The length of the blank at `at`, if one is there. What ends a line is none.
    #[inline(always)]
    fn blank_at(&self, text: &[u8], at: usize) -> Option<usize> {
        let ends_line = |at: usize| text.get(at).is_none_or(|&byte| self.line_ends.is_end(byte));
        match *text.get(at)? {
            b' ' => Some(1),
            b'\r' if self.line_ends.lenient && ends_line(at + 1) => None,
            b'\t'..=b'\r' => (!ends_line(at)).then_some(1),
            ..0x80 => None,
            _ => first_char(&text[at..]).filter(|c| c.is_whitespace()).map(char::len_utf8),
        }
    }
}

/// The character at `at`, if it is folded together with the one before it.
#[inline]
fn attached(text: &[u8], at: usize) -> Option<char> {
    first_char(&text[at..]).filter(|&next| !next.is_ascii() && Class::of(next).attaches())
}

fn stays_beside(base: char, mark: char) -> bool {
    matches!(Class::of(base), Class::Same)
        && unicode_normalization::char::compose(base, mark).is_none()
}

/// Folds the character at `at` with its base and all marks, and returns where they end.
fn edit_cluster(
    text: &[u8],
    at: usize,
    class: &Class,
    view: &mut View,
    folded: &mut String,
) -> usize {
    let is_base = |&c: &char| class.attaches() && !c.is_control() && !c.is_whitespace();
    let start = at - last_char(&text[view.passed()..at]).filter(is_base).map_or(0, char::len_utf8);
    let mut end = at + first_char(&text[at..]).map_or(0, char::len_utf8);
    while let Some(mark) = attached(text, end) {
        end += mark.len_utf8();
    }
    if let Ok(cluster) = str::from_utf8(&text[start..end]) {
        fold_cluster(cluster, folded);
        if folded != cluster {
            view.replace(text, start..end, folded.as_bytes());
        }
    }
    end
}
