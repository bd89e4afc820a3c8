//! The pattern for expressions, and what is said of wrong ones.

use super::{Builder, Origins};
use crate::cli::query::Report;
use crate::engine::Needles;
use crate::list::List;
use crate::pattern::Pattern;
use crate::pattern::expression::{self, BuildError, ExpressionError, Expressions, Fault, Syntax};
use anyhow::Result;

/// Messages about wrong expressions stop after a screenful.
const MOST_ERRORS: usize = 20;

/// One message for each.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0[0])]
pub struct WrongExpressions(pub Vec<String>);

impl Builder<'_> {
    pub(super) fn of_expressions(
        &self,
        needles: Needles,
        syntax: Syntax,
        origins: Origins,
    ) -> Result<Pattern> {
        // As a literal, the empty needle is found once in a line. JSON lists every place.
        let lists_every_place = matches!(self.query.report, Report::Json { .. })
            && !needles.is_empty()
            && needles.iter().all(<[u8]>::is_empty);
        // A literal's pseudonym is that of its needle, and an expression's that of what it matched.
        let needs_spelling = matches!(self.query.report, Report::Redact { key: Some(_), .. })
            && syntax != Syntax::Literal
            && self.options.ignore_case;
        let built = match lists_every_place {
            true => {
                Expressions::build(needles, Syntax::Extended, self.options.clone()).map(Pattern::of)
            }
            false if needs_spelling => {
                Expressions::build(needles, syntax, self.options.clone()).map(Pattern::of)
            }
            false => expression::build(needles, syntax, self.options.clone()),
        };
        match built {
            Err(BuildError::Expressions(errors)) => Err(self.refuse(&errors, origins).into()),
            built => Ok(built?),
        }
    }

    /// Says what is wrong with each expression.
    fn refuse(&self, errors: &[(Vec<u8>, ExpressionError)], origins: Origins) -> WrongExpressions {
        let (annotations, is_grep) = (origins.annotations, self.persona.is_grep);
        let message = |(text, error): &(Vec<u8>, ExpressionError)| {
            let id = origins.id(error.needle);
            match List::line_of(annotations, id) {
                Some(line) if is_grep && !matches!(error.fault, Fault::TooDeep) => {
                    format!("{line}: {}", error.fault.as_in_grep())
                }
                _ if is_grep => error.fault.as_in_grep(),
                _ => format!("{}: {error}", List::place_of(annotations, id, text)),
            }
        };
        let more = errors.len().checked_sub(MOST_ERRORS).filter(|&more| more > 0);
        let last = more.map(|more| format!("{more} more expressions are wrong"));
        WrongExpressions(errors.iter().take(MOST_ERRORS).map(message).chain(last).collect())
    }
}
