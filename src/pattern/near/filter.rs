//! Where near stretches may start, for the spellings that are allowed one number of differences.
//!
//! Those that must fill a line are joined with the lines. Any other is found by its pieces, or swept,
//! whichever costs less. None of the three misses a start.

use super::candidates::{Candidate, Starts, Tester};
use super::edges::Edges;
use super::join::{Join, JoinScratch};
use super::pieces::{PieceList, PieceScratch, Pieces};
use super::rarity::{Cut, Rarity};
use super::spellings::Spellings;
use super::symbols::Window;
use crate::Error;
use crate::arch::near::{Nearness, Planes, Sweep};
use crate::arch::{Bitmap, InstructionSet};
use crate::pattern::literal::Literals;
use crate::pattern::{Boundary, Options};
use std::ops::Range;

/// In cycles a byte: the pass over the text that finds pieces.
const PASS_COST: f32 = 1.5;

/// In cycles: finding a piece.
const FINDING_COST: f32 = 50.0;

/// Hardly more different pieces start at one byte. Beyond that, needles share the cost of finding them.
const PIECES_AT_A_BYTE: f32 = 2.0;

/// In cycles: checking a piece's distances from the ends of words, and the share that passes in prose.
const ENDS_COST: f32 = 2.0;
const SHARE_WITH_ENDS: f32 = 0.25;

/// Cutting this many spellings repays a thread.
const SHARE: usize = 1 << 11;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plan {
    Cheapest,
    /// Pieces, which the engine finds.
    Literals,
    /// Pieces, packed if that suits them.
    #[cfg(test)]
    Pieces,
    #[cfg(test)]
    Sweep,
}

impl Plan {
    fn cuts(self, is_cheaper: bool) -> bool {
        #[cfg(test)]
        if self == Self::Sweep {
            return false;
        }
        is_cheaper || self != Self::Cheapest
    }
}

/// The two ways to find a spelling.
struct Choice {
    cut: Cut,
    /// How often one of those pieces is met, for each byte of text.
    hits: f32,
    sweep_cost: f32,
}

/// What a filter is built from.
pub struct Planner<'a> {
    pub spellings: &'a Spellings,
    pub rarity: &'a Rarity,
    pub nearness: Nearness,
    pub edges: Edges,
    pub plan: Plan,
    pub options: &'a Options,
}

impl Planner<'_> {
    /// The filter for the spellings with the numbers `wanted`.
    pub fn build(&self, wanted: Vec<u32>) -> Result<Filter, Error> {
        let Self { spellings, rarity, nearness, edges, plan, options } = *self;
        // A piece with codes is no one key.
        let may_join = plan == Plan::Cheapest && !nearness.has_masks;
        let (joined, others): (Vec<u32>, Vec<u32>) = wanted
            .into_iter()
            .partition(|&own| may_join && edges.fills_a_line(spellings.get(own as usize)));
        let join =
            (!joined.is_empty()).then(|| Join::build(spellings, joined, rarity, nearness, options));
        let cut_each =
            |share: &[u32]| share.iter().map(|&own| self.choice(own)).collect::<Vec<_>>();
        let cuts = options.workers.map(others.chunks(SHARE), cut_each);
        let hit_cost = self.hit_cost(cuts.iter().flatten().map(|choice| choice.hits).sum());
        let saving = |choice: &Choice| choice.sweep_cost - hit_cost * choice.hits;
        let savings = cuts.iter().flatten().map(|choice| saving(choice).max(0.0));
        let repays_pass = savings.sum::<f32>() > PASS_COST;
        let (mut list, mut sweep, mut swept) = (PieceList::default(), Sweep::new(nearness), vec![]);
        for (spelling, choice) in others.into_iter().zip(cuts.into_iter().flatten()) {
            let symbols = spellings.get(spelling as usize);
            if plan.cuts(saving(&choice) > 0.0 && repays_pass) {
                list.add((spelling, symbols), &choice.cut, nearness, rarity)?;
            } else {
                sweep.add(symbols);
                swept.push(spelling);
            }
        }
        let pieces = list.build(nearness.has_masks && plan != Plan::Literals, options)?;
        Ok(Filter { nearness, edges, join: join.transpose()?, pieces, sweep, swept })
    }

    fn choice(&self, spelling: u32) -> Choice {
        let symbols = self.spellings.get(spelling as usize);
        let cut = self.rarity.cut(symbols, self.nearness.most + 1);
        let hits = self.rarity.chance_of_any(symbols, &cut);
        Choice { cut, hits, sweep_cost: self.sweep_cost(symbols) }
    }

    /// What it costs a needle in cycles that its piece is met, if all together have so many `hits`.
    fn hit_cost(&self, hits: f32) -> f32 {
        let finding = FINDING_COST / (hits / PIECES_AT_A_BYTE).max(1.0);
        if self.edges.boundary.is_about_words() {
            finding + ENDS_COST + SHARE_WITH_ENDS * self.test_cost()
        } else {
            finding + self.test_cost()
        }
    }

    /// What testing a candidate costs in cycles: a little, and each cell of its band.
    fn test_cost(&self) -> f32 {
        let slack = self.nearness.slack();
        10.0 + 2.0 * ((2 * slack + 1) * (slack + 1)) as f32
    }

    /// What sweeping one spelling costs, in cycles a byte.
    fn sweep_cost(&self, symbols: &[u8]) -> f32 {
        /// About how many times as often a needle is met with each difference, by the places and ways
        /// that it allows.
        const WAYS_OF_A_DIFFERENCE: f32 = 32.0;
        let cycles_for_a_step = match self.options.cpu.instruction_set() {
            InstructionSet::Avx512 => 2.0,
            InstructionSet::Avx2 => 3.5,
            _ => 6.0,
        };
        let (nearness, most) = (self.nearness, self.nearness.most);
        let start = &symbols[..symbols.len().min(Sweep::depth(nearness))];
        let places = 8 * (64 - start.len() - nearness.slack());
        let steps = (start.len() * (most + 1)) as f32 / places as f32;
        // Where only a needle's start is swept, not all that is found is a match.
        let false_starts = if start.len() < symbols.len() {
            (self.rarity.chance(start) * WAYS_OF_A_DIFFERENCE.powi(most as i32)).min(1.0)
        } else {
            0.0
        };
        cycles_for_a_step * steps + (FINDING_COST + self.test_cost()) * false_starts
    }
}

pub struct Filter {
    nearness: Nearness,
    edges: Edges,
    join: Option<Join>,
    pieces: Option<Pieces>,
    sweep: Sweep,
    /// The spellings that the sweep has, in its order.
    swept: Vec<u32>,
}

#[derive(Default)]
pub struct FilterScratch {
    batch: Vec<Candidate>,
    lines: Vec<Range<u32>>,
    join: JoinScratch,
    neighbours: Bitmap,
    pieces: PieceScratch,
    planes: Planes,
}

impl Filter {
    /// Adds the possible starts in the block of `window`.
    pub fn find(
        &self,
        spellings: &Spellings,
        window: &Window,
        options: &Options,
        scratch: &mut FilterScratch,
        starts: &mut Starts,
    ) {
        let (&Self { nearness, edges, .. }, cpu) = (self, options.cpu);
        let (symbols, batch) = (window.symbols.bytes, &mut scratch.batch);
        let tester = &mut Tester {
            nearness,
            cpu,
            spellings,
            symbols,
            batch,
            starts,
            slack: 0,
            is_in_order: true,
        };
        if let Some(join) = &self.join {
            edges.list_lines(window, &mut scratch.lines);
            join.find(&scratch.lines, &mut scratch.join, tester);
            tester.flush();
        }
        if let Some(pieces) = &self.pieces {
            let neighbours = (edges.boundary != Boundary::None).then(|| {
                edges.mark_neighbours(cpu, &window.symbols, &mut scratch.neighbours);
                &*scratch.neighbours.words_mut()
            });
            tester.slack = nearness.slack();
            pieces.find(neighbours, &mut scratch.pieces, tester);
            tester.flush();
        }
        if !self.swept.is_empty() {
            (tester.slack, tester.is_in_order) = (0, false);
            self.sweep.find(
                cpu,
                (symbols, window.len),
                &mut scratch.planes,
                &mut |number, start| {
                    tester.add(Candidate { start: start as i32, spelling: self.swept[number] });
                },
            );
            tester.flush();
        }
    }

    pub fn literals(&self) -> Option<&Literals> {
        self.pieces.as_ref()?.literals()
    }

    pub fn describe(&self) -> Vec<String> {
        let (most, swept) = (self.nearness.most, self.swept.len());
        let own = format!("near, within {most}: {swept} spellings are swept");
        let others = self.join.iter().map(Join::describe);
        let pieces = self.pieces.iter().flat_map(Pieces::describe);
        [own].into_iter().chain(others).chain(pieces).collect()
    }
}
