//! A zip file's members by its central directory. Each is read by the thread that searches it.

use super::method::{Expected, Packing};
use crate::platform::FileExt;
use crate::source::archive::member::{Item, Member, damaged};
use crate::source::file::Source;
use crate::source::reader::Reader;
use rawzip::{ReaderAt, ZipArchive, ZipFileHeaderRecord, ZipLocator};
use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// The fixed part of a directory's entry.
const ENTRY_LEN: usize = 46;

/// zip64's record and its locator, which stand between the last entry and the end record.
const ZIP64_END_LEN: u64 = 56 + 20;

/// The marker of a split archive may come before the first member.
const MARKER_LEN: u64 = 4;

struct Positioned<'a>(&'a Source);

impl ReaderAt for Positioned<'_> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        loop {
            match self.0.file.read_at(buffer, self.0.start.saturating_add(offset)) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => return outcome,
            }
        }
    }
}

pub struct Directory<'a>(ZipArchive<Positioned<'a>>);

impl<'a> Directory<'a> {
    pub fn buffer() -> Vec<u8> {
        vec![0; rawzip::MAX_CENTRAL_DIRECTORY_RECORD_SIZE]
    }

    /// The directory of a regular file, if it is whole and spans the file. That of a file which
    /// is cut off, or of two that were joined, would leave members out.
    pub fn find(source: &'a Source) -> Option<Self> {
        let (directory, first) = Self::locate(source)?;
        (first <= MARKER_LEN && directory.0.end_offset() >= source.size()?).then_some(directory)
    }

    /// The last whole directory in a regular file, and where its first member starts.
    pub fn locate(source: &'a Source) -> Option<(Self, u64)> {
        let mut buffer = Self::buffer();
        let located =
            ZipLocator::new().locate_in_reader(Positioned(source), &mut buffer, source.size()?);
        let archive = located.ok()?;
        let (mut entries, mut count, mut first, mut end) =
            (archive.entries(&mut buffer), 0u64, u64::MAX, 0);
        while let Some(entry) = entries.next_entry().ok()? {
            count += 1;
            first = first.min(entry.local_header_offset());
            end = entry.central_directory_offset() + entry_len(&entry) as u64;
        }
        // Writers without zip64 keep only 16 bits of the count.
        let is_whole = count as u16 == archive.entries_hint() as u16
            && archive.eocd_offset().saturating_sub(end) <= ZIP64_END_LEN;
        is_whole.then_some((Self(archive), first))
    }

    pub fn items<'b>(&'b self, buffer: &'b mut [u8]) -> impl Iterator<Item = Item<'b>> + Send + 'b {
        let mut entries = self.0.entries(buffer);
        std::iter::from_fn(move || {
            loop {
                match entries.next_entry().transpose()? {
                    Ok(entry) if entry.is_dir() && entry.uncompressed_size_hint() == 0 => {}
                    Ok(entry) => return Some(Item::Member(self.member(&entry))),
                    Err(error) => return Some(Item::Failure(damaged(&error.to_string()))),
                }
            }
        })
    }

    fn member(&self, entry: &ZipFileHeaderRecord) -> Member<'_> {
        let expected = Expected { crc: entry.crc32(), size: entry.uncompressed_size_hint() };
        let packing = Packing {
            method: entry.compression_method().as_u16(),
            flags: entry.flags().bits(),
            expected: Arc::new(expected.into()),
        };
        let place = entry.wayfinder();
        let stored = Box::new(move || {
            let entry = self.0.get_entry(place).map_err(|error| damaged(&error.to_string()))?;
            self.0.get_ref().0.signals.bytes_read.fetch_add(place.compressed_size_hint(), Relaxed);
            Ok(Box::new(entry.reader()) as Reader)
        });
        Member {
            name: entry.file_path().as_bytes().to_vec(),
            stored,
            unpack: packing.into_unpack(),
        }
    }
}

fn entry_len(entry: &ZipFileHeaderRecord) -> usize {
    let extra_len: usize = entry.extra_fields().map(|(_, data)| 4 + data.len()).sum();
    ENTRY_LEN + entry.file_path().as_bytes().len() + extra_len + entry.comment().as_bytes().len()
}
