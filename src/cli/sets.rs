//! Saving a list as a set, and checking one.

use super::pattern::Builder;
use super::query::{Case, Place, Query, Tolerance, Unit};
use crate::engine::Needles;
use crate::engine::saved::{self, SavedSet, StoredIndex};
use crate::list::List;
use crate::note::Note;
use crate::output::files::OutputFile;
use crate::output::{Console, signals};
use crate::pattern::indicator;
use crate::pattern::literal::Literals;
use crate::replacement::refuse_terminal;
use crate::source::Source;
use anyhow::{Context, Result, bail};
use std::path::Path;

/// The options that make a search find more and that a set cannot apply by itself, each with whether
/// it was given.
fn widening_options(query: &Query) -> [(&'static str, bool); 7] {
    let nearness = &query.nearness;
    [
        ("-i", nearness.case == Case::Ignored),
        ("--fold", nearness.case == Case::Folded),
        ("--also-encoded", nearness.also_encoded),
        ("--ngram", nearness.unit != Unit::Whole),
        ("--mismatches", matches!(nearness.tolerance, Tolerance::Mismatches(_))),
        ("--edits", matches!(nearness.tolerance, Tolerance::Edits(_))),
        ("--sequences", matches!(query.place, Place::Read { .. })),
    ]
}

/// Says so if a set was saved for a wider search than this one.
pub fn note_forgotten_options(query: &Query, list: &List, notes: &mut Vec<Note>) {
    let (Some((name, _)), false) = (list.sets.first(), list.annotations.is_feed) else { return };
    let names_case = query.nearness.case != Case::Minded { is_named: false };
    for (option, is_given) in widening_options(query) {
        if !(is_given || option == "-i" && names_case) && list.annotations.was_saved_with(option) {
            let text = format!("the set was saved with {option}, and is searched without it");
            notes.push(Note::new(text).at(name));
        }
    }
}

pub fn save(builder: Builder, mut list: List, path: &Path) -> Result<()> {
    let (query, options) = (builder.query, builder.options.clone());
    list.drop_index()?;
    list.annotations.saved_with.clear();
    for (option, _) in widening_options(query).into_iter().filter(|option| option.1) {
        list.annotations.add_option(option);
    }
    let is_literal = !(list.annotations.is_feed || matches!(query.place, Place::Read { .. }))
        && query.nearness.unit == Unit::Whole;
    let (mut literals, mut pattern) = (None, None);
    // Repeats are dropped, or a set that is updated every day would grow by those of its feed.
    if is_literal {
        let mut built = Literals::build(std::mem::take(&mut list.needles), options.clone())?;
        let repeats = built.repeats();
        if !repeats.is_empty() {
            list.needles = built.needles;
            drop((built.index, built.folded));
            list.remove(&repeats)?;
            built = Literals::build(std::mem::take(&mut list.needles), options)?;
        }
        literals = Some(built);
    } else if list.annotations.is_feed {
        list.remove(&indicator::listed_again(&list.needles, &list.annotations.places, &options)?)?;
        pattern = Some(indicator::build(std::mem::take(&mut list.needles), options)?);
    } else if builder.can_store_ngrams(&list.kinds) {
        pattern = Some(builder.of_list(&mut list)?);
    }
    let of_literals = literals.as_ref().map(|built| (&built.needles, built.index_to_save()));
    let (needles, index) = match (&of_literals, &pattern) {
        (Some((needles, index)), _) => (*needles, Some(index as &dyn StoredIndex)),
        (_, Some(pattern)) => (pattern.needles(), pattern.stored_index()),
        _ => (&list.needles, None),
    };
    signals::watch(&|| {}, || write(needles, index, &list, path))
}

fn write(
    needles: &Needles,
    index: Option<&dyn StoredIndex>,
    list: &List,
    path: &Path,
) -> Result<()> {
    let output = OutputFile::create(path, None, 1)?;
    let write = |()| saved::write_with(needles, &list.annotations, index, &mut output.file());
    (refuse_terminal(output.file()).and_then(write)).with_context(|| path.display().to_string())?;
    if let Some((name, _)) = list.sets.iter().find(|(_, set)| !set.is_unchanged()) {
        bail!("{}: {name} changed while it was read", path.display());
    }
    Ok(output.commit_durably()?)
}

/// Whether `path` is a regular file that starts as a set does.
pub fn is_set(path: &Path) -> bool {
    path.is_file() && Source::open(Some(path)).is_ok_and(|file| file.starts_with(&saved::MAGIC))
}

pub fn check_set(path: &Path, console: &mut Console) -> Result<()> {
    let mut set = SavedSet::open(path)?;
    set.verify()?;
    console.print(format!("{}: whole\n{}\n", path.display(), set.describe().join("\n")).as_bytes());
    Ok(())
}
