//! Finding the text that stands in base64 or in hexadecimal.
//!
//! Nothing marks where such digits start, and most words and digests are runs of them. So every
//! alignment has to be tried, which would be slow if it meant decoding. But a digit tells much of
//! the byte that starts in it: in base64, only `I` to `f` can begin a printable one. Bitmaps of such
//! digits, shifted onto each other, mark the *seeds*, where several bytes in a row may be text. Only
//! there are digits decoded, to both sides, for as long as they give text.
//!
//! Text here is UTF-8 without odd control characters, ASCII in UTF-16, and any byte of a needle. So
//! a literal always lies within one such *stretch*, even in the middle of binary data.
//!
//! Short stretches arise by chance, about one in every few digests. A literal or an indicator of
//! some length cannot, but `[a-z]+` would match in most. So a stretch must be *credible* for an
//! expression to be searched in it, or for a short match to count.

use super::layer::{Radix, SEPARATOR, within_line};
use super::passages::{Passage, Passages};
use super::profile::{Class, Profile};
use super::starts::set_of;
use crate::arch::{Bitmap, ByteSet, Cpu, set_bits};
use crate::pattern::Options;
use crate::text::LineEnds;
use crate::text::escape::ESCAPE;
use crate::text::utf8::{first_char, last_char};
use std::ops::Range;

pub const BASE64_DIGITS: ByteSet = ByteSet::of(&[
    (b'A', b'Z'),
    (b'a', b'z'),
    (b'/', b'9'),
    (b'+', b'+'),
    (b'-', b'-'),
    (b'_', b'_'),
]);

/// Of decimal numbers with ten digits, one in twelve is text in hexadecimal. This many bytes take
/// more digits than a card's number or a 64-bit id has.
const CREDIBLE_IN_DECIMAL: usize = 11;

/// Longer seeds would turn down no more: this many bytes are rare already.
const LONGEST_SEED: usize = 15;

/// For expressions, seeds need only lead to long stretches, which nearly always hold this much ASCII.
const SEED_OF_EXPRESSIONS: usize = 9;

/// The longest runs that a [`Bitmap`] can look for.
const LONGEST_RUN: usize = 128;

const NO_DIGIT: u8 = u8::MAX;

const fn values_of(alphabets: [&[u8]; 2]) -> [u8; 256] {
    let (mut values, mut value) = ([NO_DIGIT; 256], 0);
    while value < alphabets[0].len() {
        values[alphabets[0][value] as usize] = value as u8;
        values[alphabets[1][value] as usize] = value as u8;
        value += 1;
    }
    values
}

static BASE64: [u8; 256] = values_of([
    b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/",
    b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_",
]);

static HEXADECIMAL: [u8; 256] = values_of([b"0123456789abcdef", b"0123456789ABCDEF"]);

impl Radix {
    #[inline]
    fn values(self) -> &'static [u8; 256] {
        match self {
            Self::Base64 => &BASE64,
            Self::Hexadecimal => &HEXADECIMAL,
        }
    }

    fn bits(self) -> usize {
        match self {
            Self::Base64 => 6,
            Self::Hexadecimal => 4,
        }
    }

    /// No given value of this many bytes turns up by chance, even in a log full of digests.
    pub fn shortest_match(self) -> usize {
        match self {
            Self::Base64 => 6,
            Self::Hexadecimal => 5,
        }
    }

    /// Text of this many bytes is credible wherever it stands. Random bytes give 16 at about one
    /// place in a million, which is too often for the digests that fill logs.
    fn credible_len(self) -> usize {
        match self {
            Self::Base64 => 16,
            Self::Hexadecimal => 24,
        }
    }

    /// The digits whose value passes `test`.
    fn digits(self, test: impl Fn(u8) -> bool) -> ByteSet {
        let value = |byte: u8| self.values()[usize::from(byte)];
        set_of((0..=u8::MAX).filter(|&byte| value(byte) != NO_DIGIT && test(value(byte))))
    }

    /// The texts that all of `digits` may stand for, where their first and last bits may belong to
    /// other bytes. White space among them is passed over.
    pub fn texts_of(self, digits: &[u8]) -> Vec<Vec<u8>> {
        let is_filler = |byte: u8| byte.is_ascii_whitespace() || matches!(byte, b'=' | SEPARATOR);
        let values = digits.iter().filter(|&&byte| !is_filler(byte));
        let values = values.map(|&byte| self.values()[usize::from(byte)]);
        let decode = |skipped_bits: usize| {
            let (mut bytes, mut waiting, mut count) = (Vec::new(), 0u32, -(skipped_bits as i32));
            for value in values.clone() {
                (waiting, count) =
                    (waiting << self.bits() | u32::from(value), count + self.bits() as i32);
                if value == NO_DIGIT {
                    return None;
                } else if count >= 8 {
                    count -= 8;
                    bytes.push((waiting >> count) as u8);
                }
            }
            let is_text =
                bytes.iter().all(|&byte| byte == 0 || byte >= 0x80 || is_ascii_text(byte));
            (is_text && !bytes.is_empty() && str::from_utf8(&bytes).is_ok()).then_some(bytes)
        };
        let skips: &[usize] = if self == Self::Base64 { &[0, 2, 4] } else { &[0] };
        skips.iter().copied().filter_map(decode).collect()
    }
}

fn is_ascii_text(byte: u8) -> bool {
    matches!(byte, b' '..=b'~' | b'\t' | b'\n' | b'\r' | ESCAPE)
}

/// The bytes that a text gives at one alignment, if `BITS` bits are in each digit.
#[derive(Clone, Copy)]
struct Aligned<'a, const BITS: usize> {
    text: &'a [u8],
    /// Byte 0 would start this many digits before the text.
    lead: usize,
}

impl<const BITS: usize> Aligned<'_, BITS> {
    const RADIX: Radix = if BITS == 6 { Radix::Base64 } else { Radix::Hexadecimal };

    /// The position of the digit that byte `index` starts in.
    #[inline]
    fn position(self, index: usize) -> usize {
        (index * 8 / BITS).wrapping_sub(self.lead)
    }

    #[inline]
    fn value(self, at: usize) -> Option<u8> {
        Some(Self::RADIX.values()[usize::from(*self.text.get(at)?)]).filter(|&it| it != NO_DIGIT)
    }

    #[inline]
    fn byte(self, index: usize) -> Option<u8> {
        let at = self.position(index);
        let both = u16::from(self.value(at)?) << BITS | u16::from(self.value(at + 1)?);
        Some((both >> (2 * BITS - 8 - index * 8 % BITS)) as u8)
    }

    /// The bytes of `indices`, with one that is never UTF-8 for each that has no digits.
    fn four(self, indices: [Option<usize>; 4]) -> [u8; 4] {
        indices.map(|index| index.and_then(|index| self.byte(index)).unwrap_or(0xff))
    }
}

/// One thread's working memory.
#[derive(Default)]
pub struct DigitScratch {
    digits: Bitmap,
    long_runs: Bitmap,
    telling: [Bitmap; 3],
    seeds: Vec<usize>,
    bytes: Vec<u8>,
}

/// What finds the text in one radix.
pub struct DigitReader {
    radix: Radix,
    digits: ByteSet,
    /// In base64, the digits in which a byte of text can start, for each of the three in a group. In
    /// hexadecimal, the first digits of most such bytes, and both digits of control characters.
    telling: [ByteSet; 3],
    /// The bytes that are text by themselves. One zero among them is too, for UTF-16.
    is_text: [bool; 256],
    /// No stretch of fewer bytes can hold a match.
    shortest: usize,
    /// As [`Passage::shortest_match`], for a stretch that is not credible. `None` drops it.
    shortest_match: Option<usize>,
    /// How many bytes a seed vouches for.
    seed_len: usize,
    /// Seeds know only ASCII and the needles' bytes. Other text is found from the start of its run.
    seeds_run_starts: bool,
    /// Decoded lines are shown as lines too, for `^` and `$`.
    shows_lines: bool,
    line_ends: LineEnds,
    cpu: Cpu,
}

impl DigitReader {
    pub fn new(radix: Radix, profile: &Profile, options: &Options) -> Self {
        let is_text = |byte: u8| is_ascii_text(byte) || profile.bytes.contains(byte);
        let bytes = || (0..=u8::MAX).filter(|&byte| byte == 0 || is_text(byte));
        let controls = || bytes().filter(|&byte| byte < b' ');
        let telling = match radix {
            Radix::Base64 => [
                radix.digits(|value| bytes().any(|byte| byte >> 2 == value)),
                radix.digits(|value| bytes().any(|byte| byte >> 4 == value & 15)),
                radix.digits(|value| bytes().any(|byte| byte >> 6 == value & 3)),
            ],
            Radix::Hexadecimal => [
                radix.digits(|value| value >= 2 && bytes().any(|byte| byte >> 4 == value)),
                radix.digits(|value| value < 2),
                radix.digits(|value| controls().any(|byte| byte & 15 == value)),
            ],
        };
        let shortest_match = match radix {
            Radix::Base64 => radix.shortest_match().min(profile.shortest_utf16),
            Radix::Hexadecimal => radix.shortest_match(),
        };
        let shortest = profile.shortest.max(shortest_match);
        let is_of_expressions = profile.class == Class::Expressions;
        Self {
            radix,
            digits: radix.digits(|_| true),
            telling,
            is_text: std::array::from_fn(|byte| is_text(byte as u8)),
            shortest,
            shortest_match: (!is_of_expressions).then_some(shortest_match),
            seed_len: if is_of_expressions {
                SEED_OF_EXPRESSIONS
            } else {
                shortest.min(LONGEST_SEED)
            },
            seeds_run_starts: profile.shortest < shortest_match,
            shows_lines: profile.has_anchors && options.line_ends.is_end(b'\n'),
            line_ends: options.line_ends,
            cpu: options.cpu,
        }
    }

    /// Adds the stretches in `text` to `out`, if `is_new` says so of their digits.
    pub fn read(
        &self,
        text: &[u8],
        is_new: &dyn Fn(Range<usize>) -> bool,
        scratch: &mut DigitScratch,
        out: &mut Passages,
    ) {
        self.find_seeds(text, scratch);
        match self.radix {
            Radix::Base64 => self.read_seeds::<6>(text, is_new, scratch, out),
            Radix::Hexadecimal => self.read_seeds::<4>(text, is_new, scratch, out),
        }
    }

    /// Lists digits that start a group. Each stretch that is long enough has one near its start.
    fn find_seeds(&self, text: &[u8], scratch: &mut DigitScratch) {
        /// A word of a bitmap is widened by this many bits before it, and the rest of 128 behind.
        const BEFORE: usize = 8;
        let DigitScratch { digits, long_runs, telling, seeds, .. } = scratch;
        seeds.clear();
        let shortest_run = self.shortest.saturating_mul(8).div_ceil(self.radix.bits());
        self.digits.mark(self.cpu, text, long_runs);
        digits.clear(text.len());
        digits.words_mut().copy_from_slice(long_runs.words_mut());
        long_runs.keep_runs(self.cpu, shortest_run.min(LONGEST_RUN));
        if long_runs.count(self.cpu) == 0 {
            return;
        }
        self.telling
            .iter()
            .zip(&mut *telling)
            .for_each(|(set, bits)| set.mark(self.cpu, text, bits));
        let (digits, long_runs) = (&*digits.words_mut(), &*long_runs.words_mut());
        let telling = telling.each_mut().map(|bits| &*bits.words_mut());
        for index in 0..digits.len() {
            let widened = |words: &[u64]| {
                let word = |index: usize| u128::from(words.get(index).copied().unwrap_or(0));
                word(index.wrapping_sub(1)) >> (64 - BEFORE)
                    | word(index) << BEFORE
                    | word(index + 1) << (64 + BEFORE)
            };
            let long = widened(long_runs);
            // A stretch's first whole group starts at most three digits behind it.
            let near_long = long | long << 1 | long << 2 | long << 3;
            if (near_long >> BEFORE) as u64 == 0 {
                continue;
            }
            let digits = widened(digits);
            let mut found = near_long & self.seeds_in(digits, telling.map(widened));
            if self.seeds_run_starts {
                found |= long & !(digits << 1);
            }
            seeds.extend(set_bits((found >> BEFORE) as u64).map(|bit| index * 64 + bit));
        }
    }

    /// Marks the groups that may lie within `seed_len` bytes of text, as their first whole one.
    #[inline]
    fn seeds_in(&self, digits: u128, [first, second, third]: [u128; 3]) -> u128 {
        // Every byte takes two digits.
        let pairs = digits & digits >> 1;
        if self.radix == Radix::Hexadecimal {
            let byte = pairs & (first | second & third >> 1);
            return (1..self.seed_len).fold(byte, |seeds, _| byte & seeds >> 2);
        }
        let [first, second, third] = [first & pairs, second & pairs, third & pairs];
        if self.seed_len < 6 {
            return first;
        }
        // Six bytes are a group and one more, with the other two on either side of those.
        let four = first & second >> 1 & third >> 2 & first >> 4;
        let six = four & (second >> 5 & (third >> 6 | third << 2) | third << 2 & second << 3);
        (2..self.seed_len / 3).fold(six, |seeds, _| six & seeds >> 4)
    }

    fn read_seeds<const BITS: usize>(
        &self,
        text: &[u8],
        is_new: &dyn Fn(Range<usize>) -> bool,
        DigitScratch { seeds, bytes, .. }: &mut DigitScratch,
        out: &mut Passages,
    ) {
        let digits_in_group = if BITS == 6 { 4 } else { 2 };
        // For each alignment, the index of the first byte that is in no stretch so far.
        let mut passed = [0; 4];
        for &at in &*seeds {
            let lead = at.wrapping_neg() % digits_in_group;
            let (data, seed) = (Aligned::<BITS> { text, lead }, (at + lead) * BITS / 8);
            if seed < passed[lead] {
                continue;
            }
            let first = self.grow(data, passed[lead], seed, bytes);
            passed[lead] = first + bytes.len();
            if bytes.len() >= self.shortest
                && let Some(passage) = self.judge(data, first, bytes)
                && is_new(passage.old.clone())
            {
                let (line_ends, end) = (self.line_ends, self.line_ends.bytes[0]);
                if self.shows_lines && bytes.contains(&b'\n') {
                    out.push(passage.clone(), bytes.iter().copied(), end);
                }
                out.push(passage, bytes.iter().map(|&byte| within_line(byte, line_ends)), end);
            }
        }
    }

    /// Leaves in `bytes` the stretch around byte `seed`, from `least` on. Returns its first index.
    #[inline]
    fn grow<const BITS: usize>(
        &self,
        data: Aligned<BITS>,
        least: usize,
        seed: usize,
        bytes: &mut Vec<u8>,
    ) -> usize {
        let is_text = |byte: u8, index: usize| {
            self.is_text[usize::from(byte)]
                || byte == 0 && (index == 0 || data.byte(index - 1) != Some(0))
        };
        let mut first = seed;
        while first > least
            && let Some(byte) = data.byte(first - 1)
        {
            let before = || data.four([4, 3, 2, 1].map(|back| first.checked_sub(back)));
            match (0x80..0xc0).contains(&byte).then(|| last_char(&before())).flatten() {
                Some(character) => first -= character.len_utf8(),
                None if is_text(byte, first - 1) => first -= 1,
                None => break,
            }
        }
        bytes.clear();
        bytes.extend((first..seed).filter_map(|index| data.byte(index)));
        let mut end = seed;
        while let Some(byte) = data.byte(end) {
            if byte >= 0xc2
                && let after = data.four([0, 1, 2, 3].map(|ahead| Some(end + ahead)))
                && let Some(character) = first_char(&after)
            {
                bytes.extend(&after[..character.len_utf8()]);
            } else if is_text(byte, end) {
                bytes.push(byte);
            } else {
                break;
            }
            end = first + bytes.len();
        }
        first
    }

    /// The passage for the stretch of `bytes` from index `first` on, unless it is not to be searched.
    fn judge<const BITS: usize>(
        &self,
        data: Aligned<BITS>,
        first: usize,
        bytes: &[u8],
    ) -> Option<Passage> {
        let (skipped_bits, end_bit) = (first * 8 % BITS, (first + bytes.len()) * 8);
        let (start, end) = (data.position(first), end_bit.div_ceil(BITS) - data.lead);
        let full_padding = (end_bit.next_multiple_of(BITS) - end_bit) / 2;
        let padding =
            data.text[end..].iter().take(full_padding).take_while(|&&b| b == b'=').count();
        let len = bytes.iter().filter(|&&byte| byte != 0).count();

        // A short one must be all that its digits say, and those must not look like a word or number.
        let digits = &data.text[start..end];
        let starts_run = skipped_bits == 0 && data.value(start.wrapping_sub(1)).is_none();
        let ends_run = data.value(end).is_none()
            && data.value(end - 1).is_some_and(|last| last % (1 << (2 * full_padding)) == 0);
        let is_whole = ends_run && (starts_run || padding > 0 && padding == full_padding);
        let is_unlike_text = || match self.radix {
            Radix::Base64 => {
                digits[1..].iter().any(|it| it.is_ascii_uppercase() || it.is_ascii_digit())
            }
            Radix::Hexadecimal => {
                len >= CREDIBLE_IN_DECIMAL || !digits.iter().all(u8::is_ascii_digit)
            }
        };
        // Digests fill logs, and no text is written in base64 with their digits alone.
        let is_digest = self.radix == Radix::Base64 && digits.iter().all(u8::is_ascii_hexdigit);
        let is_credible = len >= self.radix.credible_len() && !is_digest
            || is_whole && !is_digest && len >= self.radix.shortest_match() && is_unlike_text();
        let shortest_match = if is_credible { 0 } else { self.shortest_match? };
        Some(Passage { old: start..end + padding, bits: BITS, skipped_bits, shortest_match })
    }
}
