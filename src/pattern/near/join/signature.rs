//! Which symbols a string has, in one word.
//!
//! An edit takes at most one symbol away and adds at most one. So two strings are at least as far
//! apart as the symbols that one has beyond the other's.

/// Symbols fall into 32 kinds by their low bits, which tells the letters of ASCII apart. The low half
/// has a bit for each kind that occurs, and the high half for each that occurs again.
#[derive(Clone, Copy, Default)]
pub struct Signature(u64);

impl Signature {
    #[inline]
    pub fn of(symbols: &[u8]) -> Self {
        let (mut once, mut again) = (0u32, 0);
        for &symbol in symbols {
            let kind = 1 << (symbol % 32);
            again |= once & kind;
            once |= kind;
        }
        Self(u64::from(again) << 32 | u64::from(once))
    }

    /// No more than the distance between the two strings.
    #[inline]
    pub fn distance(self, other: Self) -> usize {
        (self.0 & !other.0).count_ones().max((other.0 & !self.0).count_ones()) as usize
    }
}
