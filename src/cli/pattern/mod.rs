//! Choosing and building the pattern that the needles and the query call for.

mod expressions;
mod literals;

pub use expressions::WrongExpressions;

use super::persona::Persona;
use super::query::{Place, Query, Report, Tolerance, Unit};
use crate::engine::Needles;
use crate::engine::saved::Annotations;
use crate::list::{Kind, Kinds, List};
use crate::pattern::literal::Literals;
use crate::pattern::union::{Member, Union};
use crate::pattern::{Boundary, Options, Pattern, encoded, indicator, ngram};
use anyhow::Result;
use std::mem;

#[derive(Clone, Copy)]
pub struct Builder<'a> {
    pub query: &'a Query<'a>,
    pub options: &'a Options,
    /// The query's, but exact for exceptions.
    pub tolerance: Tolerance,
    pub persona: Persona,
}

/// Says where some needles of one kind were listed.
#[derive(Clone, Copy)]
struct Origins<'a> {
    annotations: &'a Annotations,
    /// Their ids among all needles, unless they are all.
    ids: Option<&'a [u32]>,
}

impl Origins<'_> {
    fn id(&self, own: usize) -> usize {
        self.ids.map_or(own, |ids| ids[own] as usize)
    }

    fn name(&self, own: usize) -> String {
        let id = self.id(own);
        List::line_of(self.annotations, id).unwrap_or_else(|| format!("needle {}", id + 1))
    }
}

impl Builder<'_> {
    /// Moves the needles out of `list`, and uses its saved index if that suits.
    pub fn of_list(&self, list: &mut List) -> Result<Pattern> {
        let is_plain = list.kinds.are_all(Kind::Literal)
            && self.query.nearness.is_plain()
            && !matches!(self.query.place, Place::Read { .. });
        if let Some(shape) = self.shape()?.filter(|_| self.can_store_ngrams(&list.kinds))
            && let Some(saved) = list.take_stored_index(|file, needles| {
                ngram::Saved::read(file, needles, shape, self.options)
            })?
        {
            let pattern = self.of_ngrams(mem::take(&mut list.needles), shape, Some(saved))?;
            return Ok(self.past_colours(pattern, Kind::Literal));
        }
        if list.kinds.are_all(Kind::Indicator)
            && let Some(saved) = list.take_stored_index(indicator::Saved::read)?
        {
            let needles = mem::take(&mut list.needles);
            let pattern = indicator::with_saved(needles, saved, self.unbounded());
            return Ok(self.past_escapes(pattern, Kind::Indicator));
        }
        let index = list.take_index(|index, needles| {
            is_plain && Literals::suits(index, needles, self.options)
        })?;
        let needles = mem::take(&mut list.needles);
        match index {
            Some(index) => {
                let literals = Literals::with_index(needles, index, self.options.clone());
                Ok(self.past_colours(literals.into(), Kind::Literal))
            }
            None => self.of_needles(needles, &list.kinds, &list.annotations),
        }
    }

    pub fn of_needles(
        &self,
        needles: Needles,
        kinds: &Kinds,
        annotations: &Annotations,
    ) -> Result<Pattern> {
        if let Some(kind) = kinds.only() {
            return self.of_kind(needles, kind, Origins { annotations, ids: None });
        }
        let mut members = Vec::new();
        for kind in [Kind::Literal, Kind::Indicator, Kind::Expression]
            .into_iter()
            .filter(|&it| kinds.has(it))
        {
            let ids = Vec::from_iter(kinds.ids(kind, needles.len()).flatten().map(|id| id as u32));
            let others = Vec::from_iter(
                (0..needles.len() as u32).filter(|&id| kinds.of(id as usize) != kind),
            );
            let origins = Origins { annotations, ids: Some(&ids) };
            members.push(Member {
                pattern: self.of_kind(needles.without(&others)?, kind, origins)?,
                ids,
            });
        }
        Ok(Pattern::of(Union::new(needles, members, self.options.clone())))
    }

    fn of_kind(&self, needles: Needles, kind: Kind, origins: Origins) -> Result<Pattern> {
        let pattern = match kind {
            Kind::Literal if self.query.nearness.also_encoded => {
                self.of_encoded(needles, origins)?
            }
            Kind::Literal => self.of_literals(needles, origins)?,
            Kind::Expression => self.of_expressions(needles, self.query.what.syntax, origins)?,
            Kind::Indicator => indicator::build(needles, self.unbounded())?,
        };
        Ok(self.past_escapes(pattern, kind))
    }

    fn past_escapes(&self, mut pattern: Pattern, kind: Kind) -> Pattern {
        if self.query.nearness.also_encoded && kind != Kind::Literal {
            pattern = encoded::behind_escapes(pattern);
        }
        self.past_colours(pattern, kind)
    }

    /// Under `--redact`, a colour code joins nothing to a word. To an indicator it never does.
    fn past_colours(&self, pattern: Pattern, kind: Kind) -> Pattern {
        let minds_words = kind == Kind::Expression
            || matches!(self.query.nearness.unit, Unit::Words(_))
            || pattern.options().boundary.is_about_words();
        match self.query.report {
            Report::Redact { .. } if minds_words => encoded::behind_colours(pattern),
            _ => pattern,
        }
    }

    /// An indicator or a passage may stand anywhere in a field.
    fn unbounded(&self) -> Options {
        Options { boundary: Boundary::None, ..self.options.clone() }
    }
}
