//! Where near stretches may start. Each spelling is found by its pieces, or swept, whichever costs
//! less; neither misses a start.

use super::pieces::{PieceList, Pieces, Rarity};
use super::spellings::Spellings;
use super::{Alphabet, Candidate};
use crate::Error;
use crate::arch::near::{Nearness, Planes, Sweep};
use crate::arch::{Cpu, InstructionSet};
use crate::pattern::Options;
use crate::pattern::literal::Cursor;
use std::ops::Range;

/// In cycles: the engine's pass over a byte, and a piece that it finds and that leads to nothing.
const PASS_COST: f32 = 1.0;
const CANDIDATE_COST: f32 = 60.0;

/// Candidates are tested this many at a time, without a branch for each.
const BATCH: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plan {
    Cheapest,
    Pieces,
    #[cfg(test)]
    Sweep,
}

pub struct Filter {
    nearness: Nearness,
    cpu: Cpu,
    pub pieces: Option<Pieces>,
    sweep: Sweep,
    /// The spellings that the sweep has, in its order.
    swept: Vec<u32>,
}

#[derive(Default)]
pub struct FilterMemory {
    pub cursor: Cursor,
    planes: Planes,
    batch: Vec<Candidate>,
    /// The result, in order and without repeats.
    pub starts: Vec<Candidate>,
}

impl Filter {
    /// For the `wanted` ones of `spellings`.
    pub fn new(
        spellings: &Spellings,
        wanted: impl Iterator<Item = usize> + Clone,
        (alphabet, nearness, plan): (Alphabet, Nearness, Plan),
        options: &Options,
    ) -> Result<Self, Error> {
        let (rarity, cpu, mut cuts) = (Rarity::new(spellings, alphabet), options.cpu, Vec::new());
        let saving = |symbols: &[u8], cuts: &mut Vec<Range<usize>>| {
            rarity.cut(symbols, nearness.most + 1, cuts);
            let hits = cuts.iter().map(|cut| (-rarity.of(&symbols[cut.clone()])).exp2());
            sweep_cost(symbols, nearness, &rarity, cpu) - CANDIDATE_COST * hits.sum::<f32>()
        };
        let mut saved = 0.0;
        let repays_pass = wanted.clone().any(|spelling| {
            saved += saving(spellings.get(spelling), &mut cuts).max(0.0);
            saved > PASS_COST
        });
        let (mut list, mut sweep, mut swept) = (PieceList::default(), Sweep::new(nearness), vec![]);
        for spelling in wanted {
            let symbols = spellings.get(spelling);
            let is_cheaper = saving(symbols, &mut cuts) > 0.0 && repays_pass;
            if plan == Plan::Pieces || plan == Plan::Cheapest && is_cheaper {
                cuts.drain(..).try_for_each(|cut| list.add((spelling, symbols), cut, &rarity))?;
            } else {
                sweep.add(symbols);
                swept.push(spelling as u32);
            }
        }
        Ok(Self { nearness, cpu, pieces: list.build(options)?, sweep, swept })
    }

    /// Lists the possible starts among the first `len` of `symbols`. Gives up, and returns false,
    /// if they are more than `most`.
    pub fn find(
        &self,
        spellings: &Spellings,
        (symbols, len): (&[u8], usize),
        most: usize,
        FilterMemory { cursor, planes, batch, starts }: &mut FilterMemory,
    ) -> bool {
        starts.clear();
        let mut tester = Tester { filter: self, spellings, symbols, len, batch, starts, most };
        if let Some(pieces) = &self.pieces {
            let slack = self.nearness.slack() as i32;
            pieces.find(symbols, cursor, |candidate| tester.add(candidate, slack));
            tester.flush(slack);
        }
        if !self.swept.is_empty() {
            self.sweep.find(self.cpu, (symbols, len), planes, &mut |number, start| {
                tester.add(Candidate { start: start as i32, spelling: self.swept[number] }, 0);
            });
            tester.flush(0);
        }
        let is_complete = starts.len() <= most;
        if is_complete {
            starts.sort_unstable_by_key(|start| (start.start as u64) << 32 | start.spelling as u64);
            starts.dedup();
        }
        is_complete
    }

    pub fn describe(&self) -> Vec<String> {
        let pieces = self.pieces.as_ref().map(|pieces| &pieces.literals);
        let (count, swept) = (pieces.map_or(0, |pieces| pieces.needles.len()), self.swept.len());
        let own = format!("near: {count} pieces are searched for, and {swept} spellings swept");
        [own].into_iter().chain(pieces.into_iter().flat_map(|pieces| pieces.describe())).collect()
    }
}

/// What sweeping one spelling costs, in cycles a byte.
fn sweep_cost(symbols: &[u8], nearness: Nearness, rarity: &Rarity, cpu: Cpu) -> f32 {
    /// About what each difference takes from a needle's rarity, by the places and ways it allows.
    const BITS_OF_A_DIFFERENCE: f32 = 5.0;
    let cycles_for_a_step = match cpu.instruction_set() {
        InstructionSet::Avx512 => 1.2,
        InstructionSet::Avx2 => 3.0,
        _ => 6.0,
    };
    let start = &symbols[..symbols.len().min(Sweep::depth(nearness))];
    let places = 8 * (64 - start.len() - nearness.slack());
    let steps = (start.len() * (nearness.most + 1)) as f32 / places as f32;
    // Where only a needle's start is swept, not all that is found is a match.
    let bits = (rarity.of(start) - BITS_OF_A_DIFFERENCE * nearness.most as f32).max(0.0);
    let false_starts = if start.len() < symbols.len() { (-bits).exp2() } else { 0.0 };
    cycles_for_a_step * steps + CANDIDATE_COST * false_starts
}

/// Turns candidates into starts, if the needle's first symbols are near.
struct Tester<'a> {
    filter: &'a Filter,
    spellings: &'a Spellings,
    symbols: &'a [u8],
    len: usize,
    batch: &'a mut Vec<Candidate>,
    starts: &'a mut Vec<Candidate>,
    most: usize,
}

impl Tester<'_> {
    /// A stretch may start up to `slack` from the candidate. Returns false once starts are too many.
    #[inline(always)]
    fn add(&mut self, candidate: Candidate, slack: i32) -> bool {
        self.batch.push(candidate);
        if self.batch.len() == BATCH {
            self.flush(slack);
        }
        self.starts.len() <= self.most
    }

    fn flush(&mut self, slack: i32) {
        if self.starts.len() > self.most {
            return self.batch.clear();
        }
        let (&Filter { nearness, cpu, .. }, spellings) = (self.filter, self.spellings);
        nearness.keep_near(cpu, (self.symbols, &spellings.symbols), self.batch, |candidate| {
            let span = spellings.span(candidate.spelling as usize);
            (candidate.start as isize, span.start, span.len())
        });
        // Most matches are found by several of their pieces.
        self.batch.dedup();
        for Candidate { start, spelling } in self.batch.drain(..) {
            let around = (start - slack).max(0)..(start + slack + 1).min(self.len as i32);
            self.starts.extend(around.map(|start| Candidate { start, spelling }));
        }
    }
}
