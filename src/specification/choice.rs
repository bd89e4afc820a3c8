//! The choices that may have no meaning together. Each front has its own words for them.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    Expressions,
    Indicators,
    IgnoreCase,
    Fold,
    Names,
    /// A match need not be all of a line or a cell.
    PartOfText,
    WholeWords,
    Tokens,
    WholeLine,
    Mismatches,
    Edits,
    Ngram,
    AlsoEncoded,
    Field,
    Within,
    Bases,
    ReadId,
    ReadLetters,
}

/// The names that the libraries give them.
impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Expressions => "syntax (regular expressions)",
            Self::Indicators => "a feed",
            Self::IgnoreCase => "ignore_case",
            Self::Fold => "fold",
            Self::Names => "fold (names)",
            Self::PartOfText => "a search without whole_text or field",
            Self::WholeWords => "whole_words",
            Self::Tokens => "tokens",
            Self::WholeLine => "whole_text",
            Self::Mismatches => "mismatches",
            Self::Edits => "edits",
            Self::Ngram => "ngram",
            Self::AlsoEncoded => "also_encoded",
            Self::Field => "field",
            Self::Within => "within",
            Self::Bases => "bases",
            Self::ReadId => "the ids of reads",
            Self::ReadLetters => "the letters of reads",
        })
    }
}

/// Two choices that have no meaning together. As an error it is refused; returned as a value, the
/// first only has no effect, and a front may let it pass with a note.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0} cannot be combined with {1}")]
pub struct Clash(pub Choice, pub Choice);

/// Refuses `one`, if it was chosen, beside `other`.
pub(super) fn refuse(one: Option<Choice>, other: Choice) -> Result<(), Clash> {
    one.map_or(Ok(()), |one| Err(Clash(one, other)))
}
