//! R∘L over byte strings: the engine's hash. R is the rolling hash of Karp and Rabin, "Efficient
//! randomized pattern-matching algorithms" (1987), and L the linear family of Carter and Wegman,
//! "Universal classes of hash functions" (1979).

use super::field::{self, wide};
use super::{Family, Linear, MERSENNE_61, Rolling, random};
use crate::arch::{padded, prefetch, word_at};
use rand::RngExt;
use std::ops::Range;

/// Symbols whose products are added up before one reduction.
const BLOCK: usize = 16;

/// With this many buckets, which the engine has, a bucket is a hash's low 32 bits.
pub(super) const ALL_WORDS: u64 = 1 << 32;

/// R∘L for strings of any length: `L(length + Σ xᵢ·r^(i+1))`, with `PACK` bytes in each symbol xᵢ.
///
/// Symbols must stay below `P`. Two different strings of at most d − 1 symbols, equal in length or
/// not, collide under R with probability at most d/`P`, and R∘L is (2, 5/2)-independent if
/// `P` ≥ 4dm. With `a·rⁱ` worked out beforehand it is a scalar product, so no multiplication waits
/// for another.
///
/// ```
/// use rkgrep::hash::RabinKarp;
///
/// let hash: RabinKarp = RabinKarp::draw(42, 1 << 32);
/// let needle = hash.hash(b"a needle in a");
/// let at = hash.windows(b"find a needle in a haystack", 13).position(|window| window == needle);
/// assert_eq!(at, Some(5));
/// ```
#[derive(Clone, Debug)]
pub struct RabinKarp<const P: u64 = MERSENNE_61, const PACK: usize = 7> {
    pub(crate) r: u64,
    pub(crate) linear: Linear<P>,
    /// `a·r^(i+1)`.
    pub(super) weights: [u64; BLOCK],
    /// `r^BLOCK`.
    block_weight: u64,
    pub(super) inverse: u64,
}

impl<const P: u64, const PACK: usize> RabinKarp<P, PACK> {
    /// The longest string that costs one reduction. Longer windows are better rolled.
    pub(crate) const SHORT: usize = BLOCK * PACK;

    /// The member of R with base `r`, followed by `linear`.
    pub fn new(r: u64, linear: Linear<P>) -> Self {
        const { assert!(PACK >= 1 && PACK <= 7) };
        let r = r % P;
        let mut weight = linear.a;
        let weights = std::array::from_fn(|_| {
            weight = field::multiply::<P>(weight, r);
            weight
        });
        let block_weight = field::power::<P>(r, BLOCK as u64);
        Self { r, linear, weights, block_weight, inverse: field::power::<P>(r, P - 2) }
    }

    /// Draws the member that `seed` selects, with values below `buckets`.
    pub fn draw(seed: u64, buckets: u64) -> Self {
        let mut rng = random(seed);
        Self::new(rng.random_range(0..P), Linear::draw(rng.random(), buckets))
    }

    /// The bucket of `string`.
    #[inline]
    pub fn hash(&self, string: &[u8]) -> u64 {
        self.hash_at(string, 0, string.len(), string.len() as u64)
    }

    /// The bucket of every window of `len` bytes in `text`, in constant time for each.
    pub fn windows<'a>(&'a self, text: &'a [u8], len: usize) -> impl Iterator<Item = u64> + 'a {
        let mut roller = Roller::new(self, len);
        (0..(text.len() + 1).saturating_sub(len))
            .map(move |at| roller.hash_at(self, text, at, len as u64))
    }

    /// Hashes `len` bytes of `text` from `at`, with `salt` (below 2⁶⁰) in place of the length.
    /// Given the whole text, it can load whole words.
    #[inline(always)]
    pub(crate) fn hash_at(&self, text: &[u8], at: usize, len: usize, salt: u64) -> u64 {
        let sum = if len <= Self::SHORT {
            self.block(text, at, len)
        } else {
            self.blocks(text, at, len).into()
        };
        self.finish(sum, salt)
    }

    /// Hashes the windows of `len` bytes at `starts` into `out`, as [`RabinKarp::hash`] would.
    #[cfg(feature = "search")]
    #[inline(always)]
    pub(crate) fn hash_each(&self, text: &[u8], starts: &[u32], len: usize, out: &mut [u32]) {
        self.hash_windows(text, starts.iter().map(|&at| at as usize), len, 0, out);
    }

    /// The same, for starts that are not in an array. The text `ahead` of each is fetched meanwhile.
    #[inline(always)]
    pub(crate) fn hash_windows(
        &self,
        text: &[u8],
        starts: impl Iterator<Item = usize>,
        len: usize,
        ahead: usize,
        out: &mut [u32],
    ) {
        macro_rules! unrolled {
            ($($symbols:literal)*) => {
                match (len.div_ceil(PACK), self.linear.buckets) {
                    $(($symbols, ALL_WORDS) => self.hash_windows_of::<$symbols>(text, starts, len, ahead, out),)*
                    _ => out.iter_mut().zip(starts).for_each(|(out, at)| *out = self.hash_slowly(text, at, len)),
                }
            };
        }
        unrolled!(1 2 3 4 5 6 7 8 9 10);
    }

    #[inline(always)]
    fn hash_windows_of<const SYMBOLS: usize>(
        &self,
        text: &[u8],
        starts: impl Iterator<Item = usize>,
        len: usize,
        ahead: usize,
        out: &mut [u32],
    ) {
        let (Linear { a, b, .. }, scale, last) = (self.linear, field::scale::<P>(), SYMBOLS - 1);
        let weights: [u64; SYMBOLS] = std::array::from_fn(|index| scale * self.weights[index]);
        let constant = scale * field::multiply_add::<P>(a, len as u64, b);
        for (out, at) in out.iter_mut().zip(starts) {
            prefetch(text, at + ahead);
            let Some(bytes) = text.get(at..at + last * PACK + 8) else {
                std::hint::cold_path();
                *out = self.hash_slowly(text, at, len);
                continue;
            };
            let mut sum = wide(weights[last], symbol(bytes, last * PACK, len - last * PACK))
                + u128::from(constant);
            for (index, &weight) in weights[..last].iter().enumerate() {
                sum += wide(weight, symbol(bytes, index * PACK, PACK));
            }
            *out = field::reduce_scaled::<P>(sum) as u32;
        }
    }

    /// For whatever the unrolled loops do not cover.
    #[inline(never)]
    fn hash_slowly(&self, text: &[u8], at: usize, len: usize) -> u32 {
        self.hash_at(text, at, len, len as u64) as u32
    }

    /// Hashes each of the `spans` of `text` into `out`, as [`RabinKarp::hash`] would.
    ///
    /// A branch on each one's length would be mispredicted. So all get as many terms as most of
    /// them need, with zeros past their ends.
    #[inline(always)]
    pub(crate) fn hash_spans(
        &self,
        text: &[u8],
        spans: impl ExactSizeIterator<Item = Range<usize>> + Clone,
        out: &mut [u32],
    ) {
        // Every eighth is enough to tell.
        let mut mean = 0;
        for span in spans.clone().step_by(8) {
            mean += span.end - span.start;
        }
        mean /= spans.len().div_ceil(8).max(1);
        match (mean + mean / 6).div_ceil(PACK) {
            _ if self.linear.buckets != ALL_WORDS => {
                out.iter_mut()
                    .zip(spans)
                    .for_each(|(out, span)| *out = self.hash_slowly(text, span.start, span.len()));
            }
            ..=2 => self.hash_spans_of::<2>(text, spans, out),
            3..=4 => self.hash_spans_of::<4>(text, spans, out),
            5..=7 => self.hash_spans_of::<7>(text, spans, out),
            _ => self.hash_spans_of::<11>(text, spans, out),
        }
    }

    #[inline(always)]
    fn hash_spans_of<const SYMBOLS: usize>(
        &self,
        text: &[u8],
        spans: impl Iterator<Item = Range<usize>>,
        out: &mut [u32],
    ) {
        /// Read from `len` bytes before its middle, it keeps `len` bytes.
        static KEEP: [[u8; 8 * BLOCK]; 2] = [[u8::MAX; _], [0; _]];
        let (Linear { a, b, .. }, scale) = (self.linear, field::scale::<P>());
        let weights: [u64; SYMBOLS] = std::array::from_fn(|index| scale * self.weights[index]);
        for (out, Range { start, end }) in out.iter_mut().zip(spans) {
            let len = end - start;
            *out = match text.get(start..start + 8 * SYMBOLS) {
                Some(bytes) if len <= SYMBOLS * PACK => {
                    let keep = &KEEP.as_flattened()[8 * BLOCK - len..][..8 * SYMBOLS];
                    let mut sum = wide(scale * a, len as u64) + u128::from(scale * b);
                    for (index, &weight) in weights.iter().enumerate() {
                        sum += wide(
                            weight,
                            symbol(bytes, index * PACK, PACK) & word_at(keep, index * PACK),
                        );
                    }
                    field::reduce_scaled::<P>(sum) as u32
                }
                _ => self.hash_slowly(text, start, len),
            };
        }
    }

    /// The weighted sum of at most [`Self::SHORT`] bytes.
    #[inline(always)]
    fn block(&self, text: &[u8], at: usize, len: usize) -> u128 {
        // With a length that the compiler knows, no load needs a check of its own.
        let near_end: [u8; 8 * BLOCK];
        let bytes = match text.get(at..at + 8 * BLOCK).and_then(<[u8]>::first_chunk) {
            Some(bytes) => bytes,
            None => {
                near_end = padded(text, at);
                &near_end
            }
        };
        let term = |index: usize, len: usize| {
            wide(self.weights[index % BLOCK], symbol(bytes, index % BLOCK * PACK, len))
        };
        if len <= 2 * PACK {
            // Most words end up here, with no branch on their length.
            return term(0, len.min(PACK)) + term(1, len.saturating_sub(PACK));
        }
        let whole = (len - 1) / PACK;
        let mut sum = term(whole, len - whole * PACK);
        for index in 0..BLOCK - 1 {
            sum += term(index, PACK);
            if index + 1 == whole {
                break;
            }
        }
        sum
    }

    #[inline(never)]
    pub(super) fn blocks(&self, text: &[u8], at: usize, len: usize) -> u64 {
        (0..len).step_by(Self::SHORT).rev().fold(0, |sum, from| {
            let block = self.block(text, at + from, (len - from).min(Self::SHORT));
            field::reduce::<P>(wide(sum, self.block_weight) + block)
        })
    }

    #[inline]
    fn finish(&self, weighted: u128, salt: u64) -> u64 {
        let Linear { a, b, buckets } = self.linear;
        field::bucket(field::reduce::<P>(weighted + wide(a, salt) + u128::from(b)), buckets)
    }
}

#[inline]
fn symbol(text: &[u8], at: usize, bytes: usize) -> u64 {
    word_at(text, at) & ((1 << (8 * bytes)) - 1)
}

/// Hashes windows of one length in one text, each from the nearest one before it.
///
/// A step of R moves a window by one symbol, which is `PACK` bytes, so that many lanes take turns.
/// Read backwards, the sum in [`RabinKarp`] is R with base 1/r, times a constant.
pub(crate) struct Roller<const P: u64 = MERSENNE_61, const PACK: usize = 7> {
    rolling: Rolling<P>,
    symbols: usize,
    tail_bytes: usize,
    weight: u64,
    tail_weight: u64,
    /// Where each lane's last window started, and R of its whole symbols.
    lanes: [Option<(usize, u64)>; PACK],
}

impl<const P: u64, const PACK: usize> Roller<P, PACK> {
    pub fn new(hash: &RabinKarp<P, PACK>, len: usize) -> Self {
        let symbols = len / PACK;
        let weight = field::multiply::<P>(hash.linear.a, field::power::<P>(hash.r, symbols as u64));
        Self {
            rolling: Rolling::new(hash.inverse, symbols),
            symbols,
            tail_bytes: len % PACK,
            weight,
            tail_weight: field::multiply::<P>(weight, hash.r),
            lanes: [None; PACK],
        }
    }

    /// What [`RabinKarp::hash_at`] gives for this roller's length.
    #[inline(always)]
    pub fn hash_at(&mut self, hash: &RabinKarp<P, PACK>, text: &[u8], at: usize, salt: u64) -> u64 {
        let span = self.symbols * PACK;
        let lane = &mut self.lanes[at % PACK];
        let rolled = match *lane {
            Some((mut from, mut rolled)) if from <= at && at - from <= span => {
                while from < at {
                    let (old, new) = (symbol(text, from, PACK), symbol(text, from + span, PACK));
                    rolled = self.rolling.roll(rolled, old, new);
                    from += PACK;
                }
                rolled
            }
            _ => self.rolling.hash((0..self.symbols).map(|i| symbol(text, at + i * PACK, PACK))),
        };
        *lane = Some((at, rolled));
        let tail = symbol(text, at + span, self.tail_bytes);
        hash.finish(wide(self.weight, rolled) + wide(self.tail_weight, tail), salt)
    }
}
