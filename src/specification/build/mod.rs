//! Choosing and building the pattern that the needles and the specification call for.

mod expressions;
mod literals;

use super::Specification;
use super::error::SpecificationError;
use super::nearness::{Tolerance, Unit};
use super::place::Place;
use crate::engine::Needles;
use crate::engine::saved::Annotations;
use crate::list::{List, NeedleKind, NeedleKinds};
use crate::pattern::except::Except;
use crate::pattern::literal::Literals;
use crate::pattern::nul_parted::NulParted;
use crate::pattern::union::{Member, Union};
use crate::pattern::{Boundary, Options, Pattern, Want, encoded, indicator, ngram};
use std::mem;

type Result<T> = std::result::Result<T, SpecificationError>;

#[derive(Clone, Copy)]
pub struct Builder<'a> {
    specification: &'a Specification,
    options: &'a Options,
    /// The specification's, but exact for exceptions.
    tolerance: Tolerance,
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

    /// Gives an error about one of the needles that needle's place.
    fn locate(&self, error: SpecificationError) -> SpecificationError {
        let SpecificationError::Needle { id, cause, .. } = error else { return error };
        let id = self.id(id);
        SpecificationError::Needle { id, place: List::line_of(self.annotations, id), cause }
    }
}

impl<'a> Builder<'a> {
    pub fn new(specification: &'a Specification, options: &'a Options) -> Self {
        Self { specification, options, tolerance: specification.nearness.tolerance }
    }
}

impl Builder<'_> {
    /// Moves the needles out of `list`, and uses its saved index if that suits.
    pub fn of_list(&self, list: &mut List) -> Result<Pattern> {
        let is_plain = list.kinds.are_all(NeedleKind::Literal)
            && self.specification.nearness.is_plain()
            && !matches!(self.specification.place, Place::Read { .. });
        if let Some(shape) = self.shape()?.filter(|_| self.can_store_ngrams(&list.kinds))
            && let Some(saved) = list.take_stored_index(|file, needles| {
                ngram::Saved::read(file, needles, shape, self.options)
            })?
        {
            let pattern = self.of_ngrams(mem::take(&mut list.needles), shape, Some(saved))?;
            return Ok(self.past_colours(pattern, NeedleKind::Literal));
        }
        if list.kinds.are_all(NeedleKind::Indicator)
            && let Some(saved) = list.take_stored_index(indicator::Saved::read)?
        {
            let needles = mem::take(&mut list.needles);
            let pattern = indicator::with_saved(needles, saved, self.unbounded());
            return Ok(self.past_escapes(pattern, NeedleKind::Indicator));
        }
        let index = list.take_index(|index, needles| {
            is_plain && Literals::suits(index, needles, self.options)
        })?;
        let needles = mem::take(&mut list.needles);
        match index {
            Some(index) => {
                let literals = Literals::with_index(needles, index, self.options.clone());
                Ok(self.past_colours(literals.into(), NeedleKind::Literal))
            }
            None => self.of_needles(needles, &list.kinds, &list.annotations),
        }
    }

    pub fn of_needles(
        &self,
        needles: Needles,
        kinds: &NeedleKinds,
        annotations: &Annotations,
    ) -> Result<Pattern> {
        if let Some(kind) = kinds.only() {
            return self.of_kind(needles, kind, Origins { annotations, ids: None });
        }
        let mut members = Vec::new();
        for kind in [NeedleKind::Literal, NeedleKind::Indicator, NeedleKind::Expression]
            .into_iter()
            .filter(|&it| kinds.has(it))
        {
            let ids: Vec<_> =
                kinds.ids(kind, needles.len()).flatten().map(|id| id as u32).collect();
            let others: Vec<_> =
                (0..needles.len() as u32).filter(|&id| kinds.of(id as usize) != kind).collect();
            let origins = Origins { annotations, ids: Some(&ids) };
            members.push(Member {
                pattern: self.of_kind(needles.without(&others)?, kind, origins)?,
                ids,
            });
        }
        Ok(Pattern::of(Union::new(needles, members, self.options.clone())))
    }

    /// `pattern`, without the matches that lie within those of the `exceptions`.
    pub fn less(self, pattern: Pattern, exceptions: Option<&List>) -> Result<Pattern> {
        let Some(List { needles, kinds, annotations, .. }) = exceptions else { return Ok(pattern) };
        let exact = Builder { tolerance: Tolerance::Exact, ..self };
        let exceptions = exact.of_needles(needles.without(&[])?, kinds, annotations)?;
        // A cover of expressions may join two matches into one.
        let longest =
            if kinds.has(NeedleKind::Expression) { Want::Overlapping } else { Want::Cover };
        Ok(Pattern::of(Except { pattern, exceptions, longest }))
    }

    /// Where NUL stays in a line that a plain search would end there, anchors match beside it too.
    pub fn parted_at_nul(&self, pattern: Pattern, kinds: &NeedleKinds) -> Pattern {
        let Specification { nearness, place, task, .. } = self.specification;
        let may_anchor =
            kinds.has(NeedleKind::Expression) || self.options.boundary == Boundary::Line;
        let keeps_nul = task.safeguards().passes_all || nearness.also_encoded;
        let is_special = *place == Place::Line
            && self.specification.grouping().is_none()
            && !self.specification.is_all_text();
        if may_anchor && keeps_nul && is_special && !pattern.needles().has_nul() {
            Pattern::of(NulParted(pattern))
        } else {
            pattern
        }
    }

    fn of_kind(&self, needles: Needles, kind: NeedleKind, origins: Origins) -> Result<Pattern> {
        let pattern = match kind {
            NeedleKind::Literal if self.specification.nearness.also_encoded => {
                self.of_encoded(needles, origins)?
            }
            NeedleKind::Literal => self.of_literals(needles, origins)?,
            NeedleKind::Expression => {
                self.of_expressions(needles, self.specification.what.syntax(), origins)?
            }
            NeedleKind::Indicator => indicator::build(needles, self.unbounded())?,
        };
        Ok(self.past_escapes(pattern, kind))
    }

    fn past_escapes(&self, pattern: Pattern, kind: NeedleKind) -> Pattern {
        let pattern = match kind {
            _ if !self.specification.nearness.also_encoded => pattern,
            NeedleKind::Literal => pattern,
            NeedleKind::Expression => encoded::expressions(pattern),
            NeedleKind::Indicator => encoded::indicators(pattern),
        };
        self.past_colours(pattern, kind)
    }

    /// A colour code joins nothing to an indicator in any case.
    fn past_colours(&self, pattern: Pattern, kind: NeedleKind) -> Pattern {
        let minds_words = kind == NeedleKind::Expression
            || matches!(self.specification.nearness.unit, Unit::Words(_))
            || pattern.options().boundary.is_about_words();
        if minds_words && self.specification.task.safeguards().sees_past_colours {
            encoded::behind_colours(pattern)
        } else {
            pattern
        }
    }

    /// An indicator or a passage may stand anywhere in a field.
    fn unbounded(&self) -> Options {
        Options { boundary: Boundary::None, ..self.options.clone() }
    }
}
