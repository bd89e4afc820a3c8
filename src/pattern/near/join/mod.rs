//! Needles that must fill a line: a similarity join, as in Pass-Join (Li, Deng, Wang and Feng, 2011).
//!
//! Needles of one length are cut at the same places, and each piece is a key together with its class
//! and its number. A line is looked up only for the lengths within K of its own, and only where an
//! unharmed piece can stand. Of K + 1 pieces, take the first up to whose end the edits are fewer than
//! the pieces. With i pieces before it, it has i edits before it, none in it, and at most K − i behind
//! it. So it has moved by at most i from the line's start, and by at most K − i from its end.
//!
//! Names that share a piece are many, so each is first compared by a [`Signature`].

mod classes;
mod signature;

use super::candidates::{Candidate, Tester};
use super::rarity::Rarity;
use super::spellings::Spellings;
use crate::Error;
use crate::arch::near::Nearness;
use crate::arch::{KeyBatch, WORD_OF_ITEMS, passing, prefetch, set_bits};
use crate::engine::KeySet;
use crate::hash::RabinKarp;
use crate::pattern::Options;
use classes::{Class, Sorter};
use signature::{Signature, SymbolKinds};
use std::ops::Range;

pub struct Join {
    nearness: Nearness,
    hash: RabinKarp,
    kinds: SymbolKinds,
    /// By length.
    classes: Vec<Class>,
    /// From each key to the first of its postings.
    keys: KeySet,
    postings: Vec<Posting>,
}

/// One of the spellings that have a key.
#[derive(Clone, Copy)]
struct Posting {
    signature: Signature,
    spelling: u32,
    /// How many have that key.
    count: u32,
}

#[derive(Default)]
pub struct JoinScratch {
    batch: Box<KeyBatch>,
    /// The number of the line that each key of the batch is from.
    lines: Vec<u32>,
    /// The same and the key, for those that passed the filter.
    passed: Vec<(u32, u32)>,
    /// The same and the first posting, for those that the table has.
    found: Vec<(u32, usize)>,
}

impl Join {
    /// For the spellings with the numbers `wanted`.
    pub fn build(
        spellings: &Spellings,
        mut wanted: Vec<u32>,
        rarity: &Rarity,
        nearness: Nearness,
        options: &Options,
    ) -> Result<Self, Error> {
        let hash = RabinKarp::draw(options.draw_seed(), 1 << 32);
        let len = |&spelling: &u32| spellings.span(spelling as usize).len();
        wanted.sort_by_key(len);
        let sorter = Sorter { spellings, rarity, nearness, hash: &hash };
        let of_each_length = wanted.chunk_by(|a, b| len(a) == len(b));
        let sorted = options.workers.map(of_each_length, |own| sorter.sort(own));
        let (classes, members): (Vec<Class>, Vec<Vec<u32>>) = sorted.into_iter().flatten().unzip();
        let (mut entries, kinds) = (Vec::new(), SymbolKinds::new(&spellings.symbols));
        let mut signatures = vec![Signature::default(); spellings.count()];
        for (number, (class, members)) in classes.iter().zip(members).enumerate() {
            for spelling in members {
                let symbols = spellings.get(spelling as usize);
                signatures[spelling as usize] = kinds.signature(symbols);
                entries.extend(class.cut.iter().enumerate().map(|(nth, piece)| {
                    let key = key(&hash, symbols, piece.clone(), (number, nth));
                    u64::from(key) << 32 | u64::from(spelling)
                }));
            }
        }
        options.workers.sort(&mut entries);
        let groups = entries.chunk_by(|a, b| a >> 32 == b >> 32);
        let mut keys = KeySet::with_room_for(groups.clone().count())?;
        let (writer, mut postings) = (keys.writer(), Vec::with_capacity(entries.len()));
        for group in groups {
            writer.add_up_to(usize::MAX, group[0] >> 32, postings.len());
            postings.extend(group.iter().map(|&entry| Posting {
                signature: signatures[entry as u32 as usize],
                spelling: entry as u32,
                count: group.len() as u32,
            }));
        }
        Ok(Self { nearness, hash, kinds, classes, keys, postings })
    }

    pub fn describe(&self) -> String {
        let (pieces, classes) = (self.postings.len(), self.classes.len());
        format!("near: {pieces} pieces in {classes} classes are joined with whole lines")
    }

    /// Gives `tester` the spellings that may fill each of `lines`, which are of its symbols.
    pub fn find(&self, lines: &[Range<u32>], scratch: &mut JoinScratch, tester: &mut Tester) {
        let (symbols, slack) = (tester.symbols, self.nearness.slack());
        scratch.lines.clear();
        for (index, line) in lines.iter().enumerate() {
            let (start, len) = (line.start as usize, line.len());
            let first = self.classes.partition_point(|class| class.len + slack < len);
            let classes = (first..).zip(&self.classes[first..]);
            for (number, class) in classes.take_while(|(_, class)| class.len <= len + slack) {
                for (nth, piece) in class.cut.iter().enumerate() {
                    for at in class.places(nth, len, self.nearness) {
                        let piece = start + at..start + at + piece.len();
                        scratch.batch.keys[scratch.lines.len()] =
                            key(&self.hash, symbols, piece, (number, nth));
                        scratch.lines.push(index as u32);
                        if scratch.lines.len() == KeyBatch::SIZE {
                            self.look_up(lines, scratch, tester);
                        }
                    }
                }
            }
        }
        self.look_up(lines, scratch, tester);
    }

    /// Empties the batch. It goes in stages, so that the loads of many keys overlap.
    #[inline(never)]
    fn look_up(&self, lines: &[Range<u32>], scratch: &mut JoinScratch, tester: &mut Tester) {
        let JoinScratch { batch, lines: numbers, passed, found } = scratch;
        self.keys.sift(tester.cpu, batch, numbers.len(), |index, key| {
            self.keys.prefetch_values(key.into());
            passed.push((numbers[index], key));
        });
        numbers.clear();
        for (line, key) in passed.drain(..) {
            for first in self.keys.values(key.into()) {
                prefetch(&self.postings, first);
                found.push((line, first));
            }
        }
        // Counting bits is one instruction only with these.
        tester.cpu.boost(
            #[inline(always)]
            || {
                for of_line in found.chunk_by(|a, b| a.0 == b.0) {
                    let line = &lines[of_line[0].0 as usize];
                    self.compare(line.start as usize..line.end as usize, of_line, tester);
                }
            },
        );
        found.clear();
    }

    /// Passes on those of the `found` postings whose signatures are near that of `line`.
    #[inline(always)]
    fn compare(&self, line: Range<usize>, found: &[(u32, usize)], tester: &mut Tester) {
        let (start, own) = (line.start, self.kinds.signature(&tester.symbols[line]));
        let is_near = |posting: &Posting| posting.signature.distance(own) <= self.nearness.most;
        for &(_, first) in found {
            let postings = &self.postings[first..][..self.postings[first].count as usize];
            for postings in postings.chunks(WORD_OF_ITEMS) {
                if tester.wanted_from(start) > start {
                    return;
                }
                for index in set_bits(passing(postings, is_near)) {
                    tester
                        .add(Candidate { start: start as i32, spelling: postings[index].spelling });
                }
            }
        }
    }
}

/// For `piece` of `symbols`, as the `nth` of the class with that `number`.
#[inline]
fn key(
    hash: &RabinKarp,
    symbols: &[u8],
    piece: Range<usize>,
    (number, nth): (usize, usize),
) -> u32 {
    hash.hash_at(symbols, piece.start, piece.len(), (number as u64) << 8 | nth as u64) as u32
}
