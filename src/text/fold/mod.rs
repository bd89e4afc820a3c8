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

/// Of all invisible characters, it alone parts words.
const ZERO_WIDTH_SPACE: char = '\u{200b}';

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
    /// Whether what ends a word may cease to: `™` becomes letters, and a space without width goes.
    pub spells_signs: bool,
}

#[derive(Default)]
pub struct FoldScratch {
    suspects: Bitmap,
    pairs: Bitmap,
    indents: Bitmap,
    folded: String,
    /// The last text had a sign that [`Fold::spells_signs`] is about.
    pub has_sign: bool,
}

impl Fold {
    /// Makes the edits that fold `text`.
    pub fn edit(&self, text: &[u8], view: &mut View, scratch: &mut FoldScratch) {
        scratch.has_sign = false;
        let mut settled = 0;
        let mut suspects = std::mem::take(&mut scratch.suspects);
        if self.mark_suspects(text, &mut suspects, scratch) {
            for (index, word) in suspects.words_mut().iter_mut().enumerate() {
                while *word != 0 {
                    let at = 64 * index + word.trailing_zeros() as usize;
                    *word &= *word - 1;
                    if at >= settled {
                        settled = self.edit_at(text, at, view, scratch);
                    }
                }
            }
        }
        scratch.suspects = suspects;
    }

    /// Marks where a character starts that may need an edit, and says whether any does.
    fn mark_suspects(&self, text: &[u8], suspects: &mut Bitmap, scratch: &mut FoldScratch) -> bool {
        let (FoldScratch { pairs, indents, .. }, cpu, mut bytes) = (scratch, self.cpu, LEADS);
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
        if self.squeezed == Squeezed::Inner && self.line_ends.is_end(b'\n') {
            INDENT.mark(cpu, text, text.len(), indents);
        } else {
            indents.clear(text.len());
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
    fn edit_at(&self, text: &[u8], at: usize, view: &mut View, scratch: &mut FoldScratch) -> usize {
        if text[at].is_ascii() {
            return self.squeeze(text, at, view);
        }
        let Some(character) = first_char(&text[at..]) else { return at };
        let (class, end) = (Class::of(character), at + character.len_utf8());
        let before = || last_char(&text[view.passed()..at]);
        let with = match class {
            Class::Blank if self.squeezed != Squeezed::None => return self.squeeze(text, at, view),
            Class::Same | Class::Blank => return end,
            Class::Invisible | Class::Optional if self.follows_space(text, at, view) => {
                return self.squeeze(text, at, view);
            }
            _ if end_of_mark(text, end).is_some() => None,
            Class::Invisible => return self.drop_invisible(text, at, view, scratch),
            Class::Optional => (before().filter(|&base| is_base(base) && is_same(base)))
                .map(|base| at - base.len_utf8())
                .map(|start| (start, &text[start..at])),
            Class::Becomes(folded) => Some((at, folded.as_bytes())),
            Class::BecomesWord(folded) => {
                scratch.has_sign = true;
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
            None => return edit_cluster(text, at, class, view, &mut scratch.folded),
        }
        end
    }

    fn follows_space(&self, text: &[u8], at: usize, view: &View) -> bool {
        self.squeezed != Squeezed::None && at > view.passed() && text[at - 1] == b' '
    }

    /// Drops the run of invisible characters at `at`, and returns where it ends.
    fn drop_invisible(
        &self,
        text: &[u8],
        at: usize,
        view: &mut View,
        scratch: &mut FoldScratch,
    ) -> usize {
        let end = end_of_invisible(text, at);
        let parts_words =
            str::from_utf8(&text[at..end]).is_ok_and(|run| run.contains(ZERO_WIDTH_SPACE));
        scratch.has_sign |= parts_words;
        if self.spells_signs || !parts_words {
            view.replace(text, at..end, b"");
        }
        end
    }

    /// Makes one space of the run of blanks that holds `at`, and returns where it ends.
    #[inline]
    fn squeeze(&self, text: &[u8], at: usize, view: &mut View) -> usize {
        let start = at - usize::from(self.follows_space(text, at, view));
        let mut end = at;
        while let Some(len) = self.blank_at(text, end) {
            end += len;
        }
        if end > at && text[start..end] != *b" " {
            view.replace(text, start..end, b" ");
        }
        end
    }

    /// The length of the blank at `at`, if one is there. What ends a line is none, and what is dropped
    /// does not end a run of them.
    #[inline]
    fn blank_at(&self, text: &[u8], at: usize) -> Option<usize> {
        let ends_line = |at: usize| text.get(at).is_none_or(|&byte| self.line_ends.is_end(byte));
        let is_blank = |&own: &char| {
            matches!(Class::of(own), Class::Blank | Class::Invisible | Class::Optional)
        };
        match *text.get(at)? {
            b' ' => Some(1),
            b'\r' if self.line_ends.lenient && ends_line(at + 1) => None,
            b'\t'..=b'\r' => (!ends_line(at)).then_some(1),
            ..0x80 => None,
            _ => first_char(&text[at..]).filter(is_blank).map(char::len_utf8),
        }
    }
}

fn end_of_invisible(text: &[u8], mut at: usize) -> usize {
    let is_invisible = |&own: &char| !own.is_ascii() && matches!(Class::of(own), Class::Invisible);
    while let Some(invisible) = first_char(&text[at..]).filter(is_invisible) {
        at += invisible.len_utf8();
    }
    at
}

/// The end of the next visible character from `at` on, if it is folded together with the one before.
#[inline]
fn end_of_mark(text: &[u8], at: usize) -> Option<usize> {
    let at = end_of_invisible(text, at);
    let mark = first_char(&text[at..]).filter(|&own| !own.is_ascii() && Class::of(own).attaches());
    mark.map(|mark| at + mark.len_utf8())
}

fn is_base(character: char) -> bool {
    !character.is_control() && !character.is_whitespace()
}

fn is_same(character: char) -> bool {
    matches!(Class::of(character), Class::Same)
}

fn stays_beside(base: char, mark: char) -> bool {
    is_same(base) && unicode_normalization::char::compose(base, mark).is_none()
}

/// Folds the character at `at` with its base and all marks, and returns where they end.
fn edit_cluster(
    text: &[u8],
    at: usize,
    class: &Class,
    view: &mut View,
    folded: &mut String,
) -> usize {
    let has_base = class.attaches() || matches!(class, Class::Invisible);
    let base = last_char(&text[view.passed()..at]).filter(|&base| has_base && is_base(base));
    let start = at - base.map_or(0, char::len_utf8);
    let mut end = at + first_char(&text[at..]).map_or(0, char::len_utf8);
    while let Some(later) = end_of_mark(text, end) {
        end = later;
    }
    if let Ok(cluster) = str::from_utf8(&text[start..end]) {
        fold_cluster(cluster, folded);
        if folded != cluster {
            view.replace(text, start..end, folded.as_bytes());
        }
    }
    end
}
