//! One interface to literal needles and to expressions, for text that is made of lines.

use super::regex::{self, ExpressionError, Expressions, Syntax};
use super::{Cursor, Match, Matcher, Options, long_line};
use crate::Error;
use crate::needles::Needles;
use std::ops::Range;

/// Which matches the caller cannot do without. It may be given more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Want {
    /// One in each line that has any. Only its line means anything.
    Lines,
    /// The leftmost-longest ones, each after the last.
    Leftmost,
    /// The first of each needle in each line.
    Needles,
    /// Enough to cover every byte that is part of any.
    Cover,
}

#[derive(Debug, thiserror::Error)]
pub enum BuildError {
    /// Each expression that is wrong, with what is wrong with it.
    #[error("{} expressions are wrong", .0.len())]
    Expressions(Vec<(Vec<u8>, ExpressionError)>),
    #[error(transparent)]
    Other(#[from] Error),
}

pub enum Selector {
    Literals(Box<Matcher>),
    Expressions(Box<Expressions>),
}

/// One thread's working memory.
#[derive(Default)]
pub struct Scratch {
    cursor: Cursor,
    expressions: regex::Scratch,
}

impl Selector {
    pub fn build(
        needles: Needles,
        syntax: Syntax,
        mut options: Options,
    ) -> Result<Self, BuildError> {
        options.whole_characters |= syntax != Syntax::Literal;
        Ok(match syntax.is_plain(&needles, options.cpu) {
            true => Self::Literals(Matcher::build(needles, options)?.into()),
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
    pub fn matcher(&self) -> &Matcher {
        match self {
            Self::Literals(matcher) => matcher,
            Self::Expressions(expressions) => &expressions.literals,
        }
    }

    /// The sorted ids of the needles that repeat an earlier one, and so are never reported.
    pub fn repeats(&self) -> Vec<u32> {
        match self {
            Self::Literals(matcher) => matcher.index.repeats(&matcher.needles),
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
                cursor.wants_lines = want == Want::Lines;
                let mut from = range.start;
                for (early, rest) in long_line::parts(matcher, text, range.clone(), want) {
                    early.into_iter().for_each(|found| {
                        from = if found.start >= from { take(found) } else { from }
                    });
                    cursor.start(rest);
                    while let Some(found) = cursor.next(matcher, text, from) {
                        from = take(found);
                    }
                    if from >= range.end {
                        break;
                    }
                }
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
