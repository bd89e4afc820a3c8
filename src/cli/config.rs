//! From the query, and the flags about style and reading, to what a search is to do.

use super::arguments::Arguments;
use super::flags::{BinaryFiles, DeviceAction, DirectoryAction, EngineName, Flags, When};
use super::persona::{self, Persona, variable};
use super::query::{Case, Place, Query, ReadPart, Report};
use crate::list::Giver;
use crate::output::Channel;
use crate::pattern::{Boundary, Engine, Options};
use crate::record::sequence::{Reads, Searched};
use crate::record::{self, columns::Columns};
use crate::search::{AtLeast, Binary, Config, Names};
use crate::sink::{self, Colors, Format, Pseudonyms, Style};
use crate::source::{Devices, Directories, GlobRule, GlobUnit, Globs, Reading, WalkRules};
use crate::text::LineEnds;
use crate::workers::Workers;
use anyhow::{Context as _, Result, bail};
use encoding_rs::Encoding;
use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::os::unix::ffi::OsStrExt;

/// The options of the matcher, but for NUL as a line end, which depends on the needles too.
pub fn options(query: &Query, flags: &Flags, persona: Persona, config: &Config) -> Result<Options> {
    let running = &flags.running;
    Ok(Options {
        ignore_case: query.nearness.case == Case::Ignored,
        unicode: persona.is_unicode(),
        whole_characters: persona.is_grep,
        boundary: if query.place.is_filled() { Boundary::Line } else { query.nearness.boundary },
        line_ends: config.line_ends,
        has_inner_lines: false,
        engine: match running.engine {
            Some(EngineName::Rolling) => Engine::Rolling,
            Some(EngineName::Auto) | None => Engine::Auto,
        },
        seed: running.seed,
        counts_candidates: running.stats,
        cpu: persona::cpu()?,
        workers: Workers::for_program(running.threads.unwrap_or(0).into()),
        sizes: Default::default(),
    })
}

pub fn delimiter(flags: &Flags) -> Result<Option<Vec<u8>>> {
    let Some(given) = &flags.place.delimiter else { return Ok(None) };
    match given.as_bytes() {
        br"\t" => Ok(Some(vec![b'\t'])),
        b"\"" | b"\n" => bail!("--delimiter cannot be a quote or a newline"),
        bytes
            if bytes.len() == 1 || given.to_str().is_some_and(|text| text.chars().count() == 1) =>
        {
            Ok(Some(bytes.to_vec()))
        }
        _ => bail!("--delimiter must be one character, not '{}'", given.display()),
    }
}

pub fn config(query: &Query, arguments: &Arguments, persona: Persona) -> Result<Config> {
    let (flags, given) = (&arguments.flags, &arguments.flags.style);
    let (report, quiet, is_json) = match query.report {
        Report::Streams(report) => (sink::Report::Streams(report), false, false),
        Report::Needles { report, is_quiet, .. } => {
            (sink::Report::Needles(report), is_quiet, report.is_json)
        }
        Report::Json { is_quiet, .. } => (sink::Report::Records, is_quiet, true),
        _ => (sink::Report::Records, false, false),
    };
    let default_label = if is_json { "<stdin>" } else { "(standard input)" };
    let (reading, style) = (reading(query, flags, persona)?, style(query, flags, persona)?);
    Ok(Config {
        report,
        quiet,
        unmatched: query.destination.has(Channel::Unmatched).then(|| Style {
            format: if query.destination.has(Channel::UnmatchedMates) {
                Format::Mates
            } else {
                Format::Records
            },
            colors: Colors::default(),
            ..style.clone()
        }),
        style,
        names: names(query, flags),
        format: record_format(query, flags)?,
        line_ends: LineEnds {
            bytes: [if flags.reading.null_data { 0 } else { b'\n' }; 2],
            lenient: reading.detect,
        },
        at_least: query.selection.at_least.unwrap_or(AtLeast::ONE),
        stdin_label: given.label.as_deref().unwrap_or(default_label.as_ref()).as_bytes().to_vec(),
        max_count: query.selection.max_count,
        context: query.selection.context,
        binary: binary(query, flags),
        binary_in_trees: binary_in_trees(query, flags),
        header: flags.report.header,
        sees_escapes: query.nearness.also_encoded,
        reading,
        walk: walk(arguments, persona)?,
    })
}

fn names(query: &Query, flags: &Flags) -> Names {
    let prints_reads = matches!(query.place, Place::Read { .. })
        && matches!(query.report, Report::Records | Report::Matches { .. } | Report::Json { .. });
    // A name before each record would spoil the file that is being made.
    let makes_file = query.report.passes_all()
        || prints_reads
        || query.place.is_paired()
        || query.destination.is_by_input();
    match () {
        _ if flags.style.with_filename => Names::Always,
        _ if flags.style.no_filename || makes_file => Names::Never,
        _ if query.inputs.len() > 1 => Names::Always,
        _ => Names::InTrees,
    }
}

fn record_format(query: &Query, flags: &Flags) -> Result<record::Format> {
    let (place, has_header) = (query.place, flags.report.header);
    Ok(match place {
        Place::Line if has_header => record::Format::LinesBelowHeader,
        Place::Line => record::Format::Lines,
        Place::Field(names) | Place::Within(names) => {
            let mut columns = Columns::parse(names).context(if place.is_filled() {
                "--field"
            } else {
                "--within"
            })?;
            (columns.delimiter, columns.has_header) = (delimiter(flags)?, has_header);
            columns.is_redacted = matches!(query.report, Report::Redact { .. });
            record::Format::Columns(columns)
        }
        Place::Read { part, is_paired } => {
            let searched = match part {
                ReadPart::Bases(_) => Searched::Bases,
                ReadPart::Id => Searched::Id,
                ReadPart::Header => Searched::Header,
                ReadPart::Letters => Searched::Letters,
            };
            record::Format::Sequences(Reads { searched, is_paired })
        }
    })
}

fn style(query: &Query, flags: &Flags, persona: Persona) -> Result<Style> {
    let Flags { style, context, .. } = flags;
    let format = match query.report {
        Report::Records if query.destination.has(Channel::Mates) => Format::Mates,
        Report::Records | Report::Streams(_) | Report::Needles { .. } | Report::Set(_) => {
            Format::Records
        }
        Report::Matches { around: None, .. } if query.place.is_sequence() => Format::Bed,
        Report::Matches { around, .. } => Format::Matches { around: around.unwrap_or(0) },
        Report::Which { .. } => Format::Which,
        Report::Json { .. } => Format::Json,
        Report::Redact { mask, .. } => Format::Redact(mask.to_vec()),
        Report::Replace => Format::Replace,
    };
    let has_groups = query.selection.context.is_some() && !context.no_group_separator;
    let separator = context.group_separator.as_deref().map_or(&b"--"[..], OsStr::as_bytes);
    let pseudonyms = match query.report {
        Report::Redact { key: Some(path), .. } => {
            let read = || anyhow::Ok(Pseudonyms::keyed_by(&std::fs::read(path)?)?);
            Some(read().with_context(|| path.display().to_string())?)
        }
        _ => None,
    };
    Ok(Style {
        pseudonyms,
        group_separator: (has_groups && format != Format::Json).then(|| separator.to_vec()),
        format,
        unicode: persona.is_unicode(),
        overlapping: query.report.is_overlapping(),
        invert: query.selection.invert,
        line_numbers: style.line_number,
        byte_offsets: style.byte_offset,
        initial_tab: style.initial_tab,
        nul_after_name: style.null,
        colors: colors(query, style.color, persona),
    })
}

fn colors(query: &Query, when: Option<When>, persona: Persona) -> Colors {
    let suits_terminal = || {
        (persona.is_grep || variable("NO_COLOR").is_none())
            && !query.destination.has(Channel::Results)
            && variable("TERM").is_some_and(|term| term != "dumb")
            && io::stdout().is_terminal()
    };
    let is_colored = match when {
        Some(When::Always) => true,
        Some(When::Never) => false,
        Some(When::Auto) => suits_terminal(),
        None => !persona.is_grep && suits_terminal(),
    };
    if !is_colored {
        return Colors::default();
    }
    // GREP_COLOR is the older variable, for matches alone.
    let old = variable("GREP_COLOR")
        .filter(|code| code.bytes().all(|byte| byte.is_ascii_digit() || byte == b';'));
    let spec = old.map(|code| format!("mt={code}:")).unwrap_or_default()
        + &variable("GREP_COLORS").unwrap_or_default();
    Colors::parse(&spec, query.selection.invert)
}

/// Whether the user has said that NUL is a byte like any other, or the end of a line.
pub fn is_all_text(flags: &Flags) -> bool {
    let reading = &flags.reading;
    reading.text || reading.null_data || matches!(reading.binary_files, Some(BinaryFiles::Text))
}

fn binary(query: &Query, flags: &Flags) -> Binary {
    let reading = &flags.reading;
    let skips =
        reading.skip_binary || matches!(reading.binary_files, Some(BinaryFiles::WithoutMatch));
    match () {
        _ if reading.null_data || query.report.passes_all() => Binary::Text,
        _ if matches!(query.place, Place::Read { .. }) => Binary::Text,
        _ if skips => Binary::Skip,
        _ if is_all_text(flags) || matches!(query.report, Report::Json { .. }) => Binary::Text,
        // A record that was held back would be in neither part.
        _ if query.destination.has(Channel::Unmatched) => Binary::Text,
        _ => Binary::Report,
    }
}

/// In a tree, JSON leaves binary files out as ripgrep does.
fn binary_in_trees(query: &Query, flags: &Flags) -> Binary {
    let has_feed = query.what.givers.iter().any(|(giver, _)| *giver == Giver::Feed);
    match query.report {
        Report::Json { .. } if !is_all_text(flags) && !has_feed => Binary::Skip,
        _ => binary(query, flags),
    }
}

fn reading(query: &Query, flags: &Flags, persona: Persona) -> Result<Reading> {
    let (given, default) = (&flags.reading, Reading::default());
    let encoding = |name: &String| {
        let spellings = [name.clone(), name.replace(['-', '_'], ""), name.replace('_', "-")];
        let known =
            spellings.iter().find_map(|name| Encoding::for_label_no_replacement(name.as_bytes()));
        known.with_context(|| {
            format!(
                "--encoding: '{name}' is unknown; names are those of the WHATWG Encoding Standard"
            )
        })
    };
    // Tests shrink the chunks to put matches on every edge.
    let test_size = variable("RKGREP_TEST_CHUNK_SIZE").filter(|_| cfg!(debug_assertions));
    Ok(Reading {
        detect: given.archives || !given.raw && !persona.is_grep,
        archives: given.archives,
        fails_closed: query.report.passes_all() && !given.raw,
        finds_utf16: query.nearness.also_encoded,
        encoding: given.encoding.as_ref().map(encoding).transpose()?,
        max_line_size: given.max_line_size.unwrap_or(if persona.is_grep {
            usize::MAX
        } else {
            default.max_line_size
        }),
        chunk_size: test_size.and_then(|size| size.parse().ok()).unwrap_or(default.chunk_size),
    })
}

fn walk(arguments: &Arguments, persona: Persona) -> Result<WalkRules> {
    let files = &arguments.flags.files;
    let recursive_at =
        arguments.last_place("recursive").max(arguments.last_place("dereference_recursive"));
    let directories = match files.directories {
        _ if recursive_at > arguments.last_place("directories") => Directories::Recurse,
        Some(DirectoryAction::Recurse) => Directories::Recurse,
        Some(DirectoryAction::Skip) => Directories::Skip,
        Some(DirectoryAction::Read) | None => Directories::Read,
    };
    let devices = match files.devices {
        Some(DeviceAction::Skip) => Devices::Skip,
        None if !files.dereference_recursive => Devices::ReadOperands,
        Some(DeviceAction::Read) | None => Devices::Read,
    };
    let without_slash = |glob: &[u8]| {
        glob[..glob.len() - glob.iter().rev().take_while(|&&byte| byte == b'/').count()].to_vec()
    };
    let directory_rules =
        files.exclude_dir.iter().map(|glob| GlobRule::Exclude(without_slash(glob.as_bytes())));
    let unit = if persona.is_unicode() { GlobUnit::Character } else { GlobUnit::Byte };
    Ok(WalkRules {
        directories,
        devices,
        follow_links: files.dereference_recursive,
        gitignore: files.gitignore,
        file_globs: Globs::new(file_rules(arguments)?, unit),
        directory_globs: Globs::new(directory_rules.collect(), unit),
        opens_archives: arguments.flags.reading.archives,
    })
}

fn file_rules(arguments: &Arguments) -> Result<Vec<GlobRule>> {
    #[derive(Clone, Copy)]
    enum Flag {
        Include,
        Exclude,
        ExcludeFrom,
    }
    let flags = [
        ("include", Flag::Include),
        ("exclude", Flag::Exclude),
        ("exclude_from", Flag::ExcludeFrom),
    ];
    let mut rules = Vec::new();
    for (flag, value) in arguments.in_order(&flags) {
        match flag {
            Flag::Include => rules.push(GlobRule::Include(value.as_bytes().to_vec())),
            Flag::Exclude => rules.push(GlobRule::Exclude(value.as_bytes().to_vec())),
            Flag::ExcludeFrom => {
                let text = std::fs::read(if value == "-" { "/dev/stdin".as_ref() } else { value })
                    .with_context(|| value.display().to_string())?;
                let lines = text
                    .strip_prefix(b"\xef\xbb\xbf")
                    .unwrap_or(&text)
                    .split(|&byte| byte == b'\n');
                let globs = lines.map(<[u8]>::trim_ascii_end).filter(|glob| !glob.is_empty());
                rules.extend(globs.map(|glob| GlobRule::Exclude(glob.to_vec())));
            }
        }
    }
    Ok(rules)
}
