//! One interface to every kind of pattern.

use super::expression::{self, BuildError, ExpressionError, Expressions, Syntax};
use super::literal::{Cursor, Literals};
use super::{Options, Want};
use crate::engine::{Match, Needles};
use std::ops::Range;

pub enum Pattern {
    Literals(Box<Literals>),
    Expressions(Box<Expressions>),
}

/// One thread's working memory.
#[derive(Default)]
pub struct Scratch {
    cursor: Cursor,
    expressions: expression::Scratch,
}

impl Pattern {
    pub fn build(
        needles: Needles,
        syntax: Syntax,
        mut options: Options,
    ) -> Result<Self, BuildError> {
        options.whole_characters |= syntax != Syntax::Literal;
        Ok(match syntax.is_plain(&needles, options.cpu) {
            true => Self::Literals(Literals::build(needles, options)?.into()),
            false => Self::Expressions(Expressions::build(needles, syntax, options)?.into()),
        })
    }

    pub fn needles(&self) -> &Needles {
        match self {
            Self::Literals(matcher) => &matcher.needles,
            Self::Expressions(expressions) => &expressions.sources,
        }
    }

    pub fn options(&self) -> &Options {
        match self {
            Self::Literals(matcher) => &matcher.options,
            Self::Expressions(expressions) => &expressions.options,
        }
    }

    /// The Rabin–Karp engine: for the needles, or for the literals that the expressions require.
    fn matcher(&self) -> &Literals {
        match self {
            Self::Literals(matcher) => matcher,
            Self::Expressions(expressions) => &expressions.literals,
        }
    }

    /// Lets the plan learn from `text`, which is about to be searched.
    pub fn observe(&self, text: &[u8]) {
        self.matcher().observe(text);
    }

    /// Announces a text of `len` bytes. `sample` is called if the plan is to learn from it.
    pub fn expect(&self, len: u64, sample: impl FnOnce() -> Vec<u8>) {
        self.matcher().expect(len, sample);
    }

    /// The sorted ids of the needles that repeat an earlier one, and so are never reported.
    pub fn repeats(&self) -> Vec<u32> {
        match self {
            Self::Literals(matcher) => matcher.repeats(),
            Self::Expressions(expressions) => expressions.repeats.clone(),
        }
    }

    /// Gives `take` the matches in the lines of `range`, ordered by start and then longest first.
    /// It answers with the first position that it still cares about.
    #[inline]
    pub fn scan(
        &self,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        scratch: &mut Scratch,
        mut take: impl FnMut(Match) -> usize,
    ) -> Result<(), ExpressionError> {
        let Scratch { cursor, expressions: memory } = scratch;
        match self {
            Self::Literals(matcher) => {
                matcher.scan(text, range, want, cursor, take);
                Ok(())
            }
            Self::Expressions(expressions) => {
                expressions.scan(text, range, want, (cursor, memory), &mut take)
            }
        }
    }

    /// One line for each fact about the plan and the searches so far.
    pub fn describe(&self) -> Vec<String> {
        let expressions = match self {
            Self::Literals(_) => None,
            Self::Expressions(expressions) => Some(expressions.describe()),
        };
        expressions.into_iter().chain(self.matcher().describe()).collect()
    }

    /// Adds what `scratch` has counted to the statistics.
    pub fn report(&self, scratch: &mut Scratch) {
        scratch.cursor.report(self.matcher());
    }
}
