//! Cutting a mapped file into chunks, without copying it.

use super::chunk::{Chunk, Mapped, Utf16Check};
use super::holes::{Holes, MayShorten};
use crate::memory::Store;
use crate::platform;
use crate::record::{Framing, Outline};
use crate::source::file::Source;
use crate::source::reading::Reading;
use crate::text::LineEnds;
use crate::workers::{Workers, pieces};
use std::ops::Range;

pub struct MappedText<'a> {
    source: &'a Source,
    workers: &'a Workers,
    reading: Reading,
    /// All of the file.
    file: &'a [u8],
    /// The part of it that is still to be handed out.
    rest: Range<usize>,
    lag: usize,
    holes: Option<Holes<'a>>,
    pub utf16: Utf16Check,
    /// The offset from which the text must be read, once no more of it is handed out here.
    pub continuation: Option<u64>,
}

impl<'a> MappedText<'a> {
    pub fn of(source: &'a Source, reading: Reading, workers: &'a Workers) -> Option<Self> {
        let file = &source.mapping.as_ref()?[..];
        Some(Self {
            source,
            workers,
            reading,
            file,
            rest: source.start as usize..file.len(),
            lag: reading.chunk_size,
            holes: None,
            utf16: Utf16Check::Never,
            continuation: None,
        })
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.file[self.rest.clone()]
    }

    /// Announces that all threads will take chunks.
    pub fn share(&mut self) {
        self.lag = 2 * self.workers.count() * self.reading.chunk_size;
    }

    pub fn skip_holes(&mut self, may_shorten: impl FnOnce() -> MayShorten<'a>) {
        let file = &self.source.file;
        self.holes = platform::is_sparse(file)
            .then(|| Holes::new(file, self.file, self.rest.start, may_shorten()));
    }

    /// The next chunk. Only one whose holes are shortened is left in `buffer`.
    pub fn next(&mut self, framing: &Framing, buffer: &mut Store<u8>) -> Option<Chunk<'a>> {
        let start = Some(self.rest.start).filter(|_| !self.rest.is_empty())?;
        let limit = self.holes.as_mut().map_or(self.file.len(), |holes| {
            holes.pass(start);
            holes.limit()
        });
        let (len, mut endless) = self.cut(framing, &self.file[start..limit]);
        let mut end = start + len;
        if end == limit && limit < self.file.len() {
            if let Some(len) = framing.last_end(&self.file[start..limit], 0) {
                end = start + len;
            } else if let Some(chunk) = self.shortened(framing.line_ends, buffer) {
                return Some(chunk);
            } else {
                let line_end = self.line_end(framing.line_ends, self.file, limit);
                (end, endless) = (self.file.len().min(line_end + 1), 0..line_end - start);
            }
        }
        // A needle in UTF-16 must not be passed on, and it is the reader that decodes such lines.
        let must_be_read = self.reading.fails_closed
            && self.utf16 != Utf16Check::Never
            && memchr::memchr(0, &self.file[start..end]).is_some();
        if must_be_read {
            end = start;
            self.stop_at(end);
        } else if self.has_grown_behind(end) {
            // The rest is read from the start of the record that was cut.
            end = start + framing.last_end(&self.file[start..], 0).unwrap_or(0);
            self.stop_at(end);
        } else {
            self.rest.start = end;
        }
        let (text, offset) = (&self.file[start..end], start as u64 - self.source.start);
        let Self { source, lag, .. } = *self;
        let utf16 = if self.reading.fails_closed { Utf16Check::Never } else { self.utf16 };
        (!text.is_empty()).then(|| Chunk {
            offset,
            omitted: 0,
            source_bytes: text.len() as u64,
            endless: endless.start.min(text.len())..endless.end.min(text.len()),
            outline: Outline::default(),
            mapped: Some(Mapped { text, offset, source, lag, utf16 }),
        })
    }

    fn has_grown_behind(&self, end: usize) -> bool {
        end == self.file.len()
            && self.source.file.metadata().is_ok_and(|now| now.len() > end as u64)
    }

    fn stop_at(&mut self, end: usize) {
        (self.rest, self.continuation) = (end..end, Some(end as u64 - self.source.start));
    }

    /// The next record, which runs into a hole, if a shortened copy will do.
    fn shortened(&mut self, line_ends: LineEnds, buffer: &mut Store<u8>) -> Option<Chunk<'a>> {
        let (start, longest) = (self.rest.start, self.reading.max_line_size);
        let end = self.holes.as_mut()?.shorten(start, line_ends, longest, buffer)?;
        if !self.has_grown_behind(end) {
            self.rest.start = end;
        } else if line_ends.is_unfinished(buffer) {
            return None;
        } else {
            self.stop_at(end);
        }
        Some(Chunk {
            offset: (end - buffer.len()) as u64 - self.source.start,
            omitted: (end - start - buffer.len()) as u64,
            source_bytes: (end - start) as u64,
            endless: 0..0,
            outline: Outline::default(),
            mapped: None,
        })
    }

    /// About a chunk's size, so that the next one ends at a multiple of it, as page tables do.
    fn aligned_size(&self) -> usize {
        let (start, size) = (self.rest.start, self.reading.chunk_size);
        (start + size / 2 + 1).next_multiple_of(size) - start
    }

    /// The size of the first chunk of `text`, and a part of it that has no line end.
    fn cut(&self, framing: &Framing, text: &[u8]) -> (usize, Range<usize>) {
        if framing.header_len > 0 && self.rest.start as u64 == self.source.start {
            return (framing.header_len, 0..0);
        }
        if framing.is_cut_at_any_line() {
            let cut = text.len().min(self.aligned_size() - 1);
            let line_end = self.line_end(framing.line_ends, text, cut);
            return (text.len().min(line_end + 1), cut..line_end);
        }
        let (mut known, mut size) = (0, self.aligned_size());
        while size < text.len() {
            if let Some(end) = framing.last_end(&text[..size], known) {
                return (end, 0..0);
            }
            (known, size) = (size, 2 * size);
        }
        (text.len(), 0..0)
    }

    /// The end of the line that holds `at`. If that is far off, all threads look for it.
    fn line_end(&self, line_ends: LineEnds, text: &[u8], at: usize) -> usize {
        let size = 2 * self.reading.chunk_size;
        let find = |part: Range<usize>| Some(part.start + line_ends.first_in(&text[part])?);
        let near = text.len().min(at + size);
        let far = || {
            let mut waves = pieces(near..text.len(), 8 * size * self.workers.count());
            waves.find_map(|wave| {
                self.workers.map(pieces(wave, size), find).into_iter().flatten().next()
            })
        };
        find(at..near).or_else(|| (near < text.len()).then(far)?).unwrap_or(text.len())
    }
}
