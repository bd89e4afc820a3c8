//! Expressions that need PCRE2: Perl's that are not regular, and POSIX ones with back-references.

use super::subject::{Goal, Subject};
use crate::pattern::Options;
use crate::pattern::expression::fault::Fault;
use crate::pattern::expression::parse::perl::{Perl, View};
use crate::pattern::expression::pcre::{Compiled, DeepStack, Settings};

use crate::pattern::expression::syntax::Syntax;
use std::ops::Range;
use std::sync::OnceLock;

/// Below PCRE2's largest count.
const LONGEST_REPEAT: usize = 50_000;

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
        let views = if options.line_ends.lenient
            && (options.has_inner_lines || perl.can_match_cr_or_mark())
        {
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
            content
                if self.spellings.len() == 1
                    || *content == whole && !subject.options.has_inner_lines =>
            {
                (View::Content, content.clone())
            }
            content if content.start == 0 && !subject.has_stray_cr_or_mark() => {
                (View::WithCr, whole)
            }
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
            if self.wants_longest && (goal == Goal::Leftmost || view != View::Content) {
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
}
