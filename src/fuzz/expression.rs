//! Any bytes as an expression, run on any line: every way of asking must agree on whether it matches.

use crate::engine::{Match, Needles};
use crate::pattern::expression::{self, BuildError, Fault, Syntax};
use crate::pattern::{Boundary, Options, Scan, Scratch, Want};
use crate::text::LineEnds;

pub fn check(bytes: &[u8]) {
    let ([extended, unicode, ignore_case, words, perl, lenient], bytes) = super::switches(bytes);
    let mut lines = bytes.split(|&byte| byte == b'\n');
    let (source, text) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
    let mut needles = Needles::default();
    needles.push(source).unwrap();
    let boundary = if words { Boundary::Word } else { Boundary::None };
    let line_ends = LineEnds { lenient, ..LineEnds::default() };
    let syntax = match (perl, extended) {
        (true, _) => Syntax::Perl,
        (_, true) => Syntax::Extended,
        _ => Syntax::Basic,
    };
    let options =
        Options { unicode, ignore_case, boundary, line_ends, seed: Some(1), ..Options::default() };
    let pattern = match expression::build(needles, syntax, options) {
        Ok(pattern) => pattern,
        Err(BuildError::Expressions(errors)) => {
            // Only PCRE2 may refuse what has been parsed.
            return assert!(
                perl || !matches!(&errors[0].1.fault, Fault::Engine(text) if !text.contains("PCRE2"))
            );
        }
        Err(error) => panic!("{error}"),
    };
    let matches = |want| {
        let mut any = false;
        let mut take = |found: Match| {
            any = text.get(found.range()).is_some();
            found.range().end
        };
        pattern.scan(Scan::of(text, want), &mut Scratch::default(), &mut take).ok().map(|()| any)
    };
    let answers = [Want::Lines, Want::Leftmost, Want::Submatches, Want::Needles].map(matches);
    assert!(!(answers.contains(&Some(true)) && answers.contains(&Some(false))), "{answers:?}");
    // It may cover more, where the line is invalid UTF-8.
    assert!(!answers.contains(&Some(true)) || matches(Want::Cover) != Some(false));
}
