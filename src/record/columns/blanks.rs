//! Lines whose fields runs of blanks divide, as in awk. Quotes mean nothing.

use crate::arch::cells::{BLOCK, nth_words};
use crate::arch::{Bitmap, Cpu, Positions};
use crate::record::{Parsed, Parser};
use crate::text::LineEnds;
use crate::workers::pieces;

pub struct Blanks {
    /// The indices of the searched fields, in order.
    pub columns: Vec<usize>,
    pub line_ends: LineEnds,
    pub cpu: Cpu,
}

impl Parser for Blanks {
    fn last_end(&self, text: &[u8], known: usize) -> Option<usize> {
        Some(known + self.line_ends.last_in(&text[known..])? + 1)
    }

    fn parse(&self, text: &[u8], parsed: &mut Parsed) {
        let (mut bits, mut ends) = (Bitmap::default(), Positions::default());
        let (mut start, mut rows, mut fields) = (0, Vec::new(), Vec::new());
        for block in pieces(0..text.len(), BLOCK) {
            self.line_ends.as_set().mark(self.cpu, &text[block.clone()], &mut bits);
            bits.list(self.cpu, &mut ends);
            let unfinished = (block.end == text.len() && self.line_ends.is_unfinished(text))
                .then_some(text.len());
            rows.clear();
            for end in ends.iter().map(|&end| block.start + end as usize).chain(unfinished) {
                rows.push(self.line_ends.content(text, start..end));
                start = text.len().min(end + 1);
                parsed.ends.push(start);
            }
            fields.clear();
            self.columns
                .iter()
                .for_each(|&column| nth_words(self.cpu, text, &rows, column, &mut fields));
            for row in 0..rows.len() {
                for column in 0..self.columns.len() {
                    if let Some(field) = &fields[column * rows.len() + row] {
                        parsed.parts.push(text, field.clone());
                    }
                }
            }
        }
        parsed.lines = parsed.ends.len() as u64;
        parsed.parts.hide_separators(self.cpu);
    }
}
