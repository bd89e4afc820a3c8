//! A zip's members by the header before each, for a stream and for a file without a whole directory.

use super::method::{Expected, Packing};
use crate::source::archive::member::{cut_off, damaged};
use crate::source::archive::sequential::{End, Header, Layout, Stated};
use crate::source::reader::{Lookahead, little_endian};
use memchr::memmem;
use std::io;
use std::sync::{Arc, OnceLock};

const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const DIRECTORY_ENTRY: &[u8] = b"PK\x01\x02";
const END_RECORD: &[u8] = b"PK\x05\x06";
const DESCRIPTOR: &[u8] = b"PK\x07\x08";

/// The flag that says that the sizes follow the data, in a descriptor.
const HAS_DESCRIPTOR: u16 = 8;

/// A descriptor with its signature and zip64's sizes, and the signature that follows it.
const LONGEST_ENDING: usize = 24 + 4;

#[derive(Default)]
pub struct LocalHeaders {
    /// How many members were met, and how many the directory lists.
    met: u64,
    listed: u64,
    /// The end record has been read, or its lack reported.
    has_ended: bool,
}

/// The next `len` bytes, which are consumed.
fn take(input: &mut Lookahead, len: u64) -> io::Result<Vec<u8>> {
    let bytes = input.peek(len as usize)?.to_vec();
    input.consume(bytes.len());
    if bytes.len() as u64 == len { Ok(bytes) } else { Err(cut_off()) }
}

/// Skips what is not a record: markers, zip64's end, signing blocks, damage. Says whether any of it
/// was other than padding.
fn skip_to_record(input: &mut Lookahead) -> io::Result<bool> {
    let mut has_skipped = false;
    loop {
        let is_at_end = input.peek(4)?.len() < 4;
        let bytes = input.buffered();
        let is_record = |&at: &usize| {
            [LOCAL_HEADER, DIRECTORY_ENTRY, END_RECORD]
                .iter()
                .any(|start| bytes[at..].starts_with(start))
        };
        let found = memchr::memchr_iter(b'P', bytes).find(is_record);
        let len = found.unwrap_or_else(|| if is_at_end { bytes.len() } else { bytes.len() - 3 });
        has_skipped |= bytes[..len].iter().any(|&byte| byte != 0);
        input.consume(len);
        if found.is_some() || is_at_end {
            return Ok(has_skipped);
        }
    }
}

/// The size and the stored size in the extra field of zip64.
fn zip64_sizes(mut fields: &[u8]) -> Option<&[u8]> {
    loop {
        let header = fields.split_off(..4)?;
        let data = fields.split_off(..little_endian(&header[2..]) as usize)?;
        if header.starts_with(&[1, 0]) {
            return Some(data);
        }
    }
}

/// `None` for a directory.
fn read_member(input: &mut Lookahead) -> io::Result<Option<Header>> {
    let fixed = take(input, 30)?;
    let field = |at: usize, len: usize| little_endian(&fixed[at..at + len]);
    let (name, extra) = (take(input, field(26, 2))?, take(input, field(28, 2))?);
    let mut wide = zip64_sizes(&extra).unwrap_or_default();
    let [size, stored_size] = [field(22, 4), field(18, 4)].map(|size| match size {
        0xffff_ffff => wide.split_off(..8).map_or(size, little_endian),
        _ => size,
    });
    let (flags, method, expected) =
        (field(6, 2) as u16, field(8, 2) as u16, Arc::new(OnceLock::new()));
    let mut end: Box<dyn End> = if flags & HAS_DESCRIPTOR != 0 {
        Box::new(Described { passed: 0, expected: Arc::clone(&expected) })
    } else {
        expected.get_or_init(|| Expected { crc: field(14, 4) as u32, size });
        Box::new(Stated { left: stored_size, padding: 0 })
    };
    if name.ends_with(b"/") && size == 0 {
        while end.read(input, &mut [0; 512])? > 0 {}
        return Ok(None);
    }
    Ok(Some(Header::Member {
        name,
        end,
        unpack: Packing { method, flags, expected }.into_unpack(),
    }))
}

impl Layout for LocalHeaders {
    fn next(&mut self, input: &mut Lookahead) -> io::Result<Option<Header>> {
        loop {
            if skip_to_record(input)? && self.has_ended {
                return Ok(Some(Header::Note("trailing bytes after the archive are ignored")));
            }
            match input.peek(4)? {
                LOCAL_HEADER => {
                    (self.met, self.has_ended) = (self.met + 1, false);
                    if let Some(member) = read_member(input)? {
                        return Ok(Some(member));
                    }
                }
                DIRECTORY_ENTRY => {
                    let fixed = take(input, 46)?;
                    take(input, fixed[28..34].chunks(2).map(little_endian).sum())?;
                    self.listed += 1;
                }
                END_RECORD => {
                    let fixed = take(input, 22)?;
                    take(input, little_endian(&fixed[20..]))?;
                    let Self { met, listed, .. } = *self;
                    *self = Self { has_ended: true, ..Self::default() };
                    if met < listed {
                        let cause = format!("only {met} of its {listed} members were found");
                        return Ok(Some(Header::Damaged(damaged(&cause))));
                    }
                }
                _ if self.has_ended => return Ok(None),
                _ => return Err(cut_off()),
            }
        }
    }
}

/// An end that shows only when it comes: a descriptor that gives the right stored size, and has its
/// signature or is followed by the next record. Finding that needs no decoding, so it also gets past
/// an encrypted member.
struct Described {
    passed: u64,
    expected: Arc<OnceLock<Expected>>,
}

impl Described {
    /// Where the descriptor starts and what it says, if `bytes` end with one.
    fn descriptor_ending(&self, bytes: &[u8]) -> Option<(usize, Expected)> {
        let forms = [(DESCRIPTOR, 8), (DESCRIPTOR, 4), (&[], 8), (&[], 4)];
        forms.into_iter().find_map(|(signature, width)| {
            let start = bytes.len().checked_sub(signature.len() + 4 + 2 * width)?;
            let (crc, sizes) = bytes[start..].strip_prefix(signature)?.split_at(4);
            let expected =
                Expected { crc: little_endian(crc) as u32, size: little_endian(&sizes[width..]) };
            let stored_size = (self.passed + start as u64).to_le_bytes();
            (sizes[..width] == stored_size[..width]).then_some((start, expected))
        })
    }

    /// Where the first descriptor in `bytes` ends, where it starts, and what it says.
    fn first_descriptor(&self, bytes: &[u8]) -> Option<(usize, (usize, Expected))> {
        let ending_at = |end| Some((end, self.descriptor_ending(&bytes[..end])?));
        let is_record = |at: usize| {
            [LOCAL_HEADER, DIRECTORY_ENTRY].iter().any(|record| bytes[at..].starts_with(record))
        };
        memmem::find_iter(bytes, b"PK").find_map(|at| {
            if is_record(at) {
                return ending_at(at);
            }
            // In an APK, padding and a signing block follow the last one. It has no zip64.
            let is_followed_by_other = bytes[at..].starts_with(DESCRIPTOR)
                && at + LONGEST_ENDING <= bytes.len()
                && !is_record(at + 16)
                && !is_record(at + 24);
            is_followed_by_other.then(|| ending_at(at + 16))?
        })
    }
}

impl End for Described {
    fn read(&mut self, input: &mut Lookahead, output: &mut [u8]) -> io::Result<usize> {
        if self.expected.get().is_some() {
            return Ok(0);
        }
        let is_at_end = input.peek(LONGEST_ENDING + 1)?.len() <= LONGEST_ENDING;
        let bytes = &input.buffered()[..input.buffered().len().min(output.len() + LONGEST_ENDING)];
        let len = match self.first_descriptor(bytes) {
            Some((end, (0, expected))) => {
                self.expected.get_or_init(|| expected);
                input.consume(end);
                return Ok(0);
            }
            Some((_, (start, _))) => start,
            None if bytes.is_empty() => return Err(cut_off()),
            None if is_at_end => bytes.len(),
            None => bytes.len() - LONGEST_ENDING,
        };
        let len = len.min(output.len());
        output[..len].copy_from_slice(&bytes[..len]);
        input.consume(len);
        self.passed += len as u64;
        Ok(len)
    }
}
