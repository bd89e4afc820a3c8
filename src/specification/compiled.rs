//! A specification with its lists read and its pattern built.

use super::Specification;
use super::build::Builder;
use super::error::SpecificationError;
use super::input_rules::Demands;
use super::lists::Lists;
use super::nearness::Unit;
use super::own_document::{self, OwnDocument};
use super::task::Task;
use crate::engine::Needles;
use crate::engine::saved::{Annotations, SetFile};
use crate::list::{List, Listings, NeedleKind, NeedleKinds};
use crate::note::Note;
use crate::pattern::expression::findings;
use crate::pattern::variants::Variants;
use crate::pattern::{Options, Pattern};
use crate::platform::Identity;
use crate::record::columns::cells_of_key;
use crate::record::multiline::Grouping;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

pub struct Compiled {
    pub specification: Arc<Specification>,
    pub pattern: Pattern,
    pub kinds: NeedleKinds,
    pub annotations: Annotations,
    /// The saved sets that it came from, with their names.
    pub sets: Vec<(String, SetFile)>,
    pub note_if_nothing_found: Option<Note>,
    /// How often the lists have been read again before this.
    pub generation: u64,
    /// Where needles are named by their values, for each the first with the same value.
    pub first_of_value: Option<Vec<u32>>,
    pub demands: Demands,
    listings: OnceLock<Listings>,
    documents: OnceLock<HashMap<Identity, OwnDocument>>,
    exceptions: Option<List>,
    options: Options,
    is_joined: bool,
    as_plain_text: OnceLock<Result<Pattern, String>>,
}

impl Compiled {
    pub fn new(
        specification: Arc<Specification>,
        Lists { needles: mut list, exceptions, demands, .. }: Lists,
        notes: &mut Vec<Note>,
    ) -> Result<Self, SpecificationError> {
        let options = specification.pattern_options(demands)?;
        specification.note_forgotten_choices(&list, notes);
        fit_to_task(&specification, &options, &mut list, notes)?;
        for list in std::iter::once(&list).chain(&exceptions) {
            note_doubtful_expressions(&specification, &options, list, notes);
        }
        let builder = Builder::new(&specification, &options);
        let pattern = builder.of_list(&mut list).map_err(|cause| match cause {
            SpecificationError::Expressions(_) => cause,
            _ if list.sets.is_empty() => cause,
            _ => SpecificationError::InSet { name: specification.what.name(), cause: cause.into() },
        })?;
        if let Some((id, note)) = pattern.note() {
            let place = List::line_of(&list.annotations, id);
            notes.push(Note::new(note).at(place.unwrap_or_else(|| format!("needle {}", id + 1))));
        }
        let asks_for_values = specification.what.sources.iter().any(|it| it.value.is_some());
        let task = specification.task;
        let shows_values = asks_for_values || task.is_by_value();
        if shows_values && !specification.reports_listings || task == Task::Replace {
            let listings = Listings::of(&*pattern, &list.kinds, &options);
            notes.extend(listings.lost_values(&list.annotations));
        }
        let pattern = builder.parted_at_nul(pattern, &list.kinds);
        let pattern = builder.less(pattern, exceptions.as_ref())?;
        let List { kinds, annotations, sets, note_if_nothing_found, is_joined, .. } = list;
        let is_by_value = specification.task.is_by_value();
        Ok(Self {
            first_of_value: is_by_value.then(|| first_of_value(&pattern, &annotations)),
            specification,
            pattern,
            kinds,
            annotations,
            sets,
            note_if_nothing_found,
            generation: 0,
            demands,
            listings: OnceLock::new(),
            documents: OnceLock::new(),
            exceptions,
            options,
            is_joined,
            as_plain_text: OnceLock::new(),
        })
    }

    /// The sorted ids of the needles that have no line of their own in a report.
    pub fn unlisted(&self) -> Vec<u32> {
        let mut ids = self.pattern.repeats();
        if let Some(firsts) = &self.first_of_value {
            ids.extend((0..).zip(firsts).filter(|(id, first)| id != *first).map(|(id, _)| id));
            ids.sort_unstable();
        }
        ids
    }

    pub fn listings(&self) -> &Listings {
        self.listings.get_or_init(|| Listings::of(&*self.pattern, &self.kinds, &self.options))
    }

    /// The document that the input `file` is, if it is not to match itself.
    pub fn own_document(&self, file: Identity) -> Option<&OwnDocument> {
        let Specification { what, task, .. } = &*self.specification;
        if !what.has_documents() || task.safeguards().passes_all {
            return None;
        }
        let find = || {
            own_document::by_identity(
                &*self.pattern,
                &self.kinds,
                &self.annotations,
                self.listings(),
            )
        };
        self.documents.get_or_init(find).get(&file)
    }

    /// Says where the needle with this id was given.
    pub fn place_of(&self, id: usize) -> String {
        List::place_of(&self.annotations, id, self.pattern.needles().get(id))
    }

    /// The pattern for a record whose cells cannot be told apart, if the task needs those searched.
    /// No needle need fill a cell there. It has the same ids, and is built when it is first needed.
    pub fn as_plain_text(&self) -> Option<Result<&Pattern, &str>> {
        let build = || self.build_as_plain_text().map_err(|error| error.to_string());
        let safeguards = self.specification.task.safeguards();
        // What a document of JSON has outside of its records is plain text to any rewriting.
        let is_json = self.specification.grouping().is_some_and(Grouping::is_json);
        let is_needed = safeguards.searches_unparsed || safeguards.passes_all && is_json;
        is_needed.then(|| self.as_plain_text.get_or_init(build).as_ref().map_err(String::as_str))
    }

    fn build_as_plain_text(&self) -> Result<Pattern, SpecificationError> {
        let boundary = self.specification.nearness.boundary;
        let options = Options { boundary, ..self.options.clone() };
        let needles = self.pattern.needles().without(&[])?;
        if self.is_joined {
            return Ok(Pattern::of(Variants::build(needles, options, cells_of_key)?));
        }
        let builder = Builder::new(&self.specification, &options);
        let pattern = builder.of_needles(needles, &self.kinds, &self.annotations)?;
        builder.less(pattern, self.exceptions.as_ref())
    }
}

/// Makes sure that the needles can do what the task asks of them.
fn fit_to_task(
    Specification { what, nearness, task, .. }: &Specification,
    options: &Options,
    list: &mut List,
    notes: &mut Vec<Note>,
) -> Result<(), SpecificationError> {
    let can_span_lines = options.line_ends.bytes[0] == 0 || nearness.unit != Unit::Whole;
    if list.needles.contents.newline && !can_span_lines && !options.has_inner_lines {
        let count = list.retain(|needle| !needle.contains(&b'\n'))?;
        let text = format!(
            "needles with a line break ({count}) can match only with --field or --within, and are left out; --records file lets them span lines"
        );
        notes.extend((count > 0).then(|| Note::new(text).at(what.name())));
    }
    let Annotations { values, lacks_values, are_values_defaults, .. } = &list.annotations;
    let lacks_values = match task {
        Task::Replace => values.is_none() || *lacks_values || *are_values_defaults,
        _ => task.is_by_value() && values.is_none(),
    };
    if lacks_values && !list.needles.is_empty() {
        return Err(SpecificationError::LacksValues);
    }
    if task.safeguards().passes_all && list.needles.iter().all(<[u8]>::is_empty) {
        list.annotations.values.get_or_insert_with(Needles::default);
        let text = "there are no needles, so the text is passed on unchanged";
        notes.push(Note::new(text).at(what.name()).urgent());
    }
    Ok(())
}

fn note_doubtful_expressions(
    specification: &Specification,
    options: &Options,
    list: &List,
    notes: &mut Vec<Note>,
) {
    if specification.trusts_expressions {
        return;
    }
    let List { needles, kinds, annotations, .. } = list;
    let ids = kinds.ids(NeedleKind::Expression, needles.len()).flatten();
    for finding in findings(needles, ids, specification.what.syntax(), options) {
        let place = List::place_of(annotations, finding.needle, needles.get(finding.needle));
        notes.push(Note::new(finding).at(place));
    }
}

/// A needle without a value stands for itself, and so does one that is never reported.
fn first_of_value(pattern: &Pattern, annotations: &Annotations) -> Vec<u32> {
    let (repeats, mut firsts) = (pattern.repeats(), HashMap::new());
    let value = |id: u32| annotations.values.as_ref().map_or(&[][..], |all| all.get(id as usize));
    let first = |id: u32| match value(id) {
        [] => id,
        _ if repeats.binary_search(&id).is_ok() => id,
        value => *firsts.entry(value).or_insert(id),
    };
    (0..pattern.needle_count() as u32).map(first).collect()
}
