//! How near the text must come to a needle.

use super::choice::{Choice, Clash, refuse};
use super::place::{Place, ReadPart};
use crate::list::{NeedleKind, NeedleKinds};
use crate::pattern::Boundary;
pub use crate::pattern::near::{Allowance, Tolerance};
use std::num::NonZeroUsize;

#[derive(Clone, Copy, PartialEq)]
pub struct Nearness {
    pub case: Case,
    pub unit: Unit,
    pub tolerance: Tolerance,
    /// What was asked to stand around a match. The place may ask for more.
    pub boundary: Boundary,
    pub also_encoded: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Case {
    /// If it `is_named`, the user has asked for that in so many words.
    Minded {
        is_named: bool,
    },
    Ignored,
    Folded,
    /// Folded, and neither punctuation nor the order of words counts.
    Names,
}

impl Case {
    pub fn is_folded(self) -> bool {
        matches!(self, Self::Folded | Self::Names)
    }
}

/// How much of a needle must occur.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Whole,
    /// So many consecutive bytes or bases.
    Ngram(NonZeroUsize),
    /// So many consecutive words.
    Words(NonZeroUsize),
}

impl Default for Nearness {
    fn default() -> Self {
        Self {
            case: Case::Minded { is_named: false },
            unit: Unit::Whole,
            tolerance: Tolerance::Exact,
            boundary: Boundary::None,
            also_encoded: false,
        }
    }
}

impl Nearness {
    /// Asks for n-grams, if there is an `n`. Where whole words were asked for, they are of words.
    pub fn with_ngrams(self, n: Option<NonZeroUsize>) -> Self {
        match (n, self.boundary) {
            (None, _) => self,
            (Some(n), Boundary::Word) => {
                Self { unit: Unit::Words(n), boundary: Boundary::None, ..self }
            }
            (Some(n), _) => Self { unit: Unit::Ngram(n), ..self },
        }
    }

    /// Whether a literal matches only its own bytes, in one case or in any.
    pub fn is_plain(&self) -> bool {
        (self.unit, self.tolerance) == (Unit::Whole, Tolerance::Exact)
            && !self.case.is_folded()
            && !self.also_encoded
    }

    /// Judges the choices against each other and the `place`. Returns one that has no effect.
    pub fn judge(&self, place: &Place) -> Result<Option<Clash>, Clash> {
        if self.case == Case::Names {
            self.ngram().map_or(Ok(()), |ngram| Err(Clash(Choice::Names, ngram)))?;
            if self.boundary != Boundary::Line && !place.is_filled() {
                return Err(Clash(Choice::Names, Choice::PartOfText));
            }
        }
        if let Some(ngram) = self.ngram() {
            self.bounds().map_or(Ok(()), |bounds| Err(Clash(ngram, bounds)))?;
            refuse(self.encodings(), ngram)?;
            if self.differences() == Some(Choice::Edits) {
                return Err(Clash(ngram, Choice::Edits));
            }
        }
        let words = self.bounds().filter(|_| self.boundary.is_about_words());
        match place {
            Place::Line | Place::Text | Place::Within(_) => Ok(None),
            Place::Read { part: ReadPart::Header | ReadPart::Letters, .. } => Ok(None),
            Place::Field(_) => Ok(words.map(|words| Clash(words, Choice::Field))),
            Place::Read { part: ReadPart::Id, .. } => {
                refuse(self.ngram(), Choice::ReadId)?;
                Ok(words.map(|words| Clash(words, Choice::Field)))
            }
            Place::Read { part: ReadPart::Bases(_), .. } => {
                let words = matches!(self.unit, Unit::Words(_)).then_some(Choice::WholeWords);
                let other = self.bounds().or(words).or(self.encodings()).or(self.folding());
                refuse(other, Choice::Bases).map(|()| None)
            }
        }
    }

    /// A choice binds the kinds of needles for which it has a meaning, and there must be some.
    pub(super) fn judge_kinds(&self, kinds: &NeedleKinds) -> Result<Option<Clash>, Clash> {
        if kinds.has(NeedleKind::Literal) {
            return Ok(None);
        }
        let of_literals = self.ngram().or(self.differences()).or(self.folding());
        if kinds.has(NeedleKind::Expression) {
            return refuse(of_literals, Choice::Expressions).map(|()| None);
        }
        // An indicator's kind settles where it starts and ends, and where case matters.
        refuse(of_literals.or(self.bounds()), Choice::Indicators)?;
        Ok((self.case == Case::Ignored).then_some(Clash(Choice::IgnoreCase, Choice::Indicators)))
    }

    fn ngram(&self) -> Option<Choice> {
        (self.unit != Unit::Whole).then_some(Choice::Ngram)
    }

    fn encodings(&self) -> Option<Choice> {
        self.also_encoded.then_some(Choice::AlsoEncoded)
    }

    fn folding(&self) -> Option<Choice> {
        match self.case {
            Case::Folded => Some(Choice::Fold),
            Case::Names => Some(Choice::Names),
            Case::Minded { .. } | Case::Ignored => None,
        }
    }

    pub(super) fn differences(&self) -> Option<Choice> {
        match self.tolerance {
            Tolerance::Exact => None,
            Tolerance::Mismatches(_) => Some(Choice::Mismatches),
            Tolerance::Edits(_) => Some(Choice::Edits),
        }
    }

    fn bounds(&self) -> Option<Choice> {
        match self.boundary {
            Boundary::None => None,
            Boundary::Word => Some(Choice::WholeWords),
            Boundary::Token => Some(Choice::Tokens),
            Boundary::Line => Some(Choice::WholeLine),
        }
    }
}
