//! Finding the quotes, delimiters and line ends of a table, and the strings and brackets of JSON.

use crate::arch::{AHEAD, Cpu, LANES, Simd, dispatch, prefetch};
use std::ops::Range;

/// A parser marks this much text and then reads it, while both are in the first-level cache.
pub const BLOCK: usize = 8 << 10;

/// Asks for the text one block past a row that starts at `at`, as much of it as a typical row has.
/// Memory then delivers the next block while this one is read.
#[inline(always)]
pub fn prefetch_next_block(text: &[u8], at: usize) {
    (0..4).for_each(|line| prefetch(text, at + BLOCK + line * LANES));
}

/// The bytes that give a table its shape.
#[derive(Clone, Copy)]
pub struct CsvBytes {
    pub delimiter: u8,
    pub line_ends: [u8; 2],
    /// Whether quotes can hide delimiters and line ends.
    pub has_quoting: bool,
    /// Whether a CR may stand between a closing quote and a line end.
    pub allows_cr: bool,
}

/// The ends of the cells and rows in a block of text.
#[derive(Default)]
pub struct CellEnds {
    cells: Vec<u32>,
    rows: Vec<u32>,
    row_count: usize,
    /// A quote stood where RFC 4180 has none. The rows before it are listed.
    pub is_irregular: bool,
    /// A quoted cell holds a line end.
    pub has_inner_lines: bool,
}

impl CellEnds {
    /// For each whole row, the positions of its delimiters and of its line end.
    #[inline(always)]
    pub fn rows(&self) -> impl Iterator<Item = &[u32]> {
        let ends = self.rows[..self.row_count].iter().map(|&end| end as usize);
        ends.scan(0, |start, end| Some(&self.cells[std::mem::replace(start, end)..end]))
    }

    /// Reads the first `len` bytes of `text`, which starts at a row's start.
    pub fn find(&mut self, cpu: Cpu, bytes: CsvBytes, text: &[u8], len: usize) {
        // Positions are written four at a time, wanted or not, to save on branch mispredictions.
        self.cells.resize(self.cells.len().max(len + 8), 0);
        self.rows.resize(self.rows.len().max(len + 1), 0);
        dispatch!(cpu, |simd| self.find_with(simd, bytes, text, len));
    }

    #[inline(always)]
    fn find_with<S: Simd>(&mut self, simd: S, bytes: CsvBytes, text: &[u8], len: usize) {
        let (cells, rows) = (&mut self.cells[..], &mut self.rows[..]);
        let (mut cell_count, mut row_count, mut inner_lines, mut irregular) = (0, 0, 0, 0);
        let mut quotes = QuoteState { may_open: 1, ..QuoteState::default() };
        for base in (0..len).step_by(LANES) {
            prefetch(text, base + AHEAD);
            let vector = simd.load_at(text, base);
            let line_ends = simd.equal(vector, simd.splat(bytes.line_ends[0]))
                | simd.equal(vector, simd.splat(bytes.line_ends[1]));
            let mut ends = line_ends | simd.equal(vector, simd.splat(bytes.delimiter));
            let mut kept = u64::MAX >> LANES.saturating_sub(len - base);
            if bytes.has_quoting {
                let marks = simd.equal(vector, simd.splat(b'"'));
                let returns =
                    if bytes.allows_cr { simd.equal(vector, simd.splat(b'\r')) } else { 0 };
                let inside;
                (inside, irregular) = quotes.step(marks, ends, returns, line_ends);
                inner_lines |= inside & line_ends;
                kept &= !inside & !irregular & irregular.wrapping_sub(1);
            }
            ends &= kept;
            let mut row_ends = ends & line_ends;
            loop {
                let through = ends & (row_ends ^ row_ends.wrapping_sub(1));
                rows[row_count] = cell_count as u32 + through.count_ones();
                row_count += usize::from(row_ends != 0);
                row_ends &= row_ends.wrapping_sub(1);
                if row_ends == 0 {
                    break;
                }
            }
            let (mut at, total) = (cell_count, cell_count + ends.count_ones() as usize);
            loop {
                for slot in &mut cells[at..at + 4] {
                    *slot = base as u32 + ends.trailing_zeros();
                    ends &= ends.wrapping_sub(1);
                }
                at += 4;
                if ends == 0 {
                    break;
                }
            }
            cell_count = total;
            if irregular != 0 {
                break;
            }
        }
        (self.row_count, self.is_irregular) = (row_count, irregular != 0);
        self.has_inner_lines = inner_lines != 0;
    }
}

/// What one vector hands to the next: in `inside` every bit, and in the others the lowest.
#[derive(Default)]
struct QuoteState {
    inside: u64,
    may_open: u64,
    after_closing: u64,
    after_return: u64,
}

impl QuoteState {
    /// The bytes inside quotes, and those that show a quote to be out of place.
    #[inline(always)]
    fn step(&mut self, quotes: u64, ends: u64, returns: u64, line_ends: u64) -> (u64, u64) {
        let inside = prefix_parity(quotes) ^ self.inside;
        self.inside = (inside as i64 >> 63) as u64;
        let after = |bits: u64, carry: &mut u64| bits << 1 | std::mem::replace(carry, bits >> 63);
        // A doubled quote reads as one that closes and one that opens.
        let may_open = after(ends | quotes, &mut self.may_open);
        let after_closing = after(quotes & !inside, &mut self.after_closing);
        let after_return = after(after_closing & returns, &mut self.after_return);
        let irregular = quotes & inside & !may_open
            | after_closing & !(ends | quotes | returns)
            | after_return & !line_ends;
        (inside, irregular)
    }
}

/// For each of `rows`, finds the run of bytes other than spaces and tabs that has `index` before it.
pub fn nth_words(
    cpu: Cpu,
    text: &[u8],
    rows: &[Range<usize>],
    index: usize,
    out: &mut Vec<Option<Range<usize>>>,
) {
    dispatch!(cpu, |simd| {
        for row in rows {
            prefetch_next_block(text, row.start);
            out.push(nth_word(simd, text, row.clone(), index));
        }
    });
}

#[inline(always)]
fn nth_word<S: Simd>(
    simd: S,
    text: &[u8],
    row: Range<usize>,
    index: usize,
) -> Option<Range<usize>> {
    // Edges alternate between the start of a word and its end.
    let (mut to_skip, mut start, mut in_word, mut base) =
        (index.saturating_mul(2), None, 0, row.start);
    while base < row.end {
        let vector = simd.load_at(text, base);
        let blanks = simd.equal(vector, simd.splat(b' ')) | simd.equal(vector, simd.splat(b'\t'));
        let words = !blanks & u64::MAX >> LANES.saturating_sub(row.end - base);
        let mut edges = words ^ (words << 1 | in_word);
        while edges != 0 {
            let at = base + edges.trailing_zeros() as usize;
            match start {
                Some(start) => return Some(start..at),
                None if to_skip == 0 => start = Some(at),
                None => to_skip -= 1,
            }
            edges &= edges - 1;
        }
        (in_word, base) = (words >> 63, base + LANES);
    }
    Some(start?..row.end)
}

/// One bit for each quote, backslash and line end of a text: all that can end a run in a JSON string.
#[derive(Default)]
pub struct StringStops(Vec<u8>);

impl StringStops {
    pub fn mark(&mut self, cpu: Cpu, text: &[u8], line_ends: [u8; 2]) {
        let vectors = text.len() / LANES + 1;
        self.0.resize(8 * (vectors + 1), 0);
        let words = self.0.as_chunks_mut::<8>().0;
        dispatch!(cpu, |simd| {
            for (index, word) in words[..vectors].iter_mut().enumerate() {
                prefetch(text, index * LANES + AHEAD);
                let (vector, mut bits) = (simd.load_at(text, index * LANES), 0);
                for byte in [b'"', b'\\', line_ends[0], line_ends[1]] {
                    bits |= simd.equal(vector, simd.splat(byte));
                }
                *word = bits.to_le_bytes();
            }
        });
        self.0[text.len() / 8] |= 1 << (text.len() % 8);
    }

    /// The first stop from `at` on, or the end of the text. `at` must not lie past that.
    #[inline(always)]
    pub fn next(&self, mut at: usize) -> usize {
        loop {
            let bits =
                self.0[at / 8..].first_chunk().map_or(1 << 7, |&bytes| u64::from_le_bytes(bytes))
                    >> (at % 8);
            if bits != 0 {
                return at + bits.trailing_zeros() as usize;
            }
            at += 56;
        }
    }
}

/// How far the reading of a JSON string, array or object has come.
#[derive(Clone, Copy, Debug, Default)]
pub struct Nesting {
    depth: usize,
    /// Every bit is set inside a string.
    in_string: u64,
    /// The lowest bit is set behind a backslash that starts an escape.
    is_escaped: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reached {
    /// The position behind the value.
    End(usize),
    EndOfText,
    /// The position of a newline inside a string. A quote has been lost.
    BreakInString(usize),
}

impl Nesting {
    /// Reads `text` from `at` on, which is the value's first byte or where the last text ended.
    /// Brackets are counted, and not compared.
    #[inline]
    pub fn read(&mut self, cpu: Cpu, text: &[u8], at: usize) -> Reached {
        dispatch!(cpu, |simd| self.read_with(simd, text, at))
    }

    #[inline(always)]
    fn read_with<S: Simd>(&mut self, simd: S, text: &[u8], mut base: usize) -> Reached {
        let is_string = self.depth == 0 && (self.in_string != 0 || text.get(base) == Some(&b'"'));
        while base < text.len() {
            prefetch(text, base + AHEAD);
            let vector = simd.load_at(text, base);
            let escaped = self.escaped(simd.equal(vector, simd.splat(b'\\')), text.len() - base);
            let quotes = simd.equal(vector, simd.splat(b'"')) & !escaped;
            let inside = prefix_parity(quotes) ^ self.in_string;
            self.in_string = (inside as i64 >> 63) as u64;
            let breaks = simd.equal(vector, simd.splat(b'\n')) & inside;
            // This bit is all that tells a bracket from a brace.
            let folded = simd.or(vector, simd.splat(0x20));
            let opening = simd.equal(folded, simd.splat(b'{')) & !inside;
            let closing = simd.equal(folded, simd.splat(b'}')) & !inside;
            let mut marks = if is_string { quotes & !inside } else { opening | closing };
            marks &= !breaks & breaks.wrapping_sub(1);
            while marks != 0 {
                let bit = marks.trailing_zeros();
                self.depth = (self.depth + 2 * (opening >> bit & 1) as usize).saturating_sub(1);
                if self.depth == 0 {
                    return Reached::End(base + bit as usize + 1);
                }
                marks &= marks - 1;
            }
            if breaks != 0 {
                return Reached::BreakInString(base + breaks.trailing_zeros() as usize);
            }
            base += LANES;
        }
        Reached::EndOfText
    }

    /// The bytes that stand behind the `backslashes` which start escapes, where `len` bytes are left.
    #[inline(always)]
    fn escaped(&mut self, mut backslashes: u64, len: usize) -> u64 {
        let mut escaped = std::mem::take(&mut self.is_escaped);
        backslashes &= !escaped;
        while backslashes != 0 {
            let first = backslashes & backslashes.wrapping_neg();
            self.is_escaped = first >> (len.min(LANES) - 1);
            escaped |= first << 1;
            backslashes &= !(first | first << 1);
        }
        escaped
    }
}

/// Each bit says whether an odd number of `bits` stand at it or below.
#[inline(always)]
fn prefix_parity(bits: u64) -> u64 {
    [1, 2, 4, 8, 16, 32].into_iter().fold(bits, |bits, shift| bits ^ bits << shift)
}
