//! From a zip member's stored bytes to its own, which are checked.

use crate::source::archive::member::Unpack;
use crate::source::compression::{Compression, decompress};
use crate::source::file::Source;
use crate::source::notes::Notes;
use crate::source::reader::{Reader, prepend};
use std::io::{self, Read};
use std::sync::{Arc, OnceLock};

const ENCRYPTED: u16 = 1;
const LZMA_HAS_END_MARKER: u16 = 2;

/// What a member's own bytes must come to.
#[derive(Clone, Copy)]
pub struct Expected {
    pub crc: u32,
    pub size: u64,
}

pub struct Packing {
    pub method: u16,
    pub flags: u16,
    /// In a stream, it may be known only once the stored bytes have been read.
    pub expected: Arc<OnceLock<Expected>>,
}

impl Packing {
    pub fn into_unpack(self) -> Unpack {
        Box::new(|stored, source, notes| self.unpack(stored, source, notes))
    }

    fn unpack<'a>(
        self,
        stored: Reader<'a>,
        source: &'a Source,
        notes: &'a Notes,
    ) -> io::Result<Reader<'a>> {
        let Self { method, flags, expected } = self;
        let size = expected.get().map(|expected| expected.size);
        let open = |format, stored| decompress(format, stored, source, notes);
        let reader: Reader = match method {
            _ if flags & ENCRYPTED != 0 => {
                return Err(io::Error::other("this member is encrypted"));
            }
            0 => stored,
            // Some writers store nothing at all for an empty file.
            _ if size == Some(0) => Box::new(io::empty()),
            8 => open(Compression::Deflate, stored),
            12 => open(Compression::Bzip2, stored),
            14 => {
                let size = size.filter(|_| flags & LZMA_HAS_END_MARKER == 0);
                open(Compression::Lzma, with_lzma_header(stored, size)?)
            }
            20 | 93 => open(Compression::Zstd, stored),
            95 => open(Compression::Xz, stored),
            _ => {
                let name = rawzip::CompressionMethod::new(method);
                let message = format!("this member's compression, method {name}, is not supported");
                return Err(io::Error::other(message));
            }
        };
        Ok(Box::new(Checked { reader, crc: crc32fast::Hasher::new(), size: 0, expected }))
    }
}

/// Turns zip's header, a version and a length and the properties, into that of an lzma file.
fn with_lzma_header(mut stored: Reader, size: Option<u64>) -> io::Result<Reader> {
    let mut header = [0; 9];
    stored.read_exact(&mut header)?;
    Ok(prepend(&[&header[4..], &size.unwrap_or(u64::MAX).to_le_bytes()].concat(), stored))
}

struct Checked<'a> {
    reader: Reader<'a>,
    crc: crc32fast::Hasher,
    size: u64,
    expected: Arc<OnceLock<Expected>>,
}

impl Read for Checked<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.read(output)?;
        self.crc.update(&output[..len]);
        self.size += len as u64;
        // Writers without zip64 keep only the low half of a size.
        let is_right = |expected: &Expected| {
            expected.crc == self.crc.clone().finalize() && expected.size as u32 == self.size as u32
        };
        if len == 0 && !output.is_empty() && !self.expected.get().is_some_and(is_right) {
            return Err(io::Error::other("this member is damaged: its checksum is wrong"));
        }
        Ok(len)
    }
}
