//! Expressions as one kind of pattern among others.

use super::fault::BuildError;
use super::list::Expressions;
use super::scan::Memory;
use super::syntax::Syntax;
use crate::engine::Needles;
use crate::pattern::literal::Literals;
use crate::pattern::{Finder, Options, Pattern, ScanError, Scratch, Take, Want};
use std::ops::Range;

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
        &self.compiler.sources
    }

    fn options(&self) -> &Options {
        &self.compiler.options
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
        self.scan_lines(text, range, want, scratch.get(), take)
            .map_err(|error| ScanError { needle: error.needle, cause: error.to_string() })
    }

    fn write_canonical(&self, _: usize, matched: &[u8], out: &mut Vec<u8>) {
        out.extend_from_slice(matched);
    }

    fn describe(&self) -> Vec<String> {
        let literals = self.keys.literals.iter().flat_map(Literals::describe);
        [self.summary()].into_iter().chain(literals).collect()
    }

    fn observe(&self, text: &[u8]) {
        self.keys.literals.iter().for_each(|literals| literals.observe(text));
    }

    fn expect(&self, len: u64, sample: &dyn Fn() -> Vec<u8>) {
        self.keys.literals.iter().for_each(|literals| literals.expect(len, sample));
    }

    fn report(&self, scratch: &mut Scratch) {
        scratch.get::<Memory>().keys.report(&self.keys);
    }
}
