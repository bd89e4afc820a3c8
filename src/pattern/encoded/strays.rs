//! Escaped literals that stand right behind an escape character that is none.
//!
//! In `100%de%40x`, a decoder takes `%de` for an escape and so never sees the needle `de@x`. Where a
//! needle that needs escapes may start within an escape, the text from there on is copied, and
//! decoded by itself. A filter of such needles' first bytes keeps those places rare.

use super::escapes::Scheme;
use super::passages::{Passage, Passages};
use crate::arch::ByteSet;
use crate::engine::Needles;
use crate::text::LineEnds;

/// So many of a needle's first bytes tell it from ordinary text.
const LONGEST_KEY: usize = 8;

/// With one bit set for each needle, one in this many wrong keys passes.
const BITS_PER_NEEDLE: usize = 256;

/// This is 8 MiB.
const MOST_BITS: usize = 1 << 26;

/// JSON writes one byte as `\u0022`.
const LONGEST_ESCAPE_OF_A_BYTE: usize = 6;

pub struct Strays {
    first_bytes: ByteSet,
    key_len: usize,
    /// A bit for the hash of each needle's key.
    filter: Vec<u64>,
    /// No needle is longer when it is escaped.
    reach: usize,
}

/// Whether an encoder of URLs or of JSON may write `needle` otherwise.
pub fn may_be_escaped(needle: &[u8]) -> bool {
    !needle.iter().all(u8::is_ascii_alphanumeric)
}

/// What `byte` counts as in a key, whatever its case and whether a plus is a space.
fn blurred(byte: u8) -> u8 {
    if byte == b' ' { b'+' } else { byte.min(0x80).to_ascii_lowercase() }
}

impl Strays {
    /// `None` if no needle can be escaped.
    pub fn new(needles: &Needles) -> Option<Self> {
        let escapable = || needles.iter().filter(|needle| may_be_escaped(needle));
        let (count, shortest, longest) = escapable()
            .map(<[u8]>::len)
            .fold((0, usize::MAX, 0), |(count, shortest, longest), len| {
                (count + 1, shortest.min(len), longest.max(len))
            });
        if count == 0 {
            return None;
        }
        let bits = (count * BITS_PER_NEEDLE).next_power_of_two().min(MOST_BITS);
        let mut strays = Self {
            first_bytes: ByteSet::default(),
            key_len: shortest.min(LONGEST_KEY),
            filter: vec![0; bits / 64],
            reach: longest * LONGEST_ESCAPE_OF_A_BYTE,
        };
        for needle in escapable() {
            let (word, bit) = strays.slot(needle.iter().copied());
            strays.filter[word] |= bit;
            strays.first_bytes.insert(blurred(needle[0]));
        }
        Some(strays)
    }

    /// Where the filter keeps the key that `bytes` start with.
    fn slot(&self, bytes: impl Iterator<Item = u8>) -> (usize, u64) {
        /// 2^64 divided by the golden ratio. A text made to collide is slower, and gets the same answer.
        const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
        let key = bytes.take(self.key_len).fold(0, |key, byte| key << 8 | u64::from(blurred(byte)));
        let hash = key.wrapping_mul(MIXER) >> (64 - (self.filter.len() * 64).ilog2());
        (hash as usize / 64, 1 << (hash % 64))
    }

    /// Whether an escaped needle may be what `text` starts with.
    #[inline]
    fn may_start(&self, scheme: Scheme, mut text: &[u8]) -> bool {
        let escapes = std::iter::from_fn(move || {
            let escape = scheme.read_or_byte(text)?;
            text = &text[escape.len..];
            Some(escape)
        });
        let mut bytes = escapes.flat_map(|it| it.utf8.into_iter().take(it.width)).peekable();
        bytes.peek().is_some_and(|&first| self.first_bytes.contains(blurred(first))) && {
            let (word, bit) = self.slot(bytes);
            self.filter[word] & bit != 0
        }
    }

    /// Adds to `out` the text from each such place within the escapes that start at `marks`.
    pub fn read(
        &self,
        scheme: Scheme,
        text: &[u8],
        marks: impl Iterator<Item = usize>,
        line_ends: LineEnds,
        out: &mut Passages,
    ) {
        for mark in marks {
            // Any other byte means itself behind a backslash, so nothing is lost with it.
            let is_lost = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'\\';
            if text.get(mark + 1).is_some_and(is_lost)
                && let Some(escape) = scheme.read(&text[mark..])
                && (mark + 1..mark + escape.len).any(|at| self.may_start(scheme, &text[at..]))
            {
                let near = &text[..text.len().min(mark + escape.len + self.reach)];
                let old = mark + 1..line_ends.end_of(near, mark);
                let bytes = text[old.clone()].iter().copied();
                out.push(Passage::copy_of(old), bytes, line_ends.bytes[0]);
            }
        }
    }
}
