//! `--fold`: folded needles are searched for in a folded view of the text.

mod line_breaks;
mod names;
mod other_forms;

pub use line_breaks::build_past_crlf;
pub use names::build_names;
pub use other_forms::OtherForms;

use super::viewed::{Rewrite, Viewed};
use super::{Options, Pattern};
use crate::Error;
use crate::engine::Needles;
use crate::text::View;
use crate::text::fold::{Fold, FoldScratch, Squeezed};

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
    // The line breaks that `-x` goes by are no blanks, but may still be of either kind.
    if options.keeps_to_inner_lines() && needles.contents.newline {
        let fold = |needles, options| build_folded(needles, options, compared, inner);
        return build_past_crlf(needles, options, fold);
    }
    build_folded(needles, options, compared, inner)
}

fn build_folded<E: From<Error>>(
    needles: Needles,
    options: Options,
    compared: Compared,
    inner: impl FnOnce(Needles, Options) -> Result<Pattern, E>,
) -> Result<Pattern, E> {
    let Options { cpu, boundary, .. } = options;
    let line_ends = options.ends_of_whole_lines();
    let fold = Fold { cpu, line_ends, squeezed: Squeezed::All, spells_signs: true };
    let (folded, has_unfolded) = fold_needles(&needles, fold)?;
    let squeezed = match compared {
        Compared::ByWords => Squeezed::None,
        Compared::Exactly if memchr::memchr(b' ', &folded.bytes).is_none() => Squeezed::None,
        Compared::Exactly if !folded.iter().any(|own| own.starts_with(b" ")) => Squeezed::Inner,
        _ => Squeezed::All,
    };
    let folded = inner(folded, Options { ignore_case: true, unicode: true, ..options })?;
    let rewrite = Folded {
        fold: Fold { squeezed, ..fold },
        minds_words: boundary.is_about_words() && compared != Compared::ByWords,
        has_unfolded: has_unfolded && compared == Compared::Exactly,
    };
    Ok(Pattern::of(Viewed::new(folded, rewrite).reporting(needles)))
}

/// A needle of which nothing would be left stays as it is, or it would match everywhere. The second
/// result says whether there is one.
fn fold_needles(needles: &Needles, fold: Fold) -> Result<(Needles, bool), Error> {
    let (mut view, mut scratch) = (View::default(), FoldScratch::default());
    let is_plain = |&byte: &u8| byte.is_ascii_graphic() || byte == b'\n';
    let (mut folded, mut has_unfolded) = (Needles::default(), false);
    if !needles.contents.newline && needles.bytes.iter().fold(true, |all, b| all & is_plain(b)) {
        return Ok((needles.without(&[])?, false));
    }
    for needle in needles.iter() {
        let own = view.remake(needle, |view| fold.edit(needle, view, &mut scratch));
        has_unfolded |= own.is_empty() && !needle.is_empty();
        folded.push(if own.is_empty() { needle } else { own })?;
    }
    Ok((folded, has_unfolded))
}

struct Folded {
    fold: Fold,
    minds_words: bool,
    /// Some needle is all invisible, and can be found only in the text as it is.
    has_unfolded: bool,
}

impl Rewrite for Folded {
    type Scratch = FoldScratch;

    fn rewrite(&self, lines: &[u8], view: &mut View, scratch: &mut FoldScratch) {
        self.fold.edit(lines, view, scratch);
    }

    /// `Acme™` holds the word `acmetm`, but must not lose the word `acme`.
    fn rewrite_otherwise(&self, lines: &[u8], view: &mut View, scratch: &mut FoldScratch) -> bool {
        let keeps_signs = self.minds_words && scratch.has_sign;
        if keeps_signs {
            Fold { spells_signs: false, ..self.fold }.edit(lines, view, scratch);
        }
        keeps_signs || self.has_unfolded && !lines.is_ascii()
    }
}
