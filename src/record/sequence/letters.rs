//! The letters of a FASTA record: all but line ends, blanks, and comment lines, which start with `;`.
//! Among bases, the hyphens that an alignment has for its gaps are no letters either.

use super::names::word_len;
use std::ops::Range;

const GAP: u8 = b'-';

/// Appends the letters of `lines`.
#[inline]
pub fn unwrap(lines: &[u8], skips_gaps: bool, out: &mut Vec<u8>) {
    let (known, mut from) = (out.len(), 0);
    out.reserve(lines.len() + 1);
    for end in memchr::memchr_iter(b'\n', lines).chain([lines.len()]) {
        out.extend_from_slice(lines[from..end].trim_ascii_end());
        from = end + 1;
    }
    // Few files have anything else between their letters, and without a branch this test is cheap.
    let gap = if skips_gaps { GAP } else { b' ' };
    let is_odd = |byte: u8| (byte <= b' ') | (byte == b';') | (byte == gap);
    if out[known..].iter().fold(false, |any, &byte| any | is_odd(byte)) {
        out.truncate(known);
        let mut run = next_run(lines, 0, skips_gaps);
        while !run.is_empty() {
            out.extend_from_slice(&lines[run.clone()]);
            run = next_run(lines, run.end, skips_gaps);
        }
    }
}

/// The first letters in a row from `at` on. There are none only at the end.
#[inline]
fn next_run(lines: &[u8], mut at: usize, skips_gaps: bool) -> Range<usize> {
    loop {
        match lines.get(at) {
            None => return at..at,
            Some(b';') if at == 0 || lines[at - 1] == b'\n' => {
                at += memchr::memchr(b'\n', &lines[at..]).unwrap_or(lines.len() - at);
            }
            Some(byte) if byte.is_ascii_whitespace() => at += 1,
            Some(&GAP) if skips_gaps => at += 1,
            Some(_) if skips_gaps => {
                let is_letter = |byte: &&u8| **byte > b' ' && **byte != GAP;
                return at..at + 1 + lines[at + 1..].iter().take_while(is_letter).count();
            }
            Some(_) => return at..at + 1 + word_len(&lines[at + 1..]),
        }
    }
}

/// Finds letters in their lines by number, each from the one before.
#[derive(Clone, Default)]
pub struct LetterCursor {
    run: Range<usize>,
    /// How many letters stand before that run.
    passed: usize,
    skips_gaps: bool,
}

impl LetterCursor {
    pub fn new(skips_gaps: bool) -> Self {
        Self { skips_gaps, ..Self::default() }
    }

    /// The part of `lines` that holds the letters `found`, which start no earlier than the last did.
    pub fn origin(&mut self, lines: &[u8], found: Range<usize>) -> Range<usize> {
        let start = self.go_to(lines, found.start);
        start..if found.is_empty() { start } else { self.clone().go_to(lines, found.end - 1) + 1 }
    }

    fn go_to(&mut self, lines: &[u8], letter: usize) -> usize {
        while letter >= self.passed + self.run.len() && self.run.end < lines.len() {
            self.passed += self.run.len();
            self.run = next_run(lines, self.run.end, self.skips_gaps);
        }
        self.run.start + letter - self.passed
    }
}
