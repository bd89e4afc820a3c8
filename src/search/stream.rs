//! Searching one stream, from its first bytes to what is said of it at the end.

use super::carry::Carry;
use super::handoff::Handoff;
use super::holes;
use super::likely_miss::{EncodingCheck, is_hole, judge_head};
use super::run::{Run, ThreadState};
use super::stream_search::{StreamSearch, Totals};
use super::{Binary, names};
use crate::memory::Store;
use crate::message::printable;
use crate::note::Note;
use crate::output::files::{Codec, Input};
use crate::output::{Batch, Flow, Mark, Pipeline, Turn, about, lock};
use crate::pattern::{Scan, Scratch, Want};
use crate::platform;
use crate::record::RecordError;
use crate::sink::{Origin, json};
use crate::source::{Chunks, Compression, Notes, Stream};
use std::fmt::Display;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;
use std::{io, mem};

/// A read buffer that one long record made larger than this is given back.
const LARGEST_KEPT_BUFFER: usize = 16 << 20;

/// What a thread keeps from one stream to the next.
#[derive(Default)]
pub struct Workspace {
    pub state: ThreadState,
    pub buffer: Store<u8>,
}

/// Searches `stream`, whose first bytes are in `buffer`. `Break` ends the whole run.
pub fn search(
    run: &Run,
    stream: io::Result<Stream>,
    origin: Origin,
    space: &mut Workspace,
    batch: &mut Batch,
    turn: &Turn,
) -> Flow {
    let described = stream.as_ref().ok().filter(|_| run.search.writes_by_input());
    let inputs: Vec<_> =
        described.into_iter().map(|stream| as_input(run, stream, origin.name)).collect();
    search_inputs(run, (stream, inputs), origin, space, batch, turn)
}

/// The same for a stream that is made of `inputs`, which matter only to a directory of results.
pub fn search_inputs(
    run: &Run,
    (stream, inputs): (io::Result<Stream>, Vec<Input>),
    origin: Origin,
    space: &mut Workspace,
    batch: &mut Batch,
    turn: &Turn,
) -> Flow {
    let (config, has_files) = (run.search.config, !inputs.is_empty());
    if has_files {
        batch.mark(Mark::BeginInput(inputs));
        if let Some(table) = config.table.as_ref().filter(|_| run.search.tabulates_by_input()) {
            batch.bytes.extend(table.header().bytes);
        }
    }
    let searched =
        stream.and_then(|stream| read_and_search(run, stream, origin, space, batch, turn));
    let selected = searched.unwrap_or_else(|error| {
        // A column that the input lacks may be a mistake in the command, which `-s` must not hide.
        let is_of_format = error.get_ref().is_some_and(|cause| cause.is::<RecordError>());
        let message = about(origin.name, &error);
        batch.mark(if is_of_format { Mark::Error(message) } else { Mark::FileError(message) });
        0
    });
    if selected > 0 && !run.has_selected.load(Relaxed) {
        run.has_selected.store(true, Relaxed);
    }
    config.report.end_stream(&config.style, origin, selected, &mut batch.bytes);
    if has_files {
        batch.mark(Mark::EndInput);
    }
    if config.ends_at_first() && selected > 0 { Flow::Break(()) } else { Flow::Continue(()) }
}

/// The member `b` of `a.zip`, which is called `a.zip{b}`, is written to `a.zip/b`.
pub fn as_input(run: &Run, stream: &Stream, name: &[u8]) -> Input {
    let as_step = |&byte: &u8| match byte {
        b'{' | b'}' if stream.is_member => b'/',
        _ => byte,
    };
    let path: Vec<_> = name.iter().map(as_step).collect();
    Input {
        path: platform::os_string(path).into(),
        hidden: names::hidden_in(run.search, name),
        access: stream.source.access(),
        codec: stream.compression.map(|format| match format {
            Compression::Gzip | Compression::Deflate => Codec::Gzip,
            Compression::Zstd => Codec::Zstd,
            Compression::Xz | Compression::Lzma => Codec::Xz,
            Compression::Bzip2 => Codec::Bzip2,
            Compression::Lz4 => Codec::Lz4,
        }),
    }
}

/// Returns the number of selected records.
fn read_and_search(
    run: &Run,
    stream: Stream,
    origin: Origin,
    space: &mut Workspace,
    batch: &mut Batch,
    turn: &Turn,
) -> io::Result<u64> {
    let (config, pattern, source) =
        (run.search.config, &run.search.compiled.pattern, stream.source);
    let (options, began) = (pattern.options(), config.prints_json().then(Instant::now));
    let (notes, is_member, buffer) = (stream.notes, stream.is_member, &mut space.buffer);
    let mut chunks = Chunks::new(stream, config.input.reading, &options.workers, buffer);
    let binary = if origin.in_tree { config.input.binary_in_trees } else { config.input.binary };
    let head = chunks.head(buffer, config.minds_nul(binary));
    add_notes(judge_head(head, config, pattern.outline()), origin, batch);
    if binary == Binary::Skip && memchr::memchr(0, head).is_some() {
        return Ok(0);
    }
    let encoding = EncodingCheck::new(pattern.outline().contents, config);
    // Most files of a tree are small and have no match, and then little else need be known of them.
    if config.is_silent_without_match()
        && run.search.reload.is_none()
        && let Some(text) = chunks.whole(buffer)
        && has_no_match(run, text, &mut space.state.scratch)
    {
        encoding.look_at(text);
        run.doubts.look_at(text);
        add_closing_notes(encoding, notes, origin, batch);
        // The next input asks again whether to go on.
        let _ = (run.search.progress)(chunks.take_bytes_read());
        if !is_member {
            source.leave_at(None);
        }
        return Ok(0);
    }
    let (mut carry, head) = (Carry::new(config, binary), chunks.head(buffer, false));
    let reports_nul = binary == Binary::Report && config.minds_nul(binary);
    if let Some(at) = reports_nul.then(|| memchr::memchr(0, head)).flatten() {
        carry.turn_binary();
        carry.has_hole = is_hole(head, at);
    }
    let framing = chunks.framing(buffer, |head| {
        let (format, line_ends) = (&config.input.format, config.input.line_ends);
        match config.cell_names() {
            Some(names) => format.recognise_with_cells(names, head, line_ends, options.cpu),
            None => format.recognise(head, line_ends, options.cpu),
        }
    })?;
    add_notes(framing.note.as_ref(), origin, batch);
    let is_plannable = chunks.is_mapped() && framing.parser.is_none() && !config.stops_at_first();
    if let Some(size) = source.size().filter(|_| is_plannable) {
        pattern.expect(size, &|| source.sample());
    }
    if framing.is_cut_at_any_line() && framing.header_len == 0 {
        chunks.skip_holes(|| holes::may_shorten(run, binary, framing.line_ends));
    }
    let search = StreamSearch {
        run,
        source,
        file: (!is_member).then_some(source.identity),
        framing: &framing,
        binary,
        origin,
        shown_name: names::for_table(run.search, origin.name),
        carry: Handoff::new(carry),
        later_header: Handoff::new(Vec::new()),
        encoding,
        totals: Default::default(),
    };
    let is_decoded = chunks.is_decoded;
    search_chunks(&search, chunks, space, batch, turn);

    let (selected, stopped_at) = finish(search, notes, began, batch);
    if !is_member {
        source.leave_at(stopped_at.filter(|_| !is_decoded));
    }
    Ok(selected)
}

/// An error counts as a match here: the full search reports it.
fn has_no_match(run: &Run, text: &[u8], scratch: &mut Scratch) -> bool {
    let (pattern, mut has_match) = (&run.search.compiled.pattern, false);
    pattern.observe(text);
    let outcome = pattern.scan(Scan::of(text, Want::Lines), scratch, &mut |_| {
        has_match = true;
        usize::MAX
    });
    outcome.is_ok() && !has_match
}

fn add_notes(notes: impl IntoIterator<Item = impl Display>, origin: Origin, batch: &mut Batch) {
    notes.into_iter().for_each(|note| batch.mark(Mark::Note(Note::about(origin.name, note))));
}

/// What is known only once all of a stream has been read.
fn add_closing_notes(encoding: EncodingCheck, notes: &Notes, origin: Origin, batch: &mut Batch) {
    if let Some(note) = encoding.note_on_wrapping() {
        batch.mark(Mark::Note(note.at(printable(origin.name))));
    }
    add_notes(encoding.note(), origin, batch);
    add_notes(notes.take(), origin, batch);
}

/// Says what is left to say of a stream. Returns the number of selected records, and the offset at
/// which `-m` stopped.
fn finish(
    search: StreamSearch,
    notes: &Notes,
    began: Option<Instant>,
    batch: &mut Batch,
) -> (u64, Option<u64>) {
    let StreamSearch { run, framing, origin, carry, encoding, totals, .. } = search;
    let config = run.search.config;
    let (carry, totals) = (carry.into_inner(), mem::take(&mut *lock(&totals)));
    if totals.binary_matches {
        batch.mark(Mark::ResultOnStderr(about(origin.name, &"binary file matches")));
        if carry.has_hole && config.input.reading.detect {
            let note = "it seems to be text but for a run of NUL bytes; -a prints its lines";
            batch.mark(Mark::Note(Note::about(origin.name, note)));
        }
    }
    // How far the threads read past an early end is a matter of chance, and must not show.
    let ended_early = carry.stopped_at.is_some()
        || totals.binary_matches
        || config.stops_at_first() && totals.selected > 0;
    if !ended_early {
        add_closing_notes(encoding, notes, origin, batch);
        add_notes(framing.parser.as_ref().and_then(|parser| parser.closing_note()), origin, batch);
    }
    let parser = framing.parser.as_ref().filter(|_| carry.was_without_parts());
    add_notes(parser.and_then(|parser| parser.note_without_parts()), origin, batch);
    if let Some(began) = began {
        let Totals { json: stats, selected, first_nul, .. } = totals;
        let stats = stats.of_stream(began.elapsed(), selected);
        if carry.printed_to.is_some() {
            json::end(origin.name, first_nul, &stats, &mut batch.bytes);
        }
        *lock(&run.json_totals) += stats;
    }
    (totals.selected, carry.stopped_at)
}

/// A stream is searched by the thread that opened it, until its output is due; then others join in.
fn search_chunks(
    search: &StreamSearch,
    mut chunks: Chunks,
    space: &mut Workspace,
    batch: &mut Batch,
    turn: &Turn,
) {
    let (workers, framing) = (&search.run.search.options().workers, search.framing);
    let work =
        |Workspace { state, buffer }: &mut Workspace, chunk, batch: &mut Batch, turn: &Turn| {
            let flow = search.search_chunk(chunk, buffer, state, batch, turn);
            if buffer.len() > LARGEST_KEPT_BUFFER {
                (*buffer, state.parsed) = (Store::default(), Default::default());
            }
            flow
        };
    // A stream's first bytes are in this thread's buffer, so it must take the first chunk.
    let mut may_share = chunks.is_mapped();
    while !(may_share && chunks.is_long() && turn.is_due() && workers.count() > 1) {
        let Some(chunk) = chunks.next(framing, &mut space.buffer) else { return };
        if work(space, chunk, batch, turn).is_break() || !turn.is_wanted() {
            return;
        }
        // The output of small files is gathered; anything else goes out as it comes.
        if (may_share || search.source.size().is_none()) && turn.is_due() {
            turn.write(batch);
        }
        may_share = true;
    }
    turn.write(batch);
    chunks.share();
    let mut write = |batch: &mut Batch| turn.write(batch);
    // An archive goes on behind its member, unless this is the end of the run.
    let closes = !chunks.is_member || search.run.search.config.ends_at_first();
    let on_stop = || {
        if closes {
            search.source.close();
        }
    };
    Pipeline { threads: workers.count(), write: &mut write, on_stop: &on_stop }.run(
        space,
        |space| chunks.next(framing, &mut space.buffer),
        |space, chunk, batch, turn| {
            work(space, chunk, batch, turn)?;
            search.source.backlog.help(batch.bytes.len());
            Flow::Continue(())
        },
    );
}
