//! Fitting the configuration and the needles to each other, once both are known.

use super::flags::Flags;
use super::needles::{self, Sources};
use crate::engine::Needles;
use crate::list::{List, has_padded};
use crate::output::{Console, Mark};
use crate::pattern::Options;
use crate::record::{self, table::Padding};
use crate::search::{Binary, Config};
use crate::sink::Format;
use crate::text::LineEnds;
use anyhow::{Result, bail};

/// Settles what ends a line of the input, and of the text that the pattern is shown.
pub fn settle_line_ends(options: Options, config: &mut Config, list: &List) -> Options {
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
pub fn prepare(
    flags: &Flags,
    list: &mut List,
    config: &mut Config,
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
    if let record::Format::Table(columns) = &mut config.format
        && flags.matching.ngram.is_none()
        && has_padded(&list.needles)
    {
        columns.padding = Padding::AlsoSearched;
    }
    Ok(())
}
