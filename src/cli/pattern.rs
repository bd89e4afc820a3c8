//! Choosing and building the pattern that the needles and the query call for.

use super::persona::Persona;
use super::query::{Case, Distance, Place, Query, ReadPart, Report, Unit};
use crate::engine::Needles;
use crate::engine::saved::Annotations;
use crate::list::{Kind, Kinds, List};
use crate::pattern::expression::{self, BuildError, ExpressionError, Expressions, Fault, Syntax};
use crate::pattern::fold::{self, Compared};
use crate::pattern::literal::Literals;
use crate::pattern::near::{self, NeedleError, Tolerance};
use crate::pattern::ngram::{self, Alphabet, NgramError, Saved, Shape};
use crate::pattern::union::{Member, Union};
use crate::pattern::variants::Variants;
use crate::pattern::viewed::Viewed;
use crate::pattern::{Boundary, Options, Pattern, bases, encoded, indicator};
use crate::record::sequence::bare_id;
use anyhow::{Result, anyhow, bail};
use std::mem;

/// Messages about wrong expressions stop after a screenful.
const MOST_ERRORS: usize = 20;

/// One message for each.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0[0])]
pub struct WrongExpressions(pub Vec<String>);

#[derive(Clone, Copy)]
pub struct Builder<'a> {
    pub query: &'a Query<'a>,
    pub options: &'a Options,
    /// The query's, but exact for exceptions.
    pub distance: Distance,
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
        let nearness = &self.query.nearness;
        let is_plain = list.kinds.are_all(Kind::Literal)
            && (nearness.unit, self.distance, nearness.also_encoded)
                == (Unit::Whole, Distance::Exact, false)
            && nearness.case != Case::Folded
            && !matches!(self.query.place, Place::Read { .. });
        if let Some(shape) = self.shape()?.filter(|_| self.can_store_ngrams(&list.kinds))
            && let Some(saved) = list.take_stored_index(|file, needles| {
                Saved::read(file, needles, shape, self.options)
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

    fn of_encoded(&self, needles: Needles, origins: Origins) -> Result<Pattern> {
        let is_of_ids = matches!(self.query.place, Place::Read { part: ReadPart::Id, .. });
        let is_exact = self.distance == Distance::Exact && self.query.nearness.case != Case::Folded;
        Ok(match is_exact && !is_of_ids {
            true => encoded::literals(needles, self.options.clone())?,
            false => encoded::inexact_literals(
                self.of_literals(needles, origins)?,
                self.options.clone(),
            )?,
        })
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

    fn of_literals(&self, needles: Needles, origins: Origins) -> Result<Pattern> {
        let nearness = &self.query.nearness;
        let compared = match (nearness.unit, self.distance) {
            (Unit::Words(_), _) => Compared::ByWords,
            (Unit::Whole, Distance::Exact) => Compared::Exactly,
            _ => Compared::Nearly,
        };
        let built = match nearness.case {
            Case::Folded => {
                fold::build(needles, self.options.clone(), compared, |needles, options| {
                    Builder { options: &options, ..*self }.of_spelt_literals(needles, origins)
                })
            }
            _ => self.of_spelt_literals(needles, origins),
        };
        built.map_err(|error| match error.downcast_ref() {
            Some(NeedleError::Needle { needle, cause }) => {
                anyhow!("{}: {cause}", origins.name(*needle))
            }
            _ => error,
        })
    }

    /// The needles are folded already, if they are to be.
    fn of_spelt_literals(&self, needles: Needles, origins: Origins) -> Result<Pattern> {
        if let Some(shape) = self.shape()? {
            return self.of_ngrams(needles, shape, None);
        }
        let (nearness, options) = (&self.query.nearness, self.options.clone());
        let part = if let Place::Read { part, .. } = self.query.place { Some(part) } else { None };
        let tolerance = match self.distance {
            Distance::Exact => Tolerance::Exact,
            Distance::Mismatches(most) => Tolerance::Mismatches(most),
            Distance::Edits(most) => Tolerance::Edits(most),
        };
        let is_near = tolerance != Tolerance::Exact;
        Ok(match (part, nearness.unit) {
            (Some(ReadPart::Bases(strands)), Unit::Whole) if is_near => {
                near::of_bases(needles, tolerance, strands, options)?
            }
            (Some(ReadPart::Id), Unit::Whole) if is_near => {
                let ids =
                    near::of_text(Needles::of(needles.iter().map(bare_id))?, tolerance, options)?;
                Pattern::of(Viewed::new(ids, ()).reporting(needles))
            }
            (_, Unit::Whole) if is_near => near::of_text(needles, tolerance, options)?,
            (Some(ReadPart::Bases(strands)), _) => bases::build(needles, strands, options)?,
            (Some(ReadPart::Id), _) if needles.iter().any(|id| bare_id(id) != id) => {
                Pattern::of(Variants::build(needles, options, |line, add| add(bare_id(line)))?)
            }
            _ => self.of_expressions(needles, Syntax::Literal, origins)?,
        })
    }

    /// The n-grams that are searched for, if any are.
    fn shape(&self) -> Result<Option<Shape>> {
        let (n, alphabet) = match (self.query.nearness.unit, &self.query.place) {
            (Unit::Whole, _) => return Ok(None),
            (Unit::Words(n), _) => (n, Alphabet::Words),
            (Unit::Ngram(n), Place::Read { part: ReadPart::Bases(strands), .. }) => {
                (n, Alphabet::Bases(*strands))
            }
            (Unit::Ngram(n), _) => (n, Alphabet::Bytes),
        };
        let mismatches = if let Distance::Mismatches(most) = self.distance { most } else { 0 };
        if mismatches >= n.get() {
            bail!("with --mismatches {mismatches}, an n-gram of {n} would match anywhere");
        }
        Ok(Some(Shape { n, alphabet, mismatches }))
    }

    /// Whether needles of these `kinds` are searched for by an index of n-grams that a set can hold.
    pub fn can_store_ngrams(&self, kinds: &Kinds) -> bool {
        let nearness = &self.query.nearness;
        kinds.are_all(Kind::Literal)
            && nearness.unit != Unit::Whole
            && nearness.case != Case::Folded
            && matches!(self.distance, Distance::Exact | Distance::Mismatches(0))
    }

    fn of_ngrams(&self, needles: Needles, shape: Shape, saved: Option<Saved>) -> Result<Pattern> {
        if shape.alphabet.is_bases() {
            return Ok(bases::build_kmers(needles, shape, saved, self.options.clone())?);
        }
        ngram::build(needles, shape, saved, self.unbounded()).map_err(|error| match error {
            NgramError::Needle { needle, cause } => NeedleError::Needle { needle, cause }.into(),
            other => other.into(),
        })
    }

    fn of_expressions(
        &self,
        needles: Needles,
        syntax: Syntax,
        origins: Origins,
    ) -> Result<Pattern> {
        // As a literal, the empty needle is found once in a line. JSON lists every place.
        let lists_every_place = matches!(self.query.report, Report::Json { .. })
            && !needles.is_empty()
            && needles.iter().all(<[u8]>::is_empty);
        let built = match lists_every_place {
            true => {
                Expressions::build(needles, Syntax::Extended, self.options.clone()).map(Pattern::of)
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
