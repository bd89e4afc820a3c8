//! Output on its way from a worker to whoever asked for the search.

use super::files::{Channel, Input};
use crate::note::Note;

/// When a batch passes this size, its worker waits for its turn and writes it.
const FULL: usize = 4 << 20;

/// Something that happens at a place in the output.
pub enum Mark {
    /// Makes the exit status 2. `-s` hides the message.
    FileError(String),
    /// Makes the exit status 2.
    Error(String),
    /// It is said once for each kind, perhaps later. `-s` hides it, unless it is urgent.
    Note(Note),
    /// Something has happened, which is said at once and each time. `-s` hides it.
    Event(String),
    /// A message that stands in for results, so `-s` does not hide it.
    ResultOnStderr(String),
    /// A file's first group of lines starts, which is set off from any earlier file's.
    FirstGroup,
    /// The last line had no end. It gets this one if more output follows.
    Unfinished(u8),
    /// Bytes for another channel than the results'.
    Aside(Channel, Vec<u8>),
    /// What follows is of this input, or of these two files of mates.
    BeginInput(Vec<Input>),
    EndInput,
    /// Work that must be done in the order of the output.
    InOrder(Box<dyn FnOnce() + Send>),
}

/// Takes each batch in the order of the output, and empties it. False means that it wants no more.
pub type Receiver<'a> = dyn FnMut(&mut Batch) -> bool + Send + 'a;

#[derive(Default)]
pub struct Batch {
    pub bytes: Vec<u8>,
    pub marks: Vec<(usize, Mark)>,
}

impl Batch {
    pub fn of(mark: Mark) -> Self {
        Self { bytes: Vec::new(), marks: vec![(0, mark)] }
    }
    pub fn mark(&mut self, mark: Mark) {
        self.marks.push((self.bytes.len(), mark));
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty() && self.marks.is_empty()
    }

    /// The memory that it holds.
    pub fn size(&self) -> usize {
        let aside = |(_, mark): &(usize, Mark)| {
            if let Mark::Aside(_, bytes) = mark { bytes.capacity() } else { 0 }
        };
        self.bytes.capacity() + self.marks.iter().map(aside).sum::<usize>()
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.marks.clear();
    }
}

/// A batch that is being filled, and the way to empty it, so that it stays small.
pub struct Out<'a> {
    pub batch: &'a mut Batch,
    pub drain: &'a mut dyn FnMut(&mut Batch),
}

impl Out<'_> {
    /// Appends `bytes`, however many.
    #[inline]
    pub fn push(&mut self, bytes: &[u8]) {
        if self.batch.bytes.len() + bytes.len() < FULL {
            self.batch.bytes.extend_from_slice(bytes);
        } else {
            self.push_and_drain(bytes);
        }
    }

    #[cold]
    fn push_and_drain(&mut self, bytes: &[u8]) {
        (self.drain)(self.batch);
        for part in bytes.chunks(FULL / 4) {
            if self.batch.bytes.len() >= FULL / 4 {
                (self.drain)(self.batch);
            }
            self.batch.bytes.extend_from_slice(part);
        }
    }

    /// For a few bytes between calls of [`Out::push`].
    #[inline]
    pub fn small(&mut self) -> &mut Vec<u8> {
        &mut self.batch.bytes
    }
}
