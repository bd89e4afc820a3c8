//! The needle set: one arena of bytes and one array of offsets.

use crate::Error;
use crate::arch::prefetch;
use crate::memory::Store;
use crate::text::BYTE_ORDER_MARK;
use std::ops::Range;

/// Ids leave their top bit free for the index.
const MOST_NEEDLES: usize = (1 << 31) - 1;

/// What the needles hold that changes how text is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Contents {
    pub nul: bool,
    pub carriage_return: bool,
    pub newline: bool,
    pub byte_order_mark: bool,
    pub non_ascii: bool,
    pub invalid_utf8: bool,
}

impl Contents {
    /// Takes in what `other` has seen.
    #[cfg(feature = "search")]
    pub fn merge(&mut self, other: Self) {
        self.nul |= other.nul;
        self.carriage_return |= other.carriage_return;
        self.newline |= other.newline;
        self.byte_order_mark |= other.byte_order_mark;
        self.non_ascii |= other.non_ascii;
        self.invalid_utf8 |= other.invalid_utf8;
    }

    /// Takes in `bytes`, whose newlines are separators.
    pub fn add(&mut self, bytes: &[u8]) {
        self.nul |= memchr::memchr(0, bytes).is_some();
        self.carriage_return |= memchr::memchr(b'\r', bytes).is_some();
        if !bytes.is_ascii() {
            self.non_ascii = true;
            self.byte_order_mark |= memchr::memmem::find(bytes, BYTE_ORDER_MARK).is_some();
            self.invalid_utf8 |= simdutf8::basic::from_utf8(bytes).is_err();
        }
    }
}

/// Needles in list order. A needle's id is its place in that order.
#[derive(Default)]
pub struct Needles {
    /// Each needle is followed by a newline, so a clean list is its own arena.
    pub(crate) bytes: Store<u8>,
    /// Where each needle starts, and then where the next would. Empty while there is no needle.
    pub(crate) starts: Store<u64>,
    pub(crate) contents: Contents,
}

impl Needles {
    #[cfg(feature = "search")]
    pub fn of(needles: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Self, Error> {
        let mut all = Self::default();
        needles.into_iter().try_for_each(|needle| all.push(needle.as_ref()))?;
        Ok(all)
    }

    pub fn len(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[cfg(feature = "search")]
    pub fn has_nul(&self) -> bool {
        self.contents.nul
    }

    /// Where needle `id` lies in the arena. A damaged saved set may hold any ids and offsets;
    /// those that make no sense give an empty span.
    #[inline]
    pub(crate) fn span(&self, id: usize) -> Range<usize> {
        span_in(&self.bytes, &self.starts, id).unwrap_or(0..0)
    }

    #[inline]
    pub fn get(&self, id: usize) -> &[u8] {
        &self.bytes[self.span(id)]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|id| self.get(id))
    }

    pub fn push(&mut self, needle: &[u8]) -> Result<(), Error> {
        self.contents.add(needle);
        self.contents.newline |= needle.contains(&b'\n');
        self.bytes.extend(needle)?;
        self.bytes.extend(b"\n")?;
        let end = self.bytes.len() as u64;
        self.room_for(1)?[0] = end;
        Ok(())
    }

    /// A copy without the needles whose sorted ids are `gone`.
    pub fn without(&self, gone: &[u32]) -> Result<Self, Error> {
        debug_assert!(gone.is_sorted());
        let (mut kept, mut from) = (Self::default(), 0);
        for end in gone.iter().map(|&id| id as usize).chain([self.len()]) {
            kept.append(self, from..end)?;
            from = end + 1;
        }
        kept.contents.add(&kept.bytes);
        kept.contents.newline = self.contents.newline;
        Ok(kept)
    }

    /// Adds all of `other`'s needles.
    #[cfg(feature = "search")]
    pub fn extend(&mut self, other: Self) -> Result<(), Error> {
        if self.is_empty() {
            *self = other;
            return Ok(());
        }
        self.contents.add(&other.bytes);
        self.contents.newline |= other.contents.newline;
        self.append(&other, 0..other.len())
    }

    fn append(&mut self, other: &Self, ids: Range<usize>) -> Result<(), Error> {
        if !ids.is_empty() {
            let (starts, base) = (&other.starts[ids.start..=ids.end], self.bytes.len() as u64);
            self.bytes.extend(other.run(ids.clone()))?;
            let slots = self.room_for(ids.len())?.iter_mut();
            slots.zip(&starts[1..]).for_each(|(slot, start)| *slot = start - starts[0] + base);
        }
        Ok(())
    }

    /// The part of the arena that holds the needles `ids`, with their newlines.
    pub(crate) fn run(&self, ids: Range<usize>) -> &[u8] {
        &self.bytes[self.starts[ids.start] as usize..self.starts[ids.end] as usize]
    }

    /// Adds `count` needles, and returns the offsets that are to say where each one's successor starts.
    pub fn room_for(&mut self, count: usize) -> Result<&mut [u64], Error> {
        let len = self.len();
        if len + count > MOST_NEEDLES {
            return Err(Error::TooManyNeedles);
        }
        self.starts.set_len(len + 1 + count)?;
        Ok(&mut self.starts[len + 1..])
    }

    /// The least and the greatest length among the needles `ids`.
    pub(crate) fn extremes(&self, ids: Range<usize>) -> (usize, usize) {
        let steps = self.starts[ids.start..=ids.end]
            .array_windows()
            .map(|&[start, next]| next.wrapping_sub(start + 1) as usize);
        steps.fold((usize::MAX, 0), |(least, most), len| (least.min(len), most.max(len)))
    }

    /// Whether the arena is too big for a second-level cache that it shares with the tables.
    pub(crate) fn outgrow_the_cache(&self) -> bool {
        self.bytes.len() > 256 << 10
    }

    /// The first of the two loads that [`Needles::get`] waits for.
    #[inline]
    pub(crate) fn prefetch_span(&self, id: usize) {
        prefetch(&self.starts, id);
    }

    /// The second.
    #[inline]
    pub(crate) fn prefetch_bytes(&self, id: usize) {
        let span = self.span(id);
        prefetch(&self.bytes, span.start);
        // A comparison loads at least 32 bytes.
        prefetch(&self.bytes, span.end.max(span.start + 31));
    }
}

/// As [`Needles::span`], for a loop that holds the two arrays. `None` where they make no sense.
#[inline]
pub(super) fn span_in(bytes: &[u8], starts: &[u64], id: usize) -> Option<Range<usize>> {
    let &[start, next] = starts.get(id..id + 2)? else { return None };
    (start < next && next <= bytes.len() as u64).then(|| start as usize..next as usize - 1)
}
