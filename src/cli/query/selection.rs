//! Which records a report is about.

use super::Report;
use super::meaning::{Meaning::*, Verdicts};
use crate::cli::flags::Flags;
use crate::search::{AtLeast, Context};
use crate::sink::StreamReport;
use crate::specification::{Nearness, Unit};
use anyhow::{Result, bail};

#[derive(Clone, Copy)]
pub struct Selection {
    pub invert: bool,
    pub at_least: Option<AtLeast>,
    pub max_count: Option<u64>,
    pub context: Option<Context>,
}

impl Selection {
    pub(super) fn parse(
        flags: &Flags,
        nearness: &Nearness,
        report: &Report,
        verdicts: &mut Verdicts,
    ) -> Result<Self> {
        let (given, around) = (&flags.selection, &flags.context);
        let (before, after) =
            (around.before_context.or(around.context), around.after_context.or(around.context));
        let context = before
            .or(after)
            .map(|_| Context { before: before.unwrap_or(0), after: after.unwrap_or(0) });
        let (invert, limits, at_least) = match report {
            _ if report.is_overlapping() => (Refused, Works, Works),
            Report::Records
            | Report::Json { .. }
            | Report::Table { .. }
            | Report::Matches { around: None, .. } => (Works, Works, Works),
            Report::Streams(
                StreamReport::Count
                | StreamReport::WithMatch
                | StreamReport::WithoutMatch
                | StreamReport::Status,
            ) => (Works, Works, Works),
            Report::Matches { around: Some(_), .. } | Report::Which { .. } => {
                (Refused, Works, Works)
            }
            Report::Needles { .. } => (Refused, Refused, Works),
            Report::Redact { .. } | Report::Replace => (Refused, Refused, Refused),
            Report::Set(_) => (Idle, Idle, Idle),
        };
        verdicts.judge_if(given.invert_match, "-v", report, invert)?;
        verdicts.judge_if(given.max_count.is_some(), "-m", report, limits)?;
        let surroundings = if matches!(report, Report::Table { .. }) { Refused } else { limits };
        verdicts.judge_if(context.is_some(), "context", report, surroundings)?;
        verdicts.judge_if(given.at_least.is_some(), "--at-least", report, at_least)?;
        if matches!(given.at_least, Some(AtLeast::Share(_))) && nearness.unit == Unit::Whole {
            bail!("--at-least with a share needs --ngram or --kmer");
        }
        Ok(Self {
            invert: given.invert_match,
            at_least: given.at_least,
            // GNU grep takes a negative count for no limit.
            max_count: given.max_count.and_then(|count| count.try_into().ok()),
            context,
        })
    }
}
