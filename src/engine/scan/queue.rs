//! A list between two stages.

use crate::arch::set_bits;
use std::ops::{Deref, DerefMut};

/// Its memory stays initialised, so that a stage can fill it with no check for room.
#[derive(Default)]
pub struct Queue<T> {
    slots: Vec<T>,
    len: usize,
}

impl<T: Copy + Default> Queue<T> {
    /// `count` slots after the items, for the caller to overwrite and then [`Queue::keep`].
    #[inline]
    pub fn spare(&mut self, count: usize) -> &mut [T] {
        if self.slots.len() < self.len + count {
            self.slots.resize(self.len + count, T::default());
        }
        &mut self.slots[self.len..self.len + count]
    }

    /// Makes items of the first `count` spare slots.
    #[inline]
    pub fn keep(&mut self, count: usize) {
        self.len += count;
        debug_assert!(self.len <= self.slots.len());
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        self.spare(1)[0] = item;
        self.keep(1);
    }

    /// Adds an `item` for the number of each set bit.
    #[inline(always)]
    pub fn push_for(&mut self, bits: u64, item: impl Fn(usize) -> T) {
        let numbers = set_bits(bits);
        let count = numbers.len();
        for (slot, number) in self.spare(count).iter_mut().zip(numbers) {
            *slot = item(number);
        }
        self.keep(count);
    }

    #[inline]
    pub fn clear(&mut self) {
        self.len = 0;
    }
}

impl<T> Deref for Queue<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.slots[..self.len]
    }
}

impl<T> DerefMut for Queue<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.slots[..self.len]
    }
}
