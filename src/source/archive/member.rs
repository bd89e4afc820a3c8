//! What an archive yields.

use crate::memory::Store;
use crate::source::contents::Contents;
use crate::source::file::Source;
use crate::source::notes::Notes;
use crate::source::reader::Reader;
use crate::source::reading::Reading;
use std::io;

pub enum Item<'a> {
    Member(Member<'a>),
    /// It is about the archive, and more members may follow.
    Failure(io::Error),
    Note(&'static str),
}

/// How a member's stored bytes become its own. That is left to the thread that searches it.
pub type Unpack =
    Box<dyn for<'a> FnOnce(Reader<'a>, &'a Source, &'a Notes) -> io::Result<Reader<'a>> + Send>;

/// A file in an archive.
pub struct Member<'a> {
    /// As the archive has it. It is never used as a path.
    pub name: Vec<u8>,
    /// Finds its stored bytes, unless it is skipped.
    pub(super) stored: Box<dyn FnOnce() -> io::Result<Reader<'a>> + Send + 'a>,
    pub(super) unpack: Unpack,
}

impl<'a> Member<'a> {
    /// `outer{inner}`. Control bytes are spelt out, so that a name cannot pass for a line of output
    /// or give orders to a terminal.
    pub fn name_in(&self, archive: &[u8]) -> Vec<u8> {
        let mut name = [archive, b"{"].concat();
        for &byte in &self.name {
            if byte.is_ascii_control() { name.extend(byte.escape_ascii()) } else { name.push(byte) }
        }
        name.push(b'}');
        name
    }

    /// Its contents, whose first bytes are left in `buffer`. `source` is the file that it is in.
    pub fn open<'b>(
        self,
        source: &'b Source,
        notes: &'b Notes,
        reading: &Reading,
        buffer: &mut Store<u8>,
    ) -> io::Result<Contents<'b>>
    where
        'a: 'b,
    {
        let reader = (self.unpack)((self.stored)()?, source, notes)?;
        Contents::of_member(source, reader, notes, reading, buffer)
    }
}

pub fn cut_off() -> io::Error {
    io::Error::other("the archive is cut off")
}

pub fn damaged(cause: &str) -> io::Error {
    io::Error::other(format!("the archive is damaged: {cause}"))
}
