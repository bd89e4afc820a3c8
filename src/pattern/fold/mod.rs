//! `--fold`: folded needles are searched for in a folded view of the text.

mod other_forms;

pub use other_forms::OtherForms;

use super::viewed::{Rewrite, Viewed};
use super::{Options, Pattern};
use crate::Error;
use crate::engine::Needles;
use crate::text::View;
use crate::text::fold::{Fold, FoldMemory, Squeezed};

/// How the inner finder compares text with needles, which decides whether blanks need folding.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Compared {
    /// Whole needles, without any difference.
    Exactly,
    /// With mismatches or edits, or in n-grams, so that any blank in the text may count.
    Nearly,
    /// Word by word, whatever lies between.
    ByWords,
}

/// The pattern that `inner` builds, blind to all that `--fold` ignores.
pub fn build<E: From<Error>>(
    needles: Needles,
    options: Options,
    compared: Compared,
    inner: impl FnOnce(Needles, Options) -> Result<Pattern, E>,
) -> Result<Pattern, E> {
    let Options { cpu, line_ends, boundary, .. } = options;
    let fold = Fold { cpu, line_ends, squeezed: Squeezed::All, spells_signs: true };
    let folded = fold_needles(&needles, fold)?;
    let squeezed = match compared {
        Compared::ByWords => Squeezed::None,
        Compared::Exactly if memchr::memchr(b' ', &folded.bytes).is_none() => Squeezed::None,
        Compared::Exactly if !folded.iter().any(|own| own.starts_with(b" ")) => Squeezed::Inner,
        _ => Squeezed::All,
    };
    let folded = inner(folded, Options { ignore_case: true, unicode: true, ..options })?;
    let minds_words = boundary.is_about_words() && compared != Compared::ByWords;
    let rewrite = Folded { fold: Fold { squeezed, ..fold }, minds_words };
    Ok(Pattern::of(Viewed::new(folded, rewrite).reporting(needles)))
}

fn fold_needles(needles: &Needles, fold: Fold) -> Result<Needles, Error> {
    let (mut view, mut memory) = (View::default(), FoldMemory::default());
    let is_plain = |&byte: &u8| byte.is_ascii_graphic() || byte == b'\n';
    let mut folded = Needles::default();
    if !needles.contents.newline && needles.bytes.iter().fold(true, |all, b| all & is_plain(b)) {
        return needles.without(&[]);
    }
    for needle in needles.iter() {
        folded.push(view.remake(needle, |view| fold.edit(needle, view, &mut memory)))?;
    }
    Ok(folded)
}

struct Folded {
    fold: Fold,
    minds_words: bool,
}

impl Rewrite for Folded {
    type Memory = FoldMemory;

    fn rewrite(&self, lines: &[u8], view: &mut View, memory: &mut FoldMemory) {
        self.fold.edit(lines, view, memory);
    }

    /// `Acme™` holds the word `acmetm`, but must not lose the word `acme`.
    fn rewrite_otherwise(&self, lines: &[u8], view: &mut View, memory: &mut FoldMemory) -> bool {
        let is_needed = self.minds_words && memory.has_sign;
        if is_needed {
            Fold { spells_signs: false, ..self.fold }.edit(lines, view, memory);
        }
        is_needed
    }
}
