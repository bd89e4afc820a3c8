//! From flags to what the library is to do.

use super::arguments::Arguments;
use super::flags::{BinaryFiles, DeviceAction, DirectoryAction, EngineName, Flags, When};
use super::persona::{self, Persona, variable};
use crate::pattern::expression::Syntax;
use crate::pattern::{Boundary, Engine, Options};
use crate::record::sequence::{Reads, Searched};
use crate::record::{self, table::Columns};
use crate::search::{Binary, Config, Context, Names};
use crate::sink::{Colors, Format, NeedleReport, Report, Style};
use crate::source::{Devices, Directories, GlobRule, GlobUnit, Globs, Reading, WalkRules};
use crate::text::LineEnds;
use crate::workers::Workers;
use anyhow::{Context as _, Result, bail};
use encoding_rs::Encoding;
use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::os::unix::ffi::OsStrExt;

pub fn syntax(flags: &Flags, persona: Persona) -> Syntax {
    match &flags.matching {
        given if given.fixed_strings => Syntax::Literal,
        given if given.basic_regexp => Syntax::Basic,
        given if given.extended_regexp => Syntax::Extended,
        given if given.perl_regexp => Syntax::Perl,
        _ => persona.default_syntax,
    }
}

/// The options of the matcher, but for NUL as a line end, which depends on the needles too.
pub fn options(flags: &Flags, persona: Persona, config: &Config) -> Result<Options> {
    let Flags { matching, running, .. } = flags;
    let boundary = match matching.field {
        Some(_) => Boundary::Line,
        None if matching.line_regexp => Boundary::Line,
        None if matching.token => Boundary::Token,
        None if matching.word_regexp => Boundary::Word,
        None => Boundary::None,
    };
    Ok(Options {
        ignore_case: matching.ignore_case,
        unicode: persona.is_unicode(),
        whole_characters: persona.is_grep,
        boundary,
        line_ends: config.line_ends,
        engine: if running.engine == Some(EngineName::Rolling) {
            Engine::Rolling
        } else {
            Engine::Auto
        },
        seed: running.seed,
        cpu: persona::cpu()?,
        workers: Workers::new(running.threads.unwrap_or(0).into()),
        sizes: Default::default(),
    })
}

pub fn delimiter(flags: &Flags) -> Result<Option<Vec<u8>>> {
    let Some(given) = &flags.matching.delimiter else { return Ok(None) };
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

pub fn config(arguments: &Arguments, persona: Persona, operands: usize) -> Result<Config> {
    let flags = &arguments.flags;
    let (report, style, given) = (&flags.report, &flags.style, &flags.context);
    let (before, after) =
        (given.before_context.or(given.context), given.after_context.or(given.context));
    let context = before
        .or(after)
        .map(|_| Context { before: before.unwrap_or(0), after: after.unwrap_or(0) });
    // A name before each record would spoil the file that is being made.
    let makes_file = passes_text_on(flags)
        || flags.sequences.sequences && self::report(flags) == Report::Records && !report.which
        || flags.sequences.paired;
    let hides_names = style.no_filename || makes_file && !style.with_filename;
    let default_label = if report.json { "<stdin>" } else { "(standard input)" };
    let reading = reading(flags, persona)?;
    Ok(Config {
        report: self::report(flags),
        quiet: report.quiet,
        style: self::style(flags, persona, context.is_some()),
        names: match () {
            _ if hides_names => Names::Never,
            _ if style.with_filename || operands > 1 => Names::Always,
            _ => Names::InTrees,
        },
        format: record_format(flags)?,
        line_ends: LineEnds {
            bytes: [if flags.reading.null_data { 0 } else { b'\n' }; 2],
            lenient: reading.detect,
        },
        at_least: 1,
        stdin_label: style.label.as_deref().unwrap_or(default_label.as_ref()).as_bytes().to_vec(),
        max_count: flags.matching.max_count.and_then(|count| count.try_into().ok()),
        context,
        binary: binary(flags),
        binary_in_trees: binary_in_trees(flags),
        header: report.header,
        counts_candidates: flags.running.stats,
        reading,
        walk: walk(arguments, persona)?,
    })
}

fn record_format(flags: &Flags) -> Result<record::Format> {
    let (matching, has_header) = (&flags.matching, flags.report.header);
    Ok(match &matching.field {
        field if flags.sequences.sequences => record::Format::Sequences(Reads {
            searched: if field.is_some() { Searched::Id } else { Searched::Bases },
            is_paired: flags.sequences.paired,
        }),
        Some(names) => {
            let mut columns = Columns::parse(names.as_bytes()).context("--field")?;
            (columns.delimiter, columns.has_header) = (delimiter(flags)?, has_header);
            record::Format::Table(columns)
        }
        None if has_header => record::Format::LinesBelowHeader,
        None => record::Format::Lines,
    })
}

fn report(flags: &Flags) -> Report {
    match &flags.report {
        given if given.tally => Report::Needles(NeedleReport::Tally),
        given if given.found => Report::Needles(NeedleReport::Found),
        given if given.missing => Report::Needles(NeedleReport::Missing),
        given if given.quiet && !given.json => Report::Status,
        given if given.files_with_matches => Report::FilesWithMatch,
        given if given.files_without_match => Report::FilesWithoutMatch,
        given if given.count => Report::Count,
        _ => Report::Records,
    }
}

fn style(flags: &Flags, persona: Persona, has_context: bool) -> Style {
    let Flags { report, style, context, matching, .. } = flags;
    let format = match &report.redact {
        Some(mask) => Format::Redact(mask.as_bytes().to_vec()),
        None if report.replace => Format::Replace,
        None if flags.sequences.mate_output.is_some() => Format::Mates,
        None if report.json => Format::Json,
        None if report.which => Format::Which,
        None if report.only_matching
            && report.around.is_none()
            && flags.sequences.sequences
            && matching.field.is_none() =>
        {
            Format::Bed
        }
        None if report.only_matching || report.around.is_some() => {
            Format::Matches { around: report.around.unwrap_or(0) }
        }
        None => Format::Records,
    };
    let suits_terminal =
        || variable("TERM").is_some_and(|term| term != "dumb") && io::stdout().is_terminal();
    let is_colored = match style.color {
        Some(when) => {
            when == When::Always
                || when == When::Auto
                    && (persona.is_grep || variable("NO_COLOR").is_none())
                    && suits_terminal()
        }
        None => !persona.is_grep && variable("NO_COLOR").is_none() && suits_terminal(),
    };
    let colors = || {
        // GREP_COLOR is the older variable, for matches alone.
        let old = variable("GREP_COLOR")
            .filter(|code| code.bytes().all(|byte| byte.is_ascii_digit() || byte == b';'));
        let spec = old.map(|code| format!("mt={code}:")).unwrap_or_default()
            + &variable("GREP_COLORS").unwrap_or_default();
        Colors::parse(&spec, matching.invert_match)
    };
    let separator = context.group_separator.as_deref().map_or(&b"--"[..], OsStr::as_bytes);
    Style {
        format,
        unicode: persona.is_unicode(),
        overlapping: report.overlapping,
        invert: matching.invert_match,
        line_numbers: style.line_number,
        byte_offsets: style.byte_offset,
        initial_tab: style.initial_tab,
        nul_after_name: style.null,
        group_separator: (has_context && !context.no_group_separator && !report.json)
            .then(|| separator.to_vec()),
        colors: if is_colored { colors() } else { Colors::default() },
    }
}

fn binary(flags: &Flags) -> Binary {
    let reading = &flags.reading;
    match reading.binary_files {
        _ if reading.null_data || passes_text_on(flags) || flags.sequences.sequences => {
            Binary::Text
        }
        _ if reading.skip_binary => Binary::Skip,
        Some(BinaryFiles::WithoutMatch) => Binary::Skip,
        Some(BinaryFiles::Text) => Binary::Text,
        _ if reading.text || flags.report.json => Binary::Text,
        _ => Binary::Report,
    }
}

/// In a tree, JSON leaves binary files out as ripgrep does.
fn binary_in_trees(flags: &Flags) -> Binary {
    let reading = &flags.reading;
    let is_text = reading.text
        || reading.null_data
        || matches!(reading.binary_files, Some(BinaryFiles::Text));
    if flags.report.json && !is_text && flags.needles.feed.is_empty() {
        Binary::Skip
    } else {
        binary(flags)
    }
}

fn passes_text_on(flags: &Flags) -> bool {
    flags.report.redact.is_some() || flags.report.replace
}

fn reading(flags: &Flags, persona: Persona) -> Result<Reading> {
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
        fails_closed: passes_text_on(flags) && !given.raw,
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
