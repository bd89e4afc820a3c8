//! Searching one chunk: what can be done alone, a turn with the state carried from earlier chunks,
//! and then the rest.

use super::carry::{Carry, ChunkFacts, Placement, Step};
use super::handoff::Handoff;
use super::likely_miss::{EncodingCheck, is_hole};
use super::run::{Run, ThreadState};
use super::select::{Rule, Selection};
use super::{Binary, Config};
use crate::arch::count_either;
use crate::output::{Batch, Flow, Mark, Out, Turn, about, lock};
use crate::pattern::ScanError;
use crate::pattern::Scratch;
use crate::record::{Framing, Parsed, Records};
use crate::sink::{self, Driver, Origin, Printer, Role, json};
use crate::source::{Chunk, Source};
use crate::workers::pieces;
use std::io;
use std::ops::Range;
use std::sync::Mutex;

/// What the threads that search one stream share.
pub struct StreamSearch<'a> {
    pub run: &'a Run<'a>,
    pub source: &'a Source,
    pub framing: &'a Framing,
    pub binary: Binary,
    pub origin: Origin<'a>,
    pub carry: Handoff<Carry<'a>>,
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
    is_last: bool,
}

impl StreamSearch<'_> {
    pub fn search_chunk(
        &self,
        chunk: io::Result<Chunk>,
        buffer: &[u8],
        state: &mut ThreadState,
        batch: &mut Batch,
        turn: &Turn,
    ) -> Flow {
        let (search, name) = (self.run.search, self.origin.name);
        let chunk = match chunk {
            Ok(chunk) => chunk,
            Err(error) => {
                batch.mark(Mark::FileError(about(name, &error)));
                return Flow::Break(());
            }
        };
        chunk.fault_in();
        // A file that has shrunk reads as zeros, so output is checked before it may leave.
        let mut trusted = (batch.bytes.len(), batch.marks.len());
        let mut vet = |batch: &mut Batch| {
            let is_intact = self.source.is_intact();
            if !is_intact {
                batch.bytes.truncate(trusted.0);
                batch.marks.truncate(trusted.1);
            }
            trusted = (0, 0);
            is_intact
        };
        let mut drain = |batch: &mut Batch| {
            vet(batch);
            turn.write(batch);
        };
        let mut out = Out { batch, drain: &mut drain };
        let result = self.search_text(chunk.text(buffer), &chunk, state, &mut out);
        search.progress.advance(chunk.source_bytes);
        if search.config.counts_candidates {
            search.pattern.report(&mut state.scratch);
        }
        let cause = match (vet(batch), result) {
            (true, Ok(part)) => return self.add(part),
            (true, Err(error)) => format!("{}: {error}", (search.place_of)(error.needle)),
            (false, _) => "the file changed while it was searched".into(),
        };
        batch.mark(Mark::Error(about(name, &cause)));
        Flow::Break(())
    }

    fn config(&self) -> &Config {
        self.run.search.config
    }

    fn add(&self, part: Totals) -> Flow {
        let mut totals = lock(&self.totals);
        totals.selected += part.selected;
        totals.binary_matches |= part.binary_matches;
        totals.first_nul = totals.first_nul.into_iter().chain(part.first_nul).min();
        totals.json += part.json;
        let settles = part.binary_matches || part.selected > 0 && self.config().stops_at_first();
        if part.is_last || settles { Flow::Break(()) } else { Flow::Continue(()) }
    }

    /// The records of `text`, which leave out a broken one and all that follows it.
    fn records<'t>(&'t self, text: &'t [u8], parsed: &'t mut Parsed) -> Records<'t> {
        let lines = self.lines(text);
        let Some(parser) = &self.framing.parser else { return lines };
        parsed.reset(self.run.search.pattern.options().line_ends.bytes[0]);
        parser.parse(text, parsed);
        let text = &text[..parsed.ends.last().map_or(0, |&end| end)];
        Records { text, parsed: Some(parsed), parser: Some(&**parser), ..lines }
    }

    fn lines<'t>(&self, text: &'t [u8]) -> Records<'t> {
        let cpu = self.run.search.pattern.options().cpu;
        Records { text, line_ends: self.framing.line_ends, parsed: None, parser: None, cpu }
    }

    fn search_text(
        &self,
        text: &[u8],
        chunk: &Chunk,
        ThreadState { scratch, selection, tally, parsed }: &mut ThreadState,
        out: &mut Out,
    ) -> Result<Totals, ScanError> {
        let (config, pattern) = (self.config(), self.run.search.pattern);
        let is_header = chunk.offset == 0 && self.framing.header_len > 0;
        let records = if is_header { self.lines(text) } else { self.records(text, parsed) };
        pattern.observe(records.parsed.map_or(text, |parsed| &parsed.parts.bytes));
        self.encoding.look_at(text);
        let rule = self.rule(records, &chunk.endless);
        // Most files of a tree have no match, and then their lines need not be counted.
        let may_skip = chunk.is_whole && config.is_silent_without_match();
        if may_skip && matches!(Rule { enough: 1, ..rule }.count(0..text.len(), scratch), Ok(0)) {
            return Ok(Totals::default());
        }
        let facts = self.facts(records, chunk, is_header);
        let searched = match facts.binary_from {
            _ if is_header => 0..0,
            Some(end) if self.binary == Binary::Skip => 0..end,
            _ => 0..records.text.len(),
        };
        let mut selection = config.selects_first().then_some(selection);
        let outcome = selection.as_mut().map(|to| rule.select(searched.clone(), scratch, to));
        let placement = match config.anything_carries_over() {
            false => Some(Placement { text_end: text.len(), ..Placement::default() }),
            true => self.carry.pass(chunk.offset..chunk.offset + text.len() as u64, |carry| {
                if matches!(outcome, Some(Err(_))) {
                    carry.end();
                }
                carry.place(&facts, selection.as_deref_mut())
            }),
        };
        outcome.transpose()?;
        let Some(mut placement) = placement else {
            return Ok(Totals { is_last: true, ..Totals::default() });
        };
        let (note, error) = (placement.note.take(), placement.error.take());
        let mut totals = Totals { is_last: placement.is_last, ..Totals::default() };
        if let Some(counts) = &self.run.tally {
            let all = [searched];
            for run in selection.map_or(&all[..], |selection| &selection.runs) {
                rule.scanner(run.clone(), scratch).drive(counts.sink(tally))?;
            }
        } else if !config.prints_records() {
            totals.selected = match selection {
                Some(selection) => selection.count,
                None => rule.count(searched, scratch)?,
            };
        } else {
            let origin =
                Origin { offset: chunk.offset, line_number: placement.line_number, ..self.origin };
            let mut printer =
                Printer::new(&config.style, self.run.search.labels, records, origin, out);
            let text_end = placement.text_end;
            if is_header {
                if config.prints_header() && text_end == text.len() {
                    printer.print_header();
                }
            } else if let Some(selection) = selection {
                self.print_steps(placement.steps, rule, &mut printer, scratch)?;
                totals.selected = selection.count;
                totals.binary_matches = selection.runs.last().is_some_and(|run| run.end > text_end);
            } else {
                let binary = text_end.min(searched.end)..searched.end;
                totals.selected = print_selected(rule, 0..binary.start, &mut printer, scratch)?;
                totals.binary_matches =
                    !binary.is_empty() && Rule { enough: 1, ..rule }.count(binary, scratch)? > 0;
                totals.selected += u64::from(totals.binary_matches);
            }
            (totals.json, totals.first_nul) = printer.finish();
        }
        note.into_iter()
            .for_each(|note| out.batch.mark(Mark::Note(about(self.origin.name, &note))));
        if let Some(error) = error {
            out.batch.mark(Mark::Error(about(self.origin.name, &error)));
        }
        Ok(totals)
    }

    fn rule<'t>(&'t self, records: Records<'t>, endless: &'t Range<usize>) -> Rule<'t> {
        let (config, pattern) = (self.config(), self.run.search.pattern);
        let enough = if config.stops_at_first() { 1 } else { config.max_count.unwrap_or(u64::MAX) };
        let (invert, at_least) = (config.style.invert, config.at_least);
        Rule { pattern, records, endless, invert, at_least, enough }
    }

    fn facts<'t>(&self, records: Records<'t>, chunk: &Chunk, is_header: bool) -> ChunkFacts<'t> {
        let (config, Records { text, line_ends, cpu, parsed, .. }) = (self.config(), records);
        let minds_nul = config.minds_nul(self.binary);
        let counts_lines = parsed.is_none() && (config.numbers_lines() || is_header);
        let (mut lines, mut first_nul) = (usize::from(line_ends.is_unfinished(text)), None);
        let skipped = if line_ends.is_end(0) || !minds_nul { chunk.endless.clone() } else { 0..0 };
        // Both passes go over a block while it is in the first-level cache.
        let blocks = [0..skipped.start, skipped.end..text.len()]
            .into_iter()
            .flat_map(|part| pieces(part, 16 << 10));
        for block in blocks.take_while(|_| counts_lines || minds_nul) {
            if counts_lines {
                lines += count_either(cpu, text, block.clone(), line_ends.bytes);
            }
            if minds_nul && first_nul.is_none() {
                first_nul = memchr::memchr(0, &text[block.clone()]).map(|at| block.start + at);
            }
        }
        ChunkFacts {
            records,
            offset: chunk.offset,
            is_header,
            is_hole: first_nul.is_some_and(|at| is_hole(text, at)),
            binary_from: first_nul.map(|at| records.start_of(at)),
            lines: parsed.map_or(lines as u64, |parsed| parsed.lines),
        }
    }

    fn print_steps(
        &self,
        steps: Vec<Step>,
        rule: Rule,
        printer: &mut Printer,
        scratch: &mut Scratch,
    ) -> Result<(), ScanError> {
        for step in steps {
            match step {
                Step::Group { is_first } => printer.begin_group(is_first),
                Step::Records(range, role) => print(rule, range, role, printer, scratch)?,
                Step::Earlier(text) => {
                    let mut parsed = Parsed::default();
                    let records = self.records(&text, &mut parsed);
                    let rule = self.rule(records, &(0..0));
                    printer.with_earlier(records, |earlier| {
                        print(rule, 0..text.len(), Role::Context, earlier, scratch)
                    })?;
                }
            }
        }
        Ok(())
    }
}

/// Prints all records of `range`.
fn print(
    rule: Rule,
    range: Range<usize>,
    role: Role,
    printer: &mut Printer,
    scratch: &mut Scratch,
) -> Result<(), ScanError> {
    if sink::wants_matches(printer, role) {
        sink::drive(printer, role, rule.scanner(range, scratch))?;
    } else {
        printer.print_unmatched(range, role);
    }
    Ok(())
}

/// Prints the selected records of `range`, with one search of it, and returns their number.
fn print_selected(
    rule: Rule,
    range: Range<usize>,
    printer: &mut Printer,
    scratch: &mut Scratch,
) -> Result<u64, ScanError> {
    if sink::wants_matches(printer, Role::Selected) {
        return sink::drive(printer, Role::Selected, rule.scanner(range, scratch));
    }
    let mut selection = Selection::default();
    rule.select(range, scratch, &mut selection)?;
    selection.runs.into_iter().for_each(|run| printer.print_unmatched(run, Role::Selected));
    Ok(selection.count)
}
