//! Making a matcher from needles, feeds or a saved set.

use super::recipe::Recipe;
use super::texts::TextScanner;
use crate::Error;
use crate::engine::Needles;
use crate::engine::saved::Annotations;
use crate::list::{List, ListFormat, ListSource, MemoryList, NeedleKind, NeedleKinds, Origin};
use crate::matcher::plain::Plain;
use crate::matcher::settings::Settings;
use crate::matcher::{Method, Parts, sets};
use crate::note::{Note, Notebook};
use crate::pattern::expression::Syntax;
use crate::pattern::literal::Literals;
use crate::pattern::{Boundary, Options};
use crate::specification::{
    Choices, Compiled, Lists, Place, ReadPart, Specification, SpecificationError,
};
use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;

pub(in crate::matcher) fn from_needles(
    needles: Needles,
    settings: &Settings,
) -> Result<Parts, Error> {
    let (choices, count) = (choices(settings)?, needles.len());
    let values = settings.values.as_ref().map(|values| Needles::of(values.iter())).transpose()?;
    if let Some(values) = values.as_ref().filter(|values| values.len() != count) {
        return Err(Error::Choices(format!("{} values for {count} needles", values.len())));
    }
    let mut specification = specification(&choices, settings)?;
    if is_plain(&specification) {
        let plain = Plain::new(Literals::build(needles, settings.options())?);
        let annotations = Annotations { values, ..Annotations::default() };
        return Ok(plain_parts(plain, annotations, &choices, specification));
    }
    let list = MemoryList { kind: None, needles, values };
    specification.what.sources.push(Origin::Memory(Arc::new(list)).into());
    let mut notes = Vec::new();
    let lists = specification.read_lists(None, &mut notes)?;
    specification.what.sources.clear();
    general_parts(lists, &choices, specification, notes)
}

pub(super) fn from_feeds(
    paths: Vec<PathBuf>,
    key: Option<&str>,
    value: Option<&str>,
    settings: &Settings,
) -> Result<Parts, Error> {
    refuse_values(settings, "a feed")?;
    if paths.is_empty() {
        return Err(Error::Choices("no feed was given".into()));
    }
    let choices = choices(settings)?;
    let mut specification = specification(&choices, settings)?;
    let source = |path| ListSource {
        origin: Origin::File(ListFormat::Feed, path),
        key: key.map(Vec::from),
        value: value.map(Vec::from),
    };
    specification.what.sources = paths.into_iter().map(source).collect();
    let mut notes = Vec::new();
    let lists = specification.read_lists(None, &mut notes)?;
    specification.what.sources.clear();
    general_parts(lists, &choices, specification, notes)
}

pub(in crate::matcher) fn from_set(from: impl Read, settings: &Settings) -> Result<Parts, Error> {
    refuse_values(settings, "a saved set")?;
    let set = sets::read(from)?;
    let saved = choices(settings)?.or_saved(&set.annotations);
    let mut choices = saved.map_err(|error| Error::Set(error.to_string()))?;
    if set.annotations.is_feed && settings.ignore_case.is_none() {
        // The program lets it pass beside a feed, where it has no effect.
        choices.ignore_case = None;
    }
    let specification = specification(&choices, settings)?;
    if is_plain(&specification) && !set.annotations.is_feed {
        let (ignore_case, whole_words) = (choices.ignore_case, choices.whole_words);
        let options = Settings { ignore_case, whole_words, ..settings.clone() }.options();
        let (plain, annotations) = sets::plain(set, options)?;
        return Ok(plain_parts(plain, annotations, &choices, specification));
    }
    sets::blank_lines(&set)?;
    let mut notes = Vec::new();
    let lists =
        specification.lists_of(List::of_saved(set, specification.what.kind())?, &mut notes)?;
    general_parts(lists, &choices, specification, notes)
}

fn refuse_values(settings: &Settings, source: &str) -> Result<(), Error> {
    match settings.values {
        Some(_) => Err(Error::Choices(format!(
            "values cannot be combined with {source}, which has its own"
        ))),
        None => Ok(()),
    }
}

fn choices(settings: &Settings) -> Result<Choices, Error> {
    let Settings { ignore_case, whole_words, .. } = *settings;
    match &settings.fault {
        Some(fault) => Err(Error::Choices(fault.clone())),
        None => Ok(Choices { ignore_case, whole_words, ..settings.more.clone() }),
    }
}

fn specification(choices: &Choices, settings: &Settings) -> Result<Specification, Error> {
    let Options { seed, workers, .. } = settings.options();
    let options = Options { seed, workers, ..Options::default() };
    let mut specification =
        Specification { place: Place::Text, options, ..Specification::default() };
    choices.apply(&mut specification).map_err(SpecificationError::from)?;
    if matches!(specification.place.read_part(), Some(ReadPart::Id | ReadPart::Header)) {
        return Err(Error::Set(
            "the set was saved for the names of reads; with bases off, it opens as plain text"
                .into(),
        ));
    }
    specification.judge_strictly()?;
    Ok(specification)
}

/// Whether its needles are literals that the bare crate could search for.
fn is_plain(Specification { what, nearness, place, .. }: &Specification) -> bool {
    nearness.is_plain()
        && matches!(nearness.boundary, Boundary::None | Boundary::Word)
        && what.syntax() == Syntax::Literal
        && what.except.is_empty()
        && *place == Place::Text
}

fn plain_parts(
    plain: Plain,
    annotations: Annotations,
    choices: &Choices,
    specification: Specification,
) -> Parts {
    let recipe = Recipe::new(specification, NeedleKinds::all(NeedleKind::Literal), Vec::new());
    parts(Method::Plain(plain), annotations, choices, recipe)
}

fn general_parts(
    lists: Lists,
    choices: &Choices,
    specification: Specification,
    mut notes: Vec<Note>,
) -> Result<Parts, Error> {
    if let Some(idle) = lists.idle {
        return Err(SpecificationError::from(idle).into());
    }
    let count = lists.needle_count();
    let compiled = Compiled::new(Arc::new(specification.clone()), lists, &mut notes)?;
    let Compiled { pattern, kinds, annotations, .. } = compiled;
    if pattern.needle_count() != count {
        return Err(Error::Choices(
            "with these choices, needles cannot hold both NUL and line breaks".into(),
        ));
    }
    let mut notebook = Notebook::default();
    notes.into_iter().for_each(|note| notebook.add(note));
    let recipe =
        Recipe::new(specification, kinds, notebook.take().iter().map(Note::to_string).collect());
    Ok(parts(Method::General(TextScanner::new(pattern)), annotations, choices, recipe))
}

fn parts(method: Method, mut annotations: Annotations, choices: &Choices, recipe: Recipe) -> Parts {
    choices.write(&mut annotations);
    annotations.apply_options_itself();
    let ignores_case = choices.ignore_case == Some(true) || choices.fold.flatten().is_some();
    Parts {
        method,
        annotations,
        ignores_case,
        whole_words: choices.whole_words == Some(true),
        recipe,
    }
}

impl From<SpecificationError> for Error {
    fn from(error: SpecificationError) -> Self {
        match error {
            SpecificationError::Limit(error) => error,
            SpecificationError::Set(error) => error.into(),
            SpecificationError::InSet { cause, .. } => (*cause).into(),
            SpecificationError::List(error) => Self::Input(crate::message::describe(&error)),
            other => Self::Choices(other.to_string()),
        }
    }
}
