//! Expressions as one kind of pattern among others.

use super::{BuildError, Expressions, Syntax, scan};
use crate::engine::Needles;
use crate::pattern::literal::{Cursor, Literals};
use crate::pattern::{Finder, Options, Pattern, ScanError, Scratch, Take, Want};
use std::ops::Range;

type Memory = (Cursor, scan::Scratch);

/// The pattern for `needles` in `syntax`: literals, if none has a special character.
pub fn build(
    needles: Needles,
    syntax: Syntax,
    mut options: Options,
) -> Result<Pattern, BuildError> {
    options.whole_characters |= syntax != Syntax::Literal;
    Ok(match syntax.is_plain(&needles, options.cpu) {
        true => Literals::build(needles, options)?.into(),
        false => Pattern::of(Expressions::build(needles, syntax, options)?),
    })
}

impl Finder for Expressions {
    fn needles(&self) -> &Needles {
        &self.sources
    }

    fn options(&self) -> &Options {
        &self.options
    }

    fn repeats(&self) -> Vec<u32> {
        self.repeats.clone()
    }

    fn scan(
        &self,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        let (cursor, memory) = scratch.get::<Memory>();
        self.scan(text, range, want, (cursor, memory), take)
            .map_err(|error| ScanError { needle: error.needle, cause: error.to_string() })
    }

    fn describe(&self) -> Vec<String> {
        [vec![self.describe()], self.literals.describe()].concat()
    }

    fn observe(&self, text: &[u8]) {
        self.literals.observe(text);
    }

    fn expect(&self, len: u64, sample: &dyn Fn() -> Vec<u8>) {
        self.literals.expect(len, sample);
    }

    fn report(&self, scratch: &mut Scratch) {
        scratch.get::<Memory>().0.report(&self.literals);
    }
}
