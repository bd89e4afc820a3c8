//! From the options that give needles to a list, and from that to a saved set.

use super::flags::Flags;
use super::resolve;
use crate::engine::saved::{self, BlankLines, SavedSet, SetParts};
use crate::list::{Gatherer, Keys, Kind, List, Shape};
use crate::output::{Console, Mark};
use crate::pattern::expression::Syntax;
use crate::pattern::literal::Literals;
use crate::pattern::{Options, indicator};
use crate::record::Format;
use crate::search::Config;
use anyhow::{Context, Result, bail};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// An option that gives needles, and its value.
pub type Source<'a> = (Kind, &'a OsStr);
pub type Sources<'a> = [Source<'a>];

/// The needles of all `sources` in order, less those in the `--without` lists.
pub fn gather(
    flags: &Flags,
    sources: &Sources,
    syntax: Syntax,
    config: &Config,
    options: &Options,
    console: &mut Console,
) -> Result<List> {
    let given = &flags.needles;
    let delimiter = resolve::delimiter(flags)?;
    let shape = match (&given.key, &config.format) {
        (Some(key), _) => Shape::Table(Keys {
            key: key.as_bytes(),
            value: given.value.as_deref().map(OsStr::as_bytes),
            delimiter: delimiter.as_deref(),
        }),
        (None, Format::Sequences(reads)) if syntax == Syntax::Literal => {
            Shape::Sequences(reads.searched)
        }
        _ if flags.matching.ngram.is_some() => Shape::Passages,
        _ if syntax == Syntax::Literal => Shape::Literals,
        _ => Shape::Lines,
    };
    let keeps_blank = flags.matching.line_regexp && !config.format.is_parsed();
    let mut gatherer = Gatherer {
        options,
        reading: &config.reading,
        shape,
        trim: given.trim,
        keeps_blank,
        console,
    };
    let mut list = List::default();
    for &(kind, value) in sources {
        gatherer.add(&mut list, kind, value).with_context(|| value.display().to_string())?;
    }
    if sources.iter().any(|&(kind, text)| kind == Kind::Text && text.is_empty()) {
        list.annotations.blank_lines = BlankLines::NoMatter;
    }
    for name in &given.without {
        gatherer.subtract(&mut list, name).with_context(|| name.display().to_string())?;
    }
    Ok(list)
}

/// The files among `sources`, for a message about all their needles.
pub fn names(sources: &Sources) -> String {
    let files = sources
        .iter()
        .filter(|source| source.0 != Kind::Text)
        .map(|source| source.1.display().to_string());
    files.reduce(|all, next| format!("{all}, {next}")).unwrap_or_else(|| "the needles".into())
}

/// The options that make a search find more and that a set cannot apply by itself, each with whether
/// it was given.
fn widening_options(flags: &Flags) -> [(&'static str, bool); 4] {
    [
        ("-i", flags.matching.ignore_case),
        ("--also-encoded", flags.needles.also_encoded),
        ("--ngram", flags.matching.ngram.is_some()),
        ("--sequences", flags.sequences.sequences),
    ]
}

/// Says so if a set was saved for a wider search than this one.
pub fn note_forgotten_options(flags: &Flags, list: &List, console: &mut Console) {
    let (Some((name, _)), false) = (list.sets.first(), list.annotations.is_feed) else { return };
    for (option, is_given) in widening_options(flags) {
        let is_meant = is_given || option == "-i" && flags.matching.no_ignore_case;
        if !is_meant && list.annotations.was_saved_with(option) {
            console.act(Mark::Note(format!(
                "{name}: the set was saved with {option}, and is searched without it"
            )));
        }
    }
}

pub fn save(flags: &Flags, mut list: List, options: Options, path: &Path) -> Result<()> {
    if std::fs::metadata(path)
        .is_ok_and(|old| old.is_file() && list.files.contains(&(old.dev(), old.ino())))
    {
        bail!("the set would be written over its own list");
    }
    list.drop_index()?;
    list.annotations.saved_with.clear();
    for (option, _) in widening_options(flags).into_iter().filter(|option| option.1) {
        list.annotations.add_option(option);
    }
    let is_literal =
        !(list.annotations.is_feed || flags.sequences.sequences || flags.matching.ngram.is_some());
    let mut literals = None;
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
        let repeats = indicator::build(list.needles.without(&[])?, options)?.repeats();
        list.remove(&repeats)?;
    }
    let (needles, annotations) =
        (literals.as_ref().map_or(&list.needles, |built| &built.needles), &list.annotations);
    let parts =
        SetParts { needles, annotations, index: literals.as_ref().map(Literals::index_to_save) };
    Ok(saved::replace(path, |file| {
        saved::write(parts, file)?;
        match list.sets.iter().find(|(_, set)| !set.is_unchanged()) {
            Some((name, _)) => {
                Err(std::io::Error::other(format!("{name} changed while it was read")))
            }
            None => Ok(()),
        }
    })?)
}

pub fn check_set(path: &Path, console: &mut Console) -> Result<()> {
    let set = SavedSet::open(path)?;
    set.verify()?;
    console.print(format!("{}: whole\n{}\n", path.display(), set.describe().join("\n")).as_bytes());
    Ok(())
}
