//! Combinations of flags that have no meaning.

use super::flags::Flags;
use crate::pattern::expression::Syntax;
use anyhow::{Result, bail};

/// A flag's name, and whether it was given.
type Given = (&'static str, bool);

fn forbid(ones: &[Given], others: &[Given]) -> Result<()> {
    for (one, _) in ones.iter().filter(|flag| flag.1) {
        if let Some((other, _)) = others.iter().find(|other| other.1 && other.0 != *one) {
            bail!("{one} cannot be combined with {other}");
        }
    }
    Ok(())
}

pub fn check(flags: &Flags, syntax: Syntax) -> Result<()> {
    let Flags { matching, report, context, .. } = flags;
    let syntaxes = [
        matching.fixed_strings,
        matching.basic_regexp,
        matching.extended_regexp,
        matching.perl_regexp,
    ];
    if syntaxes.iter().filter(|&&given| given).count() > 1 {
        bail!("conflicting matchers specified");
    }
    let (which, json) = (("--which", report.which), ("--json", report.json));
    let (redact, around) =
        (("--redact", report.redact.is_some()), ("--around", report.around.is_some()));
    let (tally, found, missing) =
        (("--tally", report.tally), ("--found", report.found), ("--missing", report.missing));
    let (invert, overlapping) =
        (("-v", matching.invert_match), ("--overlapping", report.overlapping));
    let has_context =
        context.context.or(context.before_context).or(context.after_context).is_some();

    let replace = ("--replace", report.replace);
    let outputs = [which, json, redact, replace, around, tally, found, missing];
    forbid(&outputs, &outputs)?;
    forbid(
        &outputs,
        &[
            ("-c", report.count),
            ("-l", report.files_with_matches),
            ("-L", report.files_without_match),
        ],
    )?;
    forbid(
        &[which, redact, replace, tally, found, missing],
        &[invert, ("-o", report.only_matching), overlapping],
    )?;
    forbid(
        &[redact, replace, tally, found, missing],
        &[("-m", matching.max_count.is_some()), ("context", has_context)],
    )?;
    forbid(&[around, overlapping], &[invert])?;
    forbid(
        &[redact, replace],
        &[("-q", report.quiet), ("--at-least", matching.at_least.is_some())],
    )?;
    forbid(&[redact], &[("--header", report.header)])?;
    forbid(
        &[overlapping],
        &[("regular expressions", syntax != Syntax::Literal), ("-c", report.count)],
    )?;
    if report.overlapping && !(report.only_matching || report.json || report.around.is_some()) {
        bail!("--overlapping needs -o, --around or --json");
    }
    if report.cite && ![which, json, tally, found, missing].iter().any(|report| report.1) {
        bail!("--cite needs --which, --tally, --found, --missing or --json");
    }
    forbid(
        &[("--mate-output", flags.sequences.mate_output.is_some())],
        &[
            &outputs[..],
            &[
                ("-c", report.count),
                ("-l", report.files_with_matches),
                ("-L", report.files_without_match),
                ("-o", report.only_matching),
                ("-q", report.quiet),
                ("-n", flags.style.line_number),
                ("-b", flags.style.byte_offset),
                ("-H", flags.style.with_filename),
                ("context", has_context),
            ],
        ]
        .concat(),
    )?;
    check_needles(flags, syntax)
}

fn boundaries(flags: &Flags) -> [Given; 3] {
    let matching = &flags.matching;
    [("-w", matching.word_regexp), ("--token", matching.token), ("-x", matching.line_regexp)]
}

/// The options that change what a needle means.
fn check_needles(flags: &Flags, syntax: Syntax) -> Result<()> {
    let Flags { needles, matching, report, .. } = flags;
    if needles.key.is_some()
        && needles.file.is_empty()
        && needles.feed.is_empty()
        && needles.without.is_empty()
    {
        bail!("--key needs a list, from -f or --feed");
    }
    if matching.delimiter.is_some() && matching.field.is_none() && needles.key.is_none() {
        bail!("--delimiter needs --field or --key");
    }
    if !needles.feed.is_empty() {
        check_feed(flags)?;
    }
    let (ngram, encoded) =
        (("--ngram", matching.ngram.is_some()), ("--also-encoded", needles.also_encoded));
    let (expressions, sequences) =
        (("regular expressions", syntax != Syntax::Literal), flags.sequences.sequences);
    let bases = ("--sequences", sequences && matching.field.is_none());
    forbid(&[ngram, encoded, bases], &[expressions, encoded])?;
    forbid(&[ngram, bases], &boundaries(flags))?;
    forbid(&[ngram], &[("--replace", report.replace), ("--field id", sequences && !bases.1)])?;
    // The qualities would no longer fit the bases.
    forbid(&[bases], &[("--redact", report.redact.is_some()), ("--replace", report.replace)])?;
    forbid(
        &[("--sequences", sequences)],
        &[
            ("--delimiter", matching.delimiter.is_some() && needles.key.is_none()),
            ("--header", report.header),
            ("-z", flags.reading.null_data),
        ],
    )?;
    if sequences && matching.field.as_ref().is_some_and(|field| field != "id") {
        bail!("with --sequences, the only field is id");
    }
    Ok(())
}

/// For needles from a feed, or from a set that was saved from one. An indicator's kind settles where
/// it starts and ends.
pub fn check_feed(flags: &Flags) -> Result<()> {
    let Flags { needles, matching, .. } = flags;
    let others = [
        (
            "regular expressions",
            matching.basic_regexp || matching.extended_regexp || matching.perl_regexp,
        ),
        ("--also-encoded", needles.also_encoded),
        ("--value", needles.value.is_some()),
        ("--replace", flags.report.replace),
        ("--ngram", matching.ngram.is_some()),
        ("--sequences", flags.sequences.sequences),
    ];
    forbid(&[("--feed", true)], &[&boundaries(flags)[..], &others].concat())
}

/// `count` is the number of files that were named.
pub fn check_operands(flags: &Flags, count: usize) -> Result<()> {
    if flags.needles.save_set.is_some() && count > 0 {
        bail!("--save-set searches nothing, so it takes no file; a list is given with -f");
    }
    let is_recursive = flags.files.recursive || flags.files.dereference_recursive;
    if flags.sequences.paired && (count > 2 || is_recursive) {
        bail!("--paired takes two files, or one that is interleaved");
    }
    Ok(())
}
