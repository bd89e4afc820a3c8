//! The pigeonhole filter: of K + 1 pieces of a needle, K differences leave one unharmed.
//!
//! With one edit, `harbour` is cut into `har` and `bour`. The engine finds `har` in `harbor`, which
//! makes the place where the needle would start a candidate.

use super::Candidate;
use super::alphabet::bases_of_mask;
use super::packed::{Packed, PackedMemory};
use super::rarity::Rarity;
use crate::Error;
use crate::arch::{WORD_OF_ITEMS, passing, set_bits};
use crate::engine::Needles;
use crate::pattern::literal::{Cursor, Literals};
use crate::pattern::twins::twins;
use crate::pattern::{Boundary, Options, Scan, Want};
use crate::text::LineEnds;
use std::ops::Range;

/// Whose piece a literal is.
#[derive(Clone, Copy)]
struct Owner {
    spelling: u32,
    /// How many of the spelling's symbols come before it, and how many do not.
    offset: u32,
    rest: u32,
}

impl Owner {
    #[inline(always)]
    fn candidate(&self, at: usize) -> Candidate {
        Candidate { start: at as i32 - self.offset as i32, spelling: self.spelling }
    }
}

/// Says that a stretch must fill a line. Then a piece's place in its line rules out most owners,
/// of which a first name in a list of people has hundreds.
#[derive(Clone, Copy)]
pub struct WholeLines {
    pub line_ends: LineEnds,
    /// The most symbols that a stretch has, and by how many a piece may have moved.
    pub longest: usize,
    pub slack: u32,
}

impl WholeLines {
    /// What an owner's `offset` and `rest` should be, for a piece at `at`. `None` if the line may
    /// start with a byte-order mark.
    fn place_of(self, symbols: &[u8], at: usize) -> Option<(u32, u32)> {
        let first = at.saturating_sub(self.longest + 3);
        let near = &symbols[first..symbols.len().min(at + self.longest + 2)];
        let (line_ends, at) = (self.line_ends, at - first);
        let line = line_ends.start_of(near, at)..line_ends.end_of(near, at);
        let has_return = line_ends.lenient && near[at..line.end].ends_with(b"\r");
        (!line_ends.lenient || near[line.start].is_ascii())
            .then(|| ((at - line.start) as u32, (line.end - at) as u32 - u32::from(has_return)))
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
        (spelling, symbols): (usize, &[u8]),
        piece: Range<usize>,
        rarity: &Rarity,
    ) -> Result<(), Error> {
        let (offset, rest) = (piece.start as u32, (symbols.len() - piece.start) as u32);
        let owner = Owner { spelling: spelling as u32, offset, rest };
        let symbols = &symbols[piece];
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
        let pairs = twins(&self.literals, options);
        let mut gone = Vec::from_iter(pairs.iter().map(|&(_, twin)| twin));
        gone.sort_unstable();
        let (mut owners, mut starts) = (Vec::with_capacity(self.owners.len()), vec![0]);
        let (mut pairs, mut skipped) = (pairs.iter().peekable(), gone.iter().peekable());
        for id in (0..self.owners.len() as u32).filter(|id| skipped.next_if_eq(&id).is_none()) {
            owners.push(self.owners[id as usize]);
            while let Some(&(_, twin)) = pairs.next_if(|pair| pair.0 == id) {
                owners.push(self.owners[twin as usize]);
            }
            starts.push(owners.len() as u32);
        }
        let as_bytes = Options {
            ignore_case: false,
            unicode: false,
            boundary: Boundary::None,
            line_ends: LineEnds::default(),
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
pub struct PieceMemory {
    cursor: Cursor,
    packed: PackedMemory,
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

    /// Tells `found` where a spelling would start in `symbols`, for each of its pieces there, until
    /// it answers false.
    #[inline]
    pub fn find(
        &self,
        symbols: &[u8],
        whole_lines: Option<WholeLines>,
        memory: &mut PieceMemory,
        mut found: impl FnMut(Candidate) -> bool,
    ) {
        let owners = |own: Range<u32>| &self.owners[own.start as usize..own.end as usize];
        let (literals, starts) = match &self.index {
            Index::Literals { literals, starts } => (literals, starts),
            Index::Packed(packed) => {
                return packed.find(
                    symbols,
                    &mut memory.packed,
                    #[inline(always)]
                    |at, own| owners(own).iter().all(|owner| found(owner.candidate(at))),
                );
            }
        };
        literals.observe(symbols);
        literals.scan(Scan::of(symbols, Want::Overlapping), &mut memory.cursor, |piece| {
            let (at, owners) =
                (piece.start, owners(starts[piece.needle]..starts[piece.needle + 1]));
            let place =
                whole_lines.and_then(|lines| Some((lines.place_of(symbols, at)?, lines.slack)));
            let goes_on = match place {
                None => owners.iter().all(|owner| found(owner.candidate(at))),
                Some(((offset, rest), slack)) => owners.chunks(WORD_OF_ITEMS).all(|owners| {
                    let fits = |own: &Owner| {
                        own.offset.abs_diff(offset) + own.rest.abs_diff(rest) <= slack
                    };
                    set_bits(passing(owners, fits)).all(|index| found(owners[index].candidate(at)))
                }),
            };
            if goes_on { at } else { usize::MAX }
        });
    }
}
