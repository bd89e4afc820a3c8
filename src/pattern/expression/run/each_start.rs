//! Covering all matches of an expression that has one match for each start, as Perl's have.
//!
//! A match that starts within another may end beyond it, so each start is tried. That would take
//! quadratic time in a long token, and is cut short where an automaton shows that none can.

use super::automaton::{Automata, Overlaps, Search};
use super::nfa::Nfa;
use super::subject::Subject;
use crate::pattern::expression::fault::Fault;
use crate::pattern::expression::prefilter::Starts;
use std::ops::Range;

/// Within a shorter match, trying each start costs less than asking how far any can reach. Nor is that
/// asked before two matches have overlapped, as blocks from BEGIN to END never do.
const LONG_MATCH: usize = 256;

type Spans = Vec<Range<usize>>;

#[derive(Clone, Copy)]
pub struct EachStart<'a> {
    pub subject: &'a Subject<'a>,
    pub starts: Starts<'a>,
    /// An automaton that matches all that the expression does, and the slot for its table.
    pub reach: Option<&'a Nfa>,
    pub slot: usize,
}

impl EachStart<'_> {
    /// The matches from `from` on, less those within an earlier one. `find` gives the first from a position.
    pub fn cover(
        self,
        mut from: usize,
        automata: &mut Automata,
        mut find: impl FnMut(&mut Automata, usize) -> Result<Option<Range<usize>>, Fault>,
    ) -> Result<Spans, Fault> {
        let Self { subject, starts, .. } = self;
        let (mut spans, mut stretches) = (Spans::new(), None);
        while let Some(next) = starts.first_in(from..subject.bytes.len() + 1)
            && let Some(span) = find(automata, next.start)?
        {
            from = subject.step_past(span.start.max(next.start));
            let mut reach = subject.content.end;
            if let Some(nfa) = self.reach {
                if subject.bytes.get(span.end).is_some_and(|&byte| !nfa.can_take(byte)) {
                    reach = span.end;
                } else if span.len() >= LONG_MATCH
                    && spans.last().is_some_and(|last| last.end > span.start)
                {
                    let search = Search::new(nfa, self.slot, subject, Starts::ANYWHERE);
                    let stretches = stretches
                        .get_or_insert_with(|| automata.cover(&search, 0, Overlaps::Merged));
                    let around =
                        stretches.get(stretches.partition_point(|it| it.end <= span.start));
                    reach = around.map_or(reach, |stretch| stretch.end.min(reach));
                }
            }
            if span.end >= reach {
                from = from.max(span.end);
            }
            if spans.last().is_none_or(|last| last.end < span.end) {
                spans.push(span);
            }
        }
        Ok(spans)
    }
}

/// What `cover` finds once the line has U+FFFD for each invalid byte, if it has any that count as that.
pub fn in_mended_line(
    subject: &Subject,
    cover: impl FnOnce(&Subject) -> Result<Spans, Fault>,
) -> Result<Spans, Fault> {
    const REPLACEMENT: &str = "\u{fffd}";
    if !subject.replaces_invalid_bytes() || simdutf8::basic::from_utf8(subject.bytes).is_ok() {
        return Ok(Spans::new());
    }
    let (mut mended, mut replaced) = (String::new(), Vec::new());
    for chunk in subject.bytes.utf8_chunks() {
        mended += chunk.valid();
        for _ in chunk.invalid() {
            replaced.push(mended.len());
            mended += REPLACEMENT;
        }
    }
    let original = |at| at - (REPLACEMENT.len() - 1) * replaced.partition_point(|&it| it < at);
    let spans = cover(&Subject::new(mended.as_bytes(), subject.options))?;
    Ok(spans.into_iter().map(|span| original(span.start)..original(span.end)).collect())
}
