//! The sieve of last resort: Aho–Corasick over the reversed needles, run backward over the text.
//!
//! Where needles almost match everywhere, each position passes the filter and is compared for long.
//! This marks only the positions at which a needle does start, with one step for each byte.

use crate::arch::Bitmap;
use crate::engine::Needles;
use crate::engine::index::Band;
use std::collections::VecDeque;

/// Only so many bytes of a needle are taken, since each block is entered from that far past its end.
const DEEPEST: usize = 8 << 10;

/// 32 MiB.
const MOST_CELLS: usize = 8 << 20;

pub struct Automaton {
    /// Each byte's column. Bytes that are in no needle share one.
    columns: Box<[u16; 256]>,
    /// A row for each state: 1 if a needle starts here, then for each column the next state's row.
    cells: Vec<u32>,
    depth: usize,
}

impl Automaton {
    pub fn depth_for(band: &Band) -> usize {
        band.longest.min(DEEPEST)
    }

    pub fn depth(&self) -> usize {
        self.depth
    }

    /// `None` if it would be too big.
    pub fn build(band: &Band, needles: &Needles) -> Option<Self> {
        let depth = Self::depth_for(band);
        let prefixes = || {
            band.members
                .iter()
                .map(|id| needles.get(id))
                .map(|needle| &needle[..needle.len().min(depth)])
        };
        let (mut columns, mut width) = (Box::new([1; 256]), 2);
        for &byte in prefixes().flatten() {
            if columns[usize::from(byte)] == 1 {
                (columns[usize::from(byte)], width) = (width as u16, width + 1);
            }
        }
        let mut cells = vec![0; width];
        for prefix in prefixes() {
            let mut row = 0;
            for &byte in prefix.iter().rev() {
                let cell = row + usize::from(columns[usize::from(byte)]);
                if cells[cell] == 0 {
                    if cells.len() + width > MOST_CELLS {
                        return None;
                    }
                    cells[cell] = cells.len() as u32;
                    cells.resize(cells.len() + width, 0);
                }
                row = cells[cell] as usize;
            }
            cells[row] = 1;
        }
        add_failure_steps(&mut cells, width);
        Some(Self { columns, cells, depth })
    }

    /// Marks those of the first `len` positions of `text` where a needle's first bytes stand.
    pub fn mark(&self, text: &[u8], len: usize, bits: &mut Bitmap) {
        let (cells, columns) = (&self.cells[..], &*self.columns);
        let step =
            |row: usize, &byte: &u8| cells[row + usize::from(columns[usize::from(byte)])] as usize;
        let mut row = text.iter().take(len + self.depth).skip(len).rfold(0, step);
        bits.fill_backward(len, |at| {
            row = text.get(at).map_or(0, |byte| step(row, byte));
            cells[row] == 1
        });
    }
}

/// Makes a trie an automaton: where a state has no child, it goes where its longest proper suffix does.
fn add_failure_steps(cells: &mut [u32], width: usize) {
    let children = cells[1..width].iter().filter(|&&child| child != 0);
    let mut waiting = VecDeque::from_iter(children.map(|&child| (child as usize, 0)));
    while let Some((row, suffix)) = waiting.pop_front() {
        cells[row] |= cells[suffix];
        for column in 1..width {
            match cells[row + column] {
                0 => cells[row + column] = cells[suffix + column],
                child => waiting.push_back((child as usize, cells[suffix + column] as usize)),
            }
        }
    }
}
