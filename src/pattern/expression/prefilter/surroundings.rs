//! The bytes that an expression needs right around one of its keys.
//!
//! Many expressions may share a short key. Comparing two words for each spares most of them a run.
//! `id=7.x` has the outline `id=7?x`. With the key `id=7`, it asks for `x` as the second byte after.

use crate::arch::word_at;
use crate::pattern::expression::class::Case;
use crate::pattern::expression::tree::{Extent, Node};
use crate::pattern::expression::unit::Unit;
use bytemuck::cast;
use std::ops::Range;

/// How many bytes on each side are looked at.
const SIDE: usize = 8;

/// In an outline: any one character, and text of unknown length.
pub const ANY: u8 = 0xfe;
pub const GAP: u8 = 0xff;

/// What every match of an expression consists of, in order.
pub struct Outline {
    bytes: Vec<u8>,
    /// As in [`Extent`].
    longest: u32,
}

/// The default asks for nothing.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Surroundings {
    /// Those before, and those after.
    bytes: [u64; 2],
    /// The bits of `bytes` that count.
    mask: [u64; 2],
}

/// What an expression asks of a line where one of its keys is found.
#[derive(Clone, Copy)]
pub struct Demand {
    pub surroundings: Surroundings,
    /// If it is known that every match has the key, at most how many bytes after its start.
    pub lead: Option<u32>,
}

impl Demand {
    /// What both ask for.
    pub fn common(self, other: Self) -> Self {
        let (ours, theirs) = (self.surroundings, other.surroundings);
        let mask = [0, 1].map(|side| {
            ours.mask[side] & theirs.mask[side] & !(ours.bytes[side] ^ theirs.bytes[side])
        });
        let lead = self.lead.zip(other.lead).map(|(ours, theirs)| ours.max(theirs));
        Self { surroundings: Surroundings { mask, ..ours }, lead }
    }
}

impl Outline {
    pub fn of(tree: &Node) -> Self {
        let mut outline = Self { bytes: Vec::with_capacity(32), longest: Extent::of(tree).longest };
        outline.add(tree);
        outline
    }

    fn add(&mut self, node: &Node) {
        match node {
            Node::Look(_) | Node::Nearby(..) => {}
            Node::Unit(Unit::Byte(ANY..)) => self.bytes.push(GAP),
            Node::Unit(unit) | Node::AnyCase(unit) => unit.encode(&mut self.bytes),
            Node::Class(_) | Node::Dot | Node::AnyUnit => self.bytes.push(ANY),
            Node::Group(inner) => self.add(inner),
            Node::Sequence(parts) => parts.iter().for_each(|part| self.add(part)),
            _ => self.bytes.push(GAP),
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The demand around one place where every match has `literal`.
    pub fn around_literal(&self, literal: &[u8], case: Case) -> Demand {
        /// Below this, preparing a linear search takes longer than a naive one.
        const SHORT: usize = 64;
        let place = match self.bytes.len() {
            _ if literal.iter().any(|&byte| byte >= ANY) => None,
            ..SHORT => self.bytes.windows(literal.len()).position(|window| window == literal),
            _ => memchr::memmem::find(&self.bytes, literal),
        };
        match place {
            Some(at) => self.around(at..at + literal.len(), case),
            None => Demand { surroundings: Surroundings::default(), lead: None },
        }
    }

    pub fn around(&self, key: Range<usize>, case: Case) -> Demand {
        let (earlier, later) = (&self.bytes[..key.start], &self.bytes[key.end..]);
        let is_one_byte = |&(_, &byte): &(usize, &u8)| byte.is_ascii() || byte == ANY;
        let before = (0..SIDE).rev().zip(earlier.iter().rev()).take_while(is_one_byte);
        let after = (SIDE..2 * SIDE).zip(later).take_while(is_one_byte);
        let [mut bytes, mut mask] = [[0u8; 2 * SIDE]; 2];
        for (place, &byte) in before.chain(after).filter(|&(_, &byte)| byte != ANY) {
            let has_cases = case == Case::Ignored && byte.is_ascii_alphabetic();
            (bytes[place], mask[place]) = (byte, if has_cases { !0x20 } else { !0 });
        }
        let units = if earlier.contains(&GAP) { self.longest as usize } else { earlier.len() };
        let lead = u32::try_from(char::MAX_LEN_UTF8 * units).ok();
        Demand { surroundings: Surroundings { bytes: cast(bytes), mask: cast(mask) }, lead }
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

    #[inline]
    pub fn agrees_with(&self, other: &Self) -> bool {
        let differ = |side: usize| {
            (self.bytes[side] ^ other.bytes[side]) & self.mask[side] & other.mask[side]
        };
        differ(0) | differ(1) == 0
    }
}
