//! Where near stretches may start. Each spelling is found by its pieces, or swept, whichever costs
//! less; neither misses a start.

use super::pieces::{PieceList, PieceMemory, Pieces, WholeLines};
use super::rarity::Rarity;
use super::spellings::Spellings;
use super::{Alphabet, Candidate};
use crate::Error;
use crate::arch::near::{Nearness, Planes, Sweep};
use crate::arch::{Cpu, InstructionSet, prefetch};
use crate::pattern::literal::Literals;
use crate::pattern::{Boundary, Options};
use std::ops::Range;

/// In cycles a byte: the pass over the text that finds pieces.
const PASS_COST: f32 = 1.5;

/// Candidates are tested this many at a time, without a branch for each.
const BATCH: usize = 256;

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

pub struct Filter {
    nearness: Nearness,
    cpu: Cpu,
    pieces: Option<Pieces>,
    whole_lines: Option<WholeLines>,
    sweep: Sweep,
    /// The spellings that the sweep has, in its order.
    swept: Vec<u32>,
}

#[derive(Default)]
pub struct FilterMemory {
    pub pieces: PieceMemory,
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
        trims_lines: bool,
        options: &Options,
    ) -> Result<Self, Error> {
        let (rarity, cpu, mut cuts) = (Rarity::new(spellings, alphabet), options.cpu, Vec::new());
        let saving = |symbols: &[u8], cuts: &mut Vec<Range<usize>>| {
            rarity.cut(symbols, nearness.most + 1, cuts);
            let hits = cuts.iter().map(|cut| (-rarity.of(&symbols[cut.clone()])).exp2());
            sweep_cost(symbols, nearness, &rarity, cpu)
                - candidate_cost(nearness) * hits.sum::<f32>()
        };
        let mut saved = 0.0;
        let repays_pass = wanted.clone().any(|spelling| {
            saved += saving(spellings.get(spelling), &mut cuts).max(0.0);
            saved > PASS_COST
        });
        let (mut list, mut sweep, mut swept) = (PieceList::default(), Sweep::new(nearness), vec![]);
        for spelling in wanted {
            let symbols = spellings.get(spelling);
            if plan.cuts(saving(symbols, &mut cuts) > 0.0 && repays_pass) {
                cuts.drain(..).try_for_each(|cut| list.add((spelling, symbols), cut, &rarity))?;
            } else {
                sweep.add(symbols);
                swept.push(spelling as u32);
            }
        }
        let pieces = list.build(nearness.has_masks && plan != Plan::Literals, options)?;
        let (line_ends, slack) = (options.line_ends, nearness.slack());
        // Symbols of bases have no line ends, and a needle with a CR may take in that of its line.
        let is_whole = options.boundary == Boundary::Line
            && !nearness.has_masks
            && trims_lines == line_ends.lenient;
        let (longest, slack) = (spellings.longest + slack, slack as u32);
        let whole_lines = is_whole.then_some(WholeLines { line_ends, longest, slack });
        Ok(Self { nearness, cpu, pieces, whole_lines, sweep, swept })
    }

    /// Lists the possible starts among the first `len` of `symbols`. Gives up, and returns false,
    /// if they are more than `most`.
    pub fn find(
        &self,
        spellings: &Spellings,
        (symbols, len): (&[u8], usize),
        most: usize,
        FilterMemory { pieces: memory, planes, batch, starts }: &mut FilterMemory,
    ) -> bool {
        starts.clear();
        let mut tester = Tester { filter: self, spellings, symbols, len, batch, starts, most };
        if let Some(pieces) = &self.pieces {
            let slack = self.nearness.slack() as i32;
            pieces.find(
                symbols,
                self.whole_lines,
                memory,
                #[inline(always)]
                |candidate| tester.add(candidate, slack),
            );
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

    pub fn literals(&self) -> Option<&Literals> {
        self.pieces.as_ref()?.literals()
    }

    pub fn describe(&self) -> Vec<String> {
        let swept = format!("near: {} spellings are swept", self.swept.len());
        [swept].into_iter().chain(self.pieces.iter().flat_map(Pieces::describe)).collect()
    }
}

/// What a candidate that leads to nothing costs, in cycles: finding it, and each cell of its band.
fn candidate_cost(nearness: Nearness) -> f32 {
    60.0 + 2.0 * ((2 * nearness.slack() + 1) * (nearness.slack() + 1)) as f32
}

/// What sweeping one spelling costs, in cycles a byte.
fn sweep_cost(symbols: &[u8], nearness: Nearness, rarity: &Rarity, cpu: Cpu) -> f32 {
    /// About what each difference takes from a needle's rarity, by the places and ways it allows.
    const BITS_OF_A_DIFFERENCE: f32 = 5.0;
    let cycles_for_a_step = match cpu.instruction_set() {
        InstructionSet::Avx512 => 2.0,
        InstructionSet::Avx2 => 3.5,
        _ => 6.0,
    };
    let start = &symbols[..symbols.len().min(Sweep::depth(nearness))];
    let places = 8 * (64 - start.len() - nearness.slack());
    let steps = (start.len() * (nearness.most + 1)) as f32 / places as f32;
    // Where only a needle's start is swept, not all that is found is a match.
    let bits = (rarity.of(start) - BITS_OF_A_DIFFERENCE * nearness.most as f32).max(0.0);
    let false_starts = if start.len() < symbols.len() { (-bits).exp2() } else { 0.0 };
    cycles_for_a_step * steps + candidate_cost(nearness) * false_starts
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

    #[inline(never)]
    fn flush(&mut self, slack: i32) {
        if self.starts.len() > self.most {
            return self.batch.clear();
        }
        let (&Filter { nearness, cpu, .. }, spellings) = (self.filter, self.spellings);
        let place = |candidate: &Candidate| {
            let span = spellings.span(candidate.spelling as usize);
            (candidate.start as isize, span.start, span.len())
        };
        // The needles of a long list are not in the cache.
        if spellings.symbols.len() > 256 << 10 {
            self.batch.iter().for_each(|own| prefetch(&spellings.symbols, place(own).1));
        }
        let mut last = None;
        nearness.each_near(cpu, (self.symbols, &spellings.symbols), self.batch, place, |&near| {
            // Most matches are found by several of their pieces.
            if last.replace(near) != Some(near) {
                let around =
                    (near.start - slack).max(0)..(near.start + slack + 1).min(self.len as i32);
                self.starts.extend(around.map(|start| Candidate { start, ..near }));
            }
        });
        self.batch.clear();
    }
}
