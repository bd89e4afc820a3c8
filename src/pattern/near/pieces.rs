//! The pigeonhole filter: of K + 1 pieces of a needle, K differences leave one unharmed.
//!
//! With one edit, `harbour` is cut into `har` and `bour`. The engine finds `har` in `harbor`, which
//! makes the place where the needle would start a candidate.
//!
//! Where a stretch must be a whole word or line, the piece's distance from the ends of those rules out
//! most of the needles that have it, before any of them is looked at.

use super::alphabet::bases_of_mask;
use super::candidates::{Candidate, Tester};
use super::packed::{Packed, PackedScratch};
use super::rarity::{Cut, Rarity};
use crate::Error;
use crate::arch::near::Nearness;
use crate::arch::{WORD_OF_ITEMS, passing, set_bits};
use crate::engine::Needles;
use crate::pattern::literal::{Cursor, Literals};
use crate::pattern::repeats::repeat_pairs;
use crate::pattern::{Boundary, Options, Scan, Want};
use crate::text::LineEnds;
use std::ops::Range;

/// Whose piece a literal is.
#[derive(Clone, Copy)]
struct Owner {
    spelling: u32,
    /// How many of the spelling's symbols come before it.
    offset: u32,
    /// Where the stretch may start and end.
    ends: Ends,
}

impl Owner {
    #[inline]
    fn candidate(&self, at: usize) -> Candidate {
        Candidate { start: at as i32 - self.offset as i32, spelling: self.spelling }
    }
}

/// A bit for each distance from a piece's first symbol: back to a start, from the highest bit down,
/// and on to an end, from the lowest up. The last bit stands for all greater distances too.
#[derive(Clone, Copy)]
struct Ends {
    before: u32,
    after: u32,
}

impl Ends {
    /// For the `nth` piece, which is at `offset` in a spelling of `len` symbols.
    fn of_piece(nth: usize, offset: usize, len: usize, nearness: Nearness) -> Self {
        let around = |distance: usize, slack: usize| {
            let [least, most] =
                [distance.saturating_sub(slack), distance + slack].map(|it| it.min(31));
            u32::MAX << least & u32::MAX >> (31 - most)
        };
        let [before, after] = nearness.slacks_around(nth);
        Self { before: around(offset, before).reverse_bits(), after: around(len - offset, after) }
    }

    /// What the `neighbours` among `len` symbols allow, for a piece at `at`.
    #[inline]
    fn in_text(neighbours: &[u64], len: usize, at: usize) -> Self {
        let from = |first: usize| {
            let word = |index: usize| u128::from(neighbours.get(index).copied().unwrap_or(0));
            ((word(first / 64) | word(first / 64 + 1) << 64) >> (first % 64)) as u32
        };
        // Anything may lie beyond the symbols.
        let before =
            at.checked_sub(32).map_or_else(|| !(!from(0)).unbounded_shl(32 - at as u32), from);
        Self { before: before | 1, after: from(at) | u32::MAX << (len - at).min(31) }
    }

    #[inline]
    fn meets(self, other: Self) -> bool {
        (self.before & other.before != 0) & (self.after & other.after != 0)
    }
}

/// The pieces as they are gathered, some of them alike.
#[derive(Default)]
pub struct PieceList {
    literals: Needles,
    owners: Vec<Owner>,
    variant: Vec<u8>,
}

impl PieceList {
    pub fn add(
        &mut self,
        (spelling, symbols): (u32, &[u8]),
        cut: &Cut,
        nearness: Nearness,
        rarity: &Rarity,
    ) -> Result<(), Error> {
        cut.iter().enumerate().try_for_each(|(nth, piece)| {
            let ends = Ends::of_piece(nth, piece.start, symbols.len(), nearness);
            let owner = Owner { spelling, offset: piece.start as u32, ends };
            self.add_variants(owner, &symbols[piece.clone()], rarity)
        })
    }

    fn add_variants(&mut self, owner: Owner, symbols: &[u8], rarity: &Rarity) -> Result<(), Error> {
        for mut number in 0..symbols.iter().map(|&symbol| rarity.variants(symbol)).product() {
            self.variant.clear();
            self.variant.extend(symbols);
            for symbol in self.variant.iter_mut().filter(|_| rarity.has_masks) {
                let mut bases = set_bits(bases_of_mask(*symbol).into());
                let (count, rest) = (bases.len() as u32, number);
                number /= count;
                *symbol = 1 << bases.nth((rest % count) as usize).unwrap_or(0);
            }
            self.literals.push(&self.variant)?;
            self.owners.push(owner);
        }
        Ok(())
    }

    /// `None` if there are none.
    pub fn build(self, may_pack: bool, options: &Options) -> Result<Option<Pieces>, Error> {
        if self.owners.is_empty() {
            return Ok(None);
        }
        let Some(len) = may_pack.then(|| Packed::key_length(&self.literals)).flatten() else {
            return self.build_literals(options).map(Some);
        };
        let (packed, ids) = Packed::new(&self.literals, len, options)?;
        let owners = ids.into_iter().map(|id| self.owners[id as usize]).collect();
        Ok(Some(Pieces { index: Index::Packed(packed), owners }))
    }

    fn build_literals(self, options: &Options) -> Result<Pieces, Error> {
        let pairs = repeat_pairs(&self.literals, options);
        let mut gone = pairs.iter().map(|&(_, repeat)| repeat).collect::<Vec<_>>();
        gone.sort_unstable();
        let (mut owners, mut starts) = (Vec::with_capacity(self.owners.len()), vec![0]);
        let (mut pairs, mut skipped) = (pairs.iter().peekable(), gone.iter().peekable());
        for id in (0..self.owners.len() as u32).filter(|id| skipped.next_if_eq(&id).is_none()) {
            owners.push(self.owners[id as usize]);
            while let Some(&(_, repeat)) = pairs.next_if(|pair| pair.0 == id) {
                owners.push(self.owners[repeat as usize]);
            }
            starts.push(owners.len() as u32);
        }
        let as_bytes = Options {
            ignore_case: false,
            unicode: false,
            boundary: Boundary::None,
            line_ends: LineEnds::default(),
            has_inner_lines: false,
            ..options.clone()
        };
        let literals = Literals::build(self.literals.without(&gone)?, as_bytes)?;
        Ok(Pieces { index: Index::Literals { literals: Box::new(literals), starts }, owners })
    }
}

pub struct Pieces {
    index: Index,
    owners: Vec<Owner>,
}

enum Index {
    /// `starts` says where each literal's owners start, and then where the next one's would.
    Literals { literals: Box<Literals>, starts: Vec<u32> },
    /// Its numbers are those of the owners.
    Packed(Packed),
}

#[derive(Default)]
pub struct PieceScratch {
    cursor: Cursor,
    packed: PackedScratch,
}

impl Pieces {
    pub fn literals(&self) -> Option<&Literals> {
        if let Index::Literals { literals, .. } = &self.index { Some(literals) } else { None }
    }

    pub fn describe(&self) -> Vec<String> {
        let own = format!("near: {} pieces", self.owners.len());
        match &self.index {
            Index::Literals { literals, .. } => [vec![own], literals.describe()].concat(),
            Index::Packed(packed) => vec![format!("{own}, by keys of {} bases", packed.len)],
        }
    }

    /// Tells `tester` where a spelling would start, for each of its pieces in the symbols.
    /// `neighbours` marks those that may stand beside a stretch, unless all may.
    pub fn find(
        &self,
        neighbours: Option<&[u64]>,
        scratch: &mut PieceScratch,
        tester: &mut Tester,
    ) {
        let symbols = tester.symbols;
        let owners = |own: Range<u32>| &self.owners[own.start as usize..own.end as usize];
        let (literals, starts) = match &self.index {
            Index::Literals { literals, starts } => (literals, starts),
            Index::Packed(packed) => {
                return packed.find(symbols, &mut scratch.packed, |at, own| {
                    owners(own).iter().for_each(|owner| tester.add(owner.candidate(at)));
                    !tester.has_given_up()
                });
            }
        };
        literals.observe(symbols);
        literals.scan(Scan::of(symbols, Want::Overlapping), &mut scratch.cursor, |piece| {
            let at = piece.start;
            let allowed = neighbours.map(|neighbours| Ends::in_text(neighbours, symbols.len(), at));
            for owners in
                owners(starts[piece.needle]..starts[piece.needle + 1]).chunks(WORD_OF_ITEMS)
            {
                match allowed {
                    None => owners.iter().for_each(|owner| tester.add(owner.candidate(at))),
                    Some(allowed) => set_bits(passing(owners, |owner| owner.ends.meets(allowed)))
                        .for_each(|index| tester.add(owners[index].candidate(at))),
                }
                if tester.wanted_from(at) > at {
                    break;
                }
            }
            tester.wanted_from(at)
        });
    }
}
