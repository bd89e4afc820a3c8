//! Going from one line that is worth running expressions on to the next.

use super::candidates::Candidates;
use super::fault::ExpressionError;
use super::keyless::Keyless;
use super::line::{self, Line};
use super::list::Expressions;
use super::prefilter::{KeyCursor, StartCursor, Starts};
use super::run::Subject;
use crate::engine::Match;
use crate::pattern::{Take, Want};
use std::ops::Range;

/// Running an expression on a line in vain costs about as much as the start filter on this many bytes.
const COST_OF_A_MISS: usize = 512;

/// Keys are judged by how they did on this much text.
const TRIAL: usize = 64 << 10;

/// Where they miss too often, they are tried again after this much.
const PAUSE: usize = 32 << 20;

/// One thread's working memory.
#[derive(Default)]
pub struct Memory {
    pub keys: KeyCursor,
    starts: StartCursor,
    candidates: Candidates,
    line: line::Memory,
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
        text: &[u8],
        range: Range<usize>,
        want: Want,
        memory: &mut Memory,
        take: &mut Take,
    ) -> Result<(), ExpressionError> {
        let record = &mut memory.record;
        if record.bytes >= TRIAL {
            let miss_often = self.keys.count() > 0 && record.misses * COST_OF_A_MISS > record.bytes;
            *record = KeyRecord {
                paused_for: if miss_often { PAUSE } else { 0 },
                ..KeyRecord::default()
            };
        }
        if record.paused_for > 0
            && let Some(keyless) = self.all_as_keyless()
        {
            record.paused_for = record.paused_for.saturating_sub(range.len());
            memory.keys.start(&self.keys, text, range.end..range.end);
            return self.follow_prefilters(keyless, text, range, want, memory, take).map(drop);
        }
        record.bytes += range.len();
        memory.keys.start(&self.keys, text, range.clone());
        memory.record.misses +=
            self.follow_prefilters(&self.keyless, text, range, want, memory, take)?;
        Ok(())
    }

    /// In a long list each line wants another program, which is several cache misses away.
    #[inline]
    fn prefetch_ahead(&self, keys: &KeyCursor) {
        let owner = |count| {
            let first = &self.keys.owners(keys.upcoming(count)?)[0];
            first.template.is_none().then_some(first.id)
        };
        owner(1).inspect(|&id| self.prefetch_program(id));
        owner(0).inspect(|&id| self.prefetch_states(id));
    }

    /// Runs each line that has a key or a start. Returns how many of them had no match.
    fn follow_prefilters(
        &self,
        keyless: &Keyless,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        memory: &mut Memory,
        take: &mut Take,
    ) -> Result<usize, ExpressionError> {
        let Memory { keys, starts, candidates, line: line_memory, .. } = memory;
        let (options, filter) = (&self.compiler.options, keyless.filter.as_ref());
        let next_start = |starts: &mut StartCursor, from| match filter {
            Some(filter) => starts.next(filter, options, text, from).unwrap_or(usize::MAX),
            None if keyless.is_empty() => usize::MAX,
            None => from,
        };
        filter.inspect(|filter| starts.start(filter, options, text, range.clone()));
        candidates.make_room(self.compiler.sources.len(), self.keys.count());

        let (mut from, mut resume, mut misses) = (range.start, range.start, 0);
        let mut start = next_start(starts, from);
        while from.max(resume) < range.end {
            if start < from {
                start = next_start(starts, from);
            }
            let at = keys.peek().min(start);
            if at == usize::MAX {
                break;
            }
            let line = options.line_ends.line_at(text, from, at..at);
            let mut subject = Subject::new(&text[line.clone()], options);
            if want == Want::Cover {
                subject.replace_invalid_bytes();
            }
            let mut running =
                Line { expressions: self, keyless, subject: &subject, starts: Starts::ANYWHERE };
            candidates.start_line();
            if start <= line.end {
                running.starts =
                    filter.map_or(Starts::ANYWHERE, |_| starts.starts_from(line.start));
                candidates.add_keyless(keyless);
            }
            while let Some(key) = keys.take_up_to(&self.keys, text, line.end) {
                self.prefetch_ahead(keys);
                let in_line = key.start - line.start..key.end - line.start;
                candidates.add_owners(&self.keys, key.needle, in_line, &subject);
            }

            running.run(&candidates.list, want, line_memory)?;
            misses += usize::from(line_memory.found.is_empty());
            for found in &line_memory.found {
                let (start, end) = (line.start + found.start, line.start + found.end);
                if start >= resume {
                    resume = take(Match { start, end, needle: found.needle });
                }
            }
            from = line.end + 1;
        }
        Ok(misses)
    }
}
