//! The flags for a table of hits.

use super::meaning::{Meaning::Refused, Verdicts};
use super::{Destination, Report};
use crate::cli::flags::{Flags, When};
use crate::output::{Channel, Target};
use crate::sink::table::{Columns, Dialect};
use anyhow::{Context, Result, bail};

pub struct TableChoice {
    pub columns: Columns,
    pub dialect: Dialect,
}

pub fn columns(flags: &Flags) -> Result<Option<Columns>> {
    let parse = |names: &String| Columns::parse(names.split(',').map(str::trim)).context("--table");
    flags.report.table.as_ref().map(parse).transpose()
}

pub fn judge(
    columns: Columns,
    flags: &Flags,
    report: &Report,
    destination: &Destination,
    verdicts: &mut Verdicts,
) -> Result<TableChoice> {
    let merging = "--table with count or share";
    verdicts.judge_if(flags.what.reload && columns.merge(), "--reload", &merging, Refused)?;
    verdicts.judge_if(flags.destination.save_set.is_some(), "--table", &"--save-set", Refused)?;
    if report.passes_all() {
        if !destination.has(Channel::Results) {
            bail!("beside --redact or --replace, --table is printed, so the text needs --output");
        }
        return Ok(TableChoice { columns, dialect: Dialect::Tabs });
    }
    verdicts.judge_if(
        destination.is_by_input() && columns.merge(),
        "--output DIR/",
        &merging,
        Refused,
    )?;
    if flags.report.overlapping && !columns.are_of_matches() {
        bail!("--overlapping needs a column about matches: match, start, end or strand");
    }
    // The columns say all that these would, and they still serve the records that --unmatched gets.
    let style = &flags.style;
    let prefixes = [
        (style.line_number, "-n"),
        (style.byte_offset, "-b"),
        (style.with_filename, "-H"),
        (style.no_filename, "-h"),
        (style.initial_tab, "-T"),
        (style.null, "-Z"),
    ];
    for (is_given, flag) in prefixes {
        verdicts.judge_if(
            is_given && !destination.has(Channel::Unmatched),
            flag,
            report,
            Refused,
        )?;
    }
    verdicts.judge_if(style.color == Some(When::Always), "--color=always", report, Refused)?;
    let dialect = destination.0.iter().find_map(|target| match target {
        (Channel::Results, Target::File(path)) => Some(Dialect::named_by(path)),
        _ => None,
    });
    Ok(TableChoice { columns, dialect: dialect.unwrap_or(Dialect::Tabs) })
}
