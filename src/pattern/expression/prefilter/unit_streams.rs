//! For each question that a filter's steps ask, a bit for each unit of a block.
//!
//! Answers are first given at each unit's first byte. Where the block has characters of several bytes
//! and some question can tell, the other bytes' bits are then dropped, so that steps count characters.
//! The end of an unfinished line is one more unit. Bits beyond that mean nothing, and cannot affect
//! those before, because no step takes a line end.

use super::packing::{Packing, QUAD};
use super::unit_set::UnitSet;
use crate::arch::{Bitmap, ByteSet, Cpu, set_bits};
use crate::pattern::Options;
use crate::text::BYTE_ORDER_MARK;
use crate::text::utf8::first_char;
use memchr::memmem;
use std::mem;

const CONTINUATIONS: ByteSet = ByteSet::of(&[(0x80, 0xbf)]);
const BEYOND_ASCII: ByteSet = ByteSet::of(&[(0x80, 0xff)]);

/// A pass for one row of characters costs about as much as looking up this many in each 64 bytes.
const LOOK_UPS_IN_A_PASS: usize = 2;

/// After this many rows that settled too little, the text is taken to have no common ones.
const MOST_RARE_ROWS: usize = 2;

/// What a stream marks.
#[derive(PartialEq)]
pub enum Question {
    Member(UnitSet),
    /// All but line ends.
    Any,
    /// What `.` takes.
    Dot,
    /// The units before which `^` holds, or `$`.
    LineStart(Lines),
    LineEnd(Lines),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Lines {
    /// Those that the text is made of, which may be records.
    Outer,
    Inner,
}

/// All that a filter asks.
pub struct Questions {
    pub list: Vec<Question>,
    /// A character of several bytes cannot pass for that many units that match nothing.
    pub counts_characters: bool,
    /// A match may be empty, which it is not beyond a line's mark or CR.
    pub allows_empty: bool,
    mark_finder: memmem::Finder<'static>,
}

impl Questions {
    pub fn new() -> Self {
        let mark_finder = memmem::Finder::new(BYTE_ORDER_MARK);
        Self { list: Vec::new(), counts_characters: false, allows_empty: false, mark_finder }
    }

    /// The number of `question`, which is added if it is new and there are fewer than `most`.
    pub fn number(&mut self, question: Question, most: usize) -> Option<usize> {
        let (known, number) = (self.list.iter().position(|it| *it == question), self.list.len());
        if known.is_some() || number >= most {
            return known;
        }
        self.counts_characters |= match &question {
            Question::Member(set) => set.is_wide(),
            other => matches!(other, Question::Any | Question::Dot),
        };
        self.list.push(question);
        Some(number)
    }
}

#[derive(Default)]
pub struct UnitStreams {
    pub answers: Vec<Vec<u64>>,
    /// No answer has a bit too many, as they do for invalid UTF-8 and around a byte-order mark.
    pub is_exact: bool,
    /// `None` unless the answers have been packed.
    packing: Option<Packing>,
    spare_packing: Packing,
    /// These have a bit for each byte. They are empty until they are needed.
    ends: Vec<u64>,
    inner_ends: Vec<u64>,
    crs: Vec<u64>,
    continuations: Vec<u64>,
    invalid: Vec<u64>,
    marker: Marker,
    spare: [Vec<u64>; 3],
}

/// Makes streams with a bit for each byte, and at least a word of zeros after them.
#[derive(Default)]
struct Marker {
    cpu: Cpu,
    bits: Bitmap,
    len: usize,
}

impl Marker {
    fn mark(&mut self, set: ByteSet, block: &[u8], out: &mut Vec<u64>) {
        out.clear();
        if set != ByteSet::default() {
            set.mark(self.cpu, block, &mut self.bits);
            out.extend_from_slice(self.bits.words_mut());
        }
        out.resize(self.len, 0);
    }
}

impl UnitStreams {
    /// Answers `questions` for `block`, which is whole lines.
    pub fn answer(&mut self, questions: &Questions, options: &Options, block: &[u8]) {
        (self.marker.cpu, self.marker.len) =
            (options.cpu, (block.len() / 64 + 2).next_multiple_of(QUAD));
        for stream in [&mut self.ends, &mut self.inner_ends, &mut self.crs, &mut self.invalid] {
            stream.clear();
        }
        if let Some(packing) = self.packing.take() {
            self.spare_packing = packing;
        }
        let is_wide =
            options.unicode && questions.counts_characters && !is_ascii(options.cpu, block);
        if is_wide {
            self.decode(block);
        }
        let minds_marks = questions.allows_empty
            || questions.list.iter().any(|it| matches!(it, Question::Dot | Question::LineStart(_)));
        let mut marks = Vec::new();
        if minds_marks && options.line_ends.lenient {
            marks.extend(questions.mark_finder.find_iter(block));
        }
        self.is_exact = marks.is_empty();

        let mut answers = mem::take(&mut self.answers);
        answers.resize_with(questions.list.len(), Vec::new);
        for (question, out) in questions.list.iter().zip(&mut answers) {
            match question {
                Question::Member(set) => self.mark_members(set, is_wide, block, out),
                _ => self.mark_by_lines(question, options, block, out),
            }
            if matches!(question, Question::LineStart(_)) {
                marks.iter().for_each(|at| insert(out, at + BYTE_ORDER_MARK.len()));
            }
            self.is_exact &= *question != Question::Dot || self.invalid.is_empty();
        }
        if is_wide {
            let (mut packing, packed) = (mem::take(&mut self.spare_packing), &mut self.spare[0]);
            options.cpu.boost(
                #[inline(always)]
                || {
                    packing.plan(&self.continuations);
                    for answer in &mut answers {
                        packing.pack(answer, packed);
                        mem::swap(answer, packed);
                    }
                },
            );
            self.packing = Some(packing);
        }
        self.answers = answers;
    }

    /// The words in each answer.
    pub fn len(&self) -> usize {
        self.packing.as_ref().map_or(self.marker.len, Packing::len)
    }

    /// Turns the units at which matches start into bytes.
    pub fn unpack(
        &mut self,
        questions: &Questions,
        options: &Options,
        block: &[u8],
        starts: &mut Vec<u64>,
    ) {
        if let Some(packing) = &self.packing {
            options.cpu.boost(
                #[inline(always)]
                || packing.unpack(starts, &mut self.spare[0]),
            );
            mem::swap(starts, &mut self.spare[0]);
        }
        if questions.allows_empty && options.line_ends.lenient {
            self.need_lines(Lines::Outer, true, options, block);
            let mut before = 0;
            for ((start, end), &cr) in starts.iter_mut().zip(&self.ends).zip(&self.crs) {
                (*start, before) = (*start & !(end & (cr << 1 | before >> 63)), cr);
            }
        }
    }

    /// The bytes that are no starts of units, if the answers have left them out.
    pub fn dropped(&self) -> &[u64] {
        if self.packing.is_some() { &self.continuations } else { &[] }
    }

    /// A bit for each byte that ends a line, and for the end of an unfinished one.
    pub fn line_ends(&mut self, options: &Options, block: &[u8]) -> &[u64] {
        self.need_lines(Lines::Outer, false, options, block);
        &self.ends
    }

    /// Finds the bytes that go on a character, and those that are in none.
    fn decode(&mut self, block: &[u8]) {
        self.marker.mark(CONTINUATIONS, block, &mut self.continuations);
        if simdutf8::basic::from_utf8(block).is_ok() {
            return;
        }
        let plausible = &mut self.spare[0];
        mem::swap(plausible, &mut self.continuations);
        self.marker.mark(ByteSet::default(), block, &mut self.continuations);
        self.marker.mark(BEYOND_ASCII, block, &mut self.invalid);
        for index in 0..plausible.len() - 1 {
            let firsts = self.invalid[index] & !plausible[index] & ahead(plausible, index, 1);
            for at in set_bits(firsts).map(|bit| 64 * index + bit) {
                let len = first_char(&block[at..]).map_or(0, char::len_utf8);
                (at..at + len).for_each(|at| self.invalid[at / 64] &= !(1 << (at % 64)));
                (at + 1..at + len).for_each(|at| insert(&mut self.continuations, at));
            }
        }
    }

    fn mark_members(&mut self, set: &UnitSet, is_wide: bool, block: &[u8], out: &mut Vec<u64>) {
        self.marker.mark(set.firsts, block, out);
        if is_wide && set.shared_firsts != ByteSet::default() {
            self.add_by_rows(set, block, out);
        }
        self.is_exact &= !set.takes_invalid || self.invalid.is_empty();
        for (word, invalid) in out.iter_mut().zip(&self.invalid) {
            *word = if set.takes_invalid { *word | invalid } else { *word & !invalid };
        }
    }

    /// Adds the members that their first byte does not settle. An alphabet lies in a row or two, and
    /// a pass for each is several times as fast as looking its letters up.
    fn add_by_rows(&mut self, set: &UnitSet, block: &[u8], out: &mut [u64]) {
        let Self { marker, spare: [open, in_row, next], invalid, .. } = self;
        marker.mark(set.shared_firsts, block, open);
        open.iter_mut().zip(&*invalid).for_each(|(open, invalid)| *open &= !invalid);
        let cpu = marker.cpu;
        let count = |stream: &[u64]| {
            cpu.boost(
                #[inline(always)]
                || stream.iter().map(|word| word.count_ones() as usize).sum::<usize>(),
            )
        };
        let character_at = |at: usize| first_char(&block[at..]).unwrap_or_default();
        let row_of = |it: char| set.rows().get(it as usize / 64).copied().unwrap_or(0);
        let (mut left, mut rare_rows, worth_a_pass) =
            (count(open), 0, LOOK_UPS_IN_A_PASS * open.len());
        while left > worth_a_pass && rare_rows < MOST_RARE_ROWS {
            let index = open.iter().position(|&word| word != 0).expect("some are left");
            let at = 64 * index + open[index].trailing_zeros() as usize;
            let character = character_at(at);
            let last = character.len_utf8() - 1;
            in_row.clone_from(open);
            for (offset, &byte) in block[at..at + last].iter().enumerate() {
                marker.mark(ByteSet::of(&[(byte, byte)]), block, next);
                (0..next.len() - 1).for_each(|index| in_row[index] &= ahead(next, index, offset));
            }
            let mut last_bytes = ByteSet::default();
            set_bits(row_of(character)).for_each(|bit| last_bytes.insert(0x80 | bit as u8));
            marker.mark(last_bytes, block, next);
            for index in 0..next.len() - 1 {
                out[index] |= in_row[index] & ahead(next, index, last);
                open[index] &= !in_row[index];
            }
            let before = mem::replace(&mut left, count(open));
            rare_rows += usize::from(before - left < worth_a_pass);
        }
        for (index, (word, &open)) in out.iter_mut().zip(&*open).enumerate() {
            for bit in set_bits(open) {
                let character = character_at(64 * index + bit);
                *word |= (row_of(character) >> (character as usize % 64) & 1) << bit;
            }
        }
    }

    /// Makes the streams for the ends of `lines`, and for CRs.
    fn need_lines(&mut self, lines: Lines, with_crs: bool, options: &Options, block: &[u8]) {
        let only = |byte| ByteSet::of(&[(byte, byte)]);
        if self.ends.is_empty() {
            self.marker.mark(options.line_ends.as_set(), block, &mut self.ends);
            if options.line_ends.is_unfinished(block) {
                insert(&mut self.ends, block.len());
            }
        }
        if lines == Lines::Inner && self.inner_ends.is_empty() {
            self.marker.mark(only(b'\n'), block, &mut self.inner_ends);
            self.inner_ends.iter_mut().zip(&self.ends).for_each(|(inner, end)| *inner |= end);
        }
        if with_crs && self.crs.is_empty() {
            let crs = if options.line_ends.lenient { only(b'\r') } else { ByteSet::default() };
            self.marker.mark(crs, block, &mut self.crs);
        }
    }

    fn mark_by_lines(
        &mut self,
        question: &Question,
        options: &Options,
        block: &[u8],
        out: &mut Vec<u64>,
    ) {
        let lines = match *question {
            Question::LineStart(lines) | Question::LineEnd(lines) => lines,
            Question::Dot if options.has_inner_lines => Lines::Inner,
            _ => Lines::Outer,
        };
        let with_crs = matches!(question, Question::Dot | Question::LineEnd(_));
        self.need_lines(lines, with_crs, options, block);
        let ends = if lines == Lines::Inner { &self.inner_ends } else { &self.ends };
        let pairs = ends.iter().zip(&ends[1..]);
        out.clear();
        if with_crs {
            let flip = if *question == Question::Dot { u64::MAX } else { 0 };
            out.extend(
                pairs
                    .zip(&self.crs)
                    .map(|((end, next), cr)| (end | cr & (end >> 1 | next << 63)) ^ flip),
            );
        } else if *question == Question::Any {
            out.extend(ends.iter().map(|end| !end));
        } else {
            out.push(ends[0] << 1 | 1);
            out.extend(pairs.map(|(before, end)| end << 1 | before >> 63));
        }
        out.resize(ends.len(), 0);
    }
}

fn is_ascii(cpu: Cpu, block: &[u8]) -> bool {
    /// Enough for a loop of whole vectors, and little to read in vain.
    const PIECE: usize = 512;
    cpu.boost(
        #[inline(always)]
        || {
            for piece in block.chunks(PIECE) {
                if piece.iter().fold(0, |all, byte| all | byte) >= 0x80 {
                    return false;
                }
            }
            true
        },
    )
}

#[inline]
fn insert(stream: &mut [u64], at: usize) {
    stream[at / 64] |= 1 << (at % 64);
}

/// The bits that stand `distance` after those of word `index`.
#[inline]
fn ahead(stream: &[u64], index: usize, distance: usize) -> u64 {
    stream[index] >> distance | stream[index + 1] << 1 << (63 - distance)
}
