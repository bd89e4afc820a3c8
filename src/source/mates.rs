//! Two files of mates as one interleaved stream.

use super::reader::Reader;
use crate::record::sequence::{self, Dialect, Step};
use crate::workers;
use std::io::{self, Cursor, Read};
use std::ops::Range;
use std::sync::mpsc::{Receiver, SendError, Sender, channel, sync_channel};
use std::thread::Scope;

/// What each file's thread reads at a time, and how many such pieces it may be ahead. They stay in
/// the second-level cache.
const PIECE: usize = 128 << 10;
const PIECES_AHEAD: usize = 4;

/// Where the pieces of a file come from.
enum Pieces<'a> {
    /// The file's own thread. Pieces go back to it to be filled again.
    Ahead { filled: Receiver<io::Result<Vec<u8>>>, spent: Sender<Vec<u8>> },
    /// No thread could be started.
    Here(Reader<'a>),
}

fn fill(reader: &mut Reader, mut piece: Vec<u8>) -> io::Result<Vec<u8>> {
    piece.resize(PIECE, 0);
    let len = reader.read(&mut piece)?;
    piece.truncate(len);
    Ok(piece)
}

impl<'a> Pieces<'a> {
    fn start(scope: &'a Scope<'a, '_>, reader: Reader<'a>) -> Self {
        let ((sender, filled), (spent, spare)) = (sync_channel(PIECES_AHEAD), channel());
        let (hand_over, handed) = channel();
        // If the thread does not start, its end of the channel is gone, and the reader comes back.
        let _ = workers::new_thread().spawn_scoped(scope, move || {
            let Ok(mut reader) = handed.recv() else { return };
            loop {
                let piece = fill(&mut reader, spare.try_recv().unwrap_or_default());
                let is_last = !piece.as_ref().is_ok_and(|piece| !piece.is_empty());
                if sender.send(piece).is_err() || is_last {
                    return;
                }
            }
        });
        match hand_over.send(reader) {
            Ok(()) => Self::Ahead { filled, spent },
            Err(SendError(reader)) => Self::Here(reader),
        }
    }

    /// Appends the next piece to `text`, and says whether there was one.
    fn append_to(&mut self, text: &mut Vec<u8>) -> io::Result<bool> {
        let known = text.len();
        match self {
            Self::Here(reader) => text.extend(fill(reader, Vec::new())?),
            Self::Ahead { filled, spent } => {
                let piece = filled.recv().unwrap_or(Ok(Vec::new()))?;
                text.extend_from_slice(&piece);
                let _ = spent.send(piece);
            }
        }
        Ok(text.len() > known)
    }
}

/// The reads of one file.
pub struct MateFile<'a> {
    name: &'a [u8],
    pieces: Pieces<'a>,
    text: Vec<u8>,
    /// Where the next read starts.
    at: usize,
    has_ended: bool,
    dialect: Option<Dialect>,
    /// The most bytes that one read may have.
    limit: usize,
}

impl<'a> MateFile<'a> {
    /// Reads `reader` on a thread of its own, so that two files are decompressed at once.
    pub fn start(
        scope: &'a Scope<'a, '_>,
        name: &'a [u8],
        reader: impl Read + Send + 'a,
        limit: usize,
    ) -> Self {
        Self {
            name,
            pieces: Pieces::start(scope, Box::new(reader)),
            text: Vec::new(),
            at: 0,
            has_ended: false,
            dialect: None,
            limit,
        }
    }

    /// The next read, or `None` at the end.
    fn next(&mut self) -> Result<Option<Range<usize>>, String> {
        loop {
            if self.dialect.is_none() {
                let first = sequence::first_read(&self.text).map_err(|error| error.0)?;
                (self.dialect, self.at) =
                    first.map_or((None, 0), |(dialect, at)| (Some(dialect), at));
            }
            let rest = &self.text[self.at..];
            let start = self.text.len() - rest.trim_ascii_start().len();
            match self.dialect.filter(|_| start < self.text.len()) {
                None if self.has_ended => return Ok(None),
                None => {}
                Some(dialect) => match dialect.step(&self.text, start, self.has_ended) {
                    Step::CutOff if !self.has_ended => {}
                    step => {
                        self.at = step.whole()?.end;
                        if self.has_ended && self.at == self.text.len() {
                            self.finish_last_read(start, dialect);
                        }
                        return Ok(Some(start..self.at));
                    }
                },
            }
            self.read_more()?;
        }
    }

    /// Ends its last line, which may be empty, since another read is to follow.
    fn finish_last_read(&mut self, start: usize, dialect: Dialect) {
        let is_open = !self.text.ends_with(b"\n")
            || dialect == Dialect::Fastq && dialect.step(&self.text, start, false).whole().is_err();
        self.text.extend(is_open.then_some(b'\n'));
        self.at = self.text.len();
    }

    /// At least doubles what is waiting, so that a long read is looked at a few times only.
    fn read_more(&mut self) -> Result<(), String> {
        self.text.drain(..std::mem::take(&mut self.at));
        if self.text.len() > self.limit {
            return Err(super::too_long(self.limit).to_string());
        }
        let wanted = if self.text.len() < PIECE { 0 } else { 2 * self.text.len() };
        loop {
            self.has_ended =
                !self.pieces.append_to(&mut self.text).map_err(|error| error.to_string())?;
            if self.has_ended || self.text.len() >= wanted {
                return Ok(());
            }
        }
    }

    fn name_of(&self, read: &Range<usize>) -> &[u8] {
        &self.text[sequence::name_at(&self.text, read.start)]
    }
}

pub struct Interleaver<'a> {
    files: [MateFile<'a>; 2],
    pairs: u64,
    ready: Cursor<Vec<u8>>,
    /// It is told after the whole pairs before it.
    failure: Option<String>,
    has_ended: bool,
}

impl<'a> Interleaver<'a> {
    pub fn new(files: [MateFile<'a>; 2]) -> Self {
        Self { files, pairs: 0, ready: Cursor::default(), failure: None, has_ended: false }
    }

    /// Appends the next pair, if there is one. An error comes with the index of the file at fault.
    fn add_pair(&mut self) -> Result<bool, (usize, String)> {
        let [first, second] = &mut self.files;
        let reads =
            (first.next().map_err(|cause| (0, cause))?, second.next().map_err(|cause| (1, cause))?);
        let (a, b) = match reads {
            (Some(a), Some(b)) => (a, b),
            (None, None) => return Ok(false),
            (a, _) => {
                return Err((
                    usize::from(a.is_some()),
                    "it is missing, and the other file goes on".into(),
                ));
            }
        };
        if first.dialect != second.dialect {
            return Err((1, "one file is FASTA and the other FASTQ".into()));
        }
        if !sequence::are_mates(first.name_of(&a), second.name_of(&b)) {
            let [a, b] = [first.name_of(&a), second.name_of(&b)].map(String::from_utf8_lossy);
            return Err((1, format!("the mates are out of step: {a} and {b}")));
        }
        for read in [&first.text[a], &second.text[b]] {
            self.ready.get_mut().extend_from_slice(read);
        }
        self.pairs += 1;
        Ok(true)
    }
}

impl Read for Interleaver<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.ready.position() == self.ready.get_ref().len() as u64 {
            self.ready.get_mut().clear();
            self.ready.set_position(0);
            while !self.has_ended && self.ready.get_ref().len() < out.len() {
                self.has_ended = !self.add_pair().unwrap_or_else(|(file, cause)| {
                    let name = String::from_utf8_lossy(self.files[file].name);
                    self.failure = Some(format!("{name}: record {}: {cause}", self.pairs + 1));
                    false
                });
            }
        }
        match self.ready.read(out)? {
            0 => self.failure.take().map_or(Ok(0), |cause| Err(io::Error::other(cause))),
            len => Ok(len),
        }
    }
}
