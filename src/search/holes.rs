//! Whether a record that runs into a hole of a sparse file gives the same results with the hole shortened.

use super::Binary;
use super::run::Run;
use crate::pattern::{Scan, Scratch, Want};
use crate::sink::{Format, Report};
use crate::source::MayShorten;
use crate::text::LineEnds;

pub fn may_shorten<'a>(run: &'a Run, binary: Binary, line_ends: LineEnds) -> MayShorten<'a> {
    let (config, pattern) = (run.search.config, &run.search.compiled.pattern);
    let prints_text = config.prints_records() && binary == Binary::Text;
    let shows_any_record = config.unmatched.is_some()
        || config.input.is_rewritten
        || prints_text && config.context.is_some()
        || run.search.reload.is_some();
    let mut scratch = Scratch::default();
    // An error counts as a match at the start: the full search reports it.
    let mut first_match = move |text: &[u8], want| {
        let mut first = None;
        let outcome = pattern.scan(Scan::of(text, want), &mut scratch, &mut |found| {
            first = first.or(Some(found.start()));
            usize::MAX
        });
        outcome.map_or(Some(0), |()| first)
    };
    Box::new(move |record, zeros| {
        if shows_any_record {
            return false;
        }
        let has_match = first_match(record, Want::Lines).is_some();
        match config.report {
            _ if !has_match && !config.style.invert => true,
            // The hole is a row of empty lines, and each counts.
            _ if line_ends.is_end(0) => has_match && config.style.invert,
            Report::Table => false,
            _ if config.table.is_some() => false,
            Report::Streams(_) => true,
            Report::Needles(report) => {
                !report.is_json && first_match(&record[zeros], Want::Lines).is_none()
            }
            Report::Records if !prints_text => true,
            // Only behind the last hole are the offsets right.
            Report::Records => {
                config.style.format == Format::Matches { around: 0 }
                    && first_match(record, Want::Leftmost).is_none_or(|start| start >= zeros.end)
            }
        }
    })
}
