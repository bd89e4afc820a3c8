//! Matches in sequences as BED: record, start, end, needle, score and strand. The score is how far
//! a near match is from its needle.

use super::{Hit, Printer, Sink};
use crate::pattern::Want;
use crate::record::sequence::name_before;
use std::ops::Range;

pub struct Bed<'p, 'a, 'b>(pub &'p mut Printer<'a, 'b>);

impl Sink for Bed<'_, '_, '_> {
    fn want(&self) -> Want {
        self.0.style.listed_matches()
    }

    fn hit(&mut self, record: &Range<usize>, hit: Hit) {
        let (printer, (start, end)) = (&mut *self.0, hit.in_part);
        let Some(parts) =
            printer.records.parsed.map(|parsed| &parsed.parts).filter(|_| start < end)
        else {
            return;
        };
        printer.prefix(record.start, hit.range());
        printer
            .out
            .push(&printer.text[name_before(printer.text, parts.list[hit.part].place.start)]);
        let out = printer.out.small();
        for number in [start, end] {
            out.push(b'\t');
            out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
        }
        out.push(b'\t');
        printer.labels.write_name(hit.needle, out);
        let (pattern, matched) = (printer.labels.pattern, &parts.get(hit.part)[start..end]);
        out.push(b'\t');
        let score = pattern.distance(hit.needle, matched).unwrap_or(0);
        out.extend_from_slice(itoa::Buffer::new().format(score).as_bytes());
        out.extend(if pattern.is_reverse(hit.needle, matched) { b"\t-\n" } else { b"\t+\n" });
    }
}
