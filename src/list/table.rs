//! Lists that are tables.

use super::ListError;
pub use super::report::Listed;
use crate::arch::Cpu;
use crate::engine::Needles;
use crate::record::columns::{Column, Padding, layout_of_list};
use crate::record::{Parsed, Parser, RecordError, ends_lines_in_cr};
use crate::text::LineEnds;
use std::borrow::Cow;

/// So much is parsed at a time, which keeps the copies of its cells in the second-level cache.
const PIECE: usize = 256 << 10;

const LINE_ENDS: LineEnds = LineEnds { bytes: [b'\n'; 2], lenient: true };

/// The columns to take from a list.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    pub key: &'a [u8],
    pub value: Option<&'a [u8]>,
    /// The delimiter to try first.
    pub delimiter: Option<&'a [u8]>,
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

/// One column of the rows in a piece.
struct ColumnReader {
    parser: Box<dyn Parser>,
    parsed: Parsed,
    next: usize,
}

impl ColumnReader {
    fn start(&mut self, piece: &[u8]) {
        // The parts are not searched, and this separator leaves all their bytes as they are.
        self.parsed.reset(0xff);
        self.parser.parse(piece, &mut self.parsed);
        self.next = 0;
    }

    /// The cells of the next row, which ends at `end`. A path into an array has several.
    fn cells(&mut self, end: usize) -> impl Iterator<Item = &[u8]> {
        let (parts, first) = (&self.parsed.parts, self.next);
        self.next += parts.list[first..].iter().take_while(|part| part.place.start < end).count();
        (first..self.next).map(|index| &parts.bytes[parts.span(index)])
    }
}

pub fn read(text: &[u8], keys: Keys, cpu: Cpu) -> Result<Listed, ListError> {
    let text = with_newlines(text);
    let columns = [keys.key]
        .into_iter()
        .chain(keys.value)
        .map(Column::parse)
        .collect::<Result<Vec<_>, _>>()?;
    let (layout, mut at) = layout_of_list(&text, &columns, keys.delimiter, LINE_ENDS)?;
    let mut readers = columns.chunks(1).map(|column| ColumnReader {
        parser: layout.parser(column, Padding::Dropped, LINE_ENDS, cpu),
        parsed: Parsed::default(),
        next: 0,
    });
    let (mut key_column, mut value_column) =
        (readers.next().expect("there is a key"), readers.next());
    let mut listed = Listed { values: keys.value.map(|_| Needles::default()), ..Listed::default() };
    let (mut line, mut count) = (1 + LINE_ENDS.count(cpu, &text, 0..at) as usize, 0);
    let (mut needles, mut values, mut keyless, mut has_value) =
        (Cells::default(), Cells::default(), Vec::new(), false);
    while at < text.len() {
        let rest = &text[at..];
        let cut = (rest.len() > PIECE).then(|| key_column.parser.last_end(&rest[..PIECE], 0));
        let piece = &rest[..cut.flatten().unwrap_or(rest.len())];
        key_column.start(piece);
        value_column.iter_mut().for_each(|column| column.start(piece));
        if let Some((place, note)) =
            key_column.parsed.note.take().filter(|_| listed.notes.is_empty())
        {
            listed.notes.push((line + memchr::memchr_iter(b'\n', &piece[..place]).count(), note));
        }
        let (ends, mut start) = (std::mem::take(&mut key_column.parsed.ends), 0);
        let has_long_rows = key_column.parsed.lines > ends.len() as u64;
        for end in ends {
            let (value, known) =
                (value_column.as_mut().and_then(|column| column.cells(end).next()), count);
            for key in key_column.cells(end).filter(|key| !key.is_empty()) {
                listed.lines.note(count, line);
                needles.push(key);
                values.push(value.unwrap_or_default());
                (count, has_value) = (count + 1, has_value || value.is_some());
            }
            let is_empty_row =
                || piece[start..end].iter().all(|byte| b",;| \t\r\n\"".contains(byte));
            keyless.extend((count == known && !is_empty_row()).then_some(line));
            line +=
                if has_long_rows { LINE_ENDS.count(cpu, piece, start..end) as usize } else { 1 };
            start = end;
        }
        needles.move_to(&mut listed.needles)?;
        listed.values.as_mut().map_or(Ok(()), |all| values.move_to(all))?;
        (at, values) = (at + piece.len(), Cells::default());
    }
    let lacking = match keys.value {
        _ if count == 0 && !keyless.is_empty() => Some(keys.key),
        value => value.filter(|_| count > 0 && !has_value),
    };
    if let Some(column) = lacking {
        return Err(RecordError(format!(
            "no row has anything in column {}",
            String::from_utf8_lossy(column)
        ))
        .into());
    }
    listed.notes.extend(
        keyless.first().map(|&line| {
            (line, format!("rows without a key are skipped: {} in all", keyless.len()))
        }),
    );
    Ok(listed)
}

fn with_newlines(text: &[u8]) -> Cow<'_, [u8]> {
    match ends_lines_in_cr(&text[..text.len().min(PIECE)]) {
        true => text.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect(),
        false => text.into(),
    }
}
