//! Pairs of reads, with each second mate sent to a file of its own.

use super::Printer;
use crate::record::sequence::Dialect;
use std::ops::Range;

impl Printer<'_, '_> {
    pub(super) fn print_mates(&mut self, pairs: Range<usize>) {
        for pair in self.records.iter(pairs) {
            let pair = &self.text[pair];
            let (first, second) = pair.split_at(Dialect::second_mate(pair));
            self.out.push(first);
            self.second_mates.extend_from_slice(second);
            self.second_mates.push(b'\n');
        }
    }
}
