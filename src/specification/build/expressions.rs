//! The pattern for expressions.

use super::{Builder, Origins, Result};
use crate::engine::Needles;
use crate::list::List;
use crate::pattern::Pattern;
use crate::pattern::expression::{self, BuildError, ExpressionError, Expressions, Syntax};
use crate::specification::error::{SpecificationError, WrongExpression};

impl Builder<'_> {
    pub(super) fn of_expressions(
        &self,
        needles: Needles,
        syntax: Syntax,
        origins: Origins,
    ) -> Result<Pattern> {
        let (task, options) = (self.specification.task, self.options.clone());
        // As a literal, the empty needle is found once in a line, and not at every place.
        let lists_every_place =
            task.is_structured() && !needles.is_empty() && needles.iter().all(<[u8]>::is_empty);
        let needs_spelling =
            task.safeguards().keeps_spelling && syntax != Syntax::Literal && options.ignore_case;
        let built = if lists_every_place {
            Expressions::build(needles, Syntax::Extended, options).map(Pattern::of)
        } else if needs_spelling {
            Expressions::build(needles, syntax, options).map(Pattern::of)
        } else {
            expression::build(needles, syntax, options)
        };
        let locate = |(text, error): (Vec<u8>, ExpressionError)| {
            let (annotations, id) = (origins.annotations, origins.id(error.needle));
            let place = List::place_of(annotations, id, &text);
            WrongExpression { line: List::line_of(annotations, id), place, error }
        };
        built.map_err(|error| match error {
            BuildError::Expressions(errors) => {
                SpecificationError::Expressions(errors.into_iter().map(locate).collect())
            }
            BuildError::Other(limit) => limit.into(),
        })
    }
}
