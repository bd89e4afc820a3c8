//! `--fold=names`: each line is folded, and becomes its words in order.
//!
//! `OAK, Renée` and `Renee Oak` both become `oak renee`. Words move, so a line is one edit of the
//! view, and only a match of all of it means anything.

use crate::Error;
use crate::engine::Needles;
use crate::pattern::viewed::{Rewrite, Viewed};
use crate::pattern::{Boundary, Options, Pattern};
use crate::text::View;
use crate::text::case::{Folder, Folding};
use crate::text::fold::{Fold, FoldScratch, Squeezed};
use crate::text::utf8::first_char;
use crate::text::word::is_word_character;
use std::ops::Range;

/// The pattern that `inner` builds, for names that fill a line.
pub fn build_names<E: From<Error>>(
    needles: Needles,
    options: Options,
    inner: impl FnOnce(Needles, Options) -> Result<Pattern, E>,
) -> Result<Pattern, E> {
    debug_assert!(options.boundary == Boundary::Line);
    let (cpu, line_ends) = (options.cpu, options.ends_of_whole_lines());
    let names = Names(Fold { cpu, line_ends, squeezed: Squeezed::None, spells_signs: true });
    let (mut sorted, NamesScratch { lowering, sorter }) =
        (Needles::default(), &mut Default::default());
    for needle in needles.iter() {
        sorted.push(sorter.sort(lowering.of(names.0, needle)).unwrap_or(needle))?;
    }
    // The view is in one case already.
    let options =
        Options { ignore_case: false, unicode: true, line_ends, has_inner_lines: false, ..options };
    Ok(Pattern::of(Viewed::new(inner(sorted, options)?, names).reporting(needles)))
}

struct Names(Fold);

#[derive(Default)]
struct NamesScratch {
    lowering: Lowering,
    sorter: Sorter,
}

impl Rewrite for Names {
    type Scratch = NamesScratch;

    fn rewrite(&self, lines: &[u8], view: &mut View, scratch: &mut NamesScratch) {
        let (NamesScratch { lowering, sorter }, line_ends) = (scratch, self.0.line_ends);
        // Folding keeps every line end, so the lines of the two texts go in step.
        let lowered = lowering.of(self.0, lines);
        let both =
            line_ends.lines(lines, 0..lines.len()).zip(line_ends.lines(lowered, 0..lowered.len()));
        for (line, folded) in both {
            let content = line_ends.content(lines, line);
            if let Some(name) = sorter.sort(&lowered[folded])
                && *name != lines[content.clone()]
            {
                view.replace(lines, content, name);
            }
        }
    }
}

/// Folds text in full. Words cannot be sorted while their case is left to the search.
#[derive(Default)]
struct Lowering {
    view: View,
    fold: FoldScratch,
    case: Folder,
}

impl Lowering {
    fn of<'a>(&'a mut self, fold: Fold, text: &'a [u8]) -> &'a [u8] {
        let folded = self.view.remake(text, |view| fold.edit(text, view, &mut self.fold));
        self.case.fold(Folding::Unicode, fold.cpu, folded).0
    }
}

#[derive(Default)]
struct Sorter {
    words: Vec<Range<usize>>,
    name: Vec<u8>,
}

impl Sorter {
    /// The words of `text` in order, with a space between them. `None` if it has none: a needle such
    /// as `---` stays as it is, and does not match every empty cell.
    fn sort(&mut self, text: &[u8]) -> Option<&[u8]> {
        let (Self { words, name }, mut start, mut at) = (self, 0, 0);
        words.clear();
        while at <= text.len() {
            let (len, is_letter) = next_character(&text[at..]);
            if !is_letter {
                words.extend((start < at).then_some(start..at));
                start = at + len;
            }
            at += len;
        }
        words.sort_unstable_by_key(|word| &text[word.clone()]);
        name.clear();
        for word in words.iter() {
            name.extend_from_slice(&text[word.clone()]);
            name.push(b' ');
        }
        name.strip_suffix(b" ")
    }
}

/// The length of what `text` starts with, and whether it is part of a word. A byte that is not UTF-8
/// is taken for a letter of another encoding. The end of the text counts as one more gap.
#[inline]
fn next_character(text: &[u8]) -> (usize, bool) {
    match text.first() {
        None => (1, false),
        Some(byte) if byte.is_ascii() => (1, byte.is_ascii_alphanumeric()),
        _ => first_char(text).map_or((1, true), |own| (own.len_utf8(), is_word_character(own))),
    }
}
