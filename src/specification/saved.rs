//! Making a set of the needles, and minding the choices that one was saved with.

use super::Specification;
use super::build::Builder;
use super::choices::Choices;
use super::error::SpecificationError;
use super::lists::Lists;
use super::nearness::Unit;
use super::task::Task;
use crate::engine::saved::{self, Annotations, StoredIndex};
use crate::list::{List, Listings};
use crate::note::Note;
use crate::pattern::literal::Literals;
use crate::pattern::{Boundary, Pattern, indicator};
use std::io::{self, Write};
use std::mem;
use std::path::Path;

/// A set that is ready to be written.
pub struct PreparedSet {
    list: List,
    /// It holds the needles, if there is an index that a set can keep.
    indexed: Option<Pattern>,
}

impl Specification {
    /// The same with the choices that it leaves open as `lists` were saved, if they are one set whose
    /// choices hold wherever it is opened. The lists must then be read again.
    pub fn as_saved(&self, lists: &Lists) -> Result<Option<Self>, SpecificationError> {
        let (annotations, name) = (&lists.needles.annotations, || self.what.name());
        let is_adopted = annotations.was_saved_with(Annotations::APPLIES_ITSELF)
            && matches!(&self.what.sources[..], [set] if set.path().is_some_and(Path::is_file))
            && self.task != Task::Save;
        if !is_adopted {
            return Ok(None);
        }
        let choices = Choices::of(self).or_saved(annotations);
        let choices = choices.map_err(|cause| SpecificationError::SavedChoice(name(), cause))?;
        let mut adopted = self.clone();
        choices.apply(&mut adopted)?;
        if adopted.place != self.place {
            return Err(SpecificationError::SavedForBases(name()));
        }
        adopted.nearness.judge(&adopted.place)?;
        Ok(Some(adopted))
    }

    /// Says so if a set was saved with choices that this search does not make.
    pub(super) fn note_forgotten_choices(&self, list: &List, notes: &mut Vec<Note>) {
        let Some((name, _)) = list.sets.first() else { return };
        let (own, saved) =
            (Choices::of(self), String::from_utf8_lossy(&list.annotations.saved_with));
        let (spelled, nearness) = (own.spelled(), &self.nearness);
        let is_forgotten = |choice: &&str| match *choice {
            Annotations::APPLIES_ITSELF => false,
            "-i" => own.ignore_case.is_none() && own.fold.is_none() && !list.annotations.is_feed,
            "-G" | "-E" | "-P" => own.syntax.is_none(),
            // The program's own sets are often saved with these just for the layout of their index.
            "-w" | "--token" | "-x" => {
                list.annotations.was_saved_with(Annotations::APPLIES_ITSELF)
                    && own.whole_words.is_none()
                    && nearness.boundary == Boundary::None
                    && !self.place.is_filled()
            }
            "--except" => self.what.except.is_empty(),
            _ => spelled.iter().all(|(made, _)| made != choice),
        };
        let mut choices: Vec<&str> =
            saved.lines().filter_map(|line| line.split('=').next()).collect();
        choices.dedup();
        for choice in choices.into_iter().filter(is_forgotten) {
            let text = format!("the set was saved with {choice}, and is searched without it");
            notes.push(Note::new(text).at(name));
        }
    }

    /// Repeats that say nothing new are dropped, or a set that is updated every day would grow by those of its feed.
    pub fn prepare_set(&self, lists: Lists) -> Result<PreparedSet, SpecificationError> {
        let (options, mut list) = (self.pattern_options(lists.demands)?, lists.needles);
        list.drop_index()?;
        Choices::of(self).write(&mut list.annotations);
        let builder = Builder::new(self, &options);
        let indexed = if list.annotations.is_feed {
            let repeats =
                indicator::listed_again(&list.needles, &list.annotations.places, &options)?;
            list.remove(&repeats)?;
            Some(indicator::build(mem::take(&mut list.needles), options)?)
        } else if self.place.read_part().is_none() && self.nearness.unit == Unit::Whole {
            let mut built = Literals::build(mem::take(&mut list.needles), options.clone())?;
            let repeats = if list.annotations.values.is_some() {
                Listings::of(&built, &list.kinds, &options).redundant(&list.annotations)
            } else {
                built.repeats()
            };
            if !repeats.is_empty() {
                list.needles = built.needles;
                drop((built.index, built.folded));
                list.remove(&repeats)?;
                built = Literals::build(mem::take(&mut list.needles), options)?;
            }
            Some(built.into())
        } else if builder.can_store_ngrams(&list.kinds) {
            Some(builder.of_list(&mut list)?)
        } else {
            None
        };
        Ok(PreparedSet { list, indexed })
    }
}

impl PreparedSet {
    pub fn write(&self, to: &mut impl Write) -> io::Result<()> {
        let annotations = &self.list.annotations;
        match &self.indexed {
            Some(Pattern::Literals(built)) => {
                let index: &dyn StoredIndex = &built.index_to_save();
                saved::write_with(&built.needles, annotations, Some(index), to)
            }
            Some(pattern) => {
                saved::write_with(pattern.needles(), annotations, pattern.stored_index(), to)
            }
            None => saved::write_with(&self.list.needles, annotations, None, to),
        }
    }

    /// The name of a set that it is made from, and that has changed since it was opened.
    pub fn changed_source(&self) -> Option<&str> {
        self.list.sets.iter().find(|(_, set)| !set.is_unchanged()).map(|(name, _)| &**name)
    }
}
