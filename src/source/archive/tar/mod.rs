//! tar's headers: the original's, ustar's, GNU's and pax's.
//!
//! The library parses a header. Its reader cannot be handed from thread to thread, and stops at the
//! first damage, so the way from one header to the next is here.

mod sparse;

use super::member::{Unpack, cut_off, damaged};
use super::sequential::{End, Header, Layout, Stated};
use crate::source::reader::Lookahead;
use crate::source::signature::{TAR_BLOCK, is_tar_header};
use sparse::Holes;
use std::io::{self, Read};
use tar::EntryType;

/// The most that a long name or a pax header may take. Extended attributes are far below it.
const LONGEST_EXTENSION: u64 = 16 << 20;

#[derive(Default)]
pub struct Tar {
    last: Block,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Block {
    #[default]
    Header,
    /// They end an archive, though another may follow.
    Zeros,
    /// Something that has been reported.
    Other,
}

/// What the headers before a member's own have said about it.
#[derive(Default)]
struct Extensions {
    name: Option<Vec<u8>>,
    size: Option<u64>,
    /// That of a sparse file, whose other names are made up.
    real_name: Option<Vec<u8>>,
    holes: Holes,
}

impl Extensions {
    /// Each record is `LENGTH KEY=VALUE` and a newline.
    fn add_pax(&mut self, mut records: &[u8]) -> Option<()> {
        while records.first().is_some_and(|&byte| byte != 0) {
            let space = memchr::memchr(b' ', records)?;
            let len = usize::try_from(sparse::decimal(&records[..space])?).ok()?;
            let record = records.split_off(..len)?.get(space + 1..)?.strip_suffix(b"\n")?;
            let equals = memchr::memchr(b'=', record)?;
            match (&record[..equals], &record[equals + 1..]) {
                (b"path", value) => self.name = Some(value.to_vec()),
                (b"size", value) => self.size = Some(sparse::decimal(value)?),
                (b"GNU.sparse.name", value) => self.real_name = Some(value.to_vec()),
                (key, value) => self.holes.add_pax(key, value)?,
            }
        }
        Some(())
    }
}

fn stated(size: u64) -> Stated {
    Stated { left: size, padding: size.wrapping_neg() as usize % TAR_BLOCK }
}

/// GNU tar leaves the field blank in the label of a volume.
fn size_in(header: &tar::Header) -> Option<u64> {
    let is_blank = header.as_old().size.iter().all(|&byte| byte == 0 || byte == b' ');
    if is_blank { Some(0) } else { header.entry_size().ok() }
}

/// Whether data follows the header of a link or a device that states a size. In ustar none does, but
/// pax lets a hard link bring its file's data once more.
fn has_data(input: &mut Lookahead) -> io::Result<bool> {
    let next = input.peek(TAR_BLOCK)?;
    Ok(!is_tar_header(next) && next.iter().any(|&byte| byte != 0))
}

fn read_extension(input: &mut Lookahead, size: u64) -> io::Result<Vec<u8>> {
    if size > LONGEST_EXTENSION {
        return Err(io::Error::other("a header of the archive is longer than the limit of 16 MiB"));
    }
    let mut bytes = Vec::new();
    input.take(size).read_to_end(&mut bytes)?;
    skip(input, Stated { left: size - bytes.len() as u64, ..stated(size) })?;
    Ok(bytes)
}

fn skip(input: &mut Lookahead, mut rest: Stated) -> io::Result<()> {
    while rest.read(input, &mut [0; TAR_BLOCK])? > 0 {}
    Ok(())
}

impl Tar {
    /// Takes the next block that is not a header, and says what there is to report.
    fn pass_over(&mut self, block: &[u8]) -> Option<Header> {
        let is_zeros = !block.is_empty() && block.iter().all(|&byte| byte == 0);
        let last =
            std::mem::replace(&mut self.last, if is_zeros { Block::Zeros } else { Block::Other });
        match last {
            Block::Other => {
                self.last = Block::Other;
                None
            }
            _ if is_zeros => None,
            Block::Zeros if block.is_empty() => None,
            Block::Zeros => Some(Header::Note("trailing bytes after the archive are ignored")),
            Block::Header => Some(match block.len() {
                0 => Header::Note("the archive has no end marker, and may be cut off"),
                TAR_BLOCK => Header::Damaged(damaged("a header is not valid")),
                _ => Header::Damaged(cut_off()),
            }),
        }
    }
}

impl Layout for Tar {
    fn next(&mut self, input: &mut Lookahead) -> io::Result<Option<Header>> {
        let mut extensions = Extensions::default();
        loop {
            let block = input.peek(TAR_BLOCK)?;
            if !is_tar_header(block) {
                let (report, len) = (self.pass_over(block), block.len());
                input.consume(len);
                if report.is_some() || len == 0 {
                    return Ok(report);
                }
                continue;
            }
            let header = tar::Header::from_byte_slice(block).clone();
            input.consume(TAR_BLOCK);
            let Some(size) = size_in(&header) else {
                self.last = Block::Other;
                return Ok(Some(Header::Damaged(damaged("a member's size is not a number"))));
            };
            self.last = Block::Header;
            match header.entry_type() {
                EntryType::GNULongName => {
                    let mut name = read_extension(input, size)?;
                    name.truncate(memchr::memchr(0, &name).unwrap_or(name.len()));
                    extensions.name = Some(name);
                }
                kind if kind.is_pax_local_extensions() || kind.as_byte() == b'X' => {
                    if extensions.add_pax(&read_extension(input, size)?).is_none() {
                        return Ok(Some(Header::Damaged(damaged("a pax header is not valid"))));
                    }
                }
                EntryType::GNULongLink | EntryType::XGlobalHeader => skip(input, stated(size))?,
                EntryType::Directory => extensions = Extensions::default(),
                kind => {
                    let Extensions { name, size: long_size, real_name, mut holes } =
                        std::mem::take(&mut extensions);
                    let size = long_size.unwrap_or(size);
                    let name = real_name.or(name).unwrap_or_else(|| header.path_bytes().into());
                    if kind.is_gnu_sparse() {
                        holes = Holes::of_gnu(&header, input)?;
                    }
                    let is_file = match kind.as_byte() {
                        // Links, devices and FIFOs.
                        b'1'..=b'6' if size == 0 || !has_data(input)? => continue,
                        // GNU's list of a directory, and its label of a volume.
                        b'D' | b'V' => false,
                        _ => size > 0 || !name.ends_with(b"/"),
                    };
                    if is_file {
                        let end = Box::new(stated(size));
                        let unpack: Unpack = Box::new(|stored, _, _| holes.put_back(stored));
                        return Ok(Some(Header::Member { name, end, unpack }));
                    }
                    skip(input, stated(size))?;
                }
            }
        }
    }
}
