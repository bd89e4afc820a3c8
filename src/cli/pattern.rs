//! Choosing and building the pattern that a list and the flags call for.

use super::flags::Flags;
use super::persona::Persona;
use crate::engine::saved::Annotations;
use crate::list::List;
use crate::output::{Console, Mark};
use crate::pattern::bases::{self, BasesError, Strands};
use crate::pattern::expression::{self, BuildError, ExpressionError, Expressions, Fault, Syntax};
use crate::pattern::literal::Literals;
use crate::pattern::variants::{Variants, also_encoded};
use crate::pattern::{Boundary, Options, Pattern, indicator, ngram};
use crate::record::Format;
use crate::record::sequence::{Searched, bare_id};
use anyhow::{Result, bail};
use std::mem;

/// Messages about wrong expressions stop after a screenful.
const MOST_ERRORS: usize = 20;

/// The needles are moved out of `list`. `None` means that `console` has been told what is wrong.
pub fn build(
    flags: &Flags,
    list: &mut List,
    syntax: Syntax,
    format: &Format,
    options: Options,
    persona: Persona,
    console: &mut Console,
) -> Result<Option<Pattern>> {
    let searched = if let Format::Sequences(reads) = format { Some(reads.searched) } else { None };
    let (is_feed, ngram) = (list.annotations.is_feed, flags.matching.ngram);
    let is_plain = syntax == Syntax::Literal
        && !is_feed
        && ngram.is_none()
        && searched.is_none()
        && !flags.needles.also_encoded;
    let index =
        list.take_index(|index, needles| is_plain && Literals::suits(index, needles, &options))?;
    let needles = mem::take(&mut list.needles);
    // An indicator or a passage may stand anywhere in a field.
    let unbounded = Options { boundary: Boundary::None, ..options.clone() };
    Ok(Some(match (index, ngram, searched) {
        (Some(index), ..) => Literals::with_index(needles, index, options).into(),
        _ if is_feed => indicator::build(needles, unbounded)?,
        (_, k, Some(Searched::Bases)) => {
            let strands = if flags.sequences.forward { Strands::Forward } else { Strands::Both };
            match bases::build(needles, k, strands, options) {
                Err(BasesError::Needle { needle, cause }) => {
                    let place = List::line_of(&list.annotations, needle);
                    bail!("{}: {cause}", place.unwrap_or_else(|| format!("needle {}", needle + 1)))
                }
                built => built?,
            }
        }
        (_, Some(n), _) => ngram::build(needles, n, unbounded)?,
        (_, _, Some(Searched::Id))
            if syntax == Syntax::Literal && needles.iter().any(|id| bare_id(id) != id) =>
        {
            Pattern::of(Variants::build(needles, options, |line, add| add(bare_id(line)))?)
        }
        _ if flags.needles.also_encoded => {
            Pattern::of(Variants::build(needles, options, also_encoded)?)
        }
        _ => {
            // As a literal, the empty needle is found once in a line. JSON lists every place.
            let lists_every_place =
                flags.report.json && !needles.is_empty() && needles.iter().all(<[u8]>::is_empty);
            let built = match lists_every_place {
                true => Expressions::build(needles, Syntax::Extended, options).map(Pattern::of),
                false => expression::build(needles, syntax, options),
            };
            match built {
                Err(BuildError::Expressions(errors)) => {
                    refuse(&errors, &list.annotations, persona, console);
                    return Ok(None);
                }
                built => built?,
            }
        }
    }))
}

/// Says what is wrong with each expression.
fn refuse(
    errors: &[(Vec<u8>, ExpressionError)],
    annotations: &Annotations,
    persona: Persona,
    console: &mut Console,
) {
    for (text, error) in errors.iter().take(MOST_ERRORS) {
        console.act(Mark::Error(match List::line_of(annotations, error.needle) {
            Some(line) if persona.is_grep && !matches!(error.fault, Fault::TooDeep) => {
                format!("{line}: {}", error.fault.as_in_grep())
            }
            _ if persona.is_grep => error.fault.as_in_grep(),
            _ => format!("{}: {error}", List::place_of(annotations, error.needle, text)),
        }));
    }
    if errors.len() > MOST_ERRORS {
        console
            .act(Mark::Error(format!("{} more expressions are wrong", errors.len() - MOST_ERRORS)));
    }
}
