//! Keys with wildcards in them, for lists such as addresses whose dots are not escaped.
//!
//! Their literals are so short that they are everywhere, but their *shapes*, the places of the
//! wildcards, are few. For each shape, bit streams give the positions with plausible bytes in the
//! known places, and those bytes are hashed together.

use super::bit_streams::{BitStreams, Sets};
use super::shape::{LONGEST_KEY, Shape, known_places, window_at};
use super::surroundings::{ANY, GAP};
use crate::Error;
use crate::arch::{Bitmap, ByteSet, KeyBatch, Positions, padded};
use crate::engine::Match;
use crate::pattern::Options;
use crate::text::View;
use crate::text::utf8::first_char;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// A longer literal is rare enough to be a key by itself.
const LONGEST_LITERAL: usize = 4;

/// Each shape costs a pass over the text. Keys are cut shorter until this many are left.
const FEW_SHAPES: usize = 12;

/// Beyond this many, passes cost more than short literals do.
const MOST_SHAPES: usize = 64;

/// Each set costs a pass too.
const MOST_SETS: usize = 4;

/// Each shape's filter is brought into the first-level cache once for this much text.
const BLOCK: usize = 32 << 10;

/// Whether an expression with this outline is a few short ASCII literals between wildcards.
pub fn suits(outline: &[u8]) -> bool {
    let literals = || outline.split(|&byte| byte == ANY).filter(|literal| !literal.is_empty());
    let is_plain = |byte: &u8| byte.is_ascii() && !b"\0\n".contains(byte);
    !outline.contains(&GAP)
        && literals().all(|it| it.len() <= LONGEST_LITERAL && it.iter().all(is_plain))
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

pub struct WildcardKeys {
    passes: Vec<Pass>,
    sets: Sets,
    /// Keys have numbers below this.
    pub count: usize,
}

struct Pass {
    shape: Shape,
    /// For each of the shape's places, a set that holds its bytes.
    sets: Vec<usize>,
    first_key: usize,
}

/// Which key an expression has, and where in its outline.
#[derive(Clone)]
pub struct Choice {
    pub key: usize,
    pub span: Range<usize>,
}

impl WildcardKeys {
    /// Chooses a key for each of `outlines`, which all suit, unless its shape is too rare.
    pub fn new(
        outlines: &[&[u8]],
        options: &Options,
    ) -> Result<(Self, Vec<Option<Choice>>), Error> {
        let kept = (2..=LONGEST_LITERAL).rfind(|&kept| has_few_shapes(outlines, kept)).unwrap_or(1);
        let spans: Vec<_> = outlines.iter().map(|outline| key_span(outline, kept)).collect();
        let key_of = |index: usize| &outlines[index][spans[index].clone()];
        let mut by_shape = BTreeMap::<u16, Vec<usize>>::new();
        for index in 0..outlines.len() {
            by_shape.entry(known_places(key_of(index))).or_default().push(index);
        }
        let mut groups: Vec<_> = by_shape.into_iter().collect();
        groups.sort_by_key(|(_, members)| Reverse(members.len()));
        groups.truncate(MOST_SHAPES);

        let seed = options.draw_seed();
        let shapes = options.workers.map(&groups, |(known, members)| {
            let window = |&index: &usize| {
                let mut bytes: [u8; LONGEST_KEY] = padded(key_of(index), 0);
                if options.ignore_case {
                    bytes.make_ascii_lowercase();
                }
                u128::from_le_bytes(bytes)
            };
            Shape::new(*known, &members.iter().map(window).collect::<Vec<_>>(), seed)
        });
        let shapes = shapes.into_iter().collect::<Result<Vec<_>, _>>()?;

        let places = shapes.iter().flat_map(|(shape, _)| &shape.places);
        let alphabet = places.fold(ByteSet::default(), |all, (_, bytes)| all.union(*bytes));
        let mut keys = Self { passes: Vec::new(), sets: Sets::default(), count: 0 };
        let alphabet = keys.sets.number(alphabet, MOST_SETS).expect("it is the first set");
        let mut choices = vec![None; outlines.len()];
        for ((shape, indices), (_, members)) in shapes.into_iter().zip(&groups) {
            let first_key = keys.count;
            for (&member, index) in members.iter().zip(indices) {
                choices[member] =
                    Some(Choice { key: first_key + index, span: spans[member].clone() });
            }
            let numbers = shape.places.iter().map(|(_, bytes)| keys.sets.number(*bytes, MOST_SETS));
            let sets = numbers.map(|number| number.unwrap_or(alphabet)).collect();
            keys.count += shape.keys.len();
            keys.passes.push(Pass { shape, sets, first_key });
        }
        Ok((keys, choices))
    }
}

fn has_few_shapes(outlines: &[&[u8]], kept: usize) -> bool {
    let mut shapes = BTreeSet::new();
    outlines.iter().all(|outline| {
        shapes.insert(known_places(&outline[key_span(outline, kept)]));
        shapes.len() <= FEW_SHAPES
    })
}

/// A position in the keys of one text, and the memory to find more.
#[derive(Default)]
pub struct WildcardCursor {
    narrowed: View,
    /// Its text, in small letters if case is ignored, and padded.
    block: Vec<u8>,
    streams: BitStreams,
    marks: Bitmap,
    starts: Positions,
    batch: KeyBatch,
    /// The positions that pass a shape's filter.
    passed: Vec<usize>,
    unsearched: Range<usize>,
    /// The keys of the current block, last first.
    found: Vec<Match>,
}

impl WildcardCursor {
    pub fn start(&mut self, range: Range<usize>) {
        self.found.clear();
        self.unsearched = range;
    }

    /// The next key that `is_wanted`.
    pub fn next(
        &mut self,
        keys: &WildcardKeys,
        options: &Options,
        text: &[u8],
        is_wanted: impl Fn(&Match) -> bool,
    ) -> Option<Match> {
        while self.found.is_empty() && !self.unsearched.is_empty() {
            self.search_block(keys, options, text);
            self.found.retain(&is_wanted);
            self.found.sort_unstable_by_key(|found| Reverse(found.start));
        }
        self.found.pop()
    }

    fn search_block(&mut self, keys: &WildcardKeys, options: &Options, text: &[u8]) {
        let Self { narrowed, block, streams, marks, starts, batch, passed, unsearched, found } =
            self;
        let len = unsearched.len().min(BLOCK + char::MAX_LEN_UTF8 * LONGEST_KEY);
        let source = &text[unsearched.start..][..len];
        narrow(source, options.unicode, narrowed);
        narrowed.text_or(source).clone_into(block);
        if options.ignore_case {
            block.make_ascii_lowercase();
        }
        streams.mark(options.cpu, &keys.sets, block);
        block.extend([0; LONGEST_KEY]);
        let (block, len) = (&block[..], narrowed.position(len.min(BLOCK)));
        options.cpu.boost(
            #[inline(always)]
            || {
                for pass in &keys.passes {
                    pass.mark(streams, len, marks);
                    marks.list(options.cpu, starts);
                    pass.shape.sieve(options.cpu, block, starts, batch, passed);
                    found.extend(passed.drain(..).filter_map(|at| {
                        let needle = pass.first_key + pass.shape.find(window_at(block, at))?;
                        let Range { start, end } = narrowed.origin(at..at + pass.shape.len);
                        let offset = unsearched.start;
                        Some(Match { start: offset + start, end: offset + end, needle })
                    }));
                }
            },
        );
        unsearched.start += narrowed.origin(0..len).end;
    }
}

/// Makes `view` have one byte for each unit of `source`, so that a wildcard has a fixed width.
fn narrow(source: &[u8], unicode: bool, view: &mut View) {
    view.clear();
    if unicode && !source.is_ascii() {
        for at in (0..source.len()).filter(|&at| source[at] >= 0xc0) {
            let Some(character) = first_char(&source[at..]) else { continue };
            let byte = match character {
                // The only characters that have another case in ASCII.
                '\u{212a}' => b'k',
                '\u{17f}' => b's',
                _ => 0x80,
            };
            view.replace(source, at..at + character.len_utf8(), &[byte]);
        }
    }
    view.finish(source);
}

impl Pass {
    /// Marks those of the first `len` positions that have plausible bytes in all known places.
    #[inline(always)]
    fn mark(&self, streams: &BitStreams, len: usize, marks: &mut Bitmap) {
        marks.clear(len);
        marks.words_mut().fill(u64::MAX);
        marks.truncate(len);
        for (&(place, _), &set) in self.shape.places.iter().zip(&self.sets) {
            let words = streams.of(set).iter().zip(&streams.of(set)[1..]);
            for (mark, (word, next)) in marks.words_mut().iter_mut().zip(words) {
                *mark &= word >> place | next << 1 << (63 - place);
            }
        }
    }
}
