//! Lists whose needles stand in columns.

use super::ListError;
use super::report::Listed;
use crate::arch::Cpu;
use crate::engine::Needles;
use crate::record::columns::{Column, Layout, Padding, last_header, layout_of_list};
use crate::record::{Parsed, Parser, RecordError, ends_lines_in_cr};
use crate::text::LineEnds;
use std::borrow::Cow;

/// So much is parsed at a time, which keeps the copies of its cells in the second-level cache.
const PIECE: usize = 256 << 10;

const LINE_ENDS: LineEnds = LineEnds { bytes: [b'\n'; 2], lenient: true };

/// The columns to take from a list.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    /// One column, or several with commas between them.
    pub key: &'a [u8],
    pub value: Option<&'a [u8]>,
    /// The delimiter to try first.
    pub delimiter: Option<&'a [u8]>,
    /// How many columns the search compares whole. If the key has as many, they make one needle.
    pub fields: usize,
}

/// Cells on their way into an arena, which is slow to add to one at a time.
#[derive(Default)]
struct Cells {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Cells {
    fn push(&mut self, cell: &[u8]) {
        self.bytes.extend_from_slice(cell);
        self.bytes.push(b'\n');
        self.ends.push(self.bytes.len());
    }

    fn move_to(&mut self, needles: &mut Needles) -> Result<(), crate::Error> {
        let base = needles.bytes.len();
        needles.contents.add(&self.bytes);
        needles.contents.newline |=
            memchr::memchr_iter(b'\n', &self.bytes).count() > self.ends.len();
        needles.bytes.extend(&self.bytes)?;
        let starts = needles.room_for(self.ends.len())?.iter_mut();
        starts.zip(self.ends.drain(..)).for_each(|(start, end)| *start = (base + end) as u64);
        self.bytes.clear();
        Ok(())
    }
}

/// One column of the rows in a piece, or several that are one key.
struct ColumnReader {
    parser: Box<dyn Parser>,
    parsed: Parsed,
    next: usize,
}

impl ColumnReader {
    fn new(layout: &Layout, columns: &[Column], cpu: Cpu) -> Self {
        let parser = layout.key_parser(columns, Padding::Dropped, LINE_ENDS, cpu);
        Self { parser, parsed: Parsed::default(), next: 0 }
    }

    fn start(&mut self, piece: &[u8]) -> Result<(), RecordError> {
        // The parts are not searched, and this separator leaves all their bytes as they are.
        self.parsed.reset(0xff);
        self.parser.parse(piece, &mut self.parsed);
        self.next = 0;
        if let Some(line) = last_header(piece, LINE_ENDS) {
            self.parsed.later_header = line.to_vec();
        }
        self.parsed.error.take().map(RecordError).map_or(Ok(()), Err)
    }

    /// The cells of the next row, which ends at `end`. A path into an array has several.
    fn cells(&mut self, end: usize) -> impl Iterator<Item = &[u8]> {
        let indices = self.parsed.parts.before(self.next, end);
        self.next = indices.end;
        indices.map(|index| self.parsed.parts.get(index))
    }
}

/// A list that is being read, a piece at a time.
struct Reader {
    keys: Vec<ColumnReader>,
    value: Option<ColumnReader>,
    /// The length of a key whose cells are all empty.
    empty_len: usize,
    listed: Listed,
    /// The number of the next row's line.
    line: usize,
    keyless_lines: Vec<usize>,
    has_value: bool,
    cpu: Cpu,
}

impl Reader {
    fn add_piece(&mut self, piece: &[u8]) -> Result<(), ListError> {
        let Self { keys, value, listed, line, .. } = self;
        keys.iter_mut().chain(&mut *value).try_for_each(|column| column.start(piece))?;
        let rows = &mut keys[0].parsed;
        if let Some((place, note)) = rows.note.take().filter(|_| listed.notes.is_empty()) {
            listed.notes.push((*line + memchr::memchr_iter(b'\n', &piece[..place]).count(), note));
        }
        let (ends, mut start) = (std::mem::take(&mut rows.ends), 0);
        let has_long_rows = rows.lines > ends.len() as u64;
        let (mut needles, mut values, first) =
            (Cells::default(), Cells::default(), listed.needles.len());
        for end in ends {
            let value = value.as_mut().and_then(|column| column.cells(end).next());
            let known = needles.ends.len();
            for column in keys.iter_mut() {
                for key in column.cells(end).filter(|key| key.len() > self.empty_len) {
                    listed.lines.note(first + needles.ends.len(), *line);
                    needles.push(key);
                    values.push(value.unwrap_or_default());
                    self.has_value |= value.is_some();
                }
            }
            let is_empty_row =
                || piece[start..end].iter().all(|byte| b",;| \t\r\n\"".contains(byte));
            if needles.ends.len() == known && !is_empty_row() {
                self.keyless_lines.push(*line);
            }
            *line += if has_long_rows {
                LINE_ENDS.count(self.cpu, piece, start..end) as usize
            } else {
                1
            };
            start = end;
        }
        needles.move_to(&mut listed.needles)?;
        Ok(listed.values.as_mut().map_or(Ok(()), |all| values.move_to(all))?)
    }

    fn finish(self, keys: Keys) -> Result<Listed, RecordError> {
        let Self { mut listed, keyless_lines, has_value, .. } = self;
        let lacking = if listed.needles.is_empty() {
            keyless_lines.first().map(|_| keys.key)
        } else {
            keys.value.filter(|_| !has_value)
        };
        if let Some(column) = lacking.map(String::from_utf8_lossy) {
            return Err(RecordError(format!("no row has anything in column {column}")));
        }
        let note = format!("rows without a key are skipped: {} in all", keyless_lines.len());
        listed.notes.extend(keyless_lines.first().map(|&line| (line, note)));
        Ok(listed)
    }
}

pub fn read(text: &[u8], keys: Keys, cpu: Cpu) -> Result<Listed, ListError> {
    let text = with_newlines(text);
    let value = keys.value.map(Column::parse).transpose()?;
    // A name may hold commas.
    let choices = [vec![Column::parse(keys.key)?], Column::parse_all(keys.key)?]
        .map(|key| key.into_iter().chain(value.clone()).collect::<Vec<_>>());
    let (layout, columns, mut at) =
        layout_of_list(&text, &[&choices[0], &choices[1]], keys.delimiter, LINE_ENDS)?;
    let key = &columns[..columns.len() - value.iter().len()];
    let width = if key.len() == keys.fields { key.len() } else { 1 };
    let values = keys.value.map(|_| Needles::default());
    let mut reader = Reader {
        keys: key.chunks(width).map(|key| ColumnReader::new(&layout, key, cpu)).collect(),
        value: value.map(|value| ColumnReader::new(&layout, &[value], cpu)),
        empty_len: width - 1,
        listed: Listed { values, is_joined: width > 1, ..Listed::default() },
        line: 1 + LINE_ENDS.count(cpu, &text, 0..at) as usize,
        keyless_lines: Vec::new(),
        has_value: false,
        cpu,
    };
    while at < text.len() {
        let rest = &text[at..];
        let cut = (rest.len() > PIECE).then(|| reader.keys[0].parser.last_end(&rest[..PIECE], 0));
        let piece = &rest[..cut.flatten().unwrap_or(rest.len())];
        reader.add_piece(piece)?;
        at += piece.len();
    }
    Ok(reader.finish(keys)?)
}

fn with_newlines(text: &[u8]) -> Cow<'_, [u8]> {
    if ends_lines_in_cr(&text[..text.len().min(PIECE)]) {
        text.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect()
    } else {
        text.into()
    }
}
