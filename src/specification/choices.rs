//! The choices of what and how near as a caller makes them one by one, and as a set keeps them.
//!
//! A set has a line for each choice, spelled as the program's option. Releases that knew only whether
//! an option was given look for its bare name, so one with a value has two lines: `--edits` and
//! `--edits=2`. The spellings are part of the stored format.

use super::Specification;
use super::choice::{Choice, Clash};
use super::nearness::{Case, Nearness, Tolerance, Unit};
use super::place::{Place, ReadPart};
use crate::engine::Needles;
use crate::engine::saved::Annotations;
use crate::list::{MemoryList, Origin};
use crate::pattern::Boundary;
use crate::pattern::bases::Strands;
use crate::pattern::expression::Syntax;
use crate::pattern::near::Allowance;
use base64::prelude::{BASE64_STANDARD, Engine};
use std::num::NonZeroUsize;
use std::sync::Arc;

const SYNTAXES: [(&str, Syntax); 3] =
    [("-G", Syntax::Basic), ("-E", Syntax::Extended), ("-P", Syntax::Perl)];

const READ_PARTS: [(&str, ReadPart); 5] = [
    ("both", ReadPart::Bases(Strands::Both)),
    ("forward", ReadPart::Bases(Strands::Forward)),
    ("id", ReadPart::Id),
    ("header", ReadPart::Header),
    ("letters", ReadPart::Letters),
];

/// `None` leaves a choice open: to a saved set, and then to its default.
#[derive(Clone, Default)]
pub struct Choices {
    pub syntax: Option<Syntax>,
    pub ignore_case: Option<bool>,
    pub fold: Option<Option<Case>>,
    pub whole_words: Option<bool>,
    pub tokens: Option<bool>,
    pub whole_line: Option<bool>,
    pub mismatches: Option<Allowance>,
    pub edits: Option<Allowance>,
    pub ngram: Option<Option<NonZeroUsize>>,
    pub also_encoded: Option<bool>,
    pub read_part: Option<Option<ReadPart>>,
    pub exceptions: Option<Arc<MemoryList>>,
}

#[derive(Debug, thiserror::Error)]
pub enum SavedChoiceError {
    #[error(
        "the set was saved with {0} by a release that did not keep its value; give that choice again"
    )]
    LacksValue(String),
    #[error("the set was saved with {0}, which this release does not know")]
    Unknown(String),
}

impl Choices {
    /// Those of `specification` that are not its defaults. Its exceptions are left out.
    pub fn of(Specification { what, nearness, place, .. }: &Specification) -> Self {
        let made = |is_made: bool| is_made.then_some(true);
        let (mismatches, edits) = match nearness.tolerance {
            Tolerance::Exact => (None, None),
            Tolerance::Mismatches(most) => (Some(most), None),
            Tolerance::Edits(most) => (None, Some(most)),
        };
        Self {
            syntax: what.named_syntax.or(what.default_syntax.filter(|it| *it != Syntax::Literal)),
            ignore_case: match nearness.case {
                Case::Minded { is_named } => is_named.then_some(false),
                case => made(case == Case::Ignored),
            },
            fold: match nearness.case {
                Case::Minded { is_named: true } => Some(None),
                case => case.is_folded().then_some(Some(case)),
            },
            whole_words: made(
                nearness.boundary == Boundary::Word || matches!(nearness.unit, Unit::Words(_)),
            ),
            tokens: made(nearness.boundary == Boundary::Token),
            whole_line: made(nearness.boundary == Boundary::Line),
            mismatches,
            edits,
            ngram: match nearness.unit {
                Unit::Whole => None,
                Unit::Ngram(n) | Unit::Words(n) => Some(Some(n)),
            },
            also_encoded: made(nearness.also_encoded),
            read_part: place.read_part().map(Some),
            exceptions: None,
        }
    }

    /// These, with the open ones as `annotations` say that a set was saved.
    pub fn or_saved(&self, annotations: &Annotations) -> Result<Self, SavedChoiceError> {
        let mut saved = Self::default();
        let lines = String::from_utf8_lossy(&annotations.saved_with);
        let mut exceptions = Needles::default();
        for line in lines.lines() {
            saved
                .read(line, &mut exceptions)
                .ok_or_else(|| SavedChoiceError::Unknown(line.into()))?;
        }
        let has_tolerance = self.mismatches.or(self.edits).is_some();
        let merged = Self {
            syntax: self.syntax.or(saved.syntax),
            ignore_case: self.ignore_case.or(saved.ignore_case),
            fold: self.fold.or(saved.fold),
            whole_words: self.whole_words.or(saved.whole_words),
            tokens: self.tokens.or(saved.tokens.filter(|_| self.whole_words.is_none())),
            whole_line: self.whole_line.or(saved.whole_line),
            mismatches: if has_tolerance { self.mismatches } else { saved.mismatches },
            edits: if has_tolerance { self.edits } else { saved.edits },
            ngram: self.ngram.or(saved.ngram),
            also_encoded: self.also_encoded.or(saved.also_encoded),
            read_part: self.read_part.or(saved.read_part),
            exceptions: self.exceptions.clone().or_else(|| {
                let list = MemoryList { kind: None, needles: exceptions, values: None };
                (!list.needles.is_empty()).then(|| Arc::new(list))
            }),
        };
        let has_tolerance = merged.mismatches.or(merged.edits).is_some();
        let known = [
            ("--mismatches", has_tolerance),
            ("--edits", has_tolerance),
            ("--ngram", merged.ngram.is_some()),
            ("--sequences", merged.read_part.is_some()),
        ];
        match known.iter().find(|(name, is_known)| !is_known && annotations.was_saved_with(name)) {
            Some((name, _)) => Err(SavedChoiceError::LacksValue(name.to_string())),
            None => Ok(merged),
        }
    }

    /// Takes in one line of a set. `None` if it is unknown.
    fn read(&mut self, line: &str, exceptions: &mut Needles) -> Option<()> {
        match line.split_once('=').unwrap_or((line, "")) {
            (
                "--mismatches"
                | "--edits"
                | "--ngram"
                | "--sequences"
                | Annotations::APPLIES_ITSELF,
                "",
            ) => {}
            ("-i", _) => self.ignore_case = Some(true),
            ("--fold", "") => self.fold = self.fold.or(Some(Some(Case::Folded))),
            ("--fold", "names") => self.fold = Some(Some(Case::Names)),
            ("-w", _) => self.whole_words = Some(true),
            ("--token", _) => self.tokens = Some(true),
            ("-x", _) => self.whole_line = Some(true),
            ("--mismatches", most) => self.mismatches = Some(most.parse().ok()?),
            ("--edits", most) => self.edits = Some(most.parse().ok()?),
            ("--ngram", n) => self.ngram = Some(Some(n.parse().ok()?)),
            ("--also-encoded", _) => self.also_encoded = Some(true),
            ("--sequences", part) => {
                self.read_part = Some(Some(READ_PARTS.iter().find(|it| it.0 == part)?.1));
            }
            ("--except", text) => exceptions.push(&BASE64_STANDARD.decode(text).ok()?).ok()?,
            (name, _) => self.syntax = Some(SYNTAXES.iter().find(|it| it.0 == name)?.1),
        }
        Some(())
    }

    /// Each choice that is made, as its option and any value.
    pub fn spelled(&self) -> Vec<(&'static str, Option<String>)> {
        let plain = |name, is_made: Option<bool>| (is_made == Some(true)).then_some((name, None));
        let valued = |name, value: Option<String>| value.map(|value| (name, Some(value)));
        let part = READ_PARTS.iter().find(|it| Some(it.1) == self.read_part.flatten());
        let choices = [
            SYNTAXES.iter().find(|it| Some(it.1) == self.syntax).map(|it| (it.0, None)),
            plain("-i", self.ignore_case),
            self.fold
                .flatten()
                .map(|case| ("--fold", (case == Case::Names).then(|| "names".into()))),
            plain("-w", self.whole_words),
            plain("--token", self.tokens),
            plain("-x", self.whole_line),
            plain("--also-encoded", self.also_encoded),
            valued("--ngram", self.ngram.flatten().map(|n| n.to_string())),
            valued("--mismatches", self.mismatches.map(|most| most.to_string())),
            valued("--edits", self.edits.map(|most| most.to_string())),
            valued("--sequences", part.map(|it| it.0.into())),
        ];
        choices.into_iter().flatten().collect()
    }

    /// Makes them the choices that `annotations` were saved with.
    pub fn write(&self, annotations: &mut Annotations) {
        annotations.saved_with.clear();
        for (name, value) in self.spelled() {
            annotations.add_option(name);
            value.inspect(|value| annotations.add_option(&format!("{name}={value}")));
        }
        for exception in self.exceptions.iter().flat_map(|list| list.needles.iter()) {
            annotations.add_option(&format!("--except={}", BASE64_STANDARD.encode(exception)));
        }
    }

    /// Makes them those of `specification`. They have not been judged against its place.
    pub fn apply(&self, specification: &mut Specification) -> Result<(), Clash> {
        let is_made = |choice: Option<bool>| choice == Some(true);
        let boundaries = [
            (self.whole_line, Boundary::Line),
            (self.tokens, Boundary::Token),
            (self.whole_words, Boundary::Word),
        ];
        let case = match self.ignore_case {
            Some(true) => Case::Ignored,
            named => Case::Minded { is_named: named.is_some() },
        };
        specification.nearness = Nearness {
            case: self.fold.flatten().unwrap_or(case),
            unit: Unit::Whole,
            tolerance: match (self.mismatches, self.edits) {
                (Some(_), Some(_)) => return Err(Clash(Choice::Mismatches, Choice::Edits)),
                (Some(most), None) => Tolerance::Mismatches(most),
                (None, Some(most)) => Tolerance::Edits(most),
                (None, None) => Tolerance::Exact,
            },
            boundary: boundaries.iter().find(|it| is_made(it.0)).map_or(Boundary::None, |it| it.1),
            also_encoded: is_made(self.also_encoded),
        }
        .with_ngrams(self.ngram.flatten());
        specification.what.named_syntax = self.syntax;
        specification
            .what
            .except
            .extend(self.exceptions.clone().map(|it| Origin::Memory(it).into()));
        if let Some(part) = self.read_part.flatten() {
            let is_paired = specification.place.is_paired();
            specification.place = Place::Read { part, is_paired };
        }
        Ok(())
    }
}
