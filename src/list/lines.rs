//! Splitting a list into needles, on all threads.

use super::report::{Lines, ListReport, ListRules};
use super::tidy::{tidy, trim};
use crate::Error;
use crate::arch::{Bitmap, ByteSet, Cpu, Positions, count_either};
use crate::engine::{Contents, Needles};
use crate::workers::{Workers, pieces, split_mut};
use std::ops::Range;

/// The bytes that one thread takes at a time.
const PIECE: usize = 1 << 20;

/// The bytes that two kernels pass over in turn, while they are in the first-level cache.
const BLOCK: usize = 16 << 10;

const NEWLINE: ByteSet = ByteSet::of(&[(b'\n', b'\n')]);

/// A list without these has nothing to say to [`Contents`].
const UNUSUAL: ByteSet = ByteSet::of(&[(0, 0), (b'\r', b'\r'), (0x80, 0xff)]);

impl Needles {
    /// Makes needles of the list that has been appended to the arena, from `from` on.
    pub fn split_list(
        &mut self,
        from: usize,
        rules: ListRules,
        cpu: Cpu,
        workers: &Workers,
    ) -> Result<ListReport, Error> {
        let known = self.len();
        if self.bytes.len() == from {
            return Ok(ListReport::default());
        }
        if self.bytes.last() != Some(&b'\n') {
            self.bytes.extend(b"\n")?;
        }
        let before = self.contents;
        let (mut report, found) = self.split(from, cpu, workers)?;
        let untidy = rules.any_line_end && (found.carriage_return || found.byte_order_mark)
            || rules.skip_blank && report.blank.count > 0
            || rules.trim && report.padded.count > 0;
        if !untidy {
            report.blank = Lines::default();
            return Ok(report);
        }
        let (len, report) = tidy(&mut self.bytes[from..], rules);
        self.bytes.set_len(from + len)?;
        self.starts.set_len(known + 1)?;
        self.contents = before;
        self.split(from, cpu, workers)?;
        Ok(report)
    }

    /// Makes a needle of each line of the arena from `from` on.
    fn split(
        &mut self,
        from: usize,
        cpu: Cpu,
        workers: &Workers,
    ) -> Result<(ListReport, Contents), Error> {
        let ranges = || pieces(from..self.bytes.len(), PIECE);
        let counted = workers.map(ranges(), |range| {
            self.bytes[range].chunks(BLOCK).fold((0, false), |(lines, unusual), block| {
                (
                    lines + count_either(cpu, block, 0..block.len(), [b'\n'; 2]),
                    unusual || UNUSUAL.occurs_in(cpu, block),
                )
            })
        });
        let mut found = Contents::default();
        if counted.iter().any(|piece| piece.1) {
            found.add(&self.bytes[from..]);
            self.contents.add(&self.bytes[from..]);
        }
        let ranges: Vec<_> = ranges().collect();
        let counts = || counted.iter().map(|piece| piece.0);
        let known = self.len();
        self.room_for(counts().sum())?;
        let (bytes, parts) = (&self.bytes, split_mut(&mut self.starts[known + 1..], counts()));
        let odd = workers.map(ranges.into_iter().zip(parts), |(range, part)| {
            split_piece(bytes, range, part, cpu)
        });
        let (mut report, mut line) = (ListReport::default(), 1);
        for ([blank, padded], count) in odd.into_iter().zip(counts()) {
            report.blank.add(line + blank.first, blank.count);
            report.padded.add(line + padded.first, padded.count);
            line += count;
        }
        Ok((report, found))
    }
}

/// Records the lines that end in `range`, and returns the blank and the padded ones, counted from 0.
fn split_piece(bytes: &[u8], range: Range<usize>, next_starts: &mut [u64], cpu: Cpu) -> [Lines; 2] {
    let [mut blank, mut padded] = [Lines::default(); 2];
    if next_starts.is_empty() {
        return [blank, padded];
    }
    let (mut bits, mut ends) = (Bitmap::default(), Positions::default());
    let mut start = memchr::memrchr(b'\n', &bytes[..range.start]).map_or(0, |end| end + 1);
    let mut index = 0;
    for block in pieces(range, BLOCK) {
        NEWLINE.mark(cpu, &bytes[block.clone()], &mut bits);
        bits.list(cpu, &mut ends);
        for &end in ends.iter() {
            let end = block.start + end as usize;
            let line = &bytes[start..end];
            if line.is_empty() {
                blank.add(index, 1);
            } else if trim(line).len() < line.len() {
                padded.add(index, 1);
            }
            start = end + 1;
            next_starts[index] = start as u64;
            index += 1;
        }
    }
    [blank, padded]
}

#[cfg(test)]
mod tests {
    use super::*;

    const FORGIVING: ListRules = ListRules { any_line_end: true, skip_blank: true, trim: false };

    fn load(list: &[u8], rules: ListRules) -> (Vec<String>, ListReport) {
        let mut needles = Needles::default();
        needles.push(b"earlier").unwrap();
        needles.bytes.extend(list).unwrap();
        let report = needles.split_list(8, rules, Cpu::default(), &Workers::new(2)).unwrap();
        (
            needles.iter().skip(1).map(|needle| String::from_utf8_lossy(needle).into()).collect(),
            report,
        )
    }

    #[test]
    fn every_way_of_saving_gives_the_same_needles() {
        let lists = [
            "a\nb\n",
            "a\nb",
            "a\r\nb\r\n",
            "a\rb\r",
            "\u{feff}a\n\u{feff}b",
            "a\u{feff}b\n",
            "a\n\nb\n\n",
        ];
        for list in lists {
            assert_eq!(load(list.as_bytes(), FORGIVING).0, ["a", "b"], "{list:?}");
        }
    }

    #[test]
    fn raw_rules_keep_every_byte() {
        let (needles, report) = load("\u{feff}a\r\n\n".as_bytes(), ListRules::default());
        assert_eq!(needles, ["\u{feff}a\r", ""]);
        assert_eq!(report.blank.count, 0);
    }

    #[test]
    fn odd_lines_are_placed() {
        let (needles, report) = load(b"a\r\n\r\n\r\nb \r\n\tc\r\n", FORGIVING);
        assert_eq!(needles, ["a", "b ", "\tc"]);
        assert_eq!(
            (report.blank, report.padded),
            (Lines { first: 2, count: 2 }, Lines { first: 4, count: 2 })
        );
        assert_eq!([0, 1, 2].map(|index| report.lines.get(index)), [1, 4, 5]);
    }

    #[test]
    fn trimming_drops_spaces_tabs_and_no_break_spaces() {
        let rules = ListRules { trim: true, ..FORGIVING };
        assert_eq!(load(" a b\t\n\u{a0}à\u{a0}\n  \n".as_bytes(), rules).0, ["a b", "à"]);
    }

    #[test]
    fn lines_that_span_pieces_stay_whole() {
        let mut lines: Vec<String> = (0..400_000).map(|number| number.to_string()).collect();
        lines[200_000] = "x".repeat(3 * PIECE);
        lines[300_000].push(' ');
        let (needles, report) = load(lines.join("\n").as_bytes(), FORGIVING);
        assert!(needles == lines);
        assert_eq!(report.padded, Lines { first: 300_001, count: 1 });
    }
}
