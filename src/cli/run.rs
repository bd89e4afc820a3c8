//! Doing what the command line asks.

use super::arguments::Arguments;
use super::console::Console;
use super::deliver::deliver;
use super::persona::Persona;
use super::progress::Progress;
use super::query::{Query, Report};
use super::reload::{Reloader, Stamps};
use super::{Status, config, generate, hints, sets, specify, wording};
use crate::engine::saved::SetFile;
use crate::list::KeptLists;
use crate::note::Note;
use crate::output::files::{Guard, note_on_set_name, notes_on_names};
use crate::output::{Channel, Flow, Mark, Target};
use crate::platform::{self, Identity};
use crate::search::{Config, Outcome, Reload, Search};
use crate::sink::StreamReport;
use crate::source::Directories;
use crate::specification::{Compiled, Demands};
use anyhow::{Context as _, Result};
use std::ffi::OsStr;
use std::mem::{self, ManuallyDrop};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub fn run(
    arguments: &Arguments,
    persona: Persona,
    progress: &Progress,
    console: &mut Console,
) -> Result<Status> {
    let flags = &arguments.flags;
    if flags.reading.unix_byte_offsets {
        console.act(Mark::ResultOnStderr("warning: --unix-byte-offsets (-u) is obsolete".into()));
    }
    if let Some(what) = flags.running.generate {
        console.print(&generate::generate(what)?);
        note_others(arguments, "generate", console);
    } else if let Some(path) = &flags.destination.check_set {
        sets::check_set(path, console).with_context(|| path.display().to_string())?;
        note_others(arguments, "check_set", console);
    } else {
        return answer(&Query::parse(arguments, persona)?, arguments, persona, progress, console);
    }
    Ok(Status::Success)
}

/// The option `id` stands alone.
fn note_others(arguments: &Arguments, id: &str, console: &mut Console) {
    if arguments.has_others_than(&[id, "no_messages", "no_progress", "threads"]) {
        let flag = id.replace('_', "-");
        console.act(Mark::Note(Note::new(format_args!(
            "--{flag} searches nothing, so other options and files have no effect"
        ))));
    }
}

fn answer(
    query: &Query,
    arguments: &Arguments,
    persona: Persona,
    progress: &Progress,
    console: &mut Console,
) -> Result<Status> {
    let (flags, began) = (&arguments.flags, Instant::now());
    say(&query.notes, console);
    let mut specification = Arc::new(specify::specification(query, flags, persona)?);
    let reword = |error| wording::of_error(error, &specification, persona);
    // Mistakes in the command are found before any list is read.
    let input = specification.input_rules(Demands::default()).map_err(reword)?;
    let mut config = config::config(query, arguments, persona, &specification, input)?;
    let guard = guard(query, &config)?;
    say(&notes_on_names(&query.destination.0), console);
    let stamps = query.what.reloads.then(|| Stamps::at_start(&query.what)).transpose()?;
    let (mut kept, mut notes) = (KeptLists::default(), Vec::new());
    let lists = specification.read_lists(stamps.is_some().then_some(&mut kept), &mut notes);
    say(&notes, console);
    let mut lists = lists.map_err(reword)?;
    if let Some(adopted) = specification.as_saved(&lists).map_err(reword)? {
        query.judge_again(&adopted.nearness)?;
        let again = adopted.read_lists(stamps.is_some().then_some(&mut kept), &mut notes);
        lists = again.map_err(reword)?;
        specification = Arc::new(adopted);
    }
    let reword = |error| wording::of_error(error, &specification, persona);
    query.report.judge_kinds(lists.kinds())?;
    say(lists.idle.map(wording::of_idle).as_slice(), console);
    if let Report::Set(path) = query.report {
        say(note_on_set_name(path).as_slice(), console);
        sets::save(&specification.prepare_set(lists).map_err(reword)?, path, query.what.files())?;
        return Ok(Status::Success);
    }
    let demands = lists.demands;
    config.input = specification.input_rules(demands).map_err(reword)?;
    let compiled = Compiled::new(Arc::clone(&specification), lists, &mut notes);
    say(&notes, console);
    // The process is about to end, and freeing many compiled expressions one by one takes time.
    let mut compiled = ManuallyDrop::new(compiled.map_err(reword)?);
    if let Some(table) = &config.table {
        table.columns.judge(&compiled, query.selection.invert).map_err(wording::of_column)?;
    }
    say(hints::on_empty_report(query, &compiled).as_slice(), console);
    distrust_if_changed(mem::take(&mut compiled.sets), console);
    let reloader =
        stamps.map(|stamps| Reloader::new(specification, demands, persona, stamps, kept, notes));
    let (config, compiled, built) = (&config, &*compiled, began.elapsed());

    let search = Search {
        config,
        compiled,
        reload: reloader.as_ref().map(|it| it as &dyn Reload),
        operands: query.inputs,
        targets: &query.destination.0,
        guard: &guard,
        printed_file: printed_file(query, config),
        progress: &|bytes| {
            progress.advance(bytes);
            Flow::Continue(())
        },
    };
    if search.is_futile() {
        return Ok(Status::NothingSelected);
    }
    // The notes on one input come at once, as it may never end.
    console.holds_notes = query.inputs.len() > 1
        || config.walk.directories == Directories::Recurse
        || config.input.reading.archives;
    let outcome = deliver(&search, progress, console)?;
    say(&[], console);
    if flags.running.stats {
        print_stats(compiled, [built, began.elapsed() - built], console);
    }
    Ok(conclude(query, config, compiled, outcome, persona, console))
}

fn say(notes: &[Note], console: &mut Console) {
    console.holds_notes = true;
    notes.iter().for_each(|note| console.act(Mark::Note(note.clone())));
    console.holds_notes = false;
    console.say_notes();
}

/// Standard output, if it is a file and searching it would feed on its own results.
fn printed_file(query: &Query, config: &Config) -> Option<Identity> {
    let prints_text = config.prints_records() && config.max_count.is_none_or(|count| count > 1);
    let is_printed = !query.destination.has(Channel::Results);
    let prints_table = config.table.as_ref().is_some_and(|table| table.is_aside || is_printed);
    if !(prints_text && is_printed || prints_table) {
        return None;
    }
    platform::status(std::io::stdout()).ok()?.regular_identity()
}

/// A set may be saved over one that it is made from, which is how sets are updated.
fn guard(query: &Query, config: &Config) -> Result<Guard> {
    if let Report::Set(path) = query.report {
        let lists = query.what.files().filter(|list| !sets::is_set(list));
        return Ok(Guard::new(
            &[(Channel::Results, Target::File(path))],
            [""; 0].iter(),
            lists,
            false,
        )?);
    }
    let default = if config.walk.directories == Directories::Recurse { "." } else { "-" };
    let default = query.inputs.is_empty().then_some(OsStr::new(default));
    let inputs = query.inputs.iter().map(|input| input.as_os_str()).chain(default);
    let key = if let Report::Redact { key, .. } = query.report { key } else { None };
    let lists = query.what.files().chain(key.map(Path::to_owned));
    let prints_table = config.table.as_ref().is_some_and(|table| table.is_aside);
    Ok(Guard::new(&query.destination.0, inputs, lists, prints_table)?)
}

fn distrust_if_changed(sets: Vec<(String, SetFile)>, console: &mut Console) {
    console.doubt = Some(Box::new(move || {
        let (name, _) = sets.iter().find(|(_, set)| !set.is_unchanged())?;
        Some(format!("{name}: the set changed while it was in use"))
    }));
}

fn print_stats(compiled: &Compiled, times: [Duration; 2], console: &mut Console) {
    let [building, scanning] = times.map(|time| time.as_secs_f64());
    let times = format!("time: {building:.6} s to build, {scanning:.6} s to scan");
    compiled
        .pattern
        .describe()
        .into_iter()
        .chain([times])
        .for_each(|line| console.act(Mark::ResultOnStderr(line)));
}

fn conclude(
    query: &Query,
    config: &Config,
    compiled: &Compiled,
    outcome: Outcome,
    persona: Persona,
    console: &mut Console,
) -> Status {
    let is_trusted = console.is_trusted();
    if !(outcome.has_found || query.selection.invert || console.had_error || persona.is_grep) {
        say(hints::after_no_match(query, config, compiled).as_slice(), console);
    }
    // Under a plain `-q`, a match outweighs any error.
    let is_quiet = matches!(
        query.report,
        Report::Streams(StreamReport::Status) | Report::Json { is_quiet: true, .. }
    );
    match (outcome.is_success, console.had_error) {
        (true, _) if is_trusted && is_quiet && query.destination.0.is_empty() => Status::Success,
        (_, true) => Status::Trouble,
        (true, false) => Status::Success,
        (false, false) => Status::NothingSelected,
    }
}
