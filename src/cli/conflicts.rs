//! Combinations of flags that have no meaning.

use super::flags::Flags;
use crate::pattern::expression::Syntax;
use anyhow::{Result, bail};

/// A flag's name, and whether it was given.
type Given = (&'static str, bool);

fn forbid(ones: &[Given], others: &[Given]) -> Result<()> {
    for (one, _) in ones.iter().filter(|flag| flag.1) {
        if let Some((other, _)) = others.iter().find(|other| other.1 && other.0 != *one) {
            bail!("{one} cannot be combined with {other}");
        }
    }
    Ok(())
}

pub fn check(flags: &Flags, syntax: Syntax) -> Result<()> {
    let Flags { matching, report, context, .. } = flags;
    let syntaxes = [
        matching.fixed_strings,
        matching.basic_regexp,
        matching.extended_regexp,
        matching.perl_regexp,
    ];
    if syntaxes.iter().filter(|&&given| given).count() > 1 {
        bail!("conflicting matchers specified");
    }
    let (which, json) = (("--which", report.which), ("--json", report.json));
    let (redact, around) =
        (("--redact", report.redact.is_some()), ("--around", report.around.is_some()));
    let (tally, found, missing) =
        (("--tally", report.tally), ("--found", report.found), ("--missing", report.missing));
    let (invert, overlapping) =
        (("-v", matching.invert_match), ("--overlapping", report.overlapping));
    let has_context =
        context.context.or(context.before_context).or(context.after_context).is_some();

    let outputs = [which, json, redact, around, tally, found, missing];
    forbid(&outputs, &outputs)?;
    forbid(
        &outputs,
        &[
            ("-c", report.count),
            ("-l", report.files_with_matches),
            ("-L", report.files_without_match),
        ],
    )?;
    forbid(
        &[which, redact, tally, found, missing],
        &[invert, ("-o", report.only_matching), overlapping],
    )?;
    forbid(
        &[redact, tally, found, missing],
        &[("-m", matching.max_count.is_some()), ("context", has_context)],
    )?;
    forbid(&[around, overlapping], &[invert])?;
    forbid(&[redact], &[("-q", report.quiet), ("--header", report.header)])?;
    forbid(
        &[overlapping],
        &[("regular expressions", syntax != Syntax::Literal), ("-c", report.count)],
    )?;
    if report.overlapping && !(report.only_matching || report.json || report.around.is_some()) {
        bail!("--overlapping needs -o, --around or --json");
    }
    Ok(())
}
