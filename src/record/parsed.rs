//! What a parser makes of a chunk.

use super::Spelling;
use crate::arch::{Cpu, count_either};
use std::ops::Range;

/// What was found out about a chunk when it was cut.
#[derive(Clone, Default)]
pub struct Outline {
    pub records: Vec<Range<usize>>,
    /// How much of the chunk is sound, as far as is known.
    pub end: usize,
}

#[derive(Default)]
pub struct Parsed {
    /// Where each record ends, behind its line end. They follow one another with no gaps.
    pub ends: Vec<usize>,
    /// Where each record itself lies, if records are not whole lines. What stands before one goes with
    /// it, and is not printed.
    pub spans: Vec<Range<usize>>,
    /// What the caller knows of the text beforehand. A reset keeps it.
    pub outline: Outline,
    pub parts: Parts,
    /// How many lines the text has, an unfinished one included unless the next chunk goes on with it.
    pub lines: u64,
    /// Runs of whole records whose fields could not be told apart for sure, in order.
    pub unread: Vec<Range<usize>>,
    /// The first oddity and its position. One is shown for each stream.
    pub note: Option<(usize, String)>,
    /// What is wrong with the record that follows the last of `ends`. The stream ends there.
    pub error: Option<String>,
    /// How many lines of the text stand above that error, if it is told by its line.
    pub error_line: Option<u64>,
    /// The last line before the text that named its columns anew, if any did. A reset keeps it.
    pub later_header: Vec<u8>,
    /// Where each part is a key of several columns: each column on its own, and the keys' cells.
    pub(super) columns: Vec<Parsed>,
    pub(super) cells: Vec<Part>,
}

impl Parsed {
    /// The index of the part for a match in an unread record.
    pub const NO_PART: usize = usize::MAX;

    /// The separator for parts that no pattern is shown. It leaves all their bytes as they are.
    pub const NOT_SEARCHED: u8 = 0xff;

    /// Empties it for parts that end in `separator`.
    pub fn reset(&mut self, separator: u8) {
        self.ends.clear();
        self.spans.clear();
        self.error_line = None;
        self.parts.bytes.clear();
        self.parts.list.clear();
        self.unread.clear();
        self.cells.clear();
        (self.parts.separator, self.lines, self.note, self.error) = (separator, 0, None, None);
    }

    /// Where the last record ends.
    pub fn end(&self) -> usize {
        self.ends.last().map_or(0, |&end| end)
    }

    pub(super) fn add_span(&mut self, record: Range<usize>) {
        self.ends.push(record.end);
        self.spans.push(record);
    }

    /// Ends the stream with an error that has so many `lines_above` it.
    pub(super) fn fail_at(&mut self, lines_above: u64, cause: String) {
        (self.error, self.error_line) = (Some(cause), Some(lines_above));
    }

    /// Forgets the parts and the unread text from position `at` on.
    pub(super) fn drop_from(&mut self, at: usize) {
        self.parts.truncate(self.parts.list.partition_point(|part| part.place.start < at));
        self.unread.retain(|run| run.start < at);
    }

    pub(super) fn add_unread(&mut self, record: Range<usize>) {
        match self.unread.last_mut() {
            Some(last) if last.end == record.start => last.end = record.end,
            _ => self.unread.push(record),
        }
    }

    /// Adds what a parser made of the text from `start` on, which follows all that is here.
    pub(super) fn append(&mut self, start: usize, more: &Self) {
        let moved = |range: &Range<usize>| start + range.start..start + range.end;
        self.ends.extend(more.ends.iter().map(|end| start + end));
        for (index, part) in more.parts.list.iter().enumerate() {
            let copy = |out: &mut Vec<u8>| out.extend_from_slice(more.parts.get(index));
            self.parts.push_with(moved(&part.place), part.spelling, copy);
        }
        self.lines += more.lines;
        more.unread.iter().for_each(|run| self.add_unread(moved(run)));
        self.note = self.note.take().or(more.note.clone().map(|(at, note)| (start + at, note)));
    }

    /// The indices of the parts of the whole records in `range`.
    pub fn parts_in(&self, range: Range<usize>) -> Range<usize> {
        // An empty part can stand at the very end of an unfinished last record.
        let first_from = |at: usize| {
            if self.ends.last() == Some(&at) {
                self.parts.list.len()
            } else {
                self.parts.list.partition_point(|part| part.place.start < at)
            }
        };
        first_from(range.start)..first_from(range.end)
    }

    /// Whether the parts are keys of several columns. The place of such a part is all of its record.
    pub fn has_joined_keys(&self) -> bool {
        !self.cells.is_empty()
    }

    /// The cells that part `index` was made from.
    pub fn cells_of(&self, index: usize) -> &[Part] {
        if self.has_joined_keys() {
            &self.cells[index * self.columns.len()..][..self.columns.len()]
        } else {
            &self.parts.list[index..=index]
        }
    }
}

#[derive(Clone)]
pub struct Part {
    /// Where it starts in [`Parts::bytes`].
    pub start: usize,
    pub place: Range<usize>,
    pub spelling: Spelling,
}

/// The searched parts of a chunk's records, in order.
#[derive(Default)]
pub struct Parts {
    /// The text that patterns search: each part, followed by the separator.
    pub bytes: Vec<u8>,
    pub list: Vec<Part>,
    /// Their matches are to be replaced.
    pub are_rewritten: bool,
    pub(super) separator: u8,
}

/// Appends `text[range]`. Up to `SHORT` bytes take a copy of fixed size, which is a few instructions
/// where a call is dozens.
#[inline(always)]
pub(super) fn append<const SHORT: usize>(text: &[u8], range: Range<usize>, out: &mut Vec<u8>) {
    match text[range.start..].first_chunk::<SHORT>().filter(|_| range.len() <= SHORT) {
        Some(short) => {
            let end = out.len() + range.len();
            out.extend_from_slice(short);
            out.truncate(end);
        }
        None => out.extend_from_slice(&text[range]),
    }
}

impl Parts {
    /// Adds `text[place]`, which lies within one record and behind all earlier parts.
    #[inline(always)]
    pub fn push(&mut self, text: &[u8], place: Range<usize>) {
        /// Most cells are shorter.
        const SHORT: usize = 32;
        self.push_with(place.clone(), Spelling::Verbatim, |out| append::<SHORT>(text, place, out));
    }

    /// Adds the part at `place`, whose bytes `write` appends.
    #[inline(always)]
    pub fn push_with(
        &mut self,
        place: Range<usize>,
        spelling: Spelling,
        write: impl FnOnce(&mut Vec<u8>),
    ) {
        self.list.push(Part { start: self.bytes.len(), place, spelling });
        write(&mut self.bytes);
        self.bytes.push(self.separator);
    }

    /// Keeps the first `count` parts.
    pub fn truncate(&mut self, count: usize) {
        self.bytes.truncate(self.start_of(count));
        self.list.truncate(count);
    }

    /// Turns each separator inside a part into a byte that text does not hold, or the halves of that
    /// part would match as two.
    pub fn hide_separators(&mut self, cpu: Cpu) {
        if count_either(cpu, &self.bytes, 0..self.bytes.len(), [self.separator; 2])
            > self.list.len()
        {
            for index in 0..self.list.len() {
                let span = self.span(index);
                self.bytes[span]
                    .iter_mut()
                    .filter(|byte| **byte == self.separator)
                    .for_each(|byte| *byte = 0xff);
            }
        }
    }

    /// Where part `index` starts in `bytes`; for the one after the last, their end.
    #[inline]
    pub fn start_of(&self, index: usize) -> usize {
        self.list.get(index).map_or(self.bytes.len(), |part| part.start)
    }

    /// Where part `index` lies in `bytes`.
    #[inline]
    pub fn span(&self, index: usize) -> Range<usize> {
        self.start_of(index)..self.start_of(index + 1) - 1
    }

    /// Part `index`, as patterns see it.
    #[inline]
    pub fn get(&self, index: usize) -> &[u8] {
        &self.bytes[self.span(index)]
    }

    /// The indices of the parts from `first` on that start before position `end` of the text.
    #[inline]
    pub fn before(&self, first: usize, end: usize) -> Range<usize> {
        first..first + self.list[first..].iter().take_while(|part| part.place.start < end).count()
    }
}
