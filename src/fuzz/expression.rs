//! Any bytes as an expression, run on any line: every way of asking must agree on whether it matches.

use crate::engine::{Match, Needles};
use crate::pattern::expression::{self, BuildError, Fault, Syntax};
use crate::pattern::{Boundary, Options, Scratch, Want};

pub fn check(bytes: &[u8]) {
    let ([extended, unicode, ignore_case, words], bytes) = super::switches(bytes);
    let mut lines = bytes.split(|&byte| byte == b'\n');
    let (source, text) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
    let mut needles = Needles::default();
    needles.push(source).unwrap();
    let boundary = if words { Boundary::Word } else { Boundary::None };
    let options = Options { unicode, ignore_case, boundary, seed: Some(1), ..Options::default() };
    let pattern = match expression::build(
        needles,
        if extended { Syntax::Extended } else { Syntax::Basic },
        options,
    ) {
        Ok(pattern) => pattern,
        Err(BuildError::Expressions(errors)) => {
            // Only PCRE2 may refuse what the translation let through.
            return assert!(
                !matches!(&errors[0].1.fault, Fault::Engine(text) if !text.contains("PCRE2"))
            );
        }
        Err(error) => panic!("{error}"),
    };
    let matches = |want| {
        let mut any = false;
        let take = |found: Match| {
            any = text.get(found.range()).is_some();
            found.range().end
        };
        pattern.scan(text, 0..text.len(), want, &mut Scratch::default(), take).ok().map(|()| any)
    };
    let answers = [Want::Lines, Want::Leftmost, Want::Needles, Want::Cover].map(matches);
    assert!(!(answers.contains(&Some(true)) && answers.contains(&Some(false))), "{answers:?}");
}
