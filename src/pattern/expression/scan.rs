//! Going from one line that is worth running expressions on to the next.

use super::fault::ExpressionError;
use super::line::{self, Candidate, Line};
use super::list::Expressions;
use super::prefilter::{KeyCursor, StartCursor, Starts, Surroundings};
use super::run::Subject;
use crate::engine::Match;
use crate::pattern::{Take, Want};
use std::mem::replace;
use std::ops::Range;

/// One thread's working memory.
#[derive(Default)]
pub struct Memory {
    pub keys: KeyCursor,
    starts: StartCursor,
    candidates: Candidates,
    line: line::Memory,
}

/// The expressions to run on the current line.
#[derive(Default)]
struct Candidates {
    list: Vec<Candidate>,
    line_number: u64,
    /// For each expression, the number of the last line that it was a candidate for.
    last_chosen: Vec<u64>,
    /// For each key, that of the last line in which all its owners were.
    last_spent: Vec<u64>,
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
        let Memory { keys, starts, candidates, line: line_memory } = memory;
        let (options, filter) = (&self.compiler.options, self.keyless.filter.as_ref());
        let next_start = |starts: &mut StartCursor, from| match filter {
            Some(filter) => starts.next(filter, options, text, from),
            None => (!self.keyless.is_empty()).then_some(from),
        };
        keys.start(&self.keys, text, range.clone());
        filter.inspect(|filter| starts.start(filter, options, text, range.clone()));
        candidates.last_chosen.resize(self.compiler.sources.len(), 0);
        candidates.last_spent.resize(self.keys.count(), 0);

        let (mut from, mut resume) = (range.start, range.start);
        let mut start = next_start(starts, from);
        while let Some(at) = [keys.peek(), start].into_iter().flatten().min()
            && from < range.end
        {
            let line = options.line_ends.line_at(text, from, at..at);
            let mut subject = Subject::new(&text[line.clone()], options);
            if want == Want::Cover {
                subject = subject.replacing_invalid_bytes();
            }
            candidates.list.clear();
            candidates.line_number += 1;
            let mut line_starts = Starts::Anywhere;
            if start.is_some_and(|start| start <= line.end) {
                line_starts = filter.map_or(Starts::Anywhere, |_| starts.starts_from(line.start));
                self.add_keyless(candidates);
            }
            while let Some(key) = keys.take_up_to(&self.keys, text, line.end) {
                let in_line = key.start - line.start..key.end - line.start;
                self.add_owners(key.needle, in_line, &subject, candidates);
            }

            let running = Line { expressions: self, subject, starts: line_starts };
            running.run(&candidates.list, want, line_memory)?;
            for found in &line_memory.found {
                let (start, end) = (line.start + found.start, line.start + found.end);
                if start >= resume {
                    resume = take(Match { start, end, ..*found });
                }
            }

            from = line.end + 1;
            if from.max(resume) >= range.end {
                break;
            }
            if start.is_some_and(|start| start < from) {
                start = next_start(starts, from);
            }
        }
        Ok(())
    }

    #[inline]
    fn add_keyless(&self, candidates: &mut Candidates) {
        let candidate = |id| Candidate { id, from: 0, is_filtered: true };
        candidates.list.extend(self.keyless.joined.as_ref().map(|_| candidate(self.joined_id())));
        candidates.list.extend(self.keyless.separate_ids.iter().copied().map(candidate));
    }

    /// Makes candidates of the expressions that could match around `key`, which stands at `span`.
    #[inline]
    fn add_owners(
        &self,
        key: usize,
        span: Range<usize>,
        subject: &Subject,
        candidates: &mut Candidates,
    ) {
        let (line, owners) = (candidates.line_number, self.keys.owners(key));
        if owners.len() > 1 && candidates.last_spent[key] == line {
            return;
        }
        let (seen, mut fitting) = (Surroundings::in_text(subject.bytes, span.clone()), 0);
        for owner in owners.iter().filter(|owner| owner.demand.surroundings.agrees_with(&seen)) {
            fitting += 1;
            if replace(&mut candidates.last_chosen[owner.id as usize], line) != line {
                let mut from = span.start.saturating_sub(owner.demand.lead as usize);
                while subject.splits_character(from) {
                    from -= 1;
                }
                candidates.list.push(Candidate { id: owner.id, from, is_filtered: false });
            }
        }
        if owners.len() > 1 && fitting == owners.len() {
            candidates.last_spent[key] = line;
        }
    }
}
