//! Doing what the command line asks.

use super::arguments::Arguments;
use super::persona::Persona;
use super::{Status, conflicts, generate, resolve};
use crate::engine::Needles;
use crate::engine::saved::{SavedSet, save};
use crate::list::{Gatherer, Kind, Places};
use crate::output::{Console, Mark, Progress};
use crate::pattern::expression::{BuildError, ExpressionError, Fault, Syntax};
use crate::pattern::literal::Literals;
use crate::pattern::{Options, Pattern};
use crate::search::{Binary, Config, Search};
use crate::sink::{Labels, Report};
use crate::text::LineEnds;
use anyhow::{Context as _, Result, bail};
use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::Instant;

pub fn run(
    arguments: &Arguments,
    persona: Persona,
    progress: &Progress,
    console: &mut Console,
) -> Result<Status> {
    let (flags, began) = (&arguments.flags, Instant::now());
    if let Some(what) = flags.running.generate {
        console.print(&generate::generate(what)?);
        return Ok(Status::Success);
    }
    if let Some(path) = &flags.needles.check_set {
        return check_set(path, console).with_context(|| path.display().to_string());
    }
    let syntax = resolve::syntax(flags, persona);
    conflicts::check(flags, syntax)?;
    let mut sources =
        arguments.in_order(&[("regexp", Kind::Text), ("file", Kind::List), ("set", Kind::Set)]);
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
    if flags.needles.save_set.is_some() && !operands.is_empty() {
        bail!("--save-set searches nothing, so it takes no file; a list is given with -f");
    }
    let mut config = resolve::config(arguments, persona, operands.len())?;
    let options = resolve::options(flags, persona, &config)?;
    let without: Vec<&OsStr> = flags.needles.without.iter().map(AsRef::as_ref).collect();
    let keeps_blank = flags.matching.line_regexp && flags.matching.field.is_none();
    let mut gatherer = Gatherer {
        options: &options,
        keeps_blank,
        reading: &config.reading,
        trim: flags.needles.trim,
        console,
    };
    if let Some(path) = &flags.needles.save_set {
        let (needles, _) = gatherer.gather(&sources, &without)?;
        let options = with_line_ends(options, &mut config, &needles);
        let (literals, _) = Literals::build(needles, options)?.without_repeats()?;
        save(literals.set_parts(), path).with_context(|| path.display().to_string())?;
        return Ok(Status::Success);
    }

    let (mut places, mut mapped_set) = (Places::default(), None);
    let pattern = match sources[..] {
        [(Kind::Set, name)] if without.is_empty() && syntax == Syntax::Literal => {
            let set = SavedSet::open(name.as_ref()).with_context(|| name.display().to_string())?;
            mapped_set = set.mapping().map(|mapping| (name, mapping));
            let options = with_line_ends(options, &mut config, set.needles());
            Pattern::Literals(
                Literals::from_set(set, options)
                    .with_context(|| name.display().to_string())?
                    .into(),
            )
        }
        _ => {
            let needles;
            (needles, places) = gatherer.gather(&sources, &without)?;
            let options = with_line_ends(options, &mut config, &needles);
            match Pattern::build(needles, syntax, options) {
                Ok(pattern) => pattern,
                Err(BuildError::Expressions(errors)) => {
                    return Ok(refuse(&errors, &places, persona, console));
                }
                Err(BuildError::Other(error)) => return Err(error).context(names(&sources)),
            }
        }
    };
    if config.can_select_nothing(&pattern) {
        return Ok(Status::NothingSelected);
    }

    let built = began.elapsed();
    let place_of = |id| places.of(id, pattern.needles().get(id));
    let is_success = Search {
        config: &config,
        pattern: &pattern,
        labels: Labels { needles: pattern.needles() },
        operands,
        progress,
        place_of: &place_of,
    }
    .run(console)?
    .is_success;
    if let Some((name, _)) = mapped_set.filter(|(_, mapping)| !mapping.is_intact()) {
        bail!("{}: the set changed while it was in use", name.display());
    }
    if flags.running.stats {
        let times = format!(
            "time: {:.6} s to build, {:.6} s to scan",
            built.as_secs_f64(),
            (began.elapsed() - built).as_secs_f64()
        );
        pattern
            .describe()
            .into_iter()
            .chain([times])
            .for_each(|line| console.act(Mark::ResultOnStderr(line)));
    }
    let is_literal_by_default =
        syntax == Syntax::Literal && !flags.matching.fixed_strings && !persona.is_grep;
    if !is_success
        && !console.had_error
        && is_literal_by_default
        && sources.iter().any(looks_like_expression)
        && io::stdout().is_terminal()
    {
        console.act(Mark::Note(
            "nothing found; needles are literal text, and -E reads them as regular expressions"
                .into(),
        ));
    }
    Ok(match (is_success, console.had_error) {
        (true, _) if config.report == Report::Status => Status::Success,
        (_, true) => Status::Trouble,
        (true, false) => Status::Success,
        (false, false) => Status::NothingSelected,
    })
}

/// Says what is wrong with each expression, up to a screenful.
fn refuse(
    errors: &[(Vec<u8>, ExpressionError)],
    places: &Places,
    persona: Persona,
    console: &mut Console,
) -> Status {
    const MOST: usize = 20;
    for (text, error) in errors.iter().take(MOST) {
        console.act(Mark::Error(match places.line_of(error.needle) {
            Some(line) if persona.is_grep && !matches!(error.fault, Fault::TooDeep) => {
                format!("{line}: {}", error.fault.as_in_grep())
            }
            _ if persona.is_grep => error.fault.as_in_grep(),
            _ => format!("{}: {error}", places.of(error.needle, text)),
        }));
    }
    if errors.len() > MOST {
        console.act(Mark::Error(format!("{} more expressions are wrong", errors.len() - MOST)));
    }
    Status::Trouble
}

/// Settles what ends a line of the input, and of the text that the pattern is shown.
fn with_line_ends(options: Options, config: &mut Config, needles: &Needles) -> Options {
    // In binary data NUL ends a line too, as in GNU grep, unless a needle holds one.
    if config.binary != Binary::Text && !needles.has_nul() {
        config.line_ends.bytes[1] = 0;
    }
    // A cell may hold a newline, so NUL parts the copies of cells.
    let separator = if needles.has_nul() { b'\n' } else { 0 };
    let line_ends = match config.format.is_parsed() {
        true => LineEnds { bytes: [separator; 2], lenient: false },
        false => config.line_ends,
    };
    Options { line_ends, ..options }
}

fn names(sources: &[(Kind, &OsStr)]) -> String {
    let files = sources
        .iter()
        .filter(|source| source.0 != Kind::Text)
        .map(|source| source.1.display().to_string());
    files.reduce(|all, next| format!("{all}, {next}")).unwrap_or_else(|| "the needles".into())
}

fn looks_like_expression(&(kind, text): &(Kind, &OsStr)) -> bool {
    let text = text.to_string_lossy();
    let has_pair = |open, close| text.find(open).is_some_and(|at| text[at..].contains(close));
    kind == Kind::Text
        && (text.contains(['\\', '|', '*', '+', '?'])
            || text.starts_with('^')
            || text.ends_with('$')
            || has_pair('[', ']')
            || has_pair('{', '}'))
}

fn check_set(path: &Path, console: &mut Console) -> Result<Status> {
    let set = SavedSet::open(path)?;
    set.verify()?;
    console.print(format!("{}: whole\n{}\n", path.display(), set.describe().join("\n")).as_bytes());
    Ok(Status::Success)
}
