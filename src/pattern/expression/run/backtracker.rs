//! Expressions that need PCRE2: Perl's, and POSIX ones with back-references.

use super::subject::{Goal, Subject};
use crate::pattern::Options;
use crate::pattern::expression::fault::Fault;
use crate::pattern::expression::parse::perl::{Perl, View};
use crate::pattern::expression::pcre::{Compiled, DeepStack, Settings};
use crate::pattern::expression::prefilter::Starts;
use crate::pattern::expression::syntax::Syntax;
use std::ops::Range;
use std::sync::OnceLock;

/// Below PCRE2's largest count.
const LONGEST_REPEAT: usize = 50_000;

/// Within a shorter match, trying each start costs less than asking the guard how far any can reach.
const LONG_MATCH: usize = 256;

/// Gives the stretches of a line that overlapping matches cannot leave, in order.
pub type FindStretches<'a> = dyn FnMut(&Subject) -> Vec<Range<usize>> + 'a;

pub struct Backtracker {
    /// For each [`View`] that can be needed.
    spellings: Vec<Spelling>,
    settings: Settings,
    /// POSIX wants the longest match where PCRE2 gives the first.
    wants_longest: bool,
    /// Without skipping it would match other text, so it is left to the interpreter.
    needs_skipping: bool,
}

struct Spelling {
    text: String,
    compiled: OnceLock<Result<Compiled, Fault>>,
}

/// Has PCRE2 judge a Perl expression before it is respelled, which could mend a wrong one.
pub fn check_as_written(source: &[u8], options: &Options) -> Result<(), Fault> {
    let text = if options.unicode {
        String::from_utf8(source.to_vec()).map_err(|_| Fault::NotUtf8)?
    } else {
        // The binding takes only text. Like every byte beyond ASCII, DEL is no operator.
        source.iter().map(|&byte| char::from(byte.min(0x7f))).collect()
    };
    let settings = Settings { ignore_case: options.ignore_case, unicode: options.unicode };
    match settings.interpreted(&text).map(drop) {
        // But it can turn a range round. If that is wrong indeed, it still is when respelled.
        Err(Fault::Engine(cause)) if text.as_bytes() != source && cause.contains("order") => Ok(()),
        result => result,
    }
}

impl Backtracker {
    pub fn new(perl: &Perl, syntax: Syntax, options: &Options) -> Self {
        let views = if options.line_ends.lenient && perl.can_match_cr_or_mark() {
            &[View::Content, View::WithCr, View::Whole][..]
        } else {
            &[View::Content]
        };
        let spell = |&view| Spelling {
            text: perl.spell(view, options.boundary),
            compiled: OnceLock::new(),
        };
        Self {
            spellings: views.iter().map(spell).collect(),
            settings: Settings { ignore_case: options.ignore_case, unicode: perl.unicode },
            wants_longest: syntax != Syntax::Perl,
            needs_skipping: perl.commits(),
        }
    }

    /// Whether PCRE2 takes the respelled expression.
    pub fn check(&self) -> Result<(), Fault> {
        self.settings.interpreted(&self.spellings[View::Content as usize].text).map(drop)
    }

    /// The view for `subject`, and the part of the line that it shows.
    fn view(&self, subject: &Subject) -> (View, Range<usize>) {
        let whole = 0..subject.bytes.len();
        match &subject.content {
            content if *content == whole || self.spellings.len() == 1 => {
                (View::Content, content.clone())
            }
            content if content.start == 0 && !subject.has_inner_cr() => (View::WithCr, whole),
            _ => (View::Whole, whole),
        }
    }

    /// A match that starts at `from` or later.
    pub fn find(
        &self,
        subject: &Subject,
        mut from: usize,
        goal: Goal,
        deep: &mut DeepStack,
    ) -> Result<Option<Range<usize>>, Fault> {
        let (view, shown) = self.view(subject);
        let (spelling, bytes) = (&self.spellings[view as usize], &subject.bytes[shown.clone()]);
        from = from.max(shown.start);
        if subject.splits_character(from) {
            from = subject.step_past(from);
        }
        while from <= shown.end {
            let Some(mut span) = self.first_match(spelling, bytes, from - shown.start, deep)?
            else {
                break;
            };
            if self.wants_longest && (goal == Goal::LeftmostLongest || view != View::Content) {
                span.end = self.last_end(spelling, bytes, span.clone(), subject.options)?;
            }
            let span = shown.start + span.start..shown.start + span.end;
            if subject.allows(span.clone()) {
                return Ok(Some(span));
            }
            from = subject.step_past(span.start.max(from));
        }
        Ok(None)
    }

    fn first_match(
        &self,
        spelling: &Spelling,
        bytes: &[u8],
        from: usize,
        deep: &mut DeepStack,
    ) -> Result<Option<Range<usize>>, Fault> {
        let compile = || {
            let Spelling { text, .. } = spelling;
            if self.needs_skipping {
                self.settings.interpreted(text)
            } else {
                self.settings.native(text)
            }
        };
        spelling
            .compiled
            .get_or_init(compile)
            .as_ref()
            .map_err(Fault::clone)?
            .find(bytes, from, deep)
    }

    /// The end of the longest match that starts where `span` does.
    fn last_end(
        &self,
        spelling: &Spelling,
        bytes: &[u8],
        Range { start, mut end }: Range<usize>,
        options: &Options,
    ) -> Result<usize, Fault> {
        while end < bytes.len() {
            // Ask for a match here that leaves less of the line over.
            let left = if options.unicode {
                bytes[end..].utf8_chunks().next().map_or(0, |it| it.valid().chars().count())
            } else {
                bytes.len() - end
            };
            let (many, few) = (left / LONGEST_REPEAT, left % LONGEST_REPEAT);
            let longer = format!(
                r"\G(?:{})(?!(?s:(?:.{{{LONGEST_REPEAT}}}){{{many}}}.{{{few}}}))",
                spelling.text
            );
            match self.settings.interpreted(&longer)?.find(
                bytes,
                start,
                &mut DeepStack::default(),
            )? {
                Some(found) if found.end > end => end = found.end,
                _ => break,
            }
        }
        Ok(end)
    }

    /// Spans that cover all matches from `from` on, overlapping ones included. Invalid bytes that
    /// count as U+FFFD are tried both ways, because PCRE2 matches nothing across one.
    pub fn cover(
        &self,
        subject: &Subject,
        from: usize,
        starts: Starts,
        stretches: &mut FindStretches,
        deep: &mut DeepStack,
    ) -> Result<Vec<Range<usize>>, Fault> {
        const REPLACEMENT: &str = "\u{fffd}";
        let mut spans = self.match_at_each_start(subject, from, starts, stretches, deep)?;
        if !subject.replaces_invalid_bytes() || simdutf8::basic::from_utf8(subject.bytes).is_ok() {
            return Ok(spans);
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
        let mended = Subject::new(mended.as_bytes(), subject.options);
        let more = self.match_at_each_start(&mended, 0, Starts::ANYWHERE, stretches, deep)?;
        spans.extend(more.into_iter().map(|span| original(span.start)..original(span.end)));
        Ok(spans)
    }

    /// Leaves out the matches that lie within an earlier one.
    fn match_at_each_start(
        &self,
        subject: &Subject,
        mut from: usize,
        starts: Starts,
        find_stretches: &mut FindStretches,
        deep: &mut DeepStack,
    ) -> Result<Vec<Range<usize>>, Fault> {
        let (mut spans, mut stretches) = (Vec::<Range<usize>>::new(), None);
        while let Some(next) = starts.first_in(from..subject.bytes.len() + 1)
            && let Some(span) = self.find(subject, next.start, Goal::LeftmostLongest, deep)?
        {
            from = subject.step_past(span.start.max(next.start));
            let mut reach = subject.content.end;
            if span.len() >= LONG_MATCH {
                let stretches = stretches.get_or_insert_with(|| find_stretches(subject));
                let around = stretches.get(stretches.partition_point(|it| it.end <= span.start));
                reach = around.map_or(reach, |stretch| stretch.end.min(reach));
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
