//! Reading a feed of lines on all threads, and writing its indicators over it.

use super::cells::cells;
use super::columns::Columns;
use super::dialects::Verdict;
use super::error::FeedError;
use super::layout::Layout;
use super::reader::LineReader;
use super::records::{Record, Splitter};
use super::refang::push_spelling;
use super::report::FeedReport;
use crate::Error;
use crate::engine::{LineNumbers, Needles};
use crate::list::report::Lines;
use crate::workers::{Workers, split_mut};

/// The bytes that one thread takes at a time.
const PIECE: usize = 64 << 10;

/// The pieces that are read before their indicators are written over them.
const ROUND: usize = 128;

pub fn read(
    needles: &mut Needles,
    from: usize,
    columns: Columns,
    workers: &Workers,
) -> Result<FeedReport, FeedError> {
    let mut rest = &needles.bytes[from..];
    let layout = Layout::of(rest, columns)?;
    let piece_len = if layout.zone.has_several_origins(rest) { rest.len() } else { PIECE };
    let line_count =
        (0..layout.skipped_records).map(|_| layout.splitter.take(&mut rest).line_count).sum();
    let mut totals = Totals { line_count, ..Totals::default() };
    totals.report.values = layout.value.map(|_| Needles::default());
    let (mut unread, mut written, mut waiting) = (rest.len(), from, Vec::new());
    while unread > 0 {
        let mut rest = &needles.bytes[needles.bytes.len() - unread..];
        let texts = std::iter::repeat_with(|| take_piece(&mut rest, piece_len, layout.splitter));
        let texts = texts.take_while(|text| !text.is_empty()).take(ROUND);
        for piece in workers.map(texts, |text| Piece::read(text, &layout)) {
            totals.add(&piece)?;
            waiting.push(piece);
        }
        unread = rest.len();
        if unread == 0 && totals.count == 0 {
            let only = layout.keys.first().filter(|_| layout.keys.len() == 1);
            return Err(only.map_or(FeedError::Empty, |index| FeedError::EmptyColumn(index + 1)));
        }
        // Rarely, the spellings are longer than what they were read from, and have to wait.
        let end = written + waiting.iter().map(|piece| piece.bytes.len()).sum::<usize>();
        if unread == 0 {
            needles.bytes.set_len(end)?;
        }
        if end + unread <= needles.bytes.len() {
            write(needles, written, &std::mem::take(&mut waiting), workers)?;
            written = end;
        }
    }
    let Totals { mut report, count: 1.., unused, unmatchable, left_out, .. } = totals else {
        return Err(FeedError::Empty);
    };
    report.note(unused, "no indicator in this line");
    report.note_unmatchable(unmatchable);
    report.note_left_out(left_out);
    Ok(report)
}

/// Takes about `len` bytes off `text`. A Markdown table is not parted from its header.
fn take_piece<'a>(text: &mut &'a [u8], len: usize, splitter: Splitter) -> &'a [u8] {
    let whole = *text;
    splitter.take_many(text, len);
    while matches!(text, [b'|', next, ..] if *next != b'|') {
        splitter.take(text);
    }
    &whole[..whole.len() - text.len()]
}

/// What the pieces so far come to.
#[derive(Default)]
struct Totals {
    report: FeedReport,
    count: usize,
    line_count: usize,
    unused: Lines,
    unmatchable: Lines,
    left_out: Lines,
}

impl Totals {
    fn add(&mut self, piece: &Piece) -> Result<(), Error> {
        if !piece.ends.is_empty() {
            self.report.lines.append(&piece.lines, self.count, self.line_count);
        }
        if let Some(values) = &mut self.report.values {
            piece
                .value_spans
                .iter()
                .try_for_each(|span| values.push(&piece.values[span.clone()]))?;
        }
        self.unused.add(self.line_count + piece.unused.first, piece.unused.count);
        self.unmatchable.add(self.line_count + piece.unmatchable.first, piece.unmatchable.count);
        self.left_out.add(self.line_count + piece.left_out.first, piece.left_out.count);
        self.count += piece.ends.len();
        self.line_count += piece.line_count;
        Ok(())
    }
}

/// What one thread has read. Its lines and needles are counted from its own start.
#[derive(Default)]
struct Piece {
    /// Each spelling is followed by a newline.
    bytes: Vec<u8>,
    ends: Vec<usize>,
    values: Vec<u8>,
    /// One for each spelling, if values were asked for.
    value_spans: Vec<std::ops::Range<usize>>,
    lines: LineNumbers,
    line_count: usize,
    /// The lines without an indicator.
    unused: Lines,
    unmatchable: Lines,
    /// The values that look like indicators.
    left_out: Lines,
}

impl Piece {
    fn read(text: &[u8], layout: &Layout) -> Self {
        let mut piece = Self { bytes: Vec::with_capacity(text.len() + 1), ..Self::default() };
        let mut reader = LineReader::new(layout);
        for Record { text: line, line_count } in layout.splitter.records(text) {
            let number = piece.line_count + 1;
            match reader.read(line, &mut |spelling| piece.add(spelling, number)) {
                Verdict::Nothing => piece.unused.add(number, 1),
                Verdict::Unmatchable => piece.unmatchable.add(number, 1),
                Verdict::Indicators | Verdict::Boilerplate => {}
            }
            piece.left_out.add(number, reader.left_out);
            piece.line_count += line_count;
            if let Some(column) =
                layout.value.filter(|_| piece.value_spans.len() < piece.ends.len())
            {
                let start = piece.values.len();
                if let Some(cell) = cells(line, layout.delimiter).nth(column) {
                    cell.spelling(line).decode(line[cell.content].trim_ascii(), &mut piece.values);
                }
                piece.value_spans.resize(piece.ends.len(), start..piece.values.len());
            }
        }
        piece
    }

    fn add(&mut self, spelling: &[u8], line: usize) {
        push_spelling(spelling, &mut self.bytes);
        self.lines.note(self.ends.len(), line);
        self.ends.push(self.bytes.len());
    }
}

/// Adds the needles of `pieces` to the arena at `end`.
fn write(
    needles: &mut Needles,
    mut end: usize,
    pieces: &[Piece],
    workers: &Workers,
) -> Result<(), Error> {
    let known = needles.len();
    let sizes = || pieces.iter().map(|piece| piece.bytes.len());
    let counts = || pieces.iter().map(|piece| piece.ends.len());
    needles.room_for(counts().sum())?;
    let bytes = split_mut(&mut needles.bytes[end..], sizes());
    let starts = split_mut(&mut needles.starts[known + 1..], counts());
    let bases = sizes().map(|size| {
        end += size;
        end - size
    });
    let jobs = pieces.iter().zip(bases).zip(bytes.into_iter().zip(starts));
    let are_ascii = workers.map(jobs, |((piece, base), (bytes, starts))| {
        bytes.copy_from_slice(&piece.bytes);
        starts.iter_mut().zip(&piece.ends).for_each(|(start, end)| *start = (base + end) as u64);
        bytes.is_ascii()
    });
    let others = pieces.iter().zip(are_ascii).filter(|&(_, is_ascii)| !is_ascii);
    others.for_each(|(piece, _)| needles.contents.add(&piece.bytes));
    Ok(())
}
