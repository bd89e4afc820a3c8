//! The one loop that groups a pattern's matches by record, and hands both to a sink.

use crate::engine::Match;
use crate::pattern::{Pattern, Scan, ScanError, Scratch, Want};
use crate::record::{Breaks, Locator, Parsed, Records, Spelling};
use crate::sink::{Driver, Hit, Sink};
use crate::text::View;
use std::cmp::Reverse;
use std::ops::Range;

/// The search of some whole records of a chunk.
pub struct Scanner<'a> {
    pub pattern: &'a Pattern,
    /// See [`Scan::own_needle`].
    pub own_needle: Option<usize>,
    /// What searches the records whose fields could not be read, where that must be done.
    pub as_plain_text: Option<&'a Pattern>,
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
        let mut handover = Handover { sink, record: 0..0, next: range.start, count: 0 };
        match self.records.parsed {
            None => self.scan_lines(want, &mut handover)?,
            Some(parsed) => self.scan_parsed(parsed, want, &mut handover)?,
        }
        handover.close(range.end);
        Ok(handover.count)
    }
}

/// The search of a table's header under `--redact`. Its titles are plain text.
pub struct Titles<'a> {
    pub as_plain_text: &'a Pattern,
    /// The lines of the header.
    pub records: Records<'a>,
    /// Where the row with the columns' names starts, which is never a match.
    pub len: usize,
}

impl Driver for Titles<'_> {
    type Output = Result<u64, ScanError>;

    fn drive(self, sink: impl Sink) -> Self::Output {
        let Self { as_plain_text, records, len } = self;
        let Records { text, line_ends, .. } = records;
        let mut hits = plain_hits(as_plain_text, records, 0..text.len(), &mut Scratch::default())?;
        // An expression such as `.+` blanks a column, and says nothing of what a secret looks like.
        let names = line_ends.content(text, len..line_ends.end_of(text, len));
        let takes_anything = hits.iter().any(|hit| hit.range() == names);
        hits.retain(|hit| hit.start < len && !takes_anything);
        let mut handover = Handover { sink, record: 0..0, next: 0, count: 0 };
        handover.take_all(records, hits, u64::MAX);
        handover.close(text.len());
        Ok(handover.count)
    }
}

/// Tells a sink where records begin and end.
struct Handover<S> {
    sink: S,
    /// The record of the last match, and the start of the one after it.
    record: Range<usize>,
    next: usize,
    count: u64,
}

impl<S: Sink> Handover<S> {
    /// Ends the open record, and hands over those from there up to `end`.
    #[inline]
    fn close(&mut self, end: usize) {
        if self.count > 0 {
            self.sink.end(&self.record);
        }
        if self.next < end {
            self.sink.unmatched(self.next..end);
        }
    }

    #[inline]
    fn open(&mut self, record: Range<usize>) {
        self.open_within(record.start..record.end + 1, record);
    }

    /// The same for one of any `records`, which may have gaps between them.
    #[inline]
    fn open_among(&mut self, records: Records, record: Range<usize>) {
        if records.have_gaps() {
            self.open_within(records.extent(&record), record);
        } else {
            self.open(record);
        }
    }

    #[inline]
    fn open_within(&mut self, extent: Range<usize>, record: Range<usize>) {
        self.close(extent.start);
        (self.next, self.count, self.record) = (extent.end, self.count + 1, record);
        self.sink.begin(&self.record);
    }

    /// Hands over `hits` that were found in any order, until `enough` records have had one.
    fn take_all(&mut self, records: Records, mut hits: Vec<Hit>, enough: u64) {
        hits.sort_by_key(|hit| (hit.start, Reverse(hit.end)));
        for hit in hits {
            if hit.start >= self.next {
                if self.count == enough {
                    return;
                }
                self.open_among(records, records.around(hit.start));
            }
            self.sink.hit(&self.record, hit);
        }
    }
}

impl Scanner<'_> {
    #[inline]
    fn scan_lines<S: Sink>(self, want: Want, handover: &mut Handover<S>) -> Result<(), ScanError> {
        let Self { pattern, own_needle, scratch, records, range, endless, enough, .. } = self;
        let Records { text, line_ends, .. } = records;
        pattern.scan_inlined(
            Scan { own_needle, ..Scan::of(text, want).within(range) },
            scratch,
            |found| {
                if found.start >= handover.next {
                    if handover.count == enough {
                        return usize::MAX;
                    }
                    let end = line_ends.end_skipping(text, found.end, endless);
                    let start = if S::NEEDS_RECORDS {
                        line_ends.start_from(text, handover.next, found.start)
                    } else {
                        handover.next
                    };
                    handover.open(start..end);
                }
                // Only a damaged saved set has needles that run past a line's end.
                let (Match { start, needle, .. }, end) =
                    (found, found.end.min(handover.record.end));
                handover
                    .sink
                    .hit(&handover.record, Hit { start, end, needle, part: 0, in_part: (0, 0) });
                match want {
                    Want::Lines if handover.count == enough => usize::MAX,
                    Want::Lines => handover.next,
                    _ => want.resume_after(found),
                }
            },
        )
    }

    fn scan_parsed<S: Sink>(
        mut self,
        parsed: &Parsed,
        want: Want,
        handover: &mut Handover<S>,
    ) -> Result<(), ScanError> {
        let (records, enough, Range { mut start, end }) =
            (self.records, self.enough, self.range.clone());
        let unread =
            parsed.unread.iter().map(|run| run.start.max(self.range.start)..run.end.min(end));
        let unread: Vec<_> =
            unread.filter(|run| self.as_plain_text.is_some() && !run.is_empty()).collect();
        let mut plain_scratch = Scratch::default();
        for unread in unread.into_iter().chain(std::iter::once(end..end)) {
            let parts = parsed.parts_in(start..unread.start);
            if parsed.has_joined_keys() {
                handover.take_all(records, self.key_hits(parsed, parts, want)?, enough);
            } else {
                self.scan_parts(parsed, parts, want, handover)?;
            }
            start = unread.end;
            if let Some(pattern) = self.as_plain_text.filter(|_| !unread.is_empty()) {
                let hits = plain_hits(pattern, records, unread, &mut plain_scratch)?;
                handover.take_all(records, hits, enough);
            }
        }
        Ok(())
    }

    /// A hit for each cell of each key that matches, among those with these `indices`.
    fn key_hits(
        &mut self,
        parsed: &Parsed,
        indices: Range<usize>,
        want: Want,
    ) -> Result<Vec<Hit>, ScanError> {
        let (parts, mut part, mut hits) = (&parsed.parts, indices.start, Vec::new());
        let searched = parts.start_of(indices.start)..parts.start_of(indices.end);
        self.pattern.scan(
            Scan::of(&parts.bytes, want).within(searched),
            self.scratch,
            &mut |found| {
                part = gallop(&parts.list, part + 1, |next| next.start <= found.start) - 1;
                let (needle, in_part) = (found.needle, (0, parts.span(part).len()));
                let cells = parsed.cells_of(part).iter().map(|cell| cell.place.clone());
                hits.extend(cells.map(|Range { start, end }| Hit {
                    start,
                    end,
                    needle,
                    part,
                    in_part,
                }));
                want.resume_after(found)
            },
        )?;
        Ok(hits)
    }

    fn scan_parts<S: Sink>(
        &mut self,
        parsed: &Parsed,
        indices: Range<usize>,
        want: Want,
        handover: &mut Handover<S>,
    ) -> Result<(), ScanError> {
        let Self { pattern, own_needle, records, enough, .. } = *self;
        let parts = &parsed.parts;
        let searched = parts.start_of(indices.start)..parts.start_of(indices.end);
        let (mut part, mut record, mut locator) = (indices.start, 0, Locator::default());
        let needs_places = S::NEEDS_RECORDS && !matches!(want, Want::Lines | Want::Distinct);
        let scan = Scan { own_needle, ..Scan::of(&parts.bytes, want).within(searched) };
        pattern.scan_inlined(scan, self.scratch, |found| {
            part = gallop(&parts.list, part + 1, |next| next.start <= found.start) - 1;
            let (place, span) = (&parts.list[part].place, parts.span(part));
            if place.start >= handover.next {
                if handover.count == enough {
                    return usize::MAX;
                }
                // Most often every record has one part.
                let is_before = |&end: &usize| end <= place.start;
                record = match parsed.ends.get(part.saturating_sub(1)..part + 1) {
                    Some([start, end]) if is_before(start) && !is_before(end) => part,
                    _ => gallop(&parsed.ends, record, is_before),
                };
                handover
                    .open_among(records, records.nth(parsed, record.min(parsed.ends.len() - 1)));
            }
            let in_part = (found.start - span.start, found.end.min(span.end) - span.start);
            let Range { start, end } = match parts.list[part].spelling {
                Spelling::Verbatim => place.start + in_part.0..place.start + in_part.1,
                _ if !needs_places => place.clone(),
                spelling => {
                    locator.origin(records.text, place.clone(), spelling, in_part.0..in_part.1)
                }
            };
            handover
                .sink
                .hit(&handover.record, Hit { start, end, needle: found.needle, part, in_part });
            if want == Want::Lines { span.end + 1 } else { want.resume_after(found) }
        })
    }
}

/// What `--redact` must hide in `records.text[range]`, which is whole lines and has no fields.
fn plain_hits(
    pattern: &Pattern,
    records: Records,
    range: Range<usize>,
    scratch: &mut Scratch,
) -> Result<Vec<Hit>, ScanError> {
    let text = &records.text[range.clone()];
    let (mut view, mut hits) = (View::default(), Vec::new());
    for breaks in Breaks::ALL {
        breaks.view(text, records.line_ends, pattern.options().line_ends.bytes[0], &mut view);
        let (pieces, mut origins) = (view.text_or(text), view.origins());
        pattern.scan(Scan::of(pieces, Want::Cover), scratch, &mut |found| {
            let Range { start, end } = origins.of(found.start..found.end);
            let (start, end, needle) = (range.start + start, range.start + end, found.needle);
            let hit = Hit { start, end, needle, part: Parsed::NO_PART, in_part: (0, 0) };
            hits.extend((start < end).then_some(hit));
            found.start
        })?;
    }
    Ok(hits)
}

/// The index of the first of `items` from `from` on that fails `test`. It is likely to be near.
#[inline]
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
