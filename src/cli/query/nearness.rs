//! How near the text must come to a needle.

use super::meaning::{Choice, Meaning::*, Verdicts, one_of};
use super::{Place, ReadPart};
use crate::cli::flags::Flags;
use crate::list::{Kind, Kinds};
use crate::pattern::Boundary;
pub use crate::pattern::near::Tolerance;
use anyhow::Result;
use std::num::NonZeroUsize;

#[derive(Clone, Copy)]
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
    /// `--no-ignore-case` says so in so many words.
    Minded {
        is_named: bool,
    },
    Ignored,
    Folded,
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

impl Choice for Case {
    fn flag(&self) -> &'static str {
        match self {
            Self::Minded { .. } => "--no-ignore-case",
            Self::Ignored => "-i",
            Self::Folded => "--fold",
        }
    }
}

impl Choice for Unit {
    fn flag(&self) -> &'static str {
        "--ngram"
    }
}

impl Choice for Tolerance {
    fn flag(&self) -> &'static str {
        if matches!(self, Self::Edits(_)) { "--edits" } else { "--mismatches" }
    }
}

impl Choice for Boundary {
    fn flag(&self) -> &'static str {
        match self {
            Self::None | Self::Word => "-w",
            Self::Token => "--token",
            Self::Line => "-x",
        }
    }
}

impl Nearness {
    pub(super) fn parse(flags: &Flags, place: &Place, verdicts: &mut Verdicts) -> Result<Self> {
        let given = &flags.nearness;
        let case = match one_of([
            given.fold.then_some(Case::Folded),
            given.no_ignore_case.then_some(Case::Minded { is_named: true }),
        ])? {
            Some(case) => case,
            None if given.ignore_case => Case::Ignored,
            None => Case::Minded { is_named: false },
        };
        // Each of these asks for all that the ones behind it do.
        let boundary = match () {
            _ if given.line_regexp => Boundary::Line,
            _ if given.token => Boundary::Token,
            _ if given.word_regexp => Boundary::Word,
            _ => Boundary::None,
        };
        let (unit, boundary) = match (given.ngram, boundary) {
            (None, _) => (Unit::Whole, boundary),
            (Some(n), Boundary::Word) => (Unit::Words(n), Boundary::None),
            (Some(n), _) => (Unit::Ngram(n), boundary),
        };
        let tolerances =
            [given.mismatches.map(Tolerance::Mismatches), given.edits.map(Tolerance::Edits)];
        let tolerance = one_of(tolerances)?.unwrap_or(Tolerance::Exact);
        let nearness = Self { case, unit, tolerance, boundary, also_encoded: given.also_encoded };
        nearness.judge_among_themselves(verdicts)?;
        nearness.judge_place(place, verdicts)?;
        Ok(nearness)
    }

    /// Whether a literal matches only its own bytes, in one case or in any.
    pub fn is_plain(&self) -> bool {
        (self.unit, self.tolerance) == (Unit::Whole, Tolerance::Exact)
            && self.case != Case::Folded
            && !self.also_encoded
    }

    fn judge_among_themselves(&self, verdicts: &mut Verdicts) -> Result<()> {
        let Self { unit, tolerance, boundary, also_encoded, .. } = self;
        if *unit != Unit::Whole {
            verdicts.judge(
                unit,
                boundary,
                if *boundary == Boundary::None { Works } else { Refused },
            )?;
            verdicts.judge_if(*also_encoded, "--also-encoded", unit, Refused)?;
        }
        let with_ngrams = match tolerance {
            Tolerance::Exact | Tolerance::Mismatches(_) => Works,
            Tolerance::Edits(_) => Refused,
        };
        verdicts.judge_if(*unit != Unit::Whole, "--ngram", tolerance, with_ngrams)
    }

    fn judge_place(&self, place: &Place, verdicts: &mut Verdicts) -> Result<()> {
        let is_bounded = self.boundary != Boundary::None;
        match place {
            Place::Line | Place::Within(_) => {}
            Place::Read { part: ReadPart::Header | ReadPart::Letters, .. } => {}
            Place::Field(_) | Place::Read { part: ReadPart::Id, .. } => {
                let is_id = matches!(place, Place::Read { .. });
                verdicts.judge_if(is_id && self.unit != Unit::Whole, "--ngram", place, Refused)?;
                if self.boundary.is_about_words() {
                    let flag = self.boundary.flag();
                    verdicts.note(format!(
                        "{flag} has no effect with --field, where a needle must be the whole cell; --within searches inside it"
                    ));
                }
            }
            Place::Read { part: ReadPart::Bases(_), .. } => {
                let has_words = matches!(self.unit, Unit::Words(_));
                verdicts.judge_if(is_bounded || has_words, self.boundary.flag(), place, Refused)?;
                verdicts.judge_if(self.also_encoded, "--also-encoded", place, Refused)?;
                verdicts.judge_if(self.case == Case::Folded, "--fold", place, Refused)?;
            }
        }
        Ok(())
    }

    /// A choice binds the kinds of needles for which it has a meaning, and there must be some.
    pub(super) fn judge_kinds(&self, kinds: &Kinds, verdicts: &mut Verdicts) -> Result<()> {
        if kinds.has(Kind::Literal) {
            return Ok(());
        }
        let kind = if kinds.has(Kind::Expression) { Kind::Expression } else { Kind::Indicator };
        verdicts.judge_if(self.unit != Unit::Whole, "--ngram", &kind, Refused)?;
        verdicts.judge_if(
            self.tolerance != Tolerance::Exact,
            self.tolerance.flag(),
            &kind,
            Refused,
        )?;
        verdicts.judge_if(self.case == Case::Folded, "--fold", &kind, Refused)?;
        if kind == Kind::Indicator {
            // An indicator's kind settles where it starts and ends, and where case matters.
            verdicts.judge_if(
                self.boundary != Boundary::None,
                self.boundary.flag(),
                &kind,
                Refused,
            )?;
            verdicts.judge_if(self.case == Case::Ignored, "-i", &kind, Idle)?;
        }
        Ok(())
    }
}
