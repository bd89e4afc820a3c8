//! Doing what the command line asks.

use super::arguments::Arguments;
use super::flags::Flags;
use super::needles::{self, Source};
use super::persona::Persona;
use super::{Status, conflicts, fit, generate, hints, pattern, resolve};
use crate::list::{Kind, List};
use crate::output::{Console, Mark, Progress};
use crate::pattern::expression::Syntax;
use crate::search::Search;
use crate::sink::Labels;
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
    conflicts::check(flags, syntax)?;
    let (sources, operands) = split_operands(arguments, persona)?;
    let mut config = resolve::config(arguments, persona, operands.len())?;
    let options = resolve::options(flags, persona, &config)?;
    let mut list = needles::gather(flags, &sources, syntax, &config, &options, console)?;
    if list.annotations.is_feed {
        conflicts::check_feed(flags)?;
    }
    let options = fit::settle_line_ends(options, &mut config, &list);
    if let Some(path) = &flags.needles.save_set {
        needles::save(flags, list, options, path).with_context(|| path.display().to_string())?;
        return Ok(Status::Success);
    }
    needles::note_forgotten_options(flags, &list, console);
    fit::prepare(flags, &mut list, &mut config, &sources, console)?;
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
    let has_missed = !outcome.has_found && !flags.matching.invert_match;
    if has_missed && !console.had_error && is_literal && !persona.is_grep {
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

/// What gives the needles, and the files to search.
fn split_operands(
    arguments: &Arguments,
    persona: Persona,
) -> Result<(Vec<Source<'_>>, &[OsString])> {
    let flags = &arguments.flags;
    let mut sources = arguments.in_order(&[
        ("regexp", Kind::Text),
        ("file", Kind::List),
        ("feed", Kind::Feed),
        ("set", Kind::Set),
    ]);
    let mut operands = &flags.operands[..];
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
    Ok((sources, operands))
}

/// Under a plain `-q`, a match outweighs any error.
fn ends_at_first_match(flags: &Flags) -> bool {
    let report = &flags.report;
    report.quiet && !(report.tally || report.found || report.missing)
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
