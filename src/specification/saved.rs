//! Making a set of the needles, and minding the choices that one was saved with.

use super::Specification;
use super::build::Builder;
use super::error::SpecificationError;
use super::lists::Lists;
use super::nearness::{Case, Tolerance, Unit};
use crate::engine::saved::{self, StoredIndex};
use crate::list::{List, Listings};
use crate::note::Note;
use crate::pattern::literal::Literals;
use crate::pattern::{Pattern, indicator};
use std::io::{self, Write};
use std::mem;

/// A set that is ready to be written.
pub struct PreparedSet {
    list: List,
    /// It holds the needles, if there is an index that a set can keep.
    indexed: Option<Pattern>,
}

impl Specification {
    /// The choices that make a search find more and that a set cannot apply by itself, each with
    /// whether it was made. Their spellings are part of the stored format.
    fn widening_choices(&self) -> [(&'static str, bool); 7] {
        let nearness = &self.nearness;
        [
            ("-i", nearness.case == Case::Ignored),
            ("--fold", nearness.case == Case::Folded),
            ("--also-encoded", nearness.also_encoded),
            ("--ngram", nearness.unit != Unit::Whole),
            ("--mismatches", matches!(nearness.tolerance, Tolerance::Mismatches(_))),
            ("--edits", matches!(nearness.tolerance, Tolerance::Edits(_))),
            ("--sequences", self.place.read_part().is_some()),
        ]
    }

    /// Says so if a set was saved for a wider search than this one.
    pub(super) fn note_forgotten_choices(&self, list: &List, notes: &mut Vec<Note>) {
        let (Some((name, _)), false) = (list.sets.first(), list.annotations.is_feed) else {
            return;
        };
        let names_case = self.nearness.case != Case::Minded { is_named: false };
        for (choice, is_made) in self.widening_choices() {
            if !(is_made || choice == "-i" && names_case) && list.annotations.was_saved_with(choice)
            {
                let text = format!("the set was saved with {choice}, and is searched without it");
                notes.push(Note::new(text).at(name));
            }
        }
    }

    /// Repeats that say nothing new are dropped, or a set that is updated every day would grow by those of its feed.
    pub fn prepare_set(&self, lists: Lists) -> Result<PreparedSet, SpecificationError> {
        let (options, mut list) = (self.pattern_options(lists.demands)?, lists.needles);
        list.drop_index()?;
        list.annotations.saved_with.clear();
        for (choice, _) in self.widening_choices().into_iter().filter(|choice| choice.1) {
            list.annotations.add_option(choice);
        }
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
