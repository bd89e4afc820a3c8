//! The flags for how near the text must come to a needle.

use super::meaning::{Choice, Verdicts, one_of};
use crate::cli::flags::{Flags, Folded};
use crate::pattern::Boundary;
use crate::specification::{Case, Nearness, Place, Tolerance};
use anyhow::Result;

impl Choice for Case {
    fn flag(&self) -> &'static str {
        match self {
            Self::Minded { .. } => "--no-ignore-case",
            Self::Ignored => "-i",
            Self::Folded => "--fold",
            Self::Names => "--fold=names",
        }
    }
}

impl Choice for Tolerance {
    fn flag(&self) -> &'static str {
        if matches!(self, Self::Edits(_)) { "--edits" } else { "--mismatches" }
    }
}

pub fn parse(flags: &Flags, place: &Place, verdicts: &mut Verdicts) -> Result<Nearness> {
    let given = &flags.nearness;
    let named_case = one_of([
        given.fold.map(|folded| match folded {
            Folded::Text => Case::Folded,
            Folded::Names => Case::Names,
        }),
        given.no_ignore_case.then_some(Case::Minded { is_named: true }),
    ])?;
    let case = named_case.or(given.ignore_case.then_some(Case::Ignored));
    // Each of these asks for all that the ones behind it do.
    let boundary = if given.line_regexp {
        Boundary::Line
    } else if given.token {
        Boundary::Token
    } else if given.word_regexp {
        Boundary::Word
    } else {
        Boundary::None
    };
    let tolerances =
        [given.mismatches.map(Tolerance::Mismatches), given.edits.map(Tolerance::Edits)];
    let plain = Nearness::default();
    let nearness = Nearness {
        case: case.unwrap_or(plain.case),
        tolerance: one_of(tolerances)?.unwrap_or(plain.tolerance),
        boundary,
        also_encoded: given.also_encoded,
        ..plain
    }
    .with_ngrams(given.ngram);
    verdicts.take_in(nearness.judge(place))?;
    Ok(nearness)
}
