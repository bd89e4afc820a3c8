//! From the query, and the flags about style and files, to what a search is to do.

use super::arguments::Arguments;
use super::flags::{DeviceAction, DirectoryAction, Flags, When};
use super::persona::{Persona, variable};
use super::query::{Query, Report};
use crate::output::Channel;
use crate::platform;
use crate::search::{AtLeast, Config, Names};
use crate::sink::table::Table;
use crate::sink::{self, Colors, Format, Pseudonyms, Style};
use crate::source::{Devices, Directories, GlobRule, GlobUnit, Globs, WalkRules};
use crate::specification::{InputRules, Place, Specification};
use anyhow::{Context as _, Result};
use std::ffi::OsStr;

pub fn config(
    query: &Query,
    arguments: &Arguments,
    persona: Persona,
    specification: &Specification,
    input: InputRules,
) -> Result<Config> {
    let (flags, given) = (&arguments.flags, &arguments.flags.style);
    let (report, quiet, is_json) = match query.report {
        Report::Streams(report) => (sink::Report::Streams(report), false, false),
        Report::Needles { report, is_quiet, .. } => {
            (sink::Report::Needles(report), is_quiet, report.is_json)
        }
        Report::Json { is_quiet, .. } => (sink::Report::Records, is_quiet, true),
        Report::Table { .. } => (sink::Report::Table, false, false),
        _ => (sink::Report::Records, false, false),
    };
    let default_label = if is_json { "<stdin>" } else { "(standard input)" };
    let style = style(query, flags, persona)?;
    let is_aside = query.report.passes_all();
    let table = query.table.as_ref().map(|table| {
        Table::new(table.columns.clone(), table.dialect, is_aside, &specification.text)
            .context("--table")
    });
    Ok(Config {
        table: table.transpose()?,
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
        input,
        at_least: query.selection.at_least.unwrap_or(AtLeast::ONE),
        stdin_label: given
            .label
            .as_deref()
            .unwrap_or(default_label.as_ref())
            .as_encoded_bytes()
            .to_vec(),
        max_count: query.selection.max_count,
        context: query.selection.context,
        header: flags.report.header,
        cites: query.report.naming().is_some_and(|naming| naming.cites),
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
    if flags.style.with_filename {
        Names::Always
    } else if flags.style.no_filename || makes_file {
        Names::Never
    } else if query.inputs.len() > 1 {
        Names::Always
    } else {
        Names::InTrees
    }
}

fn style(query: &Query, flags: &Flags, persona: Persona) -> Result<Style> {
    let Flags { style, context, .. } = flags;
    let format = match query.report {
        Report::Records if query.destination.has(Channel::Mates) => Format::Mates,
        Report::Records
        | Report::Table { .. }
        | Report::Streams(_)
        | Report::Needles { .. }
        | Report::Set(_) => Format::Records,
        Report::Matches { around: None, .. } if query.place.is_sequence() => Format::Bed,
        Report::Matches { around, .. } => Format::Matches { around: around.unwrap_or(0) },
        Report::Which { .. } => Format::Which,
        Report::Json { .. } => Format::Json,
        Report::Redact { mask, .. } => Format::Redact(mask.to_vec()),
        Report::Replace => Format::Replace,
    };
    let has_groups = query.selection.context.is_some() && !context.no_group_separator;
    let separator = context.group_separator.as_deref().map_or(&b"--"[..], OsStr::as_encoded_bytes);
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
            && platform::stdout_shows_colors()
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
    let directory_rules = files
        .exclude_dir
        .iter()
        .map(|glob| GlobRule::Exclude(without_slash(glob.as_encoded_bytes())));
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
            Flag::Include => rules.push(GlobRule::Include(value.as_encoded_bytes().to_vec())),
            Flag::Exclude => rules.push(GlobRule::Exclude(value.as_encoded_bytes().to_vec())),
            Flag::ExcludeFrom => {
                let text = platform::open(platform::named_input(value.as_ref()))
                    .and_then(read_whole)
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

fn read_whole(mut file: std::fs::File) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::io::Read::read_to_end(&mut file, &mut bytes).map(|_| bytes)
}
