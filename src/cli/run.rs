//! Doing what the command line asks.

use super::arguments::Arguments;
use super::flags::Flags;
use super::needles::{self, Sources};
use super::persona::Persona;
use super::{Status, conflicts, generate, hints, pattern, resolve};
use crate::engine::Needles;
use crate::list::{Kind, List, has_padded};
use crate::output::{Console, Mark, Progress};
use crate::pattern::Options;
use crate::pattern::expression::Syntax;
use crate::record::{self, table::Padding};
use crate::search::{Binary, Config, Search};
use crate::sink::{Format, Labels};
use crate::text::LineEnds;
use anyhow::{Context as _, Result, bail};
use std::ffi::OsString;
use std::fs::{self, File};
use std::mem::ManuallyDrop;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::Instant;

pub fn run(
    arguments: &Arguments,
    persona: Persona,
    progress: &Progress,
    console: &mut Console,
) -> Result<Status> {
    let (flags, began) = (&arguments.flags, Instant::now());
    if flags.reading.unix_byte_offsets {
        console.act(Mark::ResultOnStderr("warning: --unix-byte-offsets (-u) is obsolete".into()));
    }
    if let Some(what) = flags.running.generate {
        console.print(&generate::generate(what)?);
        return Ok(Status::Success);
    }
    if let Some(path) = &flags.needles.check_set {
        needles::check_set(path, console).with_context(|| path.display().to_string())?;
        return Ok(Status::Success);
    }
    let syntax = resolve::syntax(flags, persona);
    let mut sources = arguments.in_order(&[
        ("regexp", Kind::Text),
        ("file", Kind::List),
        ("feed", Kind::Feed),
        ("set", Kind::Set),
    ]);
    let mut operands = &flags.operands[..];
    conflicts::check(flags, syntax)?;
    if sources.is_empty() {
        let usage = || {
            format!(
                "no needle was given\nUsage: {0} [OPTION]... NEEDLE [FILE]...\nTry '{0} --help' for more information.",
                persona.name
            )
        };
        sources.push((Kind::Text, operands.split_off_first().with_context(usage)?));
    }
    conflicts::check_operands(flags, operands.len())?;
    let mut config = resolve::config(arguments, persona, operands.len())?;
    let options = resolve::options(flags, persona, &config)?;
    let mut list = needles::gather(flags, &sources, syntax, &config, &options, console)?;
    if list.annotations.is_feed {
        conflicts::check_feed(flags)?;
    }
    let options = settle_line_ends(options, &mut config, &list);
    if let Some(path) = &flags.needles.save_set {
        needles::save(flags, list, options, path).with_context(|| path.display().to_string())?;
        return Ok(Status::Success);
    }
    needles::note_forgotten_options(flags, &list, console);
    prepare(&mut list, &config, &sources, console)?;
    if let record::Format::Table(columns) = &mut config.format
        && flags.matching.ngram.is_none()
        && has_padded(&list.needles)
    {
        columns.padding = Padding::AlsoSearched;
    }
    let has_set = !list.sets.is_empty();
    let built = pattern::build(flags, &mut list, syntax, &config.format, options, persona, console);
    let built = if has_set { built.with_context(|| needles::names(&sources)) } else { built };
    let Some(pattern) = built? else { return Ok(Status::Trouble) };
    // The process is about to end, and freeing many compiled expressions one by one takes time.
    let pattern = ManuallyDrop::new(pattern);
    let List { annotations, sets, note_if_nothing_found, .. } = list;
    config.at_least =
        flags.matching.at_least.map_or(1, |wanted| wanted.of(|| pattern.distinct_count()));
    if let Some(path) = &flags.sequences.mate_output {
        console.mate_output =
            Some(create_mate_output(path, operands).with_context(|| path.display().to_string())?);
    }
    console.guard = Some(Box::new(move || {
        let (name, _) = sets.iter().find(|(_, set)| !set.is_unchanged())?;
        Some(format!("{name}: the set changed while it was in use"))
    }));

    let (built, needles) = (began.elapsed(), pattern.needles());
    let place_of = |id| List::place_of(&annotations, id, needles.get(id));
    let labels = Labels {
        pattern: &**pattern,
        needles,
        values: annotations.values.as_ref(),
        places: &annotations.places,
        cites: flags.report.cite,
    };
    let search = Search {
        config: &config,
        pattern: &pattern,
        labels,
        operands,
        progress,
        place_of: &place_of,
    };
    if config.can_select_nothing(&pattern) {
        return Ok(Status::NothingSelected);
    }
    let outcome = search.run(console)?;
    let is_trusted = console.is_guard_content();
    if flags.running.stats {
        let (building, scanning) = (built.as_secs_f64(), (began.elapsed() - built).as_secs_f64());
        let times = format!("time: {building:.6} s to build, {scanning:.6} s to scan");
        pattern
            .describe()
            .into_iter()
            .chain([times])
            .for_each(|line| console.act(Mark::ResultOnStderr(line)));
    }
    let is_literal =
        syntax == Syntax::Literal && !annotations.is_feed && flags.matching.ngram.is_none();
    if !outcome.has_found && !console.had_error && is_literal && !persona.is_grep {
        note_if_nothing_found
            .or_else(|| hints::after_no_match(flags, &sources, needles))
            .into_iter()
            .for_each(|hint| console.act(Mark::Note(hint)));
    }
    Ok(match (outcome.is_success, console.had_error) {
        (true, _) if is_trusted && ends_at_first_match(flags) => Status::Success,
        (_, true) => Status::Trouble,
        (true, false) => Status::Success,
        (false, false) => Status::NothingSelected,
    })
}

/// Under a plain `-q`, a match outweighs any error.
fn ends_at_first_match(flags: &Flags) -> bool {
    let report = &flags.report;
    report.quiet && !(report.tally || report.found || report.missing)
}

/// Settles what ends a line of the input, and of the text that the pattern is shown.
fn settle_line_ends(options: Options, config: &mut Config, list: &List) -> Options {
    let has_nul = list.needles.has_nul();
    // In binary data NUL ends a line too, as in GNU grep, unless a needle holds one.
    if config.binary != Binary::Text && !has_nul {
        config.line_ends.bytes[1] = 0;
    }
    // A hole in a log must hide no indicator.
    if list.annotations.is_feed && config.binary == Binary::Report {
        (config.binary, config.binary_in_trees) = (Binary::Text, Binary::Text);
    }
    // A cell may hold a newline, so NUL parts the copies of cells. Bases are never either.
    let is_of_cells = matches!(config.format, record::Format::Table(_)) && !has_nul;
    let line_ends = match config.format.is_parsed() {
        true => LineEnds { bytes: [if is_of_cells { 0 } else { b'\n' }; 2], lenient: false },
        false => config.line_ends,
    };
    Options { line_ends, ..options }
}

/// Makes sure that the needles can do what `config` asks of them.
fn prepare(
    list: &mut List,
    config: &Config,
    sources: &Sources,
    console: &mut Console,
) -> Result<()> {
    let mut note =
        |text: &str| console.act(Mark::Note(format!("{}: {text}", needles::names(sources))));
    let spans_lines = matches!(config.format, record::Format::Table(_)) && !list.needles.has_nul()
        || config.line_ends.bytes[0] == 0;
    if list.needles.contents.newline && !spans_lines {
        let count = list.retain(|needle| !needle.contains(&b'\n'))?;
        if count > 0 {
            note(&format!(
                "needles with a line break ({count}) can match only with --field, and are left out"
            ));
        }
    }
    let has_values = list.annotations.values.is_some() && !list.annotations.lacks_values;
    if config.style.format == Format::Replace && !has_values && !list.needles.is_empty() {
        bail!("--replace needs a value for every needle; --key and --value take them from a table");
    }
    if config.style.format.passes_all() && list.needles.iter().all(<[u8]>::is_empty) {
        list.annotations.values.get_or_insert_with(Needles::default);
        note("there are no needles, so the text is passed on unchanged");
    }
    Ok(())
}

fn create_mate_output(path: &Path, inputs: &[OsString]) -> Result<(String, File)> {
    let identity = |path: &Path| {
        fs::metadata(path).ok().filter(|file| file.is_file()).map(|file| (file.dev(), file.ino()))
    };
    let mut others =
        inputs.iter().map(Path::new).chain(["/dev/stdin", "/dev/stdout"].map(Path::new));
    if identity(path).is_some_and(|own| others.any(|other| identity(other) == Some(own))) {
        bail!("the mates would be written over an input, or over the first mates");
    }
    Ok((path.display().to_string(), File::create(path)?))
}
