//! The bytes that an expression needs right around one of its literals.
//!
//! In a list of addresses whose dots are not escaped, hundreds of expressions share each short
//! literal. Comparing two words for each spares nearly all of them a run.

use crate::arch::word_at;
use bytemuck::cast;
use regex_syntax::hir::{Hir, HirKind};
use std::ops::Range;

/// How many bytes on each side are looked at.
const SIDE: usize = 8;

/// In an outline: any one character, and text of unknown length.
const ANY: u8 = 0xfe;
const GAP: u8 = 0xff;

/// What every match of an expression consists of, in order.
#[derive(Default)]
pub struct Outline(Vec<u8>);

/// The default asks for nothing.
#[derive(Clone, Copy, Default)]
pub struct Surroundings {
    /// Those before, and those after.
    bytes: [u64; 2],
    /// The bits of `bytes` that count.
    mask: [u64; 2],
}

impl Outline {
    pub fn of(hir: &Hir) -> Self {
        Self(match hir.kind() {
            HirKind::Empty | HirKind::Look(_) => Vec::new(),
            HirKind::Literal(literal) => {
                literal.0.iter().map(|&byte| if byte < ANY { byte } else { GAP }).collect()
            }
            HirKind::Class(_) => vec![ANY],
            HirKind::Capture(capture) => Self::of(&capture.sub).0,
            HirKind::Concat(parts) => parts.iter().flat_map(|part| Self::of(part).0).collect(),
            HirKind::Alternation(_) | HirKind::Repetition(_) => vec![GAP],
        })
    }

    /// What stands around one place where every match has `literal`.
    pub fn around(&self, literal: &[u8], ignore_case: bool) -> Surroundings {
        let is_spelled = literal.iter().all(|&byte| byte < ANY);
        let Some(at) = memchr::memmem::find(&self.0, literal).filter(|_| is_spelled) else {
            return Surroundings::default();
        };
        let is_one_byte = |&(_, &byte): &(usize, &u8)| byte.is_ascii() || byte == ANY;
        let before = (0..SIDE).rev().zip(self.0[..at].iter().rev()).take_while(is_one_byte);
        let after = (SIDE..2 * SIDE).zip(&self.0[at + literal.len()..]).take_while(is_one_byte);
        let [mut bytes, mut mask] = [[0u8; 2 * SIDE]; 2];
        for (place, &byte) in before.chain(after).filter(|&(_, &byte)| byte != ANY) {
            bytes[place] = byte;
            mask[place] = if ignore_case && byte.is_ascii_alphabetic() { !0x20 } else { !0 };
        }
        Surroundings { bytes: cast(bytes), mask: cast(mask) }
    }
}

impl Surroundings {
    /// What stands around `span`. Nothing is known on a side where a character may have several bytes.
    pub fn in_text(text: &[u8], span: Range<usize>) -> Self {
        let missing = SIDE.saturating_sub(span.start);
        let before = word_at(text, span.start + missing - SIDE).unbounded_shl(8 * missing as u32);
        let bytes = [before, word_at(text, span.end)].map(u64::to_le);
        Self { bytes, mask: bytes.map(|side| if side.to_ne_bytes().is_ascii() { !0 } else { 0 }) }
    }

    #[inline(always)]
    pub fn agrees_with(&self, other: &Self) -> bool {
        let differ = |side: usize| {
            (self.bytes[side] ^ other.bytes[side]) & self.mask[side] & other.mask[side]
        };
        differ(0) | differ(1) == 0
    }
}
