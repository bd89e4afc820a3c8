//! Cutting a source into chunks of whole records.

use super::chunk::{Chunk, Utf16Check};
use super::guess::JUDGED;
use super::holes::MayShorten;
use super::mapped::MappedText;
use super::mixed::{Mixed, Start, find_start, is_in_binary};
use super::stream::{LONGEST_WAIT, Stream, is_decoded_at};
use crate::memory::Store;
use crate::record::{Framing, Head, Outline, Recognised, RecordError};
use crate::source::file::Source;
use crate::source::reader::{Reader, prepend, read_more};
use crate::source::reading::{Reading, first_overlong, too_long};
use crate::workers::Workers;
use std::io::{self, ErrorKind};
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// The start of an input, which is judged as a whole to be binary or text.
const HEAD: usize = 32 << 10;

/// A stream that trickles is judged by what it has sent after this long.
const LONGEST_WAIT_FOR_HEAD: Duration = Duration::from_millis(200);

pub struct Chunks<'a> {
    source: &'a Source,
    reading: Reading,
    workers: &'a Workers,
    offset: u64,
    /// The text is taken from here first. If the file has grown, reading goes on behind it.
    mapped: Option<MappedText<'a>>,
    reader: Option<Reader<'a>>,
    /// Whether the text differs from the source's bytes.
    pub is_decoded: bool,
    pub is_member: bool,
    /// The text has been plain so far, and what is read is checked for lines in UTF-16.
    may_turn_utf16: bool,
    /// What has been read and not handed out. At first it is still in the caller's buffer.
    leftover: Option<Vec<u8>>,
    failure: Option<io::Error>,
    has_ended: bool,
}

impl<'a> Chunks<'a> {
    /// `buffer` holds the stream's first bytes, and must be given to every call up to the first
    /// [`Chunks::next`].
    pub fn new(
        stream: Stream<'a>,
        reading: Reading,
        workers: &'a Workers,
        buffer: &mut Store<u8>,
    ) -> Self {
        let Stream { source, reader, is_decoded, is_member, may_turn_utf16, .. } = stream;
        let mut mapped = MappedText::of(source, reading, workers).filter(|_| reader.is_none());
        if let Some(mapped) = mapped
            .as_mut()
            .filter(|_| may_turn_utf16 && (reading.fails_closed || !reading.finds_utf16))
        {
            mapped.utf16 = Utf16Check::for_head(&mapped.rest()[..JUDGED.min(mapped.rest().len())]);
        }
        let mut chunks = Self {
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
            mapped,
            reader,
            is_decoded,
            is_member,
            may_turn_utf16,
            leftover: None,
            failure: None,
            has_ended: false,
        };
        chunks.look_for_utf16(buffer, 0);
        chunks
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
            while self
                .read(buffer)
                .is_some_and(|new| memchr::memchr2(b'\n', 0, &buffer[new..]).is_none())
            {
                if buffer.len() > self.reading.max_line_size {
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
        self.mapped.as_ref().map_or(buffer, |mapped| mapped.rest())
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
            && self.read(buffer).is_some()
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
        (self.mapped.as_ref().is_some_and(|mapped| mapped.rest().len() >= enough) || has_come)
            && (self.is_decoded || !self.source.is_small_among_many())
    }

    /// Announces that all threads will take chunks.
    pub fn share(&mut self) {
        self.mapped.iter_mut().for_each(MappedText::share);
        self.source.backlog.share(self.workers.count());
    }

    /// Leaves out the holes of a sparse file wherever `may_shorten` allows it. Its records must be lines.
    pub fn skip_holes(&mut self, may_shorten: impl FnOnce() -> MayShorten<'a>) {
        if let Some(mapped) = &mut self.mapped {
            mapped.skip_holes(may_shorten);
        }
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
        if framing.error(false).is_none()
            && let Some(mut chunk) =
                self.next_mapped(framing, buffer).or_else(|| self.next_read(framing, buffer))
        {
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

    fn next_mapped(&mut self, framing: &Framing, buffer: &mut Store<u8>) -> Option<Chunk<'a>> {
        let mapped = self.mapped.as_mut()?;
        let chunk = mapped.next(framing, buffer);
        if let Some(offset) = mapped.continuation.take() {
            self.reader = Some(Box::new(self.source.reader_at(offset)));
            (self.offset, self.leftover) = (offset, Some(Vec::new()));
        }
        chunk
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
            match self.read(buffer) {
                Some(new) => searched = new,
                None => break searched,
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
        buffer.truncate(end);
        let source_bytes = self.take_bytes_read();
        (end > 0).then(|| Chunk {
            offset: self.advance(end),
            omitted: 0,
            source_bytes,
            endless: 0..0,
            outline: Outline::default(),
            mapped: None,
        })
    }

    /// Reads once. If that brought anything, it returns the position from which `buffer` is new.
    fn read(&mut self, buffer: &mut Store<u8>) -> Option<usize> {
        let known = buffer.len();
        self.read_bytes(buffer).then(|| self.look_for_utf16(buffer, known))
    }

    fn read_bytes(&mut self, buffer: &mut Store<u8>) -> bool {
        let Some(reader) = &mut self.reader else { return false };
        // Asking only for what fills the buffer keeps it from growing.
        let size = self.reading.read_size();
        let size = if buffer.len() < size { size - buffer.len() } else { size };
        match read_more(reader, buffer, size) {
            Ok(1..) => return true,
            Err(error)
                if error.kind() == ErrorKind::TimedOut
                    && self.source.signals.reports_pauses.load(Relaxed) => {}
            ended => (self.reader, self.failure) = (None, self.failure.take().or(ended.err())),
        }
        false
    }

    /// If a line in UTF-16 shows in the bytes behind `from`, it is taken out of `buffer`, and the rest
    /// of the text is read as [`Mixed`]. Returns the position up to which `buffer` is as it was.
    fn look_for_utf16(&mut self, buffer: &mut Store<u8>, from: usize) -> usize {
        let found = self.may_turn_utf16.then(|| memchr::memchr(0, &buffer[from..])).flatten();
        let Some(nul) = found.map(|nul| from + nul) else { return from };
        // Where text is passed on, a stretch of damage must not hide the lines behind it.
        let is_head = self.offset + (nul as u64) < JUDGED as u64;
        if (is_head || !self.reading.fails_closed) && is_in_binary(buffer, nul) {
            self.may_turn_utf16 = false;
            return from;
        }
        let (mut searched, mut is_all) = (nul, self.reader.is_none());
        let (start, order) = loop {
            match find_start(buffer, searched, is_all) {
                Start::At(start, order) if is_decoded_at(buffer, start, order, &self.reading) => {
                    break (start, order);
                }
                Start::At(..) | Start::None => return from,
                Start::Undecided(line) => searched = searched.max(line),
            }
            // Whoever writes a live stream may be waiting for the answer to what has come.
            let has_paused = !self.is_member && !self.source.has_input(LONGEST_WAIT);
            is_all = has_paused || !self.read_bytes(buffer);
        };
        let rest = self.reader.take().unwrap_or_else(|| Box::new(io::empty()));
        self.reader = Some(Box::new(Mixed::new(Some(order), prepend(&buffer[start..], rest))));
        (self.may_turn_utf16, self.is_decoded) = (false, true);
        buffer.truncate(start);
        from.min(start)
    }

    fn advance(&mut self, len: usize) -> u64 {
        self.offset += len as u64;
        self.offset - len as u64
    }
}
