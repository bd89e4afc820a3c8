//! Splitting a list into needles, on all threads.

use super::report::{Lines, ListReport, ListRules};
use super::tidy::{tidy, trim, unify_line_ends};
use crate::Error;
use crate::arch::{Bitmap, ByteSet, Cpu, Positions};
use crate::engine::{Contents, Needles};
use crate::workers::{Workers, pieces, split_mut};
use std::ops::Range;

/// The bytes that one thread takes at a time.
const PIECE: usize = 1 << 18;

/// The pieces whose line ends are held at once, until it is known where each piece's go.
const WAVE: usize = 128;

/// The bytes that two kernels pass over in turn, while they are in the first-level cache.
const BLOCK: usize = 16 << 10;

const NEWLINE: ByteSet = ByteSet::of(&[(b'\n', b'\n')]);

/// A list without these has nothing to say to [`Contents`].
const UNUSUAL: ByteSet = ByteSet::of(&[(0, 0), (b'\r', b'\r'), (0x80, 0xff)]);

/// A list without these too has no needle to trim.
const UNUSUAL_OR_SPACE: ByteSet =
    ByteSet::of(&[(0, 0), (b'\t', b'\t'), (b'\r', b'\r'), (b' ', b' '), (0x80, 0xff)]);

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
        // If the first line ends in CR, all are likely to. Other CRs are left to `tidy`.
        let list = &mut self.bytes[from..];
        if rules.any_line_end
            && memchr::memchr2(b'\r', b'\n', list).is_some_and(|end| list[end] == b'\r')
        {
            let len = unify_line_ends(list, workers);
            self.bytes.set_len(from + len)?;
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
        let (known, end) = (self.len(), self.bytes.len());
        let (mut report, mut is_unusual) = (ListReport::default(), false);
        let mut scanned = Vec::new();
        for wave in pieces(from..end, WAVE * PIECE) {
            scanned.resize_with(wave.len().div_ceil(PIECE), Piece::default);
            let bytes = &self.bytes;
            workers.map(pieces(wave.clone(), PIECE).zip(&mut scanned), |(range, piece)| {
                piece.scan(bytes, range, cpu)
            });
            let mut line = 1 + self.len() - known;
            for piece in &scanned {
                report.blank.add(line + piece.blank.first, piece.blank.count);
                report.padded.add(line + piece.padded.first, piece.padded.count);
                line += piece.ends.len();
                is_unusual |= piece.is_unusual;
            }
            let counts = || scanned.iter().map(|piece| piece.ends.len());
            let parts = split_mut(self.room_for(counts().sum())?, counts());
            workers.map(parts.into_iter().zip(&scanned), |(next_starts, piece)| {
                for (next_start, &end) in next_starts.iter_mut().zip(&piece.ends) {
                    *next_start = piece.start as u64 + u64::from(end) + 1;
                }
            });
        }
        let found =
            if is_unusual { self.contents_from(known, workers) } else { Contents::default() };
        self.contents.merge(found);
        Ok((report, found))
    }

    /// What the needles from id `first` on hold.
    fn contents_from(&self, first: usize, workers: &Workers) -> Contents {
        let parts = workers.map(pieces(first..self.len(), 1 << 14), |ids| {
            let mut contents = Contents::default();
            contents.add(self.run(ids));
            contents
        });
        let mut all = Contents::default();
        parts.into_iter().for_each(|part| all.merge(part));
        all
    }
}

/// The lines that end in one piece of a list.
#[derive(Default)]
struct Piece {
    start: usize,
    /// Counted from `start`.
    ends: Vec<u32>,
    /// Counted from the piece's first line.
    blank: Lines,
    padded: Lines,
    is_unusual: bool,
}

impl Piece {
    fn scan(&mut self, bytes: &[u8], range: Range<usize>, cpu: Cpu) {
        self.ends.clear();
        *self =
            Self { start: range.start, ends: std::mem::take(&mut self.ends), ..Self::default() };
        let (mut bits, mut ends, mut line_start) = (Bitmap::default(), Positions::default(), None);
        for block in pieces(range, BLOCK) {
            let text = &bytes[block.clone()];
            NEWLINE.mark(cpu, text, &mut bits);
            bits.list(cpu, &mut ends);
            let is_plain = !UNUSUAL_OR_SPACE.occurs_in(cpu, text);
            self.is_unusual = self.is_unusual || !is_plain && UNUSUAL.occurs_in(cpu, text);
            let Some(&last) = ends.last() else { continue };
            let has_blank =
                ends.array_windows().fold(false, |any, [end, next]| any | (end + 1 == *next));
            // The first line may have begun in an earlier block.
            let looked_at = if is_plain && !has_blank { &ends[..1] } else { &ends[..] };
            let mut start = line_start.unwrap_or_else(|| {
                memchr::memrchr(b'\n', &bytes[..block.start]).map_or(0, |end| end + 1)
            });
            for (index, &end) in (self.ends.len()..).zip(looked_at) {
                let line = &bytes[start..block.start + end as usize];
                if line.is_empty() {
                    self.blank.add(index, 1);
                } else if trim(line).len() < line.len() {
                    self.padded.add(index, 1);
                }
                start += line.len() + 1;
            }
            line_start = Some(block.start + last as usize + 1);
            let offset = (block.start - self.start) as u32;
            self.ends.extend(ends.iter().map(|end| offset + end));
        }
    }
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
        assert!(load(lines.join("\r\n").as_bytes(), FORGIVING).0 == lines);
        assert_eq!(report.padded, Lines { first: 300_001, count: 1 });
    }
}
