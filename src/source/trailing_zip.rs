//! A zip behind other bytes: a self-extracting program, a Python zipapp, a jar with a launcher.
//!
//! It shows only at the end of the data. So it can be opened in a plain file, but in a stream it is
//! only noticed, by the last bytes that were read.

use super::archive::start_of_zip;
use super::contents::Contents;
use super::notes::Notes;
use super::reader::Reader;
use super::reading::Reading;
use super::signature::{Container, Wrapper};
use crate::platform::FileExt;
use memchr::memmem;
use std::borrow::Cow;
use std::io::{self, Read};

/// Room for the zip's comment, or for the certificates that follow it in a signed program.
const TAIL: usize = 16 << 10;

const WHAT: &str = "this holds a zip archive behind other bytes";
const ADVICE: &str = "--archives opens it in a plain file";

/// Whether `text` ends with an entry of a zip's directory, and the end record of its only disk.
pub fn ends_in_zip(text: &[u8]) -> bool {
    let tail = &text[text.len().saturating_sub(TAIL)..];
    memmem::find_iter(tail, b"PK\x05\x06\0\0\0\0")
        .last()
        .is_some_and(|end| memmem::find(&tail[..end], b"PK\x01\x02").is_some())
}

fn judge(text: &[u8], notes: &Notes, fails_closed: bool) -> io::Result<()> {
    if ends_in_zip(text) {
        if fails_closed {
            return Err(io::Error::other(format!("{WHAT}, where needles could hide; {ADVICE}")));
        }
        notes.add(format!("{WHAT}, whose members are not searched; {ADVICE}"));
    }
    Ok(())
}

impl Contents<'_> {
    /// The last bytes of a plain file whose first are `head`.
    fn tail_of_file<'b>(&self, head: &'b [u8]) -> Option<Cow<'b, [u8]>> {
        let size = self.source.size().filter(|_| !self.is_decoded)?;
        if size <= head.len() as u64 {
            return Some(head.into());
        }
        let mut tail = vec![0; size.min(TAIL as u64) as usize];
        let offset = self.source.start + size - tail.len() as u64;
        self.source.file.read_exact_at(&mut tail, offset).ok().map(|()| tail.into())
    }

    /// The bytes before the zip and the zip itself, if this is a plain file that ends in one and
    /// starts with `head`. Nothing has been read of either.
    pub fn split_at_zip(&self, head: &[u8]) -> Option<[Self; 2]> {
        let source = self.source;
        (self.wrapper.is_none() && source.mapped().is_none()).then_some(())?;
        self.tail_of_file(head).filter(|tail| ends_in_zip(tail))?;
        let start = start_of_zip(source).filter(|&start| Some(start) < source.size())?;
        let part = |reader, wrapper| Self {
            reader: Some(reader),
            wrapper,
            is_decoded: true,
            is_member: true,
            ..*self
        };
        let zip = Some(Wrapper::Container(Container::Zip));
        Some([
            part(Box::new(source.reader_at(0).take(start)), None),
            part(Box::new(source.reader_at(start)), zip),
        ])
    }

    /// Sees to a note, or where text is passed on to an error, if these contents end in a zip. That
    /// of a plain file comes before any of it is passed on. Their first bytes are `head`.
    pub fn mind_trailing_zip(mut self, head: &[u8], reading: &Reading) -> io::Result<Self> {
        let (source, notes, fails_closed) = (self.source, self.notes, reading.fails_closed);
        if let Some(text) = source.mapped() {
            judge(text, notes, fails_closed)?;
        } else if fails_closed && let Some(tail) = self.tail_of_file(head) {
            judge(&tail, notes, fails_closed)?;
        } else if let Some(reader) = self.reader.take() {
            let tail = head[head.len().saturating_sub(TAIL)..].to_vec();
            self.reader = Some(Box::new(Watched { reader, tail, notes, fails_closed }));
        }
        Ok(self)
    }
}

struct Watched<'a> {
    reader: Reader<'a>,
    tail: Vec<u8>,
    notes: &'a Notes,
    fails_closed: bool,
}

impl Read for Watched<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.read(output)?;
        if len == 0 && !output.is_empty() {
            judge(&std::mem::take(&mut self.tail), self.notes, self.fails_closed)?;
        }
        // Old bytes are dropped in large steps, so that short reads stay cheap.
        if self.tail.len() + len >= 2 * TAIL {
            self.tail.drain(..self.tail.len().saturating_sub(TAIL.saturating_sub(len)));
        }
        self.tail.extend_from_slice(&output[len.saturating_sub(TAIL)..len]);
        Ok(len)
    }
}
