//! Expressions that need PCRE2: Perl's, and POSIX ones with back-references.
//!
//! The JIT's ways of skipping to a likely start miss matches: the scan of a prefix from 10.45 on
//! (`(secret|key)=.{8}`, like <https://github.com/PCRE2Project/pcre2/issues/874>), and others in
//! older versions. All are turned off. The prefilters and the guard do the skipping instead.

use super::subject::{Goal, Subject};
use crate::pattern::Options;
use crate::pattern::expression::fault::Fault;
use crate::pattern::expression::parse::perl::{Perl, View};
use crate::pattern::expression::prefilter::Starts;
use crate::pattern::expression::syntax::Syntax;
use pcre2::Error;
use pcre2::bytes::{Regex, RegexBuilder};
use std::ops::Range;
use std::sync::OnceLock;

/// A match that needs a deeper stack than this ends in an error.
const DEEP_STACK_SIZE: usize = 64 << 20;

/// `PCRE2_ERROR_JIT_STACKLIMIT`.
const STACK_IS_FULL: i32 = -46;

/// Below PCRE2's largest count.
const LONGEST_REPEAT: usize = 50_000;

const NO_SKIPPING: &str = "(*NO_START_OPT)";

/// Within a shorter match, trying each start costs less than asking the guard how far any can reach.
const LONG_MATCH: usize = 256;

/// Gives the stretches of a line that overlapping matches cannot leave, in order.
pub type FindStretches<'a> = dyn FnMut(&Subject) -> Vec<Range<usize>> + 'a;

pub struct Backtracker {
    /// For each [`View`] that can be needed.
    spellings: Vec<Spelling>,
    builder: RegexBuilder,
    /// POSIX wants the longest match where PCRE2 gives the first.
    wants_longest: bool,
    /// Without skipping it would match other text, so it is left to the interpreter.
    needs_skipping: bool,
}

struct Spelling {
    text: String,
    compiled: OnceLock<Result<Regex, Error>>,
}

/// The last expression that outgrew PCRE2's own small stack on this thread, with a deep one. A deep
/// stack for every expression would use up a limited address space.
#[derive(Default)]
pub struct DeepStack(Option<Regex>);

fn builder(options: &Options, unicode: bool) -> RegexBuilder {
    let mut builder = RegexBuilder::new();
    builder.caseless(options.ignore_case).ucp(unicode);
    builder
}

fn check(builder: &RegexBuilder, text: &str) -> Result<(), Fault> {
    builder.build(text).map(drop).map_err(|error| Fault::Engine(error.to_string()))
}

/// Has PCRE2 judge a Perl expression before it is respelled, which could mend a wrong one.
pub fn check_as_written(source: &[u8], options: &Options) -> Result<(), Fault> {
    let text = match options.unicode {
        true => String::from_utf8(source.to_vec()).map_err(|_| Fault::NotUtf8)?,
        // The binding takes only text. Like every byte beyond ASCII, DEL is no operator.
        false => source.iter().map(|&byte| char::from(byte.min(0x7f))).collect(),
    };
    match check(&builder(options, options.unicode), &text) {
        // But it can turn a range round. If that is wrong indeed, it still is when respelled.
        Err(Fault::Engine(cause)) if text.as_bytes() != source && cause.contains("order") => Ok(()),
        result => result,
    }
}

impl Backtracker {
    pub fn new(perl: &Perl, syntax: Syntax, options: &Options) -> Self {
        let views = match options.line_ends.lenient && perl.can_match_trimmings() {
            true => &[View::Content, View::WithCr, View::Whole][..],
            false => &[View::Content],
        };
        let spell = |&view| Spelling {
            text: perl.spell(view, options.boundary),
            compiled: OnceLock::new(),
        };
        Self {
            spellings: views.iter().map(spell).collect(),
            builder: builder(options, perl.unicode),
            wants_longest: syntax != Syntax::Perl,
            needs_skipping: perl.commits(),
        }
    }

    /// Whether PCRE2 takes the respelled expression.
    pub fn check(&self) -> Result<(), Fault> {
        check(&self.builder, &self.spellings[View::Content as usize].text)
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
    ) -> Result<Option<Range<usize>>, Error> {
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
        DeepStack(deep): &mut DeepStack,
    ) -> Result<Option<Range<usize>>, Error> {
        let compile = |stack_size| {
            if self.needs_skipping {
                return self.builder.build(&spelling.text);
            }
            let (mut builder, text) =
                (self.builder.clone(), [NO_SKIPPING, &spelling.text].concat());
            builder.jit_if_available(true).max_jit_stack_size(stack_size).build(&text)
        };
        let regex =
            spelling.compiled.get_or_init(|| compile(None)).as_ref().map_err(Error::clone)?;
        let found = match regex.find_at(bytes, from) {
            Err(error) if error.code() == STACK_IS_FULL => {
                let kept = deep.take().filter(|kept| kept.as_str() == regex.as_str());
                let regex = kept.map_or_else(|| compile(Some(DEEP_STACK_SIZE)), Ok)?;
                deep.insert(regex).find_at(bytes, from)
            }
            result => result,
        };
        // `\K` in a look-ahead can put a match's start after its end.
        Ok(found?.map(|found| found.start().min(found.end())..found.end()))
    }

    /// The end of the longest match that starts where `span` does.
    fn last_end(
        &self,
        spelling: &Spelling,
        bytes: &[u8],
        Range { start, mut end }: Range<usize>,
        options: &Options,
    ) -> Result<usize, Error> {
        while end < bytes.len() {
            // Ask for a match here that leaves less of the line over.
            let left = match options.unicode {
                true => {
                    bytes[end..].utf8_chunks().next().map_or(0, |it| it.valid().chars().count())
                }
                false => bytes.len() - end,
            };
            let (many, few) = (left / LONGEST_REPEAT, left % LONGEST_REPEAT);
            let longer = format!(
                r"\G(?:{})(?!(?s:(?:.{{{LONGEST_REPEAT}}}){{{many}}}.{{{few}}}))",
                spelling.text
            );
            match self.builder.build(&longer)?.find_at(bytes, start)? {
                Some(found) if found.end() > end => end = found.end(),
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
    ) -> Result<Vec<Range<usize>>, Error> {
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
    ) -> Result<Vec<Range<usize>>, Error> {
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
