//! The one loop that groups a pattern's matches by record, and hands both to a sink.

use crate::engine::Match;
use crate::pattern::ScanError;
use crate::pattern::{Pattern, Scratch, Want};
use crate::record::{Parsed, Records, Spelling};
use crate::sink::{Driver, Hit, Sink};
use std::ops::Range;

/// The search of some whole records of a chunk.
pub struct Scanner<'a> {
    pub pattern: &'a Pattern,
    pub scratch: &'a mut Scratch,
    pub records: Records<'a>,
    pub range: Range<usize>,
    /// A part of the text that is known to have no line end.
    pub endless: &'a Range<usize>,
    /// The search stops after this many records with a match.
    pub enough: u64,
}

impl Driver for Scanner<'_> {
    /// How many records had a match.
    type Output = Result<u64, ScanError>;

    #[inline]
    fn drive(self, sink: impl Sink) -> Self::Output {
        let (range, want) = (self.range.clone(), sink.want());
        let mut feed = Feed { sink, record: 0..0, next: range.start, count: 0 };
        match self.records.parsed {
            None => self.scan_lines(want, &mut feed)?,
            Some(parsed) => self.scan_parts(parsed, want, &mut feed)?,
        }
        feed.close(range.end);
        Ok(feed.count)
    }
}

/// Tells a sink where records begin and end.
struct Feed<S> {
    sink: S,
    /// The record of the last match, and the start of the one after it.
    record: Range<usize>,
    next: usize,
    count: u64,
}

impl<S: Sink> Feed<S> {
    /// Ends the open record, and hands over those from there up to `end`.
    #[inline(always)]
    fn close(&mut self, end: usize) {
        if self.count > 0 {
            self.sink.end(&self.record);
        }
        if self.next < end {
            self.sink.unmatched(self.next..end);
        }
    }

    #[inline(always)]
    fn open(&mut self, record: Range<usize>) {
        self.close(record.start);
        (self.next, self.count, self.record) = (record.end + 1, self.count + 1, record);
        self.sink.begin(&self.record);
    }
}

impl Scanner<'_> {
    #[inline(always)]
    fn scan_lines<S: Sink>(self, want: Want, feed: &mut Feed<S>) -> Result<(), ScanError> {
        let Self { pattern, scratch, records, range, endless, enough } = self;
        let Records { text, line_ends, .. } = records;
        pattern.scan(text, range, want, scratch, |found| {
            if found.start >= feed.next {
                if feed.count == enough {
                    return usize::MAX;
                }
                let end = line_ends.end_skipping(text, found.end, endless);
                feed.open(match S::NEEDS_RECORDS {
                    true => line_ends.start_from(text, feed.next, found.start)..end,
                    false => feed.next..end,
                });
            }
            // Only a damaged saved set has needles that run past a line's end.
            let (Match { start, needle, .. }, end) = (found, found.end.min(feed.record.end));
            feed.sink.hit(&feed.record, Hit { start, end, needle, part: 0, in_part: (0, 0) });
            match want {
                Want::Lines if feed.count == enough => usize::MAX,
                Want::Lines => feed.next,
                _ => want.resume_after(found),
            }
        })
    }

    fn scan_parts<S: Sink>(
        self,
        parsed: &Parsed,
        want: Want,
        feed: &mut Feed<S>,
    ) -> Result<(), ScanError> {
        let Self { pattern, scratch, records, range, enough, .. } = self;
        let parts = &parsed.parts;
        // An empty part can stand at the very end of an unfinished last record.
        let first_part_from = |at: usize| match at {
            _ if at == records.text.len() && at > 0 => parts.list.len(),
            _ => parts.list.partition_point(|part| part.place.start < at),
        };
        let (mut part, mut record) = (first_part_from(range.start), 0);
        let searched = parts.start_of(part)..parts.start_of(first_part_from(range.end));
        let mut unwrapper = Unwrapper::default();
        pattern.scan(&parts.bytes, searched, want, scratch, |found| {
            part = gallop(&parts.list, part + 1, |next| next.start <= found.start) - 1;
            let (place, span) = (&parts.list[part].place, parts.span(part));
            if place.start >= feed.next {
                if feed.count == enough {
                    return usize::MAX;
                }
                // Most often every record has one part.
                let is_before = |&end: &usize| end <= place.start;
                record = match parsed.ends.get(part.saturating_sub(1)..part + 1) {
                    Some([start, end]) if is_before(start) && !is_before(end) => part,
                    _ => gallop(&parsed.ends, record, is_before),
                };
                feed.open(records.nth(parsed, record.min(parsed.ends.len() - 1)));
            }
            let in_part = (found.start - span.start, found.end.min(span.end) - span.start);
            let Range { start, end } = match parts.list[part].spelling {
                Spelling::Verbatim => place.start + in_part.0..place.start + in_part.1,
                Spelling::Wrapped if want != Want::Lines => {
                    unwrapper.place(&records.text[..place.end], place.start, in_part)
                }
                Spelling::Decoded | Spelling::Wrapped => place.clone(),
            };
            feed.sink.hit(&feed.record, Hit { start, end, needle: found.needle, part, in_part });
            if want == Want::Lines { span.end + 1 } else { want.resume_after(found) }
        })
    }
}

/// The index of the first of `items` from `from` on that fails `test`. It is likely to be near.
#[inline(always)]
fn gallop<T>(items: &[T], mut from: usize, test: impl Fn(&T) -> bool) -> usize {
    /// So many are counted without a branch, for less than one branch misprediction costs.
    const STEP: usize = 16;
    while items.get(from + STEP).is_some_and(&test) {
        from += STEP;
    }
    from + match items[from..].first_chunk::<STEP>() {
        Some(near) => near.iter().map(|item| usize::from(test(item))).sum(),
        None => items[from..].iter().take_while(|&item| test(item)).count(),
    }
}

/// Finds offsets of a part in its wrapped text, each from the one before.
#[derive(Default)]
struct Unwrapper {
    /// Where the part starts in the text.
    part_start: usize,
    /// An offset in the part, and its position in the text.
    known: (usize, usize),
}

impl Unwrapper {
    fn place(
        &mut self,
        text: &[u8],
        part_start: usize,
        (from, to): (usize, usize),
    ) -> Range<usize> {
        if std::mem::replace(&mut self.part_start, part_start) != part_start || self.known.1 == 0 {
            self.known = (0, part_start);
        }
        let start = skip_letters(text, self.known.1, from - self.known.0);
        self.known = (from, start);
        start..if to > from { skip_letters(text, start, to - from - 1) + 1 } else { start }
    }
}

/// The position of the byte that follows `count` others from `at` on, line ends aside.
fn skip_letters(text: &[u8], mut at: usize, mut count: usize) -> usize {
    loop {
        let reach = &text[at..text.len().min(at + count + 1)];
        match memchr::memchr2(b'\n', b'\r', reach) {
            Some(len) => (at, count) = (at + len + 1, count - len),
            None => return text.len().min(at + count),
        }
    }
}
