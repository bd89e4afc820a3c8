//! Expressions that need PCRE2: Perl's, and POSIX ones with back-references.

use super::Syntax;
use crate::pattern::{Boundary, Options};
use pcre2::Error;
use pcre2::bytes::{Regex, RegexBuilder};
use std::ops::Range;

/// A match that needs a deeper stack than this ends in an error.
const STACK_SIZE: usize = 64 << 20;

pub struct Backtracker {
    regex: Regex,
    builder: RegexBuilder,
    /// POSIX wants the longest match where PCRE2 gives the first.
    wants_longest: bool,
    unicode: bool,
}

impl Backtracker {
    /// Compiles `pattern`, to machine code if it is `to_run`.
    pub fn new(
        pattern: &str,
        syntax: Syntax,
        options: &Options,
        to_run: bool,
    ) -> Result<Self, Error> {
        let mut builder = RegexBuilder::new();
        builder.caseless(options.ignore_case).ucp(options.unicode);
        let word = if options.unicode { r"[\pL\pM\p{Nd}\p{Pc}]" } else { r"\w" };
        let (before, after) = match options.boundary {
            Boundary::None => Default::default(),
            Boundary::Word => (format!("(?<!{word})"), format!("(?!{word})")),
            Boundary::Token => (
                format!("(?<!{word})(?:(?<!{word}[.-])|(?!{word}))"),
                format!("(?!{word})(?:(?![.-]{word})|(?<!{word}))"),
            ),
            Boundary::Line => (r"\A".into(), r"\z".into()),
        };
        // Alone first: brackets put round it could mend a wrong expression.
        builder.build(pattern)?;
        let mut fast = builder.clone();
        fast.jit_if_available(to_run).max_jit_stack_size(Some(STACK_SIZE));
        let bounded = if before.is_empty() {
            pattern.into()
        } else {
            format!(r"{before}(?:{pattern}\E){after}")
        };
        // In grep's Perl syntax `\d` and `\w` are ASCII. Older libraries have no switch for that.
        let ascii_classes = (syntax == Syntax::Perl && options.unicode)
            .then(|| fast.build(&format!("(?a){bounded}")));
        let regex = ascii_classes.and_then(Result::ok).map_or_else(|| fast.build(&bounded), Ok)?;
        Ok(Self { regex, builder, wants_longest: syntax != Syntax::Perl, unicode: options.unicode })
    }

    pub fn is_match(&self, line: &[u8]) -> Result<bool, Error> {
        self.regex.is_match(line)
    }

    /// The leftmost match from `from` on.
    pub fn find(&self, line: &[u8], from: usize) -> Result<Option<Range<usize>>, Error> {
        let Some(found) = self.regex.find_at(line, from)? else { return Ok(None) };
        let (start, mut end) = (found.start().min(found.end()), found.end());
        while self.wants_longest && end < line.len() {
            // Ask for a match here that leaves less of the line over.
            let left = match self.unicode {
                true => line[end..]
                    .utf8_chunks()
                    .next()
                    .map_or(0, |chunk| chunk.valid().chars().count()),
                false => line.len() - end,
            };
            let (many, few) = (left / 50_000, left % 50_000);
            let longer = format!(
                r"\G(?:{})(?!(?s:(?:.{{50000}}){{{many}}}.{{{few}}}))",
                self.regex.as_str()
            );
            match self.builder.build(&longer)?.find_at(line, start)? {
                Some(found) if found.end() > end => end = found.end(),
                _ => break,
            }
        }
        Ok(Some(start..end))
    }
}
