//! Cutting a source into chunks of whole records.

use super::stream::Stream;
use crate::memory::Store;
use crate::record::{Framing, Head, Outline, Recognised, RecordError};
use crate::source::file::Source;
use crate::source::reader::{Reader, read_more};
use crate::source::reading::{Reading, first_overlong, too_long};
use crate::text::LineEnds;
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
    pub outline: Outline,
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
        let early = self.mapped.unwrap_or_default().iter().step_by(FAULT_AROUND).take(64);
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
    workers: &'a Workers,
    offset: u64,
    /// All of the file, if the text is taken from its mapping.
    mapped: Option<&'a [u8]>,
    /// The part of the mapping that is still to be handed out.
    unmapped: Range<usize>,
    lag: usize,
    reader: Option<Reader<'a>>,
    /// Whether the text differs from the source's bytes.
    pub is_decoded: bool,
    pub is_member: bool,
    /// What has been read and not handed out. At first it is still in the caller's buffer.
    leftover: Option<Vec<u8>>,
    failure: Option<io::Error>,
    has_ended: bool,
}

impl<'a> Chunks<'a> {
    /// The buffer that holds the stream's first bytes must be given to every call up to the first
    /// [`Chunks::next`].
    pub fn new(stream: Stream<'a>, reading: Reading, workers: &'a Workers) -> Self {
        let Stream { source, reader, is_decoded, is_member, .. } = stream;
        let mapping = source.mapping.as_ref().filter(|_| reader.is_none());
        Self {
            source,
            // A plain file has an end, and gives the same answer mapped or read.
            reading: match source.size() {
                size @ Some(_) if !is_decoded => {
                    Reading { max_line_size: usize::MAX, ..reading.for_size(size) }
                }
                _ => reading,
            },
            workers,
            offset: 0,
            mapped: mapping.map(|mapping| &mapping[..]),
            unmapped: mapping.map_or(0..0, |mapping| source.start as usize..mapping.len()),
            lag: reading.chunk_size,
            reader,
            is_decoded,
            is_member,
            leftover: None,
            failure: None,
            has_ended: false,
        }
    }

    /// Reads until `recognise` knows how the stream is divided.
    pub fn framing(
        &mut self,
        buffer: &mut Store<u8>,
        recognise: impl Fn(Head) -> Result<Recognised, RecordError>,
    ) -> io::Result<Framing> {
        loop {
            let head = Head { bytes: self.start(buffer), is_all: self.reader.is_none() };
            match recognise(head) {
                Ok(Recognised::As(framing)) => return Ok(framing),
                Ok(Recognised::NeedsMore) => {}
                // What went wrong first explains more.
                Err(error) => return Err(self.failure.take().unwrap_or(io::Error::other(error))),
            }
            // Only the end of a line can tell more.
            let mut known = buffer.len();
            while self.read(buffer) && memchr::memchr2(b'\n', 0, &buffer[known..]).is_none() {
                known = buffer.len();
                if known > self.reading.max_line_size {
                    return Err(too_long(self.reading.max_line_size));
                }
            }
        }
    }

    /// What is known of the text before the first chunk is taken.
    fn start<'b>(&self, buffer: &'b [u8]) -> &'b [u8]
    where
        'a: 'b,
    {
        self.mapped.map_or(buffer, |mapped| &mapped[self.unmapped.clone()])
    }

    pub fn is_mapped(&self) -> bool {
        self.mapped.is_some()
    }

    /// The first 32 KiB of the text, or what a live stream has sent before it pauses. Unless `whole`,
    /// it is just what has been read already.
    pub fn head<'b>(&mut self, buffer: &'b mut Store<u8>, whole: bool) -> &'b [u8]
    where
        'a: 'b,
    {
        // A member has an end, and other threads may be reading the archive that it is in.
        let is_live = self.source.size().is_none() && !self.is_member;
        let began = is_live.then(Instant::now);
        self.source.signals.reports_pauses.store(is_live, Relaxed);
        while whole
            && buffer.len() < HEAD
            && began.is_none_or(|began| began.elapsed() < LONGEST_WAIT_FOR_HEAD)
            && self.read(buffer)
        {}
        self.source.signals.reports_pauses.store(false, Relaxed);
        let text = self.start(buffer);
        &text[..text.len().min(HEAD)]
    }

    /// All of the text, if it has been read already and nothing is wrong with it.
    pub fn whole<'b>(&mut self, buffer: &'b mut Store<u8>) -> Option<&'b [u8]> {
        self.find_end(buffer);
        let has_ended = !self.is_mapped() && self.reader.is_none() && self.failure.is_none();
        (has_ended && buffer.len() <= self.reading.max_line_size).then_some(buffer)
    }

    /// How many bytes of the source have been read since this was last asked.
    pub fn take_bytes_read(&self) -> u64 {
        self.source.signals.bytes_read.swap(0, Relaxed)
    }

    /// If `buffer` is as long as the file, one more read finds its end, as a rule without the kernel.
    fn find_end(&mut self, buffer: &mut Store<u8>) {
        if self.offset == 0 && self.source.size() == Some(buffer.len() as u64) && !self.is_decoded {
            self.read(buffer);
        }
    }

    /// Whether enough text is left, or has come, to be worth more threads.
    pub fn is_long(&self) -> bool {
        let enough = 2 * self.reading.chunk_size;
        let has_come = self.reader.is_some() && self.offset >= enough as u64;
        (self.unmapped.len() >= enough || has_come)
            && (self.is_decoded || !self.source.is_small_among_many())
    }

    /// Announces that all threads will take chunks.
    pub fn share(&mut self) {
        self.lag = 2 * self.workers.count() * self.reading.chunk_size;
        self.source.backlog.share(self.workers.count());
    }

    /// The next chunk, which may be left in `buffer`. A header is a chunk of its own. An error is
    /// the last item.
    pub fn next(
        &mut self,
        framing: &Framing,
        buffer: &mut Store<u8>,
    ) -> Option<io::Result<Chunk<'a>>> {
        if self.has_ended {
            return None;
        }
        let is_sound = framing.error(false).is_none();
        let chunk =
            is_sound.then(|| self.next_mapped(framing).or_else(|| self.next_read(framing, buffer)));
        if let Some(mut chunk) = chunk.flatten() {
            chunk.outline = framing.outline(chunk.text(buffer));
            return Some(Ok(chunk));
        }
        self.has_ended = true;
        // A stream that breaks off also leaves its last record unfinished, which explains less.
        self.failure.take().or_else(|| framing.error(true).map(io::Error::other)).map(Err)
    }

    fn header_len(&self, framing: &Framing) -> Option<usize> {
        Some(framing.header_len).filter(|&len| len > 0 && self.offset == 0)
    }

    /// About a chunk's size, so that the next one ends at a multiple of it, as page tables do.
    fn aligned_size(&self) -> usize {
        let (start, size) = (self.unmapped.start, self.reading.chunk_size);
        (start + size / 2 + 1).next_multiple_of(size) - start
    }

    /// The size of the first chunk of the mapped `text`, and a part of it that has no line end.
    fn cut_mapped(&self, framing: &Framing, text: &[u8]) -> (usize, Range<usize>) {
        if let Some(len) = self.header_len(framing) {
            return (len, 0..0);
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

    fn next_mapped(&mut self, framing: &Framing) -> Option<Chunk<'a>> {
        let mapping = self.mapped.filter(|_| !self.unmapped.is_empty())?;
        let start = self.unmapped.start;
        let (len, endless) = self.cut_mapped(framing, &mapping[start..]);
        let mut end = start + len;
        self.unmapped.start = end;
        if end == mapping.len()
            && self.source.file.metadata().is_ok_and(|now| now.len() > end as u64)
        {
            // The file has grown. The rest is read, from the start of the record that was cut.
            end = start + framing.last_end(&mapping[start..], 0).unwrap_or(0);
            self.failure = (&self.source.file).seek(SeekFrom::Start(end as u64)).err();
            self.reader =
                self.failure.is_none().then(|| Box::new(self.source.reader(Some(0))) as Reader);
            self.leftover = Some(Vec::new());
        }
        let offset = self.advance(end - start);
        (end > start).then(|| Chunk {
            offset,
            source_bytes: (end - start) as u64,
            endless: endless.start.min(end - start)..endless.end.min(end - start),
            mapped: Some(&mapping[start..end]),
            source: self.source,
            outline: Outline::default(),
            lag: self.lag,
        })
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

    fn next_read(&mut self, framing: &Framing, buffer: &mut Store<u8>) -> Option<Chunk<'a>> {
        if self.is_mapped() && self.leftover.is_none() {
            return None;
        }
        if let Some(leftover) = &self.leftover
            && let Err(error) = buffer.set_len(0).and_then(|()| buffer.extend(leftover))
        {
            (self.reader, self.leftover, self.failure) =
                (None, Some(Vec::new()), Some(error.into()));
            return None;
        }
        self.find_end(buffer);
        let (limit, mut searched) = (self.reading.max_line_size, 0);
        let mut end = loop {
            let cut = || self.reader.as_ref().and_then(|_| framing.last_end(buffer, searched));
            if let Some(end) = self.header_len(framing).or_else(cut) {
                break end;
            }
            searched = buffer.len();
            if searched > limit && self.reader.is_some() {
                (self.reader, self.failure) = (None, Some(too_long(limit)));
                break 0;
            }
            if !self.read(buffer) {
                break searched;
            }
        };
        let mut is_cut_short = end == 0;
        if let Some(start) =
            first_overlong(&buffer[..end], limit, |part| framing.line_ends.last_in(part))
        {
            (end, self.reader, self.failure) = (start, None, Some(too_long(limit)));
            is_cut_short = true;
        }
        let leftover = self.leftover.get_or_insert_default();
        leftover.clear();
        if !is_cut_short {
            leftover.extend(&buffer[end..]);
        }
        buffer.set_len(end).ok()?;
        let source_bytes = self.take_bytes_read();
        (end > 0).then(|| Chunk {
            offset: self.advance(end),
            source_bytes,
            endless: 0..0,
            mapped: None,
            source: self.source,
            outline: Outline::default(),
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
                    && self.source.signals.reports_pauses.load(Relaxed) => {}
            ended => (self.reader, self.failure) = (None, ended.err()),
        }
        false
    }

    fn advance(&mut self, len: usize) -> u64 {
        self.offset += len as u64;
        self.offset - len as u64
    }
}
