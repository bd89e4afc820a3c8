//! The view of a text that `--fold` searches.
//!
//! `STRAßE  in Łódź` becomes `STRAssE in lodz`. Simple case folding is left to the search, which
//! does it in vectors, so most text needs no edit at all.

mod characters;
#[cfg(test)]
mod tests;

use super::utf8::{first_char, last_char};
use super::{LineEnds, View};
use crate::arch::{Bitmap, BytePair, ByteSet, Cpu, set_bits};
use characters::{Class, fold_cluster};

/// The first bytes of all characters beyond ASCII but the bulk of Chinese and Korean, which stays.
const LEADS: ByteSet = ByteSet::of(&[(0xc2, 0xe3), (0xef, 0xf4), (0xea, 0xea), (0xed, 0xed)]);

/// The blanks of ASCII that are no spaces.
const CONTROLS: [u8; 5] = *b"\t\n\x0b\x0c\r";

const TWO_SPACES: BytePair = BytePair { bytes: [b' '; 2], offsets: [0, 1] };

#[derive(Clone, Copy)]
pub struct Fold {
    pub cpu: Cpu,
    pub line_ends: LineEnds,
    /// Whether each run of blanks becomes one space. It can be left out where no match can tell.
    pub squeezes_blanks: bool,
    /// Whether signs such as `™` become letters.
    pub spells_signs: bool,
}

#[derive(Default)]
pub struct FoldMemory {
    suspects: Bitmap,
    spaces: Bitmap,
    folded: String,
    /// The last text had a sign that [`Fold::spells_signs`] is about.
    pub has_sign: bool,
}

impl Fold {
    /// Makes the edits that fold `text`.
    pub fn edit(&self, text: &[u8], view: &mut View, memory: &mut FoldMemory) {
        self.mark_suspects(text, memory);
        memory.has_sign = false;
        let (mut suspects, mut settled) = (std::mem::take(&mut memory.suspects), 0);
        for (index, &word) in suspects.words_mut().iter().enumerate() {
            for at in set_bits(word).map(|bit| 64 * index + bit) {
                if at >= settled {
                    settled = self.edit_at(text, at, view, memory);
                }
            }
        }
        memory.suspects = suspects;
    }

    /// Marks where a character starts that may need an edit.
    fn mark_suspects(&self, text: &[u8], FoldMemory { suspects, spaces, .. }: &mut FoldMemory) {
        if !self.squeezes_blanks {
            return LEADS.mark(self.cpu, text, suspects);
        }
        let mut bytes = LEADS;
        let blanks = CONTROLS.into_iter().filter(|&byte| !self.line_ends.is_end(byte));
        blanks.for_each(|byte| bytes.insert(byte));
        bytes.mark(self.cpu, text, suspects);
        TWO_SPACES.mark(self.cpu, text, text.len(), spaces);
        for (word, pairs) in suspects.words_mut().iter_mut().zip(spaces.words_mut()) {
            *word |= *pairs & !(*pairs << 1);
        }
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
            Class::Blank if self.squeezes_blanks => return self.squeeze(text, at, view),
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
