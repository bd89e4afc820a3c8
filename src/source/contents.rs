//! What a file or a member holds, once every layer of compression is off.

use super::compression::{Compression, decompress};
use super::file::Source;
use super::notes::Notes;
use super::opaque::Opaque;
use super::reader::{Lookahead, Reader, little_endian, prepend, read_more};
use super::reading::Reading;
use super::signature::{self, Container, SKIPPABLE_FRAME, Wrapper};
use crate::memory::Store;
use std::io::{self, Read};

/// Compressed data may hold compressed data, and some holds itself.
const MOST_LAYERS: usize = 4;

/// Text or an archive. Its first bytes are in the buffer that it was opened with.
pub struct Contents<'a> {
    pub source: &'a Source,
    /// `None` if the contents are the file's mapping.
    pub(super) reader: Option<Reader<'a>>,
    /// Whether they differ from the file's bytes.
    pub(super) is_decoded: bool,
    pub(super) is_member: bool,
    pub notes: &'a Notes,
    /// The outermost layer that was taken off.
    pub(super) compression: Option<Compression>,
    /// What they are still wrapped in.
    pub(super) wrapper: Option<Wrapper>,
}

impl<'a> Contents<'a> {
    pub fn of_file(
        source: &'a Source,
        reading: &Reading,
        buffer: &mut Store<u8>,
    ) -> io::Result<Self> {
        buffer.set_len(0)?;
        let (notes, wrapper) = (&source.notes, source.mapped().and_then(Wrapper::of));
        let file = Self {
            source,
            reader: None,
            is_decoded: false,
            is_member: false,
            notes,
            compression: None,
            wrapper,
        };
        if source.mapped().is_some() {
            return Ok(file);
        }
        let reader = Box::new(source.reader());
        file.decompressed(reader, &reading.for_size(source.size()), buffer)
    }

    /// The contents of `reader`, which is a member of an archive in `source`.
    pub(super) fn of_member(
        source: &'a Source,
        reader: Reader<'a>,
        notes: &'a Notes,
        reading: &Reading,
        buffer: &mut Store<u8>,
    ) -> io::Result<Self> {
        buffer.set_len(0)?;
        Self {
            source,
            reader: None,
            is_decoded: true,
            is_member: true,
            notes,
            compression: None,
            wrapper: None,
        }
        .decompressed(reader, reading, buffer)
    }

    /// The kind of archive that this is, if it is one.
    pub fn container(&self) -> Option<Container> {
        match self.wrapper? {
            Wrapper::Container(container) => Some(container),
            Wrapper::Compression(_) => None,
        }
    }

    /// The format that hides its text from the search, if they are in one. They start with `head`.
    pub fn opaque(&self, head: &[u8], reading: &Reading) -> Option<&'static Opaque> {
        Opaque::of(self.source.mapped().unwrap_or(head), reading).filter(|_| self.wrapper.is_none())
    }

    fn decompressed(
        mut self,
        mut reader: Reader<'a>,
        reading: &Reading,
        head: &mut Store<u8>,
    ) -> io::Result<Self> {
        // A live stream is waited for only while it might still turn out to be wrapped. The start
        // of a tar is much like a record under -z, so that is waited for only where it counts.
        let minds_tar = reading.archives || reading.fails_closed;
        let is_undecided = |head: &[u8]| {
            signature::is_incomplete(head) || minds_tar && signature::may_start_tar(head)
        };
        for _ in 0..=MOST_LAYERS {
            while is_undecided(head) && read_more(&mut reader, head, reading.read_size())? > 0 {}
            self.wrapper = Wrapper::of(head);
            let Some(Wrapper::Compression(mut format)) = self.wrapper.filter(|_| reading.detect)
            else {
                return Ok(Self { reader: Some(reader), ..self });
            };
            reader = prepend(head, reader);
            if signature::starts_with(head, SKIPPABLE_FRAME) {
                (format, reader) = behind_skippable_frames(reader)?;
            }
            reader = decompress(format, reader, self.source, self.notes);
            head.set_len(0)?;
            self.is_decoded = true;
            self.compression.get_or_insert(format);
        }
        Err(io::Error::other(format!(
            "compressed more than {MOST_LAYERS} times over; --raw searches it as it is"
        )))
    }
}

/// Reads past frames that hold no data, which may take gigabytes, to see which format follows.
fn behind_skippable_frames(reader: Reader) -> io::Result<(Compression, Reader)> {
    let mut input = Lookahead::new(reader);
    while signature::starts_with(input.peek(SKIPPABLE_FRAME.len())?, SKIPPABLE_FRAME) {
        let len = 8 + little_endian(&input.buffered()[4..8]);
        if io::copy(&mut input.by_ref().take(len), &mut io::sink())? < len {
            return Err(io::Error::other("the zstd or lz4 data is cut off"));
        }
    }
    let is_lz4 = Wrapper::of(input.peek(4)?) == Some(Wrapper::Compression(Compression::Lz4));
    // An empty frame stands for those that are gone, in case there is nothing else.
    let rest = prepend(b"\x50\x2a\x4d\x18\0\0\0\0", Box::new(input));
    Ok((if is_lz4 { Compression::Lz4 } else { Compression::Zstd }, rest))
}
