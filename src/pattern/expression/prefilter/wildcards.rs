//! Keys with wildcards in them, for lists such as addresses whose dots are not escaped.
//!
//! Their literals are so short that they are everywhere, but their *shapes*, the places of the
//! wildcards, are few. For each shape, bit streams give the positions with plausible bytes in the
//! known places, and those bytes are hashed together.

use super::bit_streams::{BitStreams, Sets};
use super::surroundings::{ANY, GAP};
use crate::arch::{ByteSet, Positions, padded};
use crate::engine::Match;
use crate::pattern::Options;
use crate::pattern::expression::unit::Unit;
use std::collections::HashMap;
use std::ops::Range;

/// A key fits two words.
const LONGEST_KEY: usize = 16;

/// A longer literal is rare enough to be a key by itself.
const LONGEST_LITERAL: usize = 4;

/// Each shape costs a pass over the text. Keys are cut shorter until this many are left.
const FEW_SHAPES: usize = 12;

/// Beyond this many, passes cost more than short literals do.
const MOST_SHAPES: usize = 64;

/// Each set costs a pass too.
const MOST_SETS: usize = 4;

/// Few enough of the filter's bits are set that hardly a wrong position passes.
const FILTER_BITS_FOR_A_KEY: usize = 32;

/// A block and its streams fit the first-level cache.
const BLOCK: usize = 8 << 10;

/// Whether an expression with this outline is a few short ASCII literals between wildcards.
pub fn suits(outline: &[u8]) -> bool {
    let literals = || outline.split(|&byte| byte == ANY).filter(|literal| !literal.is_empty());
    !outline.contains(&GAP)
        && literals().all(|it| it.len() <= LONGEST_LITERAL && it.is_ascii() && !it.contains(&0))
        && literals().count() > 1
}

/// The part of `outline` that keeps `kept` bytes of its first and last literals.
fn key_span(outline: &[u8], kept: usize) -> Range<usize> {
    let is_known = |byte: &u8| *byte != ANY;
    let first = outline.iter().position(is_known).unwrap_or(0);
    let start =
        first + outline[first..].iter().take_while(|it| is_known(it)).count().saturating_sub(kept);
    let reach = &outline[..outline.len().min(start + LONGEST_KEY)];
    let last = reach.iter().rposition(is_known).map_or(start, |last| last + 1);
    let last_len = reach[start..last].iter().rev().take_while(|it| is_known(it)).count();
    start..last - last_len.saturating_sub(kept)
}

/// A bit for each known byte of `key`.
fn shape_of(key: &[u8]) -> u16 {
    key.iter().rfold(0, |bits, &byte| bits << 1 | u16::from(byte != ANY))
}

struct Shape {
    /// The bits of a key that are known.
    mask: u128,
    len: usize,
    /// Each known place, with the set of the bytes that keys have there.
    places: Vec<(u32, usize)>,
}

pub struct WildcardKeys {
    shapes: Vec<Shape>,
    sets: Sets,
    /// Each key with zeros for its wildcards, at or after the place that its hash names.
    table: Vec<u128>,
    filter: Vec<u64>,
    multipliers: [u64; 2],
}

/// Which key an expression has, and where in its outline.
pub struct Choice {
    pub key: usize,
    pub span: Range<usize>,
}

impl WildcardKeys {
    /// Chooses a key for each of `outlines`, which all suit, unless its shape is too rare.
    pub fn new(outlines: &[&[u8]], options: &Options) -> (Self, Vec<Option<Choice>>) {
        let (kept, common_shapes) = choose_shapes(outlines);
        let seed = options.draw_seed();
        let capacity = (2 * outlines.len()).next_power_of_two();
        let mut keys = Self {
            shapes: Vec::new(),
            sets: Sets::default(),
            table: vec![0; capacity],
            filter: vec![0; (capacity / 2 * FILTER_BITS_FOR_A_KEY).div_ceil(64)],
            multipliers: [0x9e37_79b9_7f4a_7c15, 0xc2b2_ae3d_27d4_eb4f]
                .map(|odd: u64| (seed ^ odd).wrapping_mul(odd) | 1),
        };
        let mut bytes_at = vec![[ByteSet::default(); LONGEST_KEY]; common_shapes.len()];
        let choices = Vec::from_iter(outlines.iter().map(|outline| {
            let span = key_span(outline, kept);
            let (shape, mut key) = (shape_of(&outline[span.clone()]), [0; LONGEST_KEY]);
            let sets = &mut bytes_at[common_shapes.iter().position(|&it| it == shape)?];
            for (place, &byte) in outline[span.clone()].iter().enumerate().filter(|it| *it.1 != ANY)
            {
                key[place] = if options.ignore_case { byte.to_ascii_lowercase() } else { byte };
                sets[place].insert(key[place]);
            }
            Some(Choice { key: keys.insert(u128::from_le_bytes(key)), span })
        }));
        let alphabet = bytes_at.iter().flatten().fold(ByteSet::default(), |all, &it| all.union(it));
        let alphabet = keys.sets.number(alphabet, MOST_SETS).expect("it is the first set");
        for (shape, sets) in common_shapes.into_iter().zip(bytes_at) {
            let known = Vec::from_iter((0..u16::BITS).filter(|place| shape >> place & 1 == 1));
            let place = |&at: &u32| {
                (at, keys.sets.number(sets[at as usize], MOST_SETS).unwrap_or(alphabet))
            };
            let places = known.iter().map(place).collect();
            let mask = known.iter().fold(0, |mask, place| mask | 0xff << (8 * place));
            keys.shapes.push(Shape { mask, len: shape.ilog2() as usize + 1, places });
        }
        (keys, choices)
    }

    /// Keys have numbers below this.
    pub fn capacity(&self) -> usize {
        self.table.len()
    }

    /// A number below `count`, which is a power of two.
    #[inline(always)]
    fn hash(&self, key: u128, count: usize) -> usize {
        let [low, high] = self.multipliers;
        let sum =
            (key as u64).wrapping_mul(low).wrapping_add(((key >> 64) as u64).wrapping_mul(high));
        // Multiplying carries upwards only, so a key's last bytes are brought down and mixed again.
        ((sum ^ sum >> 32).wrapping_mul(low) >> 32) as usize & (count - 1)
    }

    /// Where `key` is in the table, or would be put.
    #[inline]
    fn place_of(&self, key: u128) -> usize {
        let mut at = self.hash(key, self.table.len());
        while self.table[at] != key && self.table[at] != 0 {
            at = (at + 1) & (self.table.len() - 1);
        }
        at
    }

    fn insert(&mut self, key: u128) -> usize {
        let (at, bit) = (self.place_of(key), self.hash(key, 64 * self.filter.len()));
        self.table[at] = key;
        self.filter[bit / 64] |= 1 << (bit % 64);
        at
    }

    /// Appends the keys that start in the first `len` bytes of `text`, which has a byte for each unit.
    fn find(
        &self,
        text: &[u8],
        len: usize,
        options: &Options,
        memory: &mut Memory,
        out: &mut Vec<Match>,
    ) {
        let Memory { streams, marks, positions } = memory;
        streams.mark(options.cpu, &self.sets, text);
        options.cpu.boost(
            #[inline(always)]
            || {
                for shape in &self.shapes {
                    marks.clear();
                    marks.resize(len.div_ceil(64), u64::MAX);
                    for &(place, set) in &shape.places {
                        let words = streams.of(set).iter().zip(&streams.of(set)[1..]);
                        for (mark, (word, next)) in marks.iter_mut().zip(words) {
                            *mark &= word >> place | next << 1 << (63 - place);
                        }
                    }
                    list(marks, positions);
                    let key_at = |at: usize| {
                        let bytes = text.get(at..at + LONGEST_KEY).and_then(<[u8]>::first_chunk);
                        u128::from_le_bytes(bytes.copied().unwrap_or_else(|| padded(text, at)))
                            & shape.mask
                    };
                    positions.retain(|at| {
                        let bit = self.hash(key_at(at as usize), 64 * self.filter.len());
                        self.filter[bit / 64] >> (bit % 64) & 1 == 1
                    });
                    for start in positions.iter().map(|&at| at as usize).filter(|&at| at < len) {
                        let needle = self.place_of(key_at(start));
                        if self.table[needle] != 0 {
                            out.push(Match { start, end: start + shape.len, needle });
                        }
                    }
                }
            },
        );
    }
}

/// How many bytes of the outer literals to keep, and the shapes that this gives, commonest first.
fn choose_shapes(outlines: &[&[u8]]) -> (usize, Vec<u16>) {
    let mut kept = LONGEST_LITERAL;
    loop {
        let mut counts = HashMap::<u16, usize>::new();
        let shapes = outlines.iter().map(|outline| shape_of(&outline[key_span(outline, kept)]));
        for shape in shapes {
            *counts.entry(shape).or_default() += 1;
            if counts.len() > FEW_SHAPES && kept > 1 {
                break;
            }
        }
        if counts.len() <= FEW_SHAPES || kept == 1 {
            let mut shapes = Vec::from_iter(counts.keys().copied());
            shapes.sort_by_key(|shape| std::cmp::Reverse((counts[shape], *shape)));
            shapes.truncate(MOST_SHAPES);
            return (kept, shapes);
        }
        kept -= 1;
    }
}

/// Lists the set bits. They are written four at a time, wanted or not, to save on wrong guesses.
#[inline(always)]
fn list(words: &[u64], out: &mut Positions) {
    let (slots, mut len) = (out.room_for(64 * words.len() + 4), 0);
    for (mut word, base) in words.iter().copied().zip((0..).step_by(64)) {
        let end = len + word.count_ones() as usize;
        loop {
            for slot in &mut slots[len..len + 4] {
                *slot = base + word.trailing_zeros();
                word &= word.wrapping_sub(1);
            }
            len += 4;
            if len >= end {
                break;
            }
        }
        len = end;
    }
    out.truncate(len);
}

#[derive(Default)]
struct Memory {
    streams: BitStreams,
    marks: Vec<u64>,
    positions: Positions,
}

/// A position in the keys of one text, and the memory to find more.
#[derive(Default)]
pub struct WildcardCursor {
    memory: Memory,
    narrowed: Narrowed,
    unsearched: Range<usize>,
    /// The keys of the current block, last first.
    found: Vec<Match>,
}

impl WildcardCursor {
    pub fn start(&mut self, range: Range<usize>) {
        self.found.clear();
        self.unsearched = range;
    }

    /// The next key that starts at `from` or later. `from` is not inside a character.
    pub fn next(
        &mut self,
        keys: &WildcardKeys,
        options: &Options,
        text: &[u8],
        from: usize,
    ) -> Option<Match> {
        loop {
            match self.found.pop() {
                Some(found) if found.start >= from => return Some(found),
                Some(_) => {}
                None if self.unsearched.start.max(from) >= self.unsearched.end => return None,
                None => self.search_block(keys, options, text, self.unsearched.start.max(from)),
            }
        }
    }

    fn search_block(&mut self, keys: &WildcardKeys, options: &Options, text: &[u8], start: usize) {
        let Self { memory, narrowed, found, unsearched } = self;
        let rest = &text[start..unsearched.end];
        let block = narrowed.narrow(rest, BLOCK + LONGEST_KEY, options);
        let len = block.len().min(BLOCK);
        keys.find(block, len, options, memory, found);
        found.sort_unstable_by_key(|found| std::cmp::Reverse(found.start));
        for found in found {
            found.start = start + narrowed.original(found.start);
            found.end = start + narrowed.original(found.end);
        }
        unsearched.start = start + narrowed.original(len);
    }
}

/// Text with one byte for each unit, so that a wildcard has a fixed width; and in small letters if
/// case is ignored.
#[derive(Default)]
struct Narrowed {
    bytes: Vec<u8>,
    /// The end of each character of several bytes: here, and in the original.
    shifts: Vec<(usize, usize)>,
}

impl Narrowed {
    /// The first `len` units of `text`, or all if there are fewer.
    fn narrow<'a>(&'a mut self, text: &'a [u8], len: usize, options: &Options) -> &'a [u8] {
        self.bytes.clear();
        self.shifts.clear();
        let head = &text[..len.min(text.len())];
        if !options.ignore_case && (!options.unicode || head.is_ascii()) {
            return head;
        }
        let mut rest = text;
        while self.bytes.len() < len && !rest.is_empty() {
            let room = &rest[..rest.len().min(len - self.bytes.len())];
            let ascii = 16 * room.as_chunks::<16>().0.iter().take_while(|it| it.is_ascii()).count();
            let ascii = ascii + room[ascii..].iter().take_while(|it| it.is_ascii()).count();
            self.bytes.extend_from_slice(&room[..ascii]);
            rest = &rest[ascii..];
            if ascii < room.len()
                && let Some(unit) = Unit::take(&mut rest, options.unicode)
            {
                self.bytes.push(match unit {
                    // The only characters that have another case in ASCII.
                    Unit::Char('\u{212a}') => b'k',
                    Unit::Char('\u{17f}') => b's',
                    _ => 0x80,
                });
                self.shifts.push((self.bytes.len(), text.len() - rest.len()));
            }
        }
        if options.ignore_case {
            self.bytes.make_ascii_lowercase();
        }
        &self.bytes
    }

    fn original(&self, at: usize) -> usize {
        let before = &self.shifts[..self.shifts.partition_point(|shift| shift.0 <= at)];
        before.last().map_or(at, |(narrow, original)| original + (at - narrow))
    }
}
