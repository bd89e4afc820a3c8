//! What the threads that search one stream share.

use super::carry::Carry;
use super::handoff::Handoff;
use super::likely_miss::EncodingCheck;
use super::run::Run;
use super::select::Rule;
use super::{Binary, Compiled, Config};
use crate::pattern::{Pattern, Scratch};
use crate::platform::Identity;
use crate::record::columns::last_header;
use crate::record::{Framing, Parsed, Records};
use crate::sink::{Origin, json};
use crate::source::Source;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Mutex;

pub struct StreamSearch<'a> {
    pub run: &'a Run<'a>,
    pub source: &'a Source,
    /// That of the source, unless the stream is only a member of it.
    pub file: Option<Identity>,
    pub framing: &'a Framing,
    pub binary: Binary,
    pub origin: Origin<'a>,
    /// The name in a table, where a redaction hides any match in it.
    pub shown_name: Cow<'a, [u8]>,
    pub carry: Handoff<Carry<'a>>,
    /// The last line so far that named the columns anew.
    pub later_header: Handoff<Vec<u8>>,
    pub encoding: EncodingCheck,
    pub totals: Mutex<Totals>,
}

/// What one chunk, or a stream's chunks together, came to.
#[derive(Default)]
pub struct Totals {
    pub selected: u64,
    pub binary_matches: bool,
    pub first_nul: Option<u64>,
    pub json: json::Stats,
    pub is_last: bool,
}

impl StreamSearch<'_> {
    pub fn config(&self) -> &Config {
        self.run.search.config
    }

    /// Tells `parsed` what the chunks before `text`, which is at `offset`, have called the columns.
    pub fn follow_headers(&self, text: &[u8], offset: u64, parsed: &mut Parsed) {
        if self.framing.has_later_headers {
            let last = last_header(text, self.framing.line_ends);
            self.later_header.pass(offset..offset + text.len() as u64, |header| {
                parsed.later_header.clone_from(header);
                last.into_iter().for_each(|line| *header = line.to_vec());
            });
        }
    }

    /// The records of `text`, which leave out a broken one and all that follows it. If only those
    /// matter that hold some `literals`, others may be run together.
    pub fn records<'t>(
        &'t self,
        text: &'t [u8],
        literals: Option<(&Pattern, &mut Scratch)>,
        parsed: &'t mut Parsed,
    ) -> Records<'t> {
        let lines = self.lines(text);
        let Some(parser) = &self.framing.parser else { return lines };
        parsed.reset(self.run.search.options().line_ends.bytes[0]);
        parsed.parts.are_rewritten = self.config().input.is_rewritten;
        match literals {
            Some((literals, scratch)) => parser.parse_matching(text, literals, scratch, parsed),
            None => parser.parse(text, parsed),
        }
        let text = &text[..parsed.end()];
        Records { text, parsed: Some(parsed), parser: Some(&**parser), ..lines }
    }

    pub fn lines<'t>(&self, text: &'t [u8]) -> Records<'t> {
        let cpu = self.run.search.options().cpu;
        Records { text, line_ends: self.framing.line_ends, parsed: None, parser: None, cpu }
    }

    pub fn rule<'t>(
        &self,
        compiled: &'t Compiled,
        records: Records<'t>,
        endless: &'t Range<usize>,
    ) -> Rule<'t> {
        let config = self.config();
        let enough = if config.stops_at_first() { 1 } else { config.max_count.unwrap_or(u64::MAX) };
        Rule {
            compiled,
            records,
            endless,
            own_document: self.file.and_then(|file| compiled.own_document(file)),
            invert: config.style.invert,
            at_least: self.run.at_least(compiled),
            enough,
        }
    }
}
