//! Reads to records: each on its own, or two mates together.

use super::names::{are_mates, name_at, without_mate_number};
use super::{Reads, Searched, fasta, fastq};
use crate::arch::Cpu;
use crate::record::{Parsed, Parser, Parts, Spelling};
use crate::text::LineEnds;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Fasta,
    Fastq,
}

pub struct Read {
    /// With any line ends between them.
    pub bases: Range<usize>,
    /// Where the next read starts.
    pub end: usize,
}

/// What stands where a read should.
pub enum Step {
    Whole(Read),
    CutOff,
    Broken(&'static str),
}

impl Dialect {
    /// The read at `start`, which is inside `text`. Unless that `is_all`, more of it may follow.
    #[inline(always)]
    pub fn step(self, text: &[u8], start: usize, is_all: bool) -> Step {
        match self {
            Self::Fasta => fasta::step(text, start, is_all),
            Self::Fastq => fastq::step(text, start, is_all),
        }
    }

    /// Where the second mate starts in a whole `pair`.
    pub fn second_mate(pair: &[u8]) -> usize {
        let dialect = if pair.starts_with(b">") { Self::Fasta } else { Self::Fastq };
        if let Step::Whole(read) = dialect.step(pair, 0, true) { read.end } else { pair.len() }
    }
}

impl Step {
    #[inline(always)]
    pub fn whole(self) -> Result<Read, &'static str> {
        match self {
            Self::Whole(read) => Ok(read),
            Self::CutOff => Err("it is cut off"),
            Self::Broken(cause) => Err(cause),
        }
    }
}

pub struct SequenceParser {
    pub dialect: Dialect,
    pub reads: Reads,
    pub cpu: Cpu,
}

impl SequenceParser {
    /// Adds the record at `start`, and returns its end.
    #[inline(always)]
    fn add_record(&self, text: &[u8], start: usize, parts: &mut Parts) -> Result<usize, String> {
        let first = self.dialect.step(text, start, true).whole()?;
        let middle = first.end;
        if !self.reads.is_paired {
            self.add_part(text, start, first, parts);
            return Ok(middle);
        }
        let name = |start| String::from_utf8_lossy(&text[name_at(text, start)]);
        if middle == text.len() {
            return Err(format!("{} has no mate", name(start)));
        }
        let second = self.dialect.step(text, middle, true).whole()?;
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
        if self.reads.searched == Searched::Id {
            let name = name_at(text, start);
            return parts
                .push(text, name.start..name.start + without_mate_number(&text[name]).len());
        }
        if self.dialect == Dialect::Fastq {
            return parts.push(text, bases);
        }
        parts.push_with(bases.clone(), Spelling::Wrapped, |out| {
            let mut from = bases.start;
            for end in memchr::memchr_iter(b'\n', &text[bases.clone()]).chain([bases.len()]) {
                out.extend_from_slice(text[from..bases.start + end].trim_ascii_end());
                from = bases.start + end + 1;
            }
        });
    }

    /// Pairs can only be told by counting reads from the start.
    fn last_pair_end(&self, text: &[u8]) -> Option<usize> {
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
        Some(blanks + if self.reads.is_paired { self.last_pair_end(text)? } else { end })
    }

    fn parse(&self, text: &[u8], parsed: &mut Parsed) {
        let mut at = skip_blank_lines(text);
        while at < text.len() {
            match self.add_record(text, at, &mut parsed.parts) {
                Ok(end) => at = end,
                Err(cause) => {
                    parsed.error = Some(cause);
                    break;
                }
            }
            parsed.ends.push(at);
        }
        parsed.lines = LineEnds::default().count(self.cpu, text, 0..text.len());
    }
}
