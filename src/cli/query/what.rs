//! The flags for what is searched for.

use super::Report;
use super::lists::{self, Sources};
use super::meaning::{Choice, Meaning::*, Verdicts, one_of};
use crate::cli::arguments::Arguments;
use crate::cli::flags::Flags;
use crate::cli::persona::Persona;
use crate::list::Origin;
use crate::pattern::expression::Syntax;
use crate::specification::What;
use anyhow::{Context, Result, bail};
use std::ffi::OsString;

impl Choice for Syntax {
    fn flag(&self) -> &'static str {
        match self {
            Self::Literal => "-F",
            Self::Basic => "-G",
            Self::Extended => "-E",
            Self::Perl => "-P",
        }
    }
}

/// Takes the needle off `operands` if no option gives one.
pub fn parse(arguments: &Arguments, persona: Persona, operands: &mut &[OsString]) -> Result<What> {
    let given = &arguments.flags.what;
    let Sources { needles: mut sources, without, except } = lists::parse(arguments)?;
    if sources.is_empty() {
        let needle = operands.split_off_first().with_context(|| persona.usage())?;
        sources.push(Origin::Argument(needle.as_encoded_bytes().into()).into());
    }
    Ok(What {
        sources,
        named_syntax: named_syntax(&arguments.flags)?,
        default_syntax: Some(persona.default_syntax),
        trim: given.trim,
        without,
        except,
        reloads: given.reload,
    })
}

pub fn judge(
    what: &What,
    report: &Report,
    inputs: &[OsString],
    verdicts: &mut Verdicts,
) -> Result<()> {
    let (except, reload) = match report {
        Report::Set(_) if !inputs.is_empty() => {
            bail!("--save-set searches nothing, so it takes no file; a list is given with -f")
        }
        Report::Set(_) => (Refused, Refused),
        // Counts are of one list.
        Report::Needles { .. } => (Works, Refused),
        Report::Records
        | Report::Matches { .. }
        | Report::Which { .. }
        | Report::Table { .. }
        | Report::Json { .. }
        | Report::Redact { .. }
        | Report::Replace
        | Report::Streams(_) => (Works, Works),
    };
    verdicts.judge_if(!what.except.is_empty(), "--except", report, except)?;
    verdicts.judge_if(what.reloads, "--reload", report, reload)?;
    if what.reloads && what.lists().next().is_none() {
        bail!("--reload needs a list, a feed or a set");
    }
    Ok(())
}

fn named_syntax(flags: &Flags) -> Result<Option<Syntax>> {
    let given = &flags.what;
    one_of([
        given.fixed_strings.then_some(Syntax::Literal),
        given.basic_regexp.then_some(Syntax::Basic),
        given.extended_regexp.then_some(Syntax::Extended),
        given.perl_regexp.then_some(Syntax::Perl),
    ])
    .or_else(|_| bail!("conflicting matchers specified"))
}
