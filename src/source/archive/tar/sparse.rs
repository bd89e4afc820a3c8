//! A tar member's bytes, with the holes of a sparse file put back.

use crate::source::archive::member::damaged;
use crate::source::reader::{Lookahead, Reader};
use crate::source::signature::TAR_BLOCK;
use std::collections::VecDeque;
use std::io::{self, Read};

/// The most stretches of data in one file. Their list then takes 16 MiB.
const MOST_EXTENTS: usize = 1 << 20;

/// The default is a file that has none.
#[derive(Default)]
pub struct Holes {
    /// With the holes.
    real_size: Option<u64>,
    /// The offset and the length of each stretch of data, in turn.
    extents: Vec<u64>,
    /// The extents are listed before the data.
    is_listed_in_data: bool,
}

pub fn decimal(digits: &[u8]) -> Option<u64> {
    str::from_utf8(digits).ok()?.parse().ok()
}

fn bad_map() -> io::Error {
    damaged("the map of a sparse file is not valid, or has over a million parts")
}

impl Holes {
    /// Reads the blocks that go on with the map in `header`.
    pub fn of_gnu(header: &tar::Header, input: &mut Lookahead) -> io::Result<Self> {
        let header = header.as_gnu().ok_or_else(bad_map)?;
        let mut holes = Self { real_size: Some(header.real_size()?), ..Self::default() };
        let mut add = |extents: &[tar::GnuSparseHeader]| {
            extents.iter().filter(|extent| !extent.is_empty()).try_for_each(|extent| {
                holes.push(extent.offset().ok()?)?;
                holes.push(extent.length().ok()?)
            })
        };
        add(&header.sparse).ok_or_else(bad_map)?;
        let (mut block, mut goes_on) = (tar::GnuExtSparseHeader::new(), header.is_extended());
        while goes_on {
            input.read_exact(block.as_mut_bytes())?;
            add(block.sparse()).ok_or_else(bad_map)?;
            goes_on = block.is_extended();
        }
        Ok(holes)
    }

    /// Takes a pax record, if it is about holes. Returns `None` if it is not valid.
    pub fn add_pax(&mut self, key: &[u8], value: &[u8]) -> Option<()> {
        match key.strip_prefix(b"GNU.sparse.").unwrap_or_default() {
            b"size" | b"realsize" => self.real_size = Some(decimal(value)?),
            b"major" => self.is_listed_in_data = value == b"1",
            b"offset" | b"numbytes" | b"map" => {
                value
                    .split(|&byte| byte == b',')
                    .try_for_each(|number| self.push(decimal(number)?))?;
            }
            _ => {}
        }
        Some(())
    }

    fn push(&mut self, number: u64) -> Option<()> {
        (self.extents.len() < 2 * MOST_EXTENTS).then(|| self.extents.push(number))
    }

    /// The list is a count and then the extents, a number to a line, padded to whole blocks.
    fn read_list(&mut self, stored: &mut Reader) -> io::Result<()> {
        let (mut count, mut digits, mut block) = (None, Vec::new(), [0; TAR_BLOCK]);
        loop {
            stored.read_exact(&mut block)?;
            for byte in block {
                if byte != b'\n' && digits.len() <= 20 {
                    digits.push(byte);
                    continue;
                }
                let number = decimal(&std::mem::take(&mut digits)).ok_or_else(bad_map)?;
                match count {
                    None => count = Some(number.saturating_mul(2)),
                    Some(_) => self.push(number).ok_or_else(bad_map)?,
                }
                if count == Some(self.extents.len() as u64) {
                    return Ok(());
                }
            }
        }
    }

    pub fn put_back(mut self, mut stored: Reader) -> io::Result<Reader> {
        let Some(real_size) = self.real_size else { return Ok(stored) };
        if self.is_listed_in_data {
            self.read_list(&mut stored)?;
        }
        let (mut stretches, mut end) = (VecDeque::new(), 0);
        for &[offset, len] in self.extents.as_chunks().0.iter().chain(&[[real_size, 0]]) {
            stretches
                .push_back(Stretch { zeros: offset.checked_sub(end).ok_or_else(bad_map)?, len });
            end = offset.checked_add(len).ok_or_else(bad_map)?;
        }
        Ok(Box::new(Filled { stretches, stored }))
    }
}

/// A hole, and the length of the data behind it.
struct Stretch {
    zeros: u64,
    len: u64,
}

struct Filled<'a> {
    stretches: VecDeque<Stretch>,
    stored: Reader<'a>,
}

impl Read for Filled<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        while self.stretches.pop_front_if(|next| next.zeros == 0 && next.len == 0).is_some() {}
        let (len, left) = match self.stretches.front_mut() {
            // Stored bytes that the map leaves out must not go unsearched in silence.
            None => return if self.stored.read(&mut [0])? == 0 { Ok(0) } else { Err(bad_map()) },
            Some(Stretch { zeros: 0, len }) => ((&mut self.stored).take(*len).read(output)?, len),
            Some(Stretch { zeros, .. }) => (io::repeat(0).take(*zeros).read(output)?, zeros),
        };
        *left -= len as u64;
        if len == 0 && !output.is_empty() { Err(bad_map()) } else { Ok(len) }
    }
}
