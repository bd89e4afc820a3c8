//! Cutting a source into chunks of whole lines.

use super::decode::{Reader, read_more, unwrap};
use super::{Reading, Source, first_overlong, too_long};
use crate::matcher::LineEnds;
use crate::memory::Store;
use crate::workers::{Workers, pieces};
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// The start of an input, which is judged as a whole to be binary or text.
const HEAD: usize = 32 << 10;

/// A stream that trickles is judged by what it has sent after this long.
const LONGEST_WAIT_FOR_HEAD: Duration = Duration::from_millis(200);

/// How much Linux maps at each page fault.
const FAULT_AROUND: usize = 64 << 10;

pub struct Chunk<'a> {
    /// Where it starts in the text.
    pub offset: u64,
    /// How many bytes of the source it used up.
    pub source_bytes: u64,
    /// A part of it, inside one long line, that is known to have no line end.
    pub endless: Range<usize>,
    /// It is known to be all of the text.
    pub is_whole: bool,
    /// Its bytes, unless they are in the buffer that it was read into.
    mapped: Option<&'a [u8]>,
    source: &'a Source,
    /// How far behind it other threads are likely to be still reading.
    lag: usize,
}

impl Chunk<'_> {
    pub fn text<'b>(&'b self, buffer: &'b [u8]) -> &'b [u8] {
        self.mapped.unwrap_or(buffer)
    }

    /// Has the kernel map its pages. A prefetch from a page that is not mapped yet is slow, and lost.
    pub fn fault_in(&self) {
        let early = self.mapped.unwrap_or_default().iter().step_by(FAULT_AROUND).take(32);
        early.for_each(|&byte| _ = std::hint::black_box(byte));
    }
}

impl Drop for Chunk<'_> {
    fn drop(&mut self) {
        if let Some(text) = self.mapped {
            self.source.release(self.offset, text.len(), self.lag);
        }
    }
}

pub struct Chunks<'a> {
    source: &'a Source,
    reading: Reading,
    line_ends: LineEnds,
    workers: &'a Workers,
    offset: u64,
    /// The part of the mapping that is still to be handed out.
    unmapped: Range<usize>,
    lag: usize,
    reader: Option<Reader<'a>>,
    /// Whether the text differs from the source's bytes.
    pub is_decoded: bool,
    /// What has been read and not handed out. At first it is still in the caller's buffer.
    leftover: Option<Vec<u8>>,
    failure: Option<io::Error>,
}

impl<'a> Chunks<'a> {
    /// Starts reading. `buffer` must be given to [`Chunks::head`] and to the first [`Chunks::next`].
    pub fn new(
        source: &'a Source,
        reading: Reading,
        line_ends: LineEnds,
        workers: &'a Workers,
        buffer: &mut Store<u8>,
    ) -> io::Result<Self> {
        buffer.set_len(0)?;
        let (offset, unmapped, reader, is_decoded, leftover, failure) = Default::default();
        let lag = reading.chunk_size;
        let mut chunks = Self {
            source,
            reading,
            line_ends,
            workers,
            offset,
            unmapped,
            lag,
            reader,
            is_decoded,
            leftover,
            failure,
        };
        if let Some(mapping) = &source.mapping {
            chunks.unmapped = source.start as usize..mapping.len();
        } else {
            let (reader, is_decoded) = unwrap(
                Box::new(source.tap(source.size())),
                buffer,
                &reading.for_size(source.size()),
            )?;
            (chunks.reader, chunks.is_decoded) = (Some(reader), is_decoded);
        }
        if source.size().is_some() && !chunks.is_decoded {
            // A plain file has an end, and gives the same answer mapped or read.
            chunks.reading =
                Reading { max_line_size: usize::MAX, ..reading.for_size(source.size()) };
        }
        Ok(chunks)
    }

    /// The first 32 KiB of the text, or what a live stream has sent before it pauses. Unless `whole`,
    /// it is just what has been read already.
    pub fn head<'b>(&mut self, buffer: &'b mut Store<u8>, whole: bool) -> &'b [u8]
    where
        'a: 'b,
    {
        let began = self.source.size().is_none().then(Instant::now);
        self.source.valve.reports_pauses.store(true, Relaxed);
        while whole
            && buffer.len() < HEAD
            && began.is_none_or(|began| began.elapsed() < LONGEST_WAIT_FOR_HEAD)
            && self.read(buffer)
        {}
        self.source.valve.reports_pauses.store(false, Relaxed);
        let text = self
            .source
            .mapping
            .as_ref()
            .map_or(&buffer[..], |mapping| &mapping[self.unmapped.clone()]);
        &text[..text.len().min(HEAD)]
    }

    /// Whether enough text is left, or has come, to be worth more threads.
    pub fn is_long(&self) -> bool {
        let enough = 2 * self.reading.chunk_size;
        self.unmapped.len() >= enough || self.reader.is_some() && self.offset >= enough as u64
    }

    /// Announces that all threads will take chunks.
    pub fn share(&mut self) {
        self.lag = 2 * self.workers.count() * self.reading.chunk_size;
    }

    /// The next chunk, which may be left in `buffer`. An error is the last item.
    pub fn next(&mut self, buffer: &mut Store<u8>) -> Option<io::Result<Chunk<'a>>> {
        let chunk = self.next_mapped().or_else(|| self.next_read(buffer));
        chunk.map(Ok).or_else(|| self.failure.take().map(Err))
    }

    fn next_mapped(&mut self) -> Option<Chunk<'a>> {
        let mapping = self.source.mapping.as_ref().filter(|_| !self.unmapped.is_empty())?;
        let start = self.unmapped.start;
        let cut = mapping.len().min(start + self.reading.chunk_size - 1);
        let line_end = self.line_end(mapping, cut);
        let mut end = mapping.len().min(line_end + 1);
        self.unmapped.start = end;
        if end == mapping.len()
            && self.source.file.metadata().is_ok_and(|now| now.len() > end as u64)
        {
            // The file has grown. The rest is read, from the start of the line that was cut.
            end = start + self.line_ends.start_of(&mapping[start..], end - start);
            self.failure = (&self.source.file).seek(SeekFrom::Start(end as u64)).err();
            self.reader =
                self.failure.is_none().then(|| Box::new(self.source.tap(Some(0))) as Reader);
            self.leftover = Some(Vec::new());
        }
        let offset = self.advance(end - start);
        (end > start).then(|| Chunk {
            offset,
            source_bytes: (end - start) as u64,
            endless: cut.min(end) - start..line_end.min(end) - start,
            is_whole: false,
            mapped: Some(&mapping[start..end]),
            source: self.source,
            lag: self.lag,
        })
    }

    /// The end of the line that holds `at`. If that is far off, all threads look for it.
    fn line_end(&self, text: &[u8], at: usize) -> usize {
        let (size, line_ends) = (2 * self.reading.chunk_size, self.line_ends);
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

    fn next_read(&mut self, buffer: &mut Store<u8>) -> Option<Chunk<'a>> {
        if self.source.is_mapped() && self.leftover.is_none() {
            return None;
        }
        if let Some(leftover) = &self.leftover
            && let Err(error) = buffer.set_len(0).and_then(|()| buffer.extend(leftover))
        {
            (self.reader, self.leftover, self.failure) =
                (None, Some(Vec::new()), Some(error.into()));
            return None;
        }
        if self.offset == 0 && self.source.size() == Some(buffer.len() as u64) && !self.is_decoded {
            // This read finds the end, as a rule without asking the kernel.
            self.read(buffer);
        }
        let (limit, mut searched) = (self.reading.max_line_size, 0);
        let mut end = loop {
            if let Some(last) =
                self.line_ends.last_in(&buffer[searched..]).filter(|_| self.reader.is_some())
            {
                break searched + last + 1;
            }
            searched = buffer.len();
            if searched > limit || !self.read(buffer) {
                break searched;
            }
        };
        if let Some(start) =
            first_overlong(&buffer[..end], limit, |part| self.line_ends.last_in(part))
        {
            (end, self.reader, self.failure) = (start, None, Some(too_long(limit)));
        }
        let leftover = self.leftover.get_or_insert_default();
        leftover.clear();
        if self.reader.is_some() {
            leftover.extend(&buffer[end..]);
        }
        buffer.set_len(end).ok()?;
        let source_bytes = self.source.valve.bytes_read.swap(0, Relaxed);
        (end > 0).then(|| Chunk {
            is_whole: self.offset == 0 && self.reader.is_none(),
            offset: self.advance(end),
            source_bytes,
            endless: 0..0,
            mapped: None,
            source: self.source,
            lag: 0,
        })
    }

    /// Reads once, and says whether that brought anything.
    fn read(&mut self, buffer: &mut Store<u8>) -> bool {
        let Some(reader) = &mut self.reader else { return false };
        // Asking only for what fills the buffer keeps it from growing.
        let size = self.reading.read_size();
        let size = if buffer.len() < size { size - buffer.len() } else { size };
        match read_more(reader, buffer, size) {
            Ok(1..) => return true,
            Err(error)
                if error.kind() == ErrorKind::TimedOut
                    && self.source.valve.reports_pauses.load(Relaxed) => {}
            ended => (self.reader, self.failure) = (None, ended.err()),
        }
        false
    }

    fn advance(&mut self, len: usize) -> u64 {
        self.offset += len as u64;
        self.offset - len as u64
    }
}
