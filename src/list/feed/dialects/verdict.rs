//! What all dialects make of a line, and the steps that they share.

use crate::list::feed::endings::Ending;
use crate::list::feed::words::Words;
use crate::pattern::indicator::count_from;

/// What a line has turned out to be.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Indicators,
    /// A comment, or what else every such feed has.
    Boilerplate,
    /// It gives an indicator of a kind that cannot be matched, such as a file's name.
    Unmatchable,
    /// The user is told.
    Nothing,
}

pub type Give<'a> = dyn FnMut(&[u8]) + 'a;

#[inline]
pub fn is_comment(line: &[u8]) -> bool {
    matches!(line, [b'#' | b';' | b'!', ..] | [b'/', b'/', ..]) || is_filter_title(line)
}

/// As in `[Adblock Plus 2.0]`.
#[inline]
pub(super) fn is_filter_title(line: &[u8]) -> bool {
    matches!(
        line,
        [b'[', b'A', b'd', b'b' | b'B' | b'G', .., b']'] | [b'[', b'u', b'B', b'l', .., b']']
    )
}

pub(super) fn give_all<'a>(
    spellings: impl IntoIterator<Item = &'a [u8]>,
    give: &mut Give,
) -> Verdict {
    spellings.into_iter().fold(Verdict::Nothing, |_, spelling| {
        give(spelling);
        Verdict::Indicators
    })
}

/// `names` stand where only a domain does, so an ending that is not known is no reason for doubt.
pub(super) fn give_names<'a>(
    names: impl IntoIterator<Item = &'a [u8]>,
    give: &mut Give,
) -> Verdict {
    let spelling = |name: &'a [u8]| {
        let word = Words::of(name, None).next().filter(|word| word.ending != Ending::FileType)?;
        Some(&name[word.spelling])
    };
    give_all(names.into_iter().filter_map(spelling), give)
}

pub(super) fn first_word(text: &[u8]) -> &[u8] {
    &text[..count_from(text, 0, |byte| !byte.is_ascii_whitespace())]
}

/// What stands between the blanks of `text`.
pub(super) fn fields(text: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    text.split(u8::is_ascii_whitespace).filter(|field| !field.is_empty())
}
