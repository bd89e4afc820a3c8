//! Which symbols a string has, in one word.
//!
//! An edit takes at most one symbol away and adds at most one. So two strings are at least as far
//! apart as the symbols that one has beyond the other's.

use std::cmp::Reverse;

/// As many as half a word has bits.
const KINDS: usize = 32;

/// The list's commonest symbols show in this many.
const SAMPLE: usize = 1 << 14;

/// For each symbol, the bit of its kind. The commonest in the list have a kind each, and the others
/// share those of the least common.
pub struct SymbolKinds([u32; 256]);

impl SymbolKinds {
    pub fn new(list: &[u8]) -> Self {
        let mut counts = [0u32; 256];
        list.iter().take(SAMPLE).for_each(|&symbol| counts[usize::from(symbol)] += 1);
        let mut symbols: Vec<usize> = (0..counts.len()).collect();
        symbols.sort_by_key(|&symbol| Reverse(counts[symbol]));
        let mut bits = [0; 256];
        for (rank, symbol) in symbols.into_iter().enumerate() {
            bits[symbol] = 1 << if rank < KINDS { rank } else { KINDS - 1 - rank % KINDS };
        }
        Self(bits)
    }

    #[inline]
    pub fn signature(&self, symbols: &[u8]) -> Signature {
        let (mut once, mut again) = (0, 0);
        for &symbol in symbols {
            let kind = self.0[usize::from(symbol)];
            again |= once & kind;
            once |= kind;
        }
        Signature(u64::from(again) << KINDS | u64::from(once))
    }
}

/// The low half has a bit for each kind that occurs, and the high half for each that occurs again.
#[derive(Clone, Copy, Default)]
pub struct Signature(u64);

impl Signature {
    /// No more than the distance between the two strings.
    #[inline]
    pub fn distance(self, other: Self) -> usize {
        (self.0 & !other.0).count_ones().max((other.0 & !self.0).count_ones()) as usize
    }
}
