//! From the query, and the flags about reading and running, to a specification.

use super::flags::{BinaryFiles, EngineName, Flags};
use super::persona::{self, Persona, variable};
use super::query::{Query, Report};
use crate::output::Channel;
use crate::pattern::{Engine, Options};
use crate::source::{Reading, encoding_named};
use crate::specification::{Binary, Specification, Task, TextChoices};
use crate::workers::Workers;
use anyhow::{Context as _, Result, bail};

pub fn specification(query: &Query, flags: &Flags, persona: Persona) -> Result<Specification> {
    Ok(Specification {
        what: query.what.clone(),
        nearness: query.nearness,
        place: query.place.clone(),
        task: task(&query.report),
        reports_listings: query.table.as_ref().is_some_and(|table| table.columns.are_of_listings()),
        text: TextChoices {
            reading: reading(flags, persona)?,
            delimiter: delimiter(flags)?,
            grouping: query.grouping.clone(),
            has_header: flags.report.header,
            ends_lines_at_nul: flags.reading.null_data,
            binary: binary(flags),
            keeps_binary_lines: keeps_binary_lines(query),
        },
        trusts_expressions: persona.is_grep,
        options: options(flags, persona)?,
    })
}

/// grep holds a binary input's lines back to spare the terminal. A file, a table or a watch that
/// lacked them would look whole.
fn keeps_binary_lines(Query { destination, report, what, table, .. }: &Query) -> bool {
    let prints_lines =
        matches!(report, Report::Records | Report::Matches { .. } | Report::Which { .. });
    destination.has(Channel::Unmatched)
        || table.is_some()
        || prints_lines && (destination.has(Channel::Results) || what.reloads)
}

fn task(report: &Report) -> Task {
    match report {
        Report::Redact { key, .. } => Task::Redact { is_keyed: key.is_some() },
        Report::Replace => Task::Replace,
        Report::Set(_) => Task::Save,
        _ => Task::Report {
            is_structured: matches!(report, Report::Json { .. }),
            by_value: report.naming().is_some_and(|naming| naming.by_value),
        },
    }
}

fn options(flags: &Flags, persona: Persona) -> Result<Options> {
    let running = &flags.running;
    Ok(Options {
        unicode: persona.is_unicode(),
        whole_characters: persona.is_grep,
        engine: match running.engine {
            Some(EngineName::Rolling) => Engine::Rolling,
            Some(EngineName::Auto) | None => Engine::Auto,
        },
        seed: running.seed,
        counts_candidates: running.stats,
        cpu: persona::cpu()?,
        workers: Workers::for_program(running.threads.unwrap_or(0).into()),
        ..Options::default()
    })
}

fn delimiter(flags: &Flags) -> Result<Option<Vec<u8>>> {
    let Some(given) = &flags.place.delimiter else { return Ok(None) };
    let is_one_character = given.to_str().is_some_and(|text| text.chars().count() == 1);
    match given.as_encoded_bytes() {
        br"\t" => Ok(Some(vec![b'\t'])),
        b"\"" | b"\n" => bail!("--delimiter cannot be a quote or a newline"),
        bytes if bytes.len() == 1 || is_one_character => Ok(Some(bytes.to_vec())),
        _ => bail!("--delimiter must be one character, not '{}'", given.display()),
    }
}

fn binary(flags: &Flags) -> Option<Binary> {
    let given = &flags.reading;
    match given.binary_files {
        _ if given.skip_binary => Some(Binary::Skip),
        _ if given.text => Some(Binary::Text),
        Some(BinaryFiles::WithoutMatch) => Some(Binary::Skip),
        Some(BinaryFiles::Text) => Some(Binary::Text),
        Some(BinaryFiles::Binary) => Some(Binary::Report),
        None => None,
    }
}

fn reading(flags: &Flags, persona: Persona) -> Result<Reading> {
    let (given, default) = (&flags.reading, Reading::default());
    let encoding = |name: &String| {
        encoding_named(name).with_context(|| {
            format!(
                "--encoding: '{name}' is unknown; names are those of the WHATWG Encoding Standard"
            )
        })
    };
    // Tests shrink the chunks to put matches on every edge.
    let test_size = variable("RKGREP_TEST_CHUNK_SIZE").filter(|_| cfg!(debug_assertions));
    let longest_line = if persona.is_grep { usize::MAX } else { default.max_line_size };
    Ok(Reading {
        detect: given.archives || !given.raw && !persona.is_grep,
        archives: given.archives,
        fails_closed: !given.raw,
        encoding: given.encoding.as_ref().map(encoding).transpose()?,
        max_line_size: given.max_line_size.unwrap_or(longest_line),
        chunk_size: test_size.and_then(|size| size.parse().ok()).unwrap_or(default.chunk_size),
        ..default
    })
}
