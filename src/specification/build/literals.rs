//! The pattern for literals, by how near the text must come and where it is searched.

use super::{Builder, Origins, Result};
use crate::engine::Needles;
use crate::list::{NeedleKind, NeedleKinds, spell_line_ends};
use crate::pattern::expression::Syntax;
use crate::pattern::fold::{self, Compared};
use crate::pattern::near;
use crate::pattern::ngram::{self, Alphabet, Saved, Shape};
use crate::pattern::variants::Variants;
use crate::pattern::viewed::Viewed;
use crate::pattern::{Pattern, bases, encoded};
use crate::record::sequence::bare_id;
use crate::specification::error::SpecificationError;
use crate::specification::nearness::{Allowance, Case, Tolerance, Unit};
use crate::specification::place::{Place, ReadPart};

impl Builder<'_> {
    pub(super) fn of_encoded(&self, needles: Needles, origins: Origins) -> Result<Pattern> {
        let is_of_ids = matches!(self.specification.place, Place::Read { part: ReadPart::Id, .. });
        let is_exact =
            self.tolerance == Tolerance::Exact && !self.specification.nearness.case.is_folded();
        Ok(encoded::literals(self.of_literals(needles, origins)?, is_exact && !is_of_ids)?)
    }

    pub(super) fn of_literals(&self, needles: Needles, origins: Origins) -> Result<Pattern> {
        let nearness = &self.specification.nearness;
        let compared = match (nearness.unit, self.tolerance) {
            (Unit::Words(_), _) => Compared::ByWords,
            (Unit::Whole, Tolerance::Exact) => Compared::Exactly,
            _ => Compared::Nearly,
        };
        let options = self.options.clone();
        let inner = |needles, options| {
            Builder { options: &options, ..*self }.of_spelt_literals(needles, origins)
        };
        let built = match nearness.case {
            Case::Folded => fold::build(needles, options, compared, inner),
            Case::Names => fold::build_names(needles, options, inner),
            _ if options.has_inner_lines && compared == Compared::Nearly => {
                fold::build_past_crlf(needles, options, inner)
            }
            _ => inner(needles, options),
        };
        built.map_err(|error| origins.locate(error))
    }

    /// The needles are folded already, if they are to be.
    fn of_spelt_literals(&self, needles: Needles, origins: Origins) -> Result<Pattern> {
        if let Some(shape) = self.shape()? {
            return self.of_ngrams(needles, shape, None);
        }
        let options = self.options.clone();
        let part = self.specification.place.read_part();
        let tolerance = self.tolerance;
        let is_near = tolerance != Tolerance::Exact;
        Ok(match part {
            Some(ReadPart::Bases(strands)) if is_near => {
                near::of_bases(needles, tolerance, strands, options)?
            }
            Some(ReadPart::Id) if is_near => {
                let ids =
                    near::of_text(Needles::of(needles.iter().map(bare_id))?, tolerance, options)?;
                Pattern::of(Viewed::new(ids, ()).reporting(needles))
            }
            _ if is_near => near::of_text(needles, tolerance, options)?,
            Some(ReadPart::Bases(strands)) => bases::build(needles, strands, options)?,
            Some(ReadPart::Id) if needles.iter().any(|id| bare_id(id) != id) => {
                Pattern::of(Variants::build(needles, options, |line, add| add(bare_id(line)))?)
            }
            _ if needles.contents.newline && self.specification.what.has_documents() => {
                Pattern::of(Variants::build(needles, options, spell_line_ends)?)
            }
            _ => self.of_expressions(needles, Syntax::Literal, origins)?,
        })
    }

    /// The n-grams that are searched for, if any are.
    pub(super) fn shape(&self) -> Result<Option<Shape>> {
        let (n, alphabet) = match (self.specification.nearness.unit, &self.specification.place) {
            (Unit::Whole, _) => return Ok(None),
            (Unit::Words(n), _) => (n, Alphabet::Words),
            (Unit::Ngram(n), Place::Read { part: ReadPart::Bases(strands), .. }) => {
                (n, Alphabet::Bases(*strands))
            }
            (Unit::Ngram(n), _) => (n, Alphabet::Bytes),
        };
        let shape = Shape { n, alphabet, mismatches: self.tolerance.allowance() };
        let mismatches = shape.most_mismatches();
        if mismatches >= n.get() {
            return Err(SpecificationError::MatchesAnywhere { n: n.get(), mismatches });
        }
        Ok(Some(shape))
    }

    /// Whether needles of these `kinds` are searched for by an index of n-grams that a set can hold.
    pub fn can_store_ngrams(&self, kinds: &NeedleKinds) -> bool {
        let nearness = &self.specification.nearness;
        kinds.are_all(NeedleKind::Literal)
            && nearness.unit != Unit::Whole
            && !nearness.case.is_folded()
            && !(self.options.has_inner_lines && matches!(nearness.unit, Unit::Ngram(_)))
            && self.tolerance.allowance() == Allowance::NONE
    }

    pub(super) fn of_ngrams(
        &self,
        needles: Needles,
        shape: Shape,
        saved: Option<Saved>,
    ) -> Result<Pattern> {
        if shape.alphabet.is_bases() {
            return Ok(bases::build_kmers(needles, shape, saved, self.options.clone())?);
        }
        Ok(ngram::build(needles, shape, saved, self.unbounded())?)
    }
}
