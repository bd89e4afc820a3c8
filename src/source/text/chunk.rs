//! The whole records that one thread takes at a time.

use super::mixed::{Start, is_in_binary, start_at};
use crate::record::Outline;
use crate::source::file::Source;
use std::ops::Range;

/// How much Linux maps at each page fault.
const FAULT_AROUND: usize = 64 << 10;

/// Of a chunk that one long line has made larger, no more is mapped ahead than this.
const MOST_FAULTED_IN: usize = 4 << 20;

pub struct Chunk<'a> {
    /// Where it starts in the text. If zeros are left out, that is true of what follows the last of them.
    pub offset: u64,
    /// How many zeros of a sparse file's holes are left out of it.
    pub omitted: u64,
    /// How many bytes of the source it used up.
    pub source_bytes: u64,
    /// A part of it, inside one long line, that is known to have no line end.
    pub endless: Range<usize>,
    pub outline: Outline,
    /// `None` if its bytes are in the buffer that it was read into.
    pub(super) mapped: Option<Mapped<'a>>,
}

/// A part of a mapping, which is released when it is dropped.
pub(super) struct Mapped<'a> {
    pub text: &'a [u8],
    pub offset: u64,
    pub source: &'a Source,
    /// How far behind it other threads are likely to be still reading.
    pub lag: usize,
    pub utf16: Utf16Check,
}

/// Where a mapped chunk is checked for lines in UTF-16, which are only noted there. Looking for NULs
/// is one more pass over the text, so it is done where such lines are likely, or is done anyway.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Utf16Check {
    Never,
    AtKnownNul,
    /// The file has CRLF line ends, so Windows has written it.
    Throughout,
}

impl Utf16Check {
    pub fn for_head(head: &[u8]) -> Self {
        if memchr::memchr(0, head).is_some_and(|nul| is_in_binary(head, nul)) {
            Self::Never
        } else if memchr::memchr(b'\n', head).is_some_and(|end| head[..end].ends_with(b"\r")) {
            Self::Throughout
        } else {
            Self::AtKnownNul
        }
    }
}

impl Chunk<'_> {
    pub fn text<'b>(&'b self, buffer: &'b [u8]) -> &'b [u8] {
        self.mapped.as_ref().map_or(buffer, |mapped| mapped.text)
    }

    /// The part of the text that it stands for, if it has `len` bytes. Each starts where the last ends.
    pub fn span(&self, len: usize) -> Range<u64> {
        self.offset - self.omitted..self.offset + len as u64
    }

    /// Has the kernel map its pages. A prefetch from a page that is not mapped yet is slow, and lost.
    pub fn fault_in(&self) {
        let Some(Mapped { text, utf16, .. }) = self.mapped else { return };
        for &byte in text[..text.len().min(MOST_FAULTED_IN)].iter().step_by(FAULT_AROUND) {
            std::hint::black_box(byte);
        }
        if utf16 == Utf16Check::Throughout
            && let Some(nul) = memchr::memchr(0, text)
        {
            self.look_at_nul(nul);
        }
    }

    /// Leaves a note with the source if its first NUL, which is at `nul`, belongs to UTF-16.
    pub fn look_at_nul(&self, nul: usize) {
        if let Some(mapped) = self.mapped.as_ref().filter(|it| it.utf16 != Utf16Check::Never)
            && let Start::At(_, order) = start_at(mapped.text, nul, true)
        {
            let name = order.encoding().name();
            mapped.source.notes.add(format!(
                "some of its lines are in {name}, and are not searched; --encoding {name} reads both kinds"
            ));
        }
    }
}

impl Drop for Mapped<'_> {
    fn drop(&mut self) {
        self.source.release(self.offset, self.text.len(), self.lag);
    }
}
