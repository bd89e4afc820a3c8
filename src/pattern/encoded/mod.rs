//! Finding needles that stand encoded in a text.
//!
//! Encodings nest, so no list of a needle's spellings could be complete. The text is decoded instead,
//! one [layer](layer::Layer) at a time, and searched again at each depth. For the needle `a"%41`:
//!
//! ```text
//! {\"q\":\"a%5C%22%2541\"}    as it stands: no match
//! {\"q\":\"a\"%41\"}          percent escapes undone: no match
//! {"q":"a"%41"}               then backslashes: a match, which came from a%5C%22%2541
//! {"q":"a"A"}                 then percent escapes again: one step too far
//! ```
//!
//! Each decoded text knows where its bytes came from, and a match is reported as all of the block
//! that carries a bit of it. The pattern itself knows nothing of this, so any pattern can be wrapped.

mod decoder;
mod digits;
mod edits;
mod entities;
mod escapes;
mod excerpts;
mod hosts;
mod layer;
mod layers;
mod passages;
mod profile;
mod quoted_printable;
mod search;
mod source;
mod spellings;
mod starts;
mod strays;
mod utf16;
mod value;
mod wrapping;

pub use wrapping::WrapCheck;

use super::literal::Literals;
use super::merge::merge;
use super::{Boundary, Catalogue, Finder, Options, Pattern, Scan, ScanError, Scratch, Share, Take};
use crate::Error;
use crate::engine::Needles;
use layers::Layers;
use profile::{Class, Profile};
use search::{Search, SearchScratch};
use source::Source;
use strays::Strays;

/// Makes `listed`, a pattern of literals, match them encoded too. Unless it `is_exact`, it may match
/// other bytes than those of its needles.
pub fn literals(listed: Pattern, is_exact: bool) -> Result<Pattern, Error> {
    let class = if is_exact { Class::Literals } else { Class::InexactLiterals };
    let (needles, options) = (listed.needles(), options_of(&listed));
    let (mut profile, strays) =
        (Profile::of_literals(class, needles, &options), Strays::new(needles));
    let unbound = if options.boundary.is_about_words() {
        let options = Options { boundary: Boundary::None, ..options.clone() };
        Some(Literals::build(needles.without(&[])?, options)?.into())
    } else {
        None
    };
    let pattern = spellings::add_to(listed, &mut profile)?;
    Ok(Pattern::of(Search {
        pattern,
        unbound,
        layers: Layers::all(&profile, strays, &options),
        options,
    }))
}

/// Makes a `pattern` of expressions match encoded text too.
pub fn expressions(pattern: Pattern) -> Pattern {
    let options = options_of(&pattern);
    let layers = Layers::all(&Profile::of_expressions(pattern.needles()), None, &options);
    Pattern::of(Search { pattern, unbound: None, layers, options })
}

/// The same for indicators.
pub fn indicators(pattern: Pattern) -> Pattern {
    let options = options_of(&pattern);
    let layers = Layers::all(&Profile::of_indicators(), None, &options);
    Pattern::of(Search { pattern, unbound: None, layers, options })
}

/// Makes `pattern` also match a word behind a colour code, whose last letter would join it.
pub fn behind_colours(pattern: Pattern) -> Pattern {
    let options = options_of(&pattern);
    let layers = Layers::colours(&options);
    Pattern::of(Search { pattern, unbound: None, layers, options })
}

/// A literal that must fill one of a record's lines takes their ends for its own. But what is encoded
/// runs across them.
fn options_of(pattern: &Pattern) -> Options {
    let mut options = pattern.options().clone();
    if options.has_inner_lines {
        options.line_ends.bytes[1] = options.line_ends.bytes[0];
    }
    options
}

impl Finder for Search {
    fn options(&self) -> &Options {
        &self.options
    }

    fn heeds_exceptions(&self) -> bool {
        true
    }

    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError> {
        let Options { line_ends, sizes, .. } = *self.options();
        let (scratch, text) = (scratch.get::<SearchScratch>(), &scan.text[..scan.end]);
        let mut start = scan.start;
        while start < scan.end {
            let mut end = line_ends.next_start(text, scan.end.min(start + sizes.longest_block));
            // Lines that wrap stay together, also for the sake of a search within this one.
            while end < scan.end && self.joins_lines(scan.want) && wrapping::wraps_at(text, end - 1)
            {
                end = line_ends.next_start(text, end);
            }
            let block = scan.within(start..end);
            let excepted: Vec<_> = block.own_excepted().collect();
            self.behind_layers(&Source::block(&text[start..end], &excepted), scan.want, scratch)?;
            scratch.found.iter_mut().for_each(|found| *found = found.moved_by(start));
            let (mut from, mut last) = (start, None);
            let scan = |take: &mut Take| self.pattern.scan(block, &mut scratch.pattern, take);
            // A view repeats the matches that no edit touches.
            merge(&mut scratch.found, scan, &mut |found| {
                if last.replace(found) != Some(found) {
                    from = take(found);
                }
                from
            })?;
            start = end.max(from);
        }
        Ok(())
    }

    fn share_of_ngrams(&self, line: Scan, scratch: &mut Scratch) -> Option<Share> {
        self.pattern.share_of_ngrams(line, &mut scratch.get::<SearchScratch>().pattern)
    }

    fn parts(&self) -> Vec<&dyn Finder> {
        vec![&*self.pattern]
    }
}

impl Catalogue for Search {
    fn wrapped(&self) -> Option<&dyn Catalogue> {
        Some(&*self.pattern)
    }

    fn needles(&self) -> &Needles {
        self.pattern.needles()
    }

    fn distance(&self, id: usize, matched: &[u8]) -> Option<usize> {
        let as_it_stands = self.pattern.distance(id, matched)?;
        let readings = self.readings(matched);
        let others = readings.iter().filter_map(|reading| self.pattern.distance(id, reading));
        Some(others.fold(as_it_stands, usize::min))
    }

    fn write_canonical(&self, id: usize, matched: &[u8], out: &mut Vec<u8>) {
        // A literal's value is its needle, whatever has matched.
        if self.layers.is_of_literals() {
            self.pattern.write_canonical(id, matched, out);
        } else {
            self.pattern.write_canonical(id, &self.value(id, matched), out);
        }
    }
}
