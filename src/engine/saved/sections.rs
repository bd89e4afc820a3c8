//! A set's body is a row of arrays, and its directory a row of numbers. Both are little-endian.

use super::SetError;
use crate::memory::Store;
use bytemuck::Pod;
use std::borrow::Cow;
use std::ops::Deref;
#[cfg(feature = "search")]
use {crate::platform::Mapping, std::sync::Arc};

/// Every array starts on a cache line.
const ALIGNMENT: usize = 64;

const MALFORMED: SetError = SetError::Damaged("its parts do not fit together");

/// Turns words of `T`'s alignment from this machine's byte order into the file's, or back.
fn swap_bytes<T>(bytes: &mut [u8]) {
    if cfg!(target_endian = "big") {
        bytes.chunks_mut(align_of::<T>()).for_each(<[u8]>::reverse);
    }
}

#[derive(Default)]
pub struct Writer<'a> {
    pub(super) body: Vec<Cow<'a, [u8]>>,
    pub(super) directory: Vec<u8>,
}

impl<'a> Writer<'a> {
    pub fn numbers(&mut self, numbers: impl IntoIterator<Item = u64>) {
        self.directory.extend(numbers.into_iter().flat_map(u64::to_le_bytes));
    }

    /// Adds an array whose length the reader knows.
    pub fn items<T: Pod>(&mut self, items: &'a [T]) {
        let mut bytes = Cow::from(bytemuck::cast_slice::<T, u8>(items));
        if cfg!(target_endian = "big") {
            swap_bytes::<T>(bytes.to_mut());
        }
        let padding = bytes.len().wrapping_neg() % ALIGNMENT;
        self.body.extend([bytes, Cow::from(&[0; ALIGNMENT][..padding])]);
    }

    /// Adds an array, and its length to the directory.
    pub fn array<T: Pod>(&mut self, items: &'a [T]) {
        self.numbers([items.len() as u64]);
        self.items(items);
    }
}

/// A set's bytes. Those from a pipe cannot be mapped.
pub enum Bytes {
    #[cfg(feature = "search")]
    Mapped(Arc<Mapping>),
    Read(Vec<u8>),
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            #[cfg(feature = "search")]
            Self::Mapped(mapping) => mapping,
            Self::Read(bytes) => bytes,
        }
    }
}

pub struct Reader<'a> {
    pub(super) file: &'a Bytes,
    /// Where the next array starts.
    pub(super) at: usize,
    pub(super) directory: &'a [u8],
}

impl Reader<'_> {
    /// The next number of the directory, which must not pass `most`.
    pub fn number(&mut self, most: u64) -> Result<u64, SetError> {
        let (&bytes, rest) = self.directory.split_first_chunk().ok_or(MALFORMED)?;
        self.directory = rest;
        Some(u64::from_le_bytes(bytes)).filter(|&number| number <= most).ok_or(MALFORMED)
    }

    pub fn size(&mut self, most: usize) -> Result<usize, SetError> {
        Ok(self.number(most as u64)? as usize)
    }

    pub fn items<T: Pod>(&mut self, count: u64) -> Result<Store<T>, SetError> {
        let size = usize::try_from(count).ok().and_then(|count| count.checked_mul(size_of::<T>()));
        let bytes = size.and_then(|size| self.file.get(self.at..)?.get(..size)).ok_or(MALFORMED)?;
        let range = self.at..self.at + bytes.len();
        self.at = range.end.next_multiple_of(ALIGNMENT);
        #[cfg(feature = "search")]
        if let (Bytes::Mapped(mapping), true) = (self.file, cfg!(target_endian = "little")) {
            return Store::in_file(mapping, range).ok_or(MALFORMED);
        }
        let mut copy = Store::zeroed(count as usize)?;
        bytemuck::cast_slice_mut(&mut copy).copy_from_slice(bytes);
        swap_bytes::<T>(bytemuck::cast_slice_mut(&mut copy));
        Ok(copy)
    }

    pub fn array<T: Pod>(&mut self) -> Result<Store<T>, SetError> {
        let count = self.number(u64::MAX)?;
        self.items(count)
    }
}

/// Refuses the set unless `condition` holds.
pub fn require(condition: bool) -> Result<(), SetError> {
    if condition { Ok(()) } else { Err(MALFORMED) }
}
