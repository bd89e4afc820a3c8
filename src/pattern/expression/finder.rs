//! Expressions as one kind of pattern among others.

use super::fault::BuildError;
use super::list::Expressions;
use super::syntax::Syntax;
use crate::engine::Needles;
use crate::pattern::literal::Literals;
use crate::pattern::{Catalogue, Finder, Options, Pattern, Scan, ScanError, Scratch, Take};

/// The pattern for `needles` in `syntax`: literals, if none has a special character.
pub fn build(
    needles: Needles,
    syntax: Syntax,
    mut options: Options,
) -> Result<Pattern, BuildError> {
    options.whole_characters |= syntax != Syntax::Literal;
    Ok(if syntax.is_plain(&needles, options.cpu) {
        Literals::build(needles, options)?.into()
    } else {
        Pattern::of(Expressions::build(needles, syntax, options)?)
    })
}

impl Finder for Expressions {
    fn options(&self) -> &Options {
        &self.compiler.options
    }

    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError> {
        self.scan_lines(scan, scratch.get(), take)
            .map_err(|error| ScanError { needle: Some(error.needle), cause: error.to_string() })
    }

    fn describe(&self) -> Vec<String> {
        let literals = self.keys.literals.iter().flat_map(Literals::describe);
        [self.summary()].into_iter().chain(literals).collect()
    }

    fn parts(&self) -> Vec<&dyn Finder> {
        self.keys.literals.iter().map(|literals| literals as _).collect()
    }
}

impl Catalogue for Expressions {
    fn needles(&self) -> &Needles {
        &self.compiler.sources
    }

    fn repeats(&self) -> Vec<u32> {
        self.repeats.clone()
    }

    fn write_canonical(&self, _: usize, matched: &[u8], out: &mut Vec<u8>) {
        out.extend_from_slice(matched);
    }
}
