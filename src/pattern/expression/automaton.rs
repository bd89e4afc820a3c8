//! Expressions that a finite automaton can run, with POSIX's leftmost-longest matches.
//!
//! In a long list most expressions see a line or two, so each starts as a bare NFA and gets
//! `regex-automata`'s fast engines once it has seen enough text to repay them.

use super::simulation::{Edges, Simulation};
use crate::engine::Match;
use regex_automata::meta::{self, Regex};
use regex_automata::nfa::thompson::{self, NFA, WhichCaptures};
use regex_automata::util::look::LookMatcher;
use regex_automata::{Anchored, Input, MatchKind};
use regex_syntax::hir::Hir;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Simulating this many bytes takes about as long as building the fast engines.
const WARM_AFTER: usize = 4 << 10;

/// The analysis has bounded each pattern's size, and no other cause of failure applies.
const CANNOT_FAIL: &str = "a checked expression compiles";

pub struct Automaton {
    patterns: Vec<Hir>,
    line_end: u8,
    bytes_seen: AtomicUsize,
    nfa: OnceLock<NFA>,
    /// Finds where the leftmost match starts.
    leftmost: OnceLock<Regex>,
    /// From a start, finds the last end.
    longest: OnceLock<Regex>,
}

impl Automaton {
    pub fn new(patterns: Vec<Hir>, line_end: u8) -> Self {
        // Which of several patterns is named for a tie must not depend on the text seen before.
        let bytes_seen = AtomicUsize::new(if patterns.len() > 1 { WARM_AFTER } else { 0 });
        let (nfa, leftmost, longest) = Default::default();
        Self { patterns, line_end, bytes_seen, nfa, leftmost, longest }
    }

    fn is_warm(&self, len: usize) -> bool {
        self.bytes_seen.load(Relaxed) >= WARM_AFTER
            || self.bytes_seen.fetch_add(len + 16, Relaxed) + len >= WARM_AFTER
    }

    fn nfa(&self) -> &NFA {
        self.nfa.get_or_init(|| {
            let mut looks = LookMatcher::new();
            looks.set_line_terminator(self.line_end);
            let config =
                NFA::config().utf8(false).which_captures(WhichCaptures::None).look_matcher(looks);
            thompson::Compiler::new()
                .configure(config)
                .build_many_from_hir(&self.patterns)
                .expect(CANNOT_FAIL)
        })
    }

    fn regex(&self, config: meta::Config) -> Regex {
        let config = config.utf8_empty(false).line_terminator(self.line_end).nfa_size_limit(None);
        let config = config.which_captures(WhichCaptures::Implicit).hybrid_cache_capacity(16 << 20);
        Regex::builder().configure(config).build_many_from_hir(&self.patterns).expect(CANNOT_FAIL)
    }

    fn leftmost(&self) -> &Regex {
        self.leftmost.get_or_init(|| self.regex(Regex::config()))
    }

    fn longest(&self) -> &Regex {
        self.longest.get_or_init(|| {
            self.regex(Regex::config().match_kind(MatchKind::All).auto_prefilter(false))
        })
    }

    /// A position in the first line of `range` that has a match, if word edges are left aside.
    pub fn first_line(&self, text: &[u8], range: Range<usize>) -> Option<usize> {
        Some(self.leftmost().search_half(&Input::new(text).range(range).earliest(true))?.offset())
    }

    /// Whether `line` has a match, if word edges are left aside.
    pub fn may_match(&self, line: &[u8], edges: &impl Edges, simulation: &mut Simulation) -> bool {
        if self.is_warm(line.len()) {
            self.leftmost().is_match(line)
        } else {
            self.simulate(line, 0, edges, simulation).is_some()
        }
    }

    /// The leftmost-longest match from `from` on, with its pattern's index as the needle.
    pub fn find(
        &self,
        line: &[u8],
        mut from: usize,
        edges: &impl Edges,
        simulation: &mut Simulation,
    ) -> Option<Match> {
        if self.is_warm(line.len() - from) {
            from = self.leftmost().search(&Input::new(line).range(from..))?.start();
            let end = self
                .longest()
                .search_half(&Input::new(line).range(from..).anchored(Anchored::Yes))?;
            if edges.allow_start(from) && edges.allow_end(end.offset()) {
                return Some(Match {
                    start: from,
                    end: end.offset(),
                    needle: end.pattern().as_usize(),
                });
            }
        }
        self.simulate(line, from, edges, simulation)
    }

    fn simulate(
        &self,
        line: &[u8],
        from: usize,
        edges: &impl Edges,
        simulation: &mut Simulation,
    ) -> Option<Match> {
        let mut best: Option<Match> = None;
        simulation.run(self.nfa(), line, from, edges, |found| {
            if best.is_none_or(|best| found.start < best.start || found.end > best.end) {
                best = Some(found);
            }
            found.start
        });
        best
    }

    /// Appends spans that cover all matches in `line`, overlapping ones included.
    pub fn cover(
        &self,
        line: &[u8],
        edges: &impl Edges,
        simulation: &mut Simulation,
        out: &mut Vec<Range<usize>>,
    ) {
        let (known, mut from) = (out.len(), 0);
        while let Some(first) =
            (from <= line.len()).then(|| self.find(line, from, edges, simulation)).flatten()
        {
            // One run follows all the matches that start inside this one.
            let (mut end, last_start) = (first.end, first.end.max(first.start + 1) - 1);
            simulation.run(self.nfa(), line, first.start, edges, |found| {
                end = if found.start <= last_start { end.max(found.end) } else { end };
                last_start
            });
            out.extend((end > first.start || out.len() == known).then_some(first.start..end));
            from = last_start + 1;
        }
    }
}
