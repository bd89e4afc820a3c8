//! What is said of the matches.

use super::meaning::{Choice, Meaning::*, Verdicts, one_of};
use crate::cli::flags::{Flags, ReportFlags};
use crate::list::{NeedleKind, NeedleKinds};
use crate::sink::{Listed, Naming, NeedleReport, StreamReport};
use crate::specification::{Nearness, Place, Unit};
use anyhow::{Result, bail};
use std::path::Path;

#[derive(Clone, Copy)]
pub enum Report<'a> {
    Records,
    /// Each match, with so many characters on each side. For a sequence, `None` gives BED.
    Matches {
        around: Option<usize>,
        overlapping: bool,
    },
    Which {
        naming: Naming,
    },
    Table {
        overlapping: bool,
    },
    /// If it `is_quiet`, only the summary is printed.
    Json {
        naming: Naming,
        overlapping: bool,
        is_quiet: bool,
    },
    /// If it `is_quiet`, only the exit status tells.
    Needles {
        report: NeedleReport,
        naming: Naming,
        is_quiet: bool,
    },
    Redact {
        mask: &'a [u8],
        key: Option<&'a Path>,
    },
    Replace,
    Streams(StreamReport),
    /// Nothing is searched, and the needles are saved here.
    Set(&'a Path),
}

impl Choice for Report<'_> {
    fn flag(&self) -> &'static str {
        match self {
            Self::Records => "printing lines",
            Self::Matches { around: None, .. } => "-o",
            Self::Matches { .. } => "--around",
            Self::Which { .. } => "--which",
            Self::Table { .. } => "--table",
            Self::Json { .. } => "--json",
            Self::Needles { report, .. } => report.listed.flag(),
            Self::Redact { .. } => "--redact",
            Self::Replace => "--replace",
            Self::Streams(StreamReport::Count) => "-c",
            Self::Streams(StreamReport::WithMatch) => "-l",
            Self::Streams(StreamReport::WithoutMatch) => "-L",
            Self::Streams(StreamReport::Status) => "-q",
            Self::Set(_) => "--save-set",
        }
    }
}

impl Choice for Listed {
    fn flag(&self) -> &'static str {
        match self {
            Self::All => "--tally",
            Self::Found => "--found",
            Self::Missing => "--missing",
        }
    }
}

impl<'a> Report<'a> {
    pub(super) fn parse(flags: &'a Flags, place: &Place, verdicts: &mut Verdicts) -> Result<Self> {
        let given = &flags.report;
        let chosen = Self::chosen(given)?;
        chosen.judge_modifiers(given, place, verdicts)?;
        let overriding = match (chosen, &flags.destination.save_set) {
            (_, Some(path)) => Self::Set(path),
            (Self::Json { .. } | Self::Needles { .. }, _) => return Ok(chosen),
            _ if given.quiet => Self::Streams(StreamReport::Status),
            _ => return Ok(chosen),
        };
        let meaning = match (chosen, overriding) {
            (Self::Records, _) => Works,
            (Self::Table { .. }, _) => Refused,
            (_, Self::Set(_)) => Idle,
            (Self::Redact { .. } | Self::Replace, _) => Refused,
            // As in GNU grep.
            (Self::Streams(_) | Self::Matches { around: None, .. }, _) => Works,
            _ => Idle,
        };
        verdicts.judge(&chosen, &overriding, meaning)?;
        if let Self::Set(_) = overriding {
            verdicts.judge_if(given.quiet, "-q", &overriding, Idle)?;
            verdicts.judge_if(given.header, "--header", &overriding, Idle)?;
            verdicts.judge_if(given.by_value, "--by-value", &overriding, Refused)?;
            verdicts.judge_if(given.redact_key.is_some(), "--redact-key", &overriding, Refused)?;
        }
        Ok(overriding)
    }

    /// rkgrep's own reports exclude each other. Among grep's, one outweighs another, as it does there.
    fn chosen(given: &'a ReportFlags) -> Result<Self> {
        let naming = Naming { by_value: given.by_value, cites: given.cite };
        let (overlapping, is_quiet) = (given.overlapping, given.quiet);
        let listed = one_of([
            given.found.then_some(Listed::Found),
            given.missing.then_some(Listed::Missing),
        ])?;
        let needles = listed.or(given.tally.then_some(Listed::All)).map(|listed| Self::Needles {
            report: NeedleReport { listed, counts: given.tally, is_json: given.json },
            naming,
            is_quiet,
        });
        let streams = if given.files_with_matches {
            Some(StreamReport::WithMatch)
        } else if given.files_without_match {
            Some(StreamReport::WithoutMatch)
        } else {
            given.count.then_some(StreamReport::Count)
        };
        let key = given.redact_key.as_deref();
        let is_table = given.table.is_some() && given.redact.is_none() && !given.replace;
        let chosen = one_of([
            is_table.then_some(Self::Table { overlapping }),
            given.which.then_some(Self::Which { naming }),
            needles.or(given.json.then_some(Self::Json { naming, overlapping, is_quiet })),
            given.redact.as_ref().map(|mask| Self::Redact { mask: mask.as_encoded_bytes(), key }),
            given.replace.then_some(Self::Replace),
            given.around.map(|around| Self::Matches { around: Some(around), overlapping }),
            streams.map(Self::Streams),
        ])?;
        let matches = given.only_matching.then_some(Self::Matches { around: None, overlapping });
        Ok(chosen.or(matches).unwrap_or(Self::Records))
    }

    fn judge_modifiers(
        &self,
        given: &ReportFlags,
        place: &Place,
        verdicts: &mut Verdicts,
    ) -> Result<()> {
        let (only_matching, overlapping, header) = match self {
            Self::Records | Self::Matches { .. } | Self::Set(_) => (Works, Works, Works),
            Self::Table { .. } => (Refused, Works, Works),
            Self::Json { .. } => (Idle, Works, Works),
            Self::Streams(StreamReport::Count) => (Works, Refused, Works),
            Self::Streams(_) => (Works, Idle, Works),
            Self::Which { .. } | Self::Needles { .. } | Self::Replace => (Refused, Refused, Works),
            Self::Redact { .. } => (Refused, Refused, Refused),
        };
        verdicts.judge_if(given.only_matching, "-o", self, only_matching)?;
        verdicts.judge_if(given.overlapping, "--overlapping", self, overlapping)?;
        verdicts.judge_if(given.header, "--header", self, header)?;
        let lists_matches = given.only_matching || given.json || given.around.is_some();
        if given.overlapping && !lists_matches && given.table.is_none() {
            bail!("--overlapping needs -o, --around or --json, or --table");
        }
        // BED names a needle by its value in any case.
        let is_bed = matches!(self, Self::Matches { around: None, .. }) && place.is_sequence();
        let flag = if given.cite { "--cite" } else { "--by-value" };
        if (given.cite || given.by_value && !is_bed) && self.naming().is_none() {
            bail!("{flag} needs --which, --tally, --found, --missing or --json");
        }
        Ok(())
    }

    /// How needles are named, in a report that names them.
    pub fn naming(&self) -> Option<Naming> {
        match *self {
            Self::Which { naming } | Self::Json { naming, .. } | Self::Needles { naming, .. } => {
                Some(naming)
            }
            Self::Records
            | Self::Matches { .. }
            | Self::Table { .. }
            | Self::Redact { .. }
            | Self::Replace
            | Self::Streams(_)
            | Self::Set(_) => None,
        }
    }

    /// Whether every record is passed on, changed or not.
    pub fn passes_all(&self) -> bool {
        matches!(self, Self::Redact { .. } | Self::Replace)
    }

    pub fn is_overlapping(&self) -> bool {
        matches!(
            self,
            Self::Matches { overlapping: true, .. }
                | Self::Json { overlapping: true, .. }
                | Self::Table { overlapping: true }
        )
    }

    pub(super) fn judge(
        &self,
        nearness: &Nearness,
        place: &Place,
        verdicts: &mut Verdicts,
    ) -> Result<()> {
        // The qualities would no longer fit the bases.
        verdicts.judge_if(self.passes_all() && place.is_sequence(), self.flag(), place, Refused)?;
        let is_partial = nearness.unit != Unit::Whole;
        verdicts.judge_if(is_partial && matches!(self, Self::Replace), "--ngram", self, Refused)
    }

    /// The kinds of needles are known only once any saved sets are open.
    pub fn judge_kinds(&self, kinds: &NeedleKinds) -> Result<()> {
        if self.is_overlapping() && kinds.has(NeedleKind::Expression) {
            bail!("--overlapping cannot be combined with regular expressions");
        }
        Ok(())
    }
}
