//! What a file or a member holds, once every layer of compression is off.

use super::compression::{Compression, decompress};
use super::file::Source;
use super::notes::Notes;
use super::reader::{Reader, prepend, read_more};
use super::reading::Reading;
use super::signature::{self, Container, Wrapper};
use crate::memory::Store;
use std::io;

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
        let reader = Box::new(source.reader(source.size()));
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
            let Some(Wrapper::Compression(format)) = self.wrapper.filter(|_| reading.detect) else {
                return Ok(Self { reader: Some(reader), ..self });
            };
            reader = decompress(format, prepend(head, reader), self.source, self.notes);
            head.set_len(0)?;
            self.is_decoded = true;
            self.compression.get_or_insert(format);
        }
        Err(io::Error::other(format!(
            "compressed more than {MOST_LAYERS} times over; --raw searches it as it is"
        )))
    }
}
