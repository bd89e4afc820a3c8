//! A growable array for big tables: fallible, aligned to cache lines, on huge pages when large.

use crate::Error;
use crate::platform;
use bytemuck::{Pod, Zeroable};
use memmap2::MmapMut;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;
use std::slice;
use std::sync::atomic::AtomicU32;
#[cfg(feature = "search")]
use std::sync::atomic::AtomicU64;
#[cfg(feature = "search")]
use {crate::platform::Mapping, std::ops::Range, std::sync::Arc};

const HUGE_PAGE: usize = 2 << 20;

/// From this size on, clearing one huge page is cheaper than faulting the small ones in.
const MAP_FROM: usize = 512 << 10;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct CacheLine([u8; 64]);

// SAFETY: it is 64 plain bytes with no padding. Deriving these would add a procedural macro.
unsafe impl Zeroable for CacheLine {}
// SAFETY: as above.
unsafe impl Pod for CacheLine {}

enum Backing {
    Heap(Vec<CacheLine>),
    Pages(MmapMut),
    /// Part of a saved set: read-only, and copied before it grows.
    #[cfg(feature = "search")]
    File {
        _keep_alive: Arc<Mapping>,
    },
}

/// An array of plain values that owns its memory or borrows it from a mapped file.
pub struct Store<T> {
    start: NonNull<u8>,
    len: usize,
    backing: Backing,
    item: PhantomData<T>,
}

// SAFETY: `start` points into `backing`, which is owned and can itself be sent.
unsafe impl<T: Send> Send for Store<T> {}
// SAFETY: a shared `Store` hands out only shared slices.
unsafe impl<T: Sync> Sync for Store<T> {}

impl<T: Pod> Default for Store<T> {
    fn default() -> Self {
        let start = NonNull::<CacheLine>::dangling().cast();
        Self { start, len: 0, backing: Backing::Heap(Vec::new()), item: PhantomData }
    }
}

impl<T: Pod> Store<T> {
    /// Makes `len` zeros.
    pub fn zeroed(len: usize) -> Result<Self, Error> {
        let mut store = Self::default();
        store.set_len(len)?;
        Ok(store)
    }

    /// Copies `items`.
    pub fn copy_of(items: &[T]) -> Result<Self, Error> {
        let mut store = Self::default();
        store.extend(items)?;
        Ok(store)
    }

    /// Borrows `bytes` of a file, if they lie inside it and are aligned for `T`.
    #[cfg(feature = "search")]
    pub fn in_file(file: &Arc<Mapping>, bytes: Range<usize>) -> Option<Self> {
        let items: &[T] = bytemuck::try_cast_slice(file.get(bytes)?).ok()?;
        let backing = Backing::File { _keep_alive: Arc::clone(file) };
        let start = NonNull::from(items).cast();
        Some(Self { start, len: items.len(), backing, item: PhantomData })
    }

    /// Changes the length. New items are zero, or what they were before the store was shortened.
    pub fn set_len(&mut self, len: usize) -> Result<(), Error> {
        let size = len.saturating_mul(size_of::<T>());
        let capacity = match &self.backing {
            Backing::Heap(lines) => size_of_val(lines.as_slice()),
            Backing::Pages(pages) => pages.len(),
            #[cfg(feature = "search")]
            Backing::File { .. } => 0,
        };
        if size > capacity {
            let roomy = size.max(capacity + capacity / 2);
            self.grow(roomy).ok_or(Error::OutOfMemory(roomy - capacity))?;
        }
        self.len = len;
        Ok(())
    }

    /// Keeps at most the first `len` items.
    #[cfg(feature = "search")]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Appends `items`.
    pub fn extend(&mut self, items: &[T]) -> Result<(), Error> {
        let end = self.len;
        self.set_len(end + items.len())?;
        self[end..].copy_from_slice(items);
        Ok(())
    }

    fn grow(&mut self, size: usize) -> Option<()> {
        let rounded = size.checked_next_multiple_of(HUGE_PAGE)?;
        if let Backing::Pages(pages) = &mut self.backing
            && let Some(outcome) = platform::remap_pages(pages, rounded)
        {
            outcome.ok()?;
            self.start = NonNull::from(&mut pages[..]).cast();
            return Some(());
        }
        let mut backing = if size < MAP_FROM {
            Backing::Heap(vec![CacheLine::zeroed(); size.div_ceil(size_of::<CacheLine>())])
        } else {
            Backing::Pages(platform::map_pages(rounded).ok()?)
        };
        let new: &mut [u8] = match &mut backing {
            Backing::Heap(lines) => bytemuck::cast_slice_mut(lines),
            Backing::Pages(pages) => pages,
            #[cfg(feature = "search")]
            Backing::File { .. } => return None,
        };
        let old: &[u8] = bytemuck::cast_slice(self);
        let kept = old.len().min(size);
        new[..kept].copy_from_slice(&old[..kept]);
        self.start = NonNull::from(new).cast();
        self.backing = backing;
        Some(())
    }

    /// The store as 32-bit words that threads may change together.
    pub fn atomic_u32s(&mut self) -> &[AtomicU32] {
        let words: &mut [u32] = bytemuck::cast_slice_mut(self);
        // SAFETY: the layouts are equal, owned stores are aligned, and the borrow is exclusive.
        unsafe { slice::from_raw_parts(words.as_mut_ptr().cast(), words.len()) }
    }

    /// The store as 64-bit words that threads may change together.
    #[cfg(feature = "search")]
    pub fn atomic_u64s(&mut self) -> &[AtomicU64] {
        let words: &mut [u64] = bytemuck::cast_slice_mut(self);
        // SAFETY: as in `atomic_u32s`.
        unsafe { slice::from_raw_parts(words.as_mut_ptr().cast(), words.len()) }
    }
}

impl<T: Pod> Deref for Store<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        const { assert!(align_of::<T>() <= align_of::<CacheLine>()) };
        // SAFETY: `backing` holds `len` aligned, initialised items at `start`, and any bits are a `T`.
        unsafe { slice::from_raw_parts(self.start.as_ptr().cast(), self.len) }
    }
}

impl<T: Pod> DerefMut for Store<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        #[cfg(feature = "search")]
        if let Backing::File { .. } = self.backing {
            assert!(self.len == 0, "a saved set is never written to");
        }
        // SAFETY: as in `deref`, and the memory is this store's alone.
        unsafe { slice::from_raw_parts_mut(self.start.as_ptr().cast(), self.len) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_its_items_while_it_grows_from_the_heap_to_pages() {
        let mut store = Store::default();
        for item in 0..1_000_000u64 {
            store.extend(&[item]).unwrap();
        }
        assert!(store.iter().copied().eq(0..1_000_000));
        assert_eq!(store.as_ptr() as usize % 64, 0);
    }

    #[test]
    fn an_impossible_size_is_an_error() {
        assert!(matches!(Store::<u64>::zeroed(usize::MAX / 16), Err(Error::OutOfMemory(_))));
    }
}
