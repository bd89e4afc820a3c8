//! Going from one line that is worth running expressions on to the next.

use super::candidates::Candidates;
use super::fault::ExpressionError;
use super::keyless::Keyless;
use super::line::{Line, LineScratch};
use super::list::Expressions;
use super::prefilter::{KeyCursor, StartCursor, StartFilter, Starts};
use super::run::Subject;
use crate::engine::Match;
use crate::pattern::{Scan, Take, Want};
use std::ops::Range;

/// Finding a key's line and running an expression on it takes about this many picoseconds.
const COST_OF_A_RUN: usize = 100_000;

/// Keys that lead to fewer runs than one in this many bytes beat any start filter, so none is built.
const RARE_RUNS: usize = 4096;

/// A key that leaves this many places to try, and a sixteenth of its line, has the line filtered.
/// Each try could read far: `.{0,2000}word.{0,2000}` is 20 times as fast by this.
const MANY_STARTS: usize = 1024;
const SHARE_OF_STARTS: usize = 16;

/// Keys are judged by how they did on this much text.
const TRIAL: usize = 64 << 10;

/// Where the start filter would have been faster, they are tried again after this much.
const PAUSE: usize = 32 << 20;

/// One thread's working memory.
#[derive(Default)]
pub struct ScanScratch {
    keys: KeyCursor,
    starts: StartCursor,
    /// For single lines whose keys leave many starts.
    starts_in_line: StartCursor,
    line: LineScratch,
    record: KeyRecord,
}

/// How well keys are doing.
#[derive(Default)]
struct KeyRecord {
    /// The bytes searched since the last verdict, and the runs in them that the start filter would spare.
    bytes: usize,
    needless_runs: usize,
    /// For how many more bytes they are not used.
    paused_for: usize,
}

impl Expressions {
    /// As [`Finder::scan`](crate::pattern::Finder::scan).
    pub(super) fn scan_lines(
        &self,
        scan: Scan,
        scratch: &mut ScanScratch,
        take: &mut Take,
    ) -> Result<(), ExpressionError> {
        let (record, text, range) = (&mut scratch.record, scan.text, scan.range());
        if record.bytes >= TRIAL {
            let KeyRecord { bytes, needless_runs, .. } = *record;
            let is_dearer = self.keys.count() > 0
                && needless_runs * RARE_RUNS > bytes
                && self.filter_for_all().is_some_and(|(_, filter)| {
                    needless_runs * COST_OF_A_RUN > bytes * filter.cost()
                });
            *record =
                KeyRecord { paused_for: if is_dearer { PAUSE } else { 0 }, ..KeyRecord::default() };
        }
        if record.paused_for > 0
            && let Some((keyless, _)) = self.filter_for_all()
        {
            record.paused_for = record.paused_for.saturating_sub(range.len());
            scratch.keys.start(&self.keys, text, range.end..range.end);
            return self.follow_prefilters(keyless, scan, scratch, take).map(drop);
        }
        record.bytes += range.len();
        scratch.keys.start(&self.keys, text, range);
        scratch.record.needless_runs +=
            self.follow_prefilters(&self.keyless, scan, scratch, take)?;
        Ok(())
    }

    /// The way to search for a short list without its keys.
    fn filter_for_all(&self) -> Option<(&Keyless, &StartFilter)> {
        let all = self.all_as_keyless.as_ref()?;
        Some((all, all.filter(&self.compiler)?))
    }

    /// Runs each line that has a key or a start. Returns how many of those runs a start filter would
    /// have spared.
    fn follow_prefilters(
        &self,
        keyless: &Keyless,
        scan: Scan,
        scratch: &mut ScanScratch,
        take: &mut Take,
    ) -> Result<usize, ExpressionError> {
        let (Scan { text, want, .. }, range) = (scan, scan.range());
        let ScanScratch { keys, starts, starts_in_line, line: line_scratch, .. } = scratch;
        let (options, filter) = (&self.compiler.options, keyless.filter(&self.compiler));
        let next_start = |starts: &mut StartCursor, from| match filter {
            Some(filter) => starts.next(filter, options, text, from).unwrap_or(usize::MAX),
            None if keyless.members.is_empty() => usize::MAX,
            None => from,
        };
        filter.inspect(|filter| starts.start(filter, options, scan));
        line_scratch.candidates.make_room(self.groups.end() as usize);

        let (mut from, mut resume, mut matched, mut missed) = (range.start, range.start, 0, 0);
        let mut start = next_start(starts, from);
        while from.max(resume) < range.end {
            from = options.line_ends.start_from(text, from, from.max(resume));
            while keys.peek() < from {
                keys.take_up_to(&self.keys, text, from - 1);
            }
            if start < from {
                start = next_start(starts, from);
            }
            let at = keys.peek().min(start);
            if at == usize::MAX {
                break;
            }
            let is_sure = want == Want::Lines && filter.is_some() && resume <= from;
            let sure_up_to = starts.sure_up_to().filter(|_| is_sure && start < usize::MAX);
            let sure_match =
                |Range { start, end }| Match { start, end, needle: keyless.members[0] as usize };
            if let Some(end) = sure_up_to.filter(|&end| end <= keys.peek()) {
                from = end;
                for line in starts.marked_lines(options, text, start) {
                    if line.start < resume {
                        from = line.start;
                        break;
                    }
                    resume = take(sure_match(line.clone()));
                }
                continue;
            }
            let line = options.line_ends.line_at(text, from, at..at);
            let (bytes, has_start) = (&text[line.clone()], start <= line.end);

            from = line.end + 1;
            if has_start && sure_up_to.is_some() {
                resume = take(sure_match(line));
                continue;
            }

            let mut subject = Subject::new(bytes, options);
            if want == Want::Cover {
                subject.replace_invalid_bytes();
            }
            let keyless_ids = if has_start { &keyless.ids_to_run[..] } else { &[] };
            self.gather(
                keyless_ids,
                keys,
                text,
                line.start,
                &subject,
                &mut line_scratch.candidates,
            );
            let mut marked = match filter {
                Some(_) if has_start => starts.starts_from(line.start),
                _ => Starts::ANYWHERE,
            };
            if bytes.len() > MANY_STARTS
                && line_scratch.candidates.count_starts(bytes.len())
                    > MANY_STARTS.max(bytes.len() / SHARE_OF_STARTS)
                && let Some((all, filter)) =
                    self.filter_for_all().filter(|(_, it)| it.is_exact && it.takes(bytes))
            {
                starts_in_line.start(filter, options, scan.within(line.start..from.min(range.end)));
                if starts_in_line.next(filter, options, text, line.start).is_none() {
                    missed += 1;
                    continue;
                }
                marked = starts_in_line.starts_from(line.start);
                self.gather(
                    &all.ids_to_run,
                    keys,
                    text,
                    line.start,
                    &subject,
                    &mut line_scratch.candidates,
                );
            }
            let first = resume.checked_sub(line.start + 1).map_or(0, |it| subject.step_past(it));
            let give = |Match { start, end, needle }| {
                resume = take(Match { start: line.start + start, end: line.start + end, needle });
                resume.saturating_sub(line.start)
            };
            let has_match =
                Line::new(self, &subject, marked, want).run(first, line_scratch, give)?;
            *(if has_match { &mut matched } else { &mut missed }) += 1;
        }
        // Only an exact filter selects a line by itself.
        let is_exact = || self.filter_for_all().is_some_and(|(_, filter)| filter.is_exact);
        let spares_all =
            want == Want::Lines && matched * RARE_RUNS > range.len().max(TRIAL) && is_exact();
        Ok(missed + if spares_all { matched } else { 0 })
    }

    /// Lists the candidates for `subject`, the line at `line_start`, and takes its keys.
    #[inline]
    fn gather(
        &self,
        keyless_ids: &[u32],
        keys: &mut KeyCursor,
        text: &[u8],
        line_start: usize,
        subject: &Subject,
        candidates: &mut Candidates,
    ) {
        candidates.list.clear();
        for &id in keyless_ids {
            candidates.push(id, None);
        }
        while let Some(key) = keys.take_up_to(&self.keys, text, line_start + subject.bytes.len()) {
            let in_line = key.start - line_start..key.end - line_start;
            candidates.add_owners(&self.keys, key.needle, in_line, subject);
        }
    }
}
