//! Going from one line that is worth running expressions on to the next.

use super::candidates::Candidates;
use super::fault::ExpressionError;
use super::keyless::Keyless;
use super::line::{Line, LineScratch};
use super::list::Expressions;
use super::prefilter::{KeyCursor, StartCursor, Starts};
use super::run::Subject;
use crate::engine::Match;
use crate::pattern::{Scan, Take, Want};

/// Running an expression on a line in vain costs about as much as the start filter on this many bytes.
const COST_OF_A_MISS: usize = 512;

/// Keys are judged by how they did on this much text.
const TRIAL: usize = 64 << 10;

/// Where they miss too often, they are tried again after this much.
const PAUSE: usize = 32 << 20;

/// One thread's working memory.
#[derive(Default)]
pub struct ScanScratch {
    keys: KeyCursor,
    starts: StartCursor,
    line: LineScratch,
    record: KeyRecord,
}

/// How well keys are doing.
#[derive(Default)]
struct KeyRecord {
    /// The bytes searched since the last verdict, and the lines in them that were run in vain.
    bytes: usize,
    misses: usize,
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
            let miss_often = self.keys.count() > 0 && record.misses * COST_OF_A_MISS > record.bytes;
            *record = KeyRecord {
                paused_for: if miss_often { PAUSE } else { 0 },
                ..KeyRecord::default()
            };
        }
        if record.paused_for > 0
            && let Some(keyless) = &self.all_as_keyless
            && keyless.filter(&self.compiler).is_some()
        {
            record.paused_for = record.paused_for.saturating_sub(range.len());
            scratch.keys.start(&self.keys, text, range.end..range.end);
            return self.follow_prefilters(keyless, scan, scratch, take).map(drop);
        }
        record.bytes += range.len();
        scratch.keys.start(&self.keys, text, range);
        scratch.record.misses += self.follow_prefilters(&self.keyless, scan, scratch, take)?;
        Ok(())
    }

    /// Runs each line that has a key or a start. Returns how many of them had no match.
    fn follow_prefilters(
        &self,
        keyless: &Keyless,
        scan: Scan,
        scratch: &mut ScanScratch,
        take: &mut Take,
    ) -> Result<usize, ExpressionError> {
        let (Scan { text, want, .. }, range) = (scan, scan.range());
        let ScanScratch { keys, starts, line: line_scratch, .. } = scratch;
        let (options, filter) = (&self.compiler.options, keyless.filter(&self.compiler));
        let next_start = |starts: &mut StartCursor, from| match filter {
            Some(filter) => starts.next(filter, options, text, from).unwrap_or(usize::MAX),
            None if keyless.members.is_empty() => usize::MAX,
            None => from,
        };
        filter.inspect(|filter| starts.start(filter, options, text, range.clone()));
        line_scratch.candidates.make_room(self.groups.end() as usize);

        let (mut from, mut resume, mut misses) = (range.start, range.start, 0);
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
            let line = options.line_ends.line_at(text, from, at..at);
            let (bytes, has_start) = (&text[line.clone()], start <= line.end);
            let is_sure = || filter.is_some_and(|filter| starts.is_sure(filter, bytes));
            from = line.end + 1;
            if want == Want::Lines && has_start && resume <= line.start && is_sure() {
                let needle = keyless.members[0] as usize;
                resume = take(Match { start: line.start, end: line.end, needle });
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
            let marked = match filter {
                Some(_) if has_start => starts.starts_from(line.start),
                _ => Starts::ANYWHERE,
            };
            let first = resume.checked_sub(line.start + 1).map_or(0, |it| subject.step_past(it));
            let give = |Match { start, end, needle }| {
                resume = take(Match { start: line.start + start, end: line.start + end, needle });
                resume.saturating_sub(line.start)
            };
            let has_match =
                Line::new(self, &subject, marked, want).run(first, line_scratch, give)?;
            misses += usize::from(!has_match);
        }
        Ok(misses)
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
