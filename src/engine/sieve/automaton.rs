//! The sieve of last resort: Aho–Corasick over the reversed needles, run backward over the text.
//!
//! Where needles almost match everywhere, each position passes the filter and is compared for long.
//! This marks only the positions at which a needle does start, with one step for each byte.
//! Read backward, `xabc` takes the automaton of `abc` through `c`, `cb` and `cba`, which marks 1.
//!
//! Aho and Corasick, "Efficient string matching" (1975). The crates' automata give matches one at a
//! time; this one walks four stretches side by side, and writes a bitmap without a branch.

use crate::arch::Bitmap;
use crate::engine::Needles;
use crate::engine::index::Band;
use std::collections::VecDeque;

/// Only so many bytes of a needle are taken, since each block is entered from that far past its end.
const DEEPEST: usize = 8 << 10;

/// Each step waits for a load, so this many stretches of a block are walked side by side.
const STREAMS: usize = 4;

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
        const BITS: usize = u64::BITS as usize;
        let (cells, columns) = (&self.cells[..], &*self.columns);
        let words = len.div_ceil(STREAMS * BITS);
        let (stretch, mut rows) = (words * BITS, [0; STREAMS]);
        let step = |rows: &mut [usize; STREAMS], offset: usize| {
            for (stream, row) in rows.iter_mut().enumerate() {
                let column =
                    text.get(stream * stretch + offset).map(|&byte| columns[usize::from(byte)]);
                *row = column.map_or(0, |column| cells[*row + usize::from(column)] as usize);
            }
        };
        for offset in (stretch..text.len().min(stretch + self.depth)).rev() {
            step(&mut rows, offset);
        }
        bits.clear(STREAMS * stretch);
        for word in (0..words).rev() {
            let mut marks = [0; STREAMS];
            for offset in (word * BITS..(word + 1) * BITS).rev() {
                step(&mut rows, offset);
                for (marks, &row) in marks.iter_mut().zip(&rows) {
                    *marks = 2 * *marks + u64::from(cells[row]);
                }
            }
            for (stream, marks) in marks.into_iter().enumerate() {
                bits.words_mut()[stream * words + word] = marks;
            }
        }
        bits.truncate(len);
    }
}

/// Makes a trie an automaton: where a state has no child, it goes where its longest proper suffix does.
fn add_failure_steps(cells: &mut [u32], width: usize) {
    let children = cells[1..width].iter().filter(|&&child| child != 0);
    let mut waiting: VecDeque<_> = children.map(|&child| (child as usize, 0)).collect();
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
