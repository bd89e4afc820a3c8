//! Searching one chunk: what can be done alone, a turn with the state carried from earlier chunks,
//! and then the rest.

use super::carry::{ChunkFacts, Placement};
use super::likely_miss::is_hole;
use super::run::ThreadState;
use super::select::Selection;
use super::stream_search::{StreamSearch, Totals};
use super::work::Work;
use super::{Binary, Compiled};
use crate::arch::count_either;
use crate::note::Note;
use crate::output::{Batch, Flow, Mark, Out, Turn, about, lock};
use crate::pattern::{Pattern, ScanError, Scratch};
use crate::record::{RecordError, Records};
use crate::sink::{Labels, Origin};
use crate::source::Chunk;
use crate::workers::pieces;
use std::{io, mem};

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
                // A text that is not in the format that was asked for is no mere unreadable file.
                let is_of_format = error.get_ref().is_some_and(|it| it.is::<RecordError>());
                let mark = if is_of_format { Mark::Error } else { Mark::FileError };
                batch.mark(mark(about(name, &error)));
                return Flow::Break(());
            }
        };
        chunk.fault_in();
        // The lists are looked at after the records have arrived, so no change before that is missed.
        let reloaded = search.reload.and_then(|lists| lists.current(batch));
        let compiled = reloaded.as_deref().unwrap_or(search.compiled);
        if mem::replace(&mut state.generation, compiled.generation) != compiled.generation {
            state.scratch = Scratch::default();
        }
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
        let result = self.search_text(compiled, chunk.text(buffer), &chunk, state, &mut out);
        let flow = (search.progress)(chunk.source_bytes);
        self.run.take_note().into_iter().for_each(|note| batch.mark(Mark::Note(note)));
        let cause = match (vet(batch), result) {
            (true, Ok(part)) => {
                return self.add(Totals { is_last: part.is_last || flow.is_break(), ..part });
            }
            (true, Err(ScanError { needle: Some(id), cause })) => {
                format!("{}: {cause}", compiled.place_of(id))
            }
            (true, Err(error)) => error.cause,
            (false, _) => "the file changed while it was searched".into(),
        };
        batch.mark(Mark::Error(about(name, &cause)));
        Flow::Break(())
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

    fn search_text(
        &self,
        compiled: &Compiled,
        text: &[u8],
        chunk: &Chunk,
        ThreadState { scratch, selection, tally, parsed, .. }: &mut ThreadState,
        out: &mut Out,
    ) -> Result<Totals, ScanError> {
        let (config, pattern) = (self.config(), &compiled.pattern);
        let is_header = chunk.offset == 0 && self.framing.header_len > 0;
        self.follow_headers(text, chunk.offset, parsed);
        parsed.outline.clone_from(&chunk.outline);
        let later_header = &parsed.later_header.clone();
        let searches_first =
            matches!(pattern, Pattern::Literals(_)) && config.may_search_before_parsing();
        if searches_first {
            pattern.observe(text);
        }
        let literals = searches_first.then_some((pattern, &mut *scratch));
        let records =
            if is_header { self.lines(text) } else { self.records(text, literals, parsed) };
        if !searches_first {
            pattern.observe(records.parsed.map_or(text, |parsed| &parsed.parts.bytes));
        }
        self.encoding.look_at(text);
        self.run.doubts.look_at(text);
        let rule = self.rule(compiled, records, &chunk.endless);
        let facts = self.facts(records, chunk, is_header);
        let searched = match facts.binary_from {
            _ if is_header => 0..0,
            Some(end) if self.binary == Binary::Skip => 0..end,
            _ => 0..records.text.len(),
        };
        let mut selection = config.selects_first().then_some(selection);
        let outcome = selection.as_mut().map(|to| rule.select(searched.clone(), scratch, to));
        let placement = self.place(chunk, text, &facts, selection.as_deref_mut(), outcome)?;
        let Some(mut placement) = placement else {
            return Ok(Totals { is_last: true, ..Totals::default() });
        };
        let (note, error, is_last) =
            (placement.note.take(), placement.error.take(), placement.is_last);
        let origin =
            Origin { offset: chunk.offset, line_number: placement.line_number, ..self.origin };
        let work = Work {
            labels: Labels { own_document: rule.own_document, ..self.run.labels(compiled) },
            rule,
            searched,
            is_header,
            later_header,
            origin,
            selection: selection.as_deref(),
        };
        if let Some(style) = &config.unmatched {
            work.set_aside(style, is_header && config.header, out.batch);
        }
        let mut totals = match (&self.run.tally, &config.table) {
            (Some(counts), _) => work.tally(counts, tally, scratch, out.batch)?,
            (_, Some(table)) if !table.is_aside => work.tabulate(self, table, scratch, out)?,
            _ if !config.prints_records() => work.count(scratch)?,
            _ => work.print(self, placement, scratch, out)?,
        };
        if let Some(table) = config.table.as_ref().filter(|it| it.is_aside && totals.selected > 0) {
            work.tabulate_aside(self, table, scratch, out.batch)?;
        }
        let messages = [
            note.map(|note| Mark::Note(Note::about(self.origin.name, note))),
            error.map(|error| Mark::Error(about(self.origin.name, &error))),
        ];
        messages.into_iter().flatten().for_each(|mark| out.batch.mark(mark));
        totals.json.bytes_searched += chunk.omitted;
        Ok(Totals { is_last, ..totals })
    }

    /// Takes the chunk's turn with the carried state. A chunk whose selecting has failed must take it
    /// too, or the later ones would wait for ever.
    fn place(
        &self,
        chunk: &Chunk,
        text: &[u8],
        facts: &ChunkFacts,
        selection: Option<&mut Selection>,
        selecting: Option<Result<(), ScanError>>,
    ) -> Result<Option<Placement>, ScanError> {
        let placement = if self.config().anything_carries_over() {
            self.carry.pass(chunk.span(text.len()), |carry| {
                if matches!(selecting, Some(Err(_))) {
                    carry.end();
                }
                carry.place(facts, selection)
            })
        } else {
            Some(Placement { text_end: text.len(), ..Placement::default() })
        };
        selecting.transpose().map(|_| placement)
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
        first_nul.inspect(|&at| chunk.look_at_nul(at));
        let omitted_lines = if line_ends.is_end(0) { chunk.omitted } else { 0 };
        ChunkFacts {
            records,
            offset: chunk.offset,
            is_header,
            is_hole: first_nul.is_some_and(|at| is_hole(text, at)),
            binary_from: first_nul.map(|at| records.start_of(at)),
            lines: parsed.map_or(lines as u64 + omitted_lines, |parsed| parsed.lines),
        }
    }
}
