//! Searching one chunk: a survey on its own, a turn with the file's sequence, then the rest.

use super::file::about;
use super::likely_miss::EncodingCheck;
use super::ordered::{Flow, Turn, lock};
use super::relay::Relay;
use super::select::Rule;
use super::sequence::{Orders, Sequence, Step, Survey};
use super::{Binary, Shared, Worker};
use crate::input::{Chunk, Source};
use crate::kernel::count_either;
use crate::matcher::{ExpressionError, Scratch};
use crate::output::{Batch, Mark, Origin, Out, Printer, Role, json};
use crate::workers::pieces;
use std::io;
use std::sync::Mutex;

/// What the threads that search one file share.
pub struct FileSearch<'a> {
    pub shared: &'a Shared<'a>,
    pub source: &'a Source,
    pub origin: Origin<'a>,
    pub sequence: Relay<Sequence<'a>>,
    pub encoding: EncodingCheck,
    pub totals: Mutex<Totals>,
}

/// What one chunk, or a file's chunks together, came to.
#[derive(Default)]
pub struct Totals {
    pub selected: u64,
    pub binary_matches: bool,
    pub first_nul: Option<u64>,
    pub json: json::Stats,
    is_last: bool,
}

impl FileSearch<'_> {
    pub fn search_chunk(
        &self,
        chunk: io::Result<Chunk>,
        buffer: &[u8],
        worker: &mut Worker,
        batch: &mut Batch,
        turn: &Turn,
    ) -> Flow {
        let (search, name) = (self.shared.search, self.origin.name);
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
        let mut vet = |batch: &mut Batch, pass_on: bool| {
            let is_intact = self.source.is_intact();
            if !is_intact {
                batch.bytes.truncate(trusted.0);
                batch.marks.truncate(trusted.1);
            } else if pass_on {
                turn.write(batch);
                trusted = (0, 0);
            }
            is_intact
        };
        let mut out = Out { batch, drain: &mut |batch| _ = vet(batch, true) };
        let result = self.search_text(chunk.text(buffer), &chunk, worker, &mut out);
        search.progress.advance(chunk.source_bytes);
        if search.config.counts_candidates {
            search.selector.report(&mut worker.scratch);
        }
        match (vet(batch, false), result) {
            (false, _) => {
                batch.mark(Mark::Error(about(name, &"the file changed while it was searched")))
            }
            (_, Err(error)) => batch.mark(Mark::Error(about(
                name,
                &format!("{}: {error}", (search.place_of)(error.needle)),
            ))),
            (_, Ok(part)) => return self.add(part),
        }
        Flow::Break(())
    }

    fn add(&self, part: Totals) -> Flow {
        let mut totals = lock(&self.totals);
        totals.selected += part.selected;
        totals.binary_matches |= part.binary_matches;
        totals.first_nul = totals.first_nul.into_iter().chain(part.first_nul).min();
        totals.json += part.json;
        let settles_file =
            part.binary_matches || part.selected > 0 && self.shared.search.config.stops_at_first();
        if part.is_last || settles_file { Flow::Break(()) } else { Flow::Continue(()) }
    }

    fn search_text(
        &self,
        text: &[u8],
        chunk: &Chunk,
        worker: &mut Worker,
        out: &mut Out,
    ) -> Result<Totals, ExpressionError> {
        let (config, selector) = (self.shared.search.config, self.shared.search.selector);
        selector.matcher().observe(text);
        self.encoding.look_at(text);
        let enough = if config.stops_at_first() { 1 } else { config.max_count.unwrap_or(u64::MAX) };
        let rule =
            Rule { selector, text, endless: &chunk.endless, invert: config.style.invert, enough };
        let Worker { scratch, selection, tally } = worker;
        // Most files of a tree have no match, and then their lines need not be counted.
        if chunk.is_whole
            && config.is_silent_without_match()
            && (Rule { enough: 1, ..rule })
                .count(0..text.len(), scratch)
                .is_ok_and(|count| count == 0)
        {
            return Ok(Totals::default());
        }
        let (offset, survey) = (chunk.offset, self.survey(text, chunk));
        let end =
            survey.binary_from.filter(|_| config.binary == Binary::Skip).unwrap_or(text.len());
        let searched = survey.start.min(end)..end;

        let is_selected = config.selection_carries_over();
        let outcome =
            if is_selected { rule.select(searched.clone(), scratch, selection) } else { Ok(()) };
        let orders = match config.anything_carries_over() {
            false => Some(Orders { text_end: text.len(), ..Orders::default() }),
            true => self.sequence.pass(offset..offset + text.len() as u64, |sequence| {
                if outcome.is_err() {
                    sequence.end();
                }
                sequence.settle(&survey, is_selected.then_some(&mut *selection))
            }),
        };
        outcome?;
        let Some(orders) = orders else { return Ok(Totals { is_last: true, ..Totals::default() }) };

        let mut totals = Totals { is_last: orders.is_last, ..Totals::default() };
        if let Some(shared_tally) = &self.shared.tally {
            shared_tally.add(selector, text, searched, scratch, tally)?;
            return Ok(totals);
        }
        if !config.prints_lines() {
            totals.selected =
                if is_selected { selection.count } else { rule.count(searched, scratch)? };
            return Ok(totals);
        }
        let origin = Origin { offset, line_number: orders.line_number, ..self.origin };
        let mut printer = Printer::new(&config.style, selector, text, origin, out);
        let text_end = orders.text_end;
        if survey.start > 0 && survey.start <= text_end && !config.prints_json() {
            printer.print_plain(0..survey.start, Role::Selected);
        }
        let (printable, binary) =
            (searched.start.min(text_end)..text_end, searched.start.max(text_end)..end);
        if is_selected {
            self.print_steps(orders.steps, origin, &mut printer, scratch)?;
            totals.selected = selection.count;
            totals.binary_matches = selection.runs.last().is_some_and(|run| run.end > text_end);
        } else {
            if printer.shows_matches(Role::Selected) {
                totals.selected = printer.print(printable, Role::Selected, scratch)?;
            } else {
                rule.select(printable, scratch, selection)?;
                selection.runs.iter().try_for_each(|run| {
                    printer.print(run.clone(), Role::Selected, scratch).map(drop)
                })?;
                totals.selected = selection.count;
            }
            totals.binary_matches =
                !binary.is_empty() && Rule { enough: 1, ..rule }.count(binary, scratch)? > 0;
            totals.selected += u64::from(totals.binary_matches);
        }
        if config.prints_json() {
            totals.first_nul = memchr::memchr(0, text)
                .filter(|_| selector.options().line_ends.bytes[0] != 0)
                .map(|at| offset + at as u64);
            totals.json = json::Stats {
                bytes_searched: text.len() as u64,
                bytes_printed: printer.bytes_printed,
                matches: printer.matches,
                ..totals.json
            };
        }
        Ok(totals)
    }

    fn survey<'t>(&self, text: &'t [u8], &Chunk { offset, ref endless, .. }: &Chunk) -> Survey<'t> {
        let (config, options) = (self.shared.search.config, self.shared.search.selector.options());
        let line_ends = options.line_ends;
        let (mut lines, mut first_nul) = (usize::from(line_ends.is_unfinished(text)), None);
        let skipped =
            if line_ends.is_end(0) || !config.minds_nul() { endless.clone() } else { 0..0 };
        // Both passes go over a block while it is in the first-level cache.
        let blocks = [0..skipped.start, skipped.end..text.len()]
            .into_iter()
            .flat_map(|part| pieces(part, 16 << 10));
        for block in blocks.take_while(|_| config.numbers_lines() || config.minds_nul()) {
            if config.numbers_lines() {
                lines += count_either(options.cpu, text, block.clone(), line_ends.bytes);
            }
            if config.minds_nul() && first_nul.is_none() {
                first_nul = memchr::memchr(0, &text[block.clone()]).map(|at| block.start + at);
            }
        }
        let start = if config.header && offset == 0 { line_ends.next_start(text, 0) } else { 0 };
        Survey {
            text,
            offset,
            start,
            binary_from: first_nul.map(|at| line_ends.start_of(text, at)),
            lines: lines as u64,
        }
    }

    fn print_steps(
        &self,
        steps: Vec<Step>,
        origin: Origin,
        printer: &mut Printer,
        scratch: &mut Scratch,
    ) -> Result<(), ExpressionError> {
        let (config, selector) = (self.shared.search.config, self.shared.search.selector);
        for step in steps {
            match step {
                Step::FirstGroup if config.prints_json() => {
                    json::begin(origin.name, printer.out().small())
                }
                Step::FirstGroup => printer.out().batch.mark(Mark::FirstGroup),
                Step::NextGroup => config.style.separate_groups(printer.out().small()),
                Step::Lines(range, role) => _ = printer.print(range, role, scratch)?,
                Step::Earlier(text, lines) => {
                    let (offset, line_number) = (
                        origin.offset - text.len() as u64,
                        origin.line_number.saturating_sub(lines),
                    );
                    let mut earlier = Printer::new(
                        &config.style,
                        selector,
                        &text,
                        Origin { offset, line_number, ..origin },
                        printer.out(),
                    );
                    earlier.print(0..text.len(), Role::Context, scratch)?;
                    printer.bytes_printed += earlier.bytes_printed;
                }
            }
        }
        Ok(())
    }
}
