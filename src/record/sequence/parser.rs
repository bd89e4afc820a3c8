//! Reads to records: each on its own, or two mates together.

use super::names::{are_mates, header_at, name_at, without_mate_number};
use super::newlines::Newlines;
use super::step::{Read, Step};
use super::{Reads, Searched, fasta, fastq, letters};
use crate::arch::Cpu;
use crate::record::{Parsed, Parser, Parts, Spelling};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Fasta,
    Fastq,
}

impl Dialect {
    /// The read at `start`, which is inside `text`. Unless that `is_all`, more of it may follow.
    #[inline]
    pub fn step(self, text: &[u8], start: usize, is_all: bool) -> Step {
        match self {
            Self::Fasta => fasta::step(text, start, is_all),
            Self::Fastq => fastq::step(text, start, is_all),
        }
    }

    /// Where the second mate starts in a whole `pair`.
    pub fn second_mate(pair: &[u8]) -> usize {
        let start = skip_blank_lines(pair);
        let dialect = if pair[start..].starts_with(b">") { Self::Fasta } else { Self::Fastq };
        dialect.step(pair, start, true).whole().map_or(pair.len(), |read| read.end)
    }
}

pub struct SequenceParser {
    pub dialect: Dialect,
    pub reads: Reads,
    pub cpu: Cpu,
}

impl SequenceParser {
    #[inline(always)]
    fn read(
        &self,
        text: &[u8],
        start: usize,
        newlines: &mut Newlines,
    ) -> Result<Read, &'static str> {
        match self.dialect {
            Dialect::Fasta => fasta::step(text, start, true).whole(),
            Dialect::Fastq => fastq::read(text, start, newlines),
        }
    }

    /// Adds the record at `start`, and returns its end.
    #[inline(always)]
    fn add_record(
        &self,
        text: &[u8],
        start: usize,
        newlines: &mut Newlines,
        parts: &mut Parts,
    ) -> Result<usize, String> {
        let first = self.read(text, start, newlines)?;
        let middle = first.end;
        if !self.reads.is_paired {
            self.add_part(text, start, first, parts);
            return Ok(middle);
        }
        let name = |start| String::from_utf8_lossy(&text[name_at(text, start)]);
        if middle == text.len() {
            return Err(format!("{} has no mate", name(start)));
        }
        let second = self.read(text, middle, newlines)?;
        if !are_mates(&text[name_at(text, start)], &text[name_at(text, middle)]) {
            return Err(format!("the mates are out of step: {} and {}", name(start), name(middle)));
        }
        let end = second.end;
        self.add_part(text, start, first, parts);
        self.add_part(text, middle, second, parts);
        Ok(end)
    }

    #[inline(always)]
    fn add_part(&self, text: &[u8], start: usize, Read { bases, .. }: Read, parts: &mut Parts) {
        match self.dialect {
            _ if !self.reads.searched.is_sequence() => {
                self.add_header(text, start, bases.end, parts)
            }
            Dialect::Fastq => parts.push(text, bases),
            Dialect::Fasta => {
                let skips_gaps = self.reads.searched == Searched::Bases;
                parts.push_with(bases.clone(), Spelling::Wrapped { skips_gaps }, |out| {
                    letters::unwrap(&text[bases], skips_gaps, out)
                });
            }
        }
    }

    /// Adds what is searched of the header of the read at `start`.
    #[inline(always)]
    fn add_header(&self, text: &[u8], start: usize, bases_end: usize, parts: &mut Parts) {
        parts.push(text, self.searched_in_header(text, start));
        // A header that is repeated behind the `+` must change with the first.
        if parts.are_rewritten && self.dialect == Dialect::Fastq {
            let plus = memchr::memchr(b'+', &text[bases_end..]).map(|len| bases_end + len);
            plus.into_iter().for_each(|plus| parts.push(text, self.searched_in_header(text, plus)));
        }
    }

    #[inline(always)]
    fn searched_in_header(&self, text: &[u8], line: usize) -> Range<usize> {
        if self.reads.searched != Searched::Id {
            return header_at(text, line);
        }
        let name = name_at(text, line);
        name.start..name.start + without_mate_number(&text[name]).len()
    }

    /// The end of a pair among the last whole reads of `text`, if their names show one: two mates
    /// behind a read that is no mate of the first.
    fn named_pair_end(&self, text: &[u8]) -> Option<usize> {
        let previous = |end: usize| match self.dialect {
            Dialect::Fasta => fasta::last_start(&text[..end], 0),
            Dialect::Fastq => fastq::last_whole(&text[..end]).map(|read| read.start),
        };
        let last_end = match self.dialect {
            Dialect::Fasta => previous(text.len())?,
            Dialect::Fastq => fastq::last_whole(text)?.end,
        };
        let mut edges = [last_end; 5];
        for nth in (0..4).rev() {
            edges[nth] = previous(edges[nth + 1])?;
        }
        let name = |start| &text[name_at(text, start)];
        let is_pair = |edges: &&[usize]| {
            !are_mates(name(edges[0]), name(edges[1])) && are_mates(name(edges[1]), name(edges[2]))
        };
        edges.windows(4).rfind(is_pair).map(|edges| edges[3])
    }

    /// Otherwise, pairs can only be told by counting reads from the start.
    fn counted_pair_end(&self, text: &[u8]) -> Option<usize> {
        let (mut at, mut is_first, mut last) = (0, true, None);
        while at < text.len() {
            match self.dialect.step(text, at, false) {
                Step::Whole(read) => at = read.end,
                Step::CutOff => break,
                Step::Broken(_) => return Some(text.len()),
            }
            last = if is_first { last } else { Some(at) };
            is_first = !is_first;
        }
        last
    }
}

/// Blank lines may follow a chunk's last read, and so start the next chunk.
fn skip_blank_lines(text: &[u8]) -> usize {
    text.iter().take_while(|byte| matches!(byte, b'\n' | b'\r')).count()
}

impl Parser for SequenceParser {
    fn last_end(&self, text: &[u8], known: usize) -> Option<usize> {
        let blanks = skip_blank_lines(text);
        let (text, known) = (&text[blanks..], known.saturating_sub(blanks));
        let end = match self.dialect {
            Dialect::Fasta => fasta::last_start(text, known)?,
            Dialect::Fastq => {
                memchr::memchr(b'\n', &text[known..]).and_then(|_| fastq::last_end(text))?
            }
        };
        let pair_end = || self.named_pair_end(text).or_else(|| self.counted_pair_end(text));
        Some(blanks + if self.reads.is_paired { pair_end()? } else { end })
    }

    fn parse(&self, text: &[u8], parsed: &mut Parsed) {
        let (mut at, mut newlines) = (skip_blank_lines(text), Newlines::new(text, self.cpu));
        while at < text.len() {
            match self.add_record(text, at, &mut newlines, &mut parsed.parts) {
                Ok(end) => at = end,
                Err(cause) => {
                    parsed.error = Some(cause);
                    break;
                }
            }
            parsed.ends.push(at);
        }
        parsed.lines = newlines.count_lines();
    }

    fn has_parts_apart(&self) -> bool {
        true
    }
}
