//! Finding needles that stand encoded in a text.
//!
//! Escapes nest, so no list of a needle's spellings could be complete. The lines that hold escapes
//! are decoded instead, as a view, and searched again at each depth. For the needle `a"%41`:
//!
//! ```text
//! {\"q\":\"a%5C%22%2541\"}    as it stands: no match
//! {\"q\":\"a\"%41\"}          percent escapes undone: no match
//! {"q":"a"%41"}               then backslashes: a match, which came from a%5C%22%2541
//! {"q":"a"A"}                 then percent escapes again: one step too far
//! ```
//!
//! What has no escapes to go by, such as base64, is searched for as [`spellings`] of the needle.

mod decoder;
mod entities;
pub(super) mod escapes;
mod inexact;
mod search;
mod spellings;
mod starts;
mod utf16;

use super::except::{is_excepted, want_before_dropping};
use super::merge::merge;
use super::variants::Variants;
use super::{Boundary, Catalogue, Finder, Options, Pattern, Scan, ScanError, Scratch, Share, Take};
use crate::Error;
use crate::arch::ByteSet;
use crate::engine::Needles;
use decoder::{Decoder, Layer};
use inexact::WithSpellings;
use search::{Room, Search};

/// A URL in JSON in JSON has three layers. Each further one multiplies the views of the worst line.
const DEPTH: usize = 4;

/// The pattern for literal `needles`, in all their spellings and behind escapes.
pub fn literals(needles: Needles, options: Options) -> Result<Pattern, Error> {
    let (line_ends, boundary) = (options.line_ends, options.boundary);
    let spelled = spelled(needles, options)?;
    // Whatever stands beside a word matters too.
    let decoder = match boundary {
        Boundary::None => Decoder::for_literals(spelled.needles(), spelled.spellings(), line_ends),
        _ => Decoder::of_everything(line_ends),
    };
    Ok(Decoded::pattern(Pattern::of(spelled), decoder.layers(), decoder, DEPTH))
}

/// Adds the same to `inexact`, a pattern for near or folded literals. Only they can be inexact, and
/// not their spellings.
pub fn inexact_literals(inexact: Pattern, options: Options) -> Result<Pattern, Error> {
    let spelled = spelled(inexact.needles().without(&[])?, options)?;
    Ok(behind_escapes(Pattern::of(WithSpellings { inexact, spelled })))
}

fn spelled(needles: Needles, options: Options) -> Result<Variants, Error> {
    let line_ends = options.line_ends;
    Variants::build(needles, options, |needle, add| spellings::spell(needle, line_ends, add))
}

/// Makes any `pattern` match behind escapes and in UTF-16 too.
pub fn behind_escapes(pattern: Pattern) -> Pattern {
    let decoder = Decoder::of_everything(pattern.options().line_ends);
    Decoded::pattern(pattern, decoder.layers(), decoder, DEPTH)
}

/// Makes `pattern` also match a word behind a colour code, whose last letter would join it.
pub fn behind_colours(pattern: Pattern) -> Pattern {
    let decoder = Decoder::of_everything(pattern.options().line_ends);
    Decoded::pattern(pattern, vec![Layer::ColourAsGap], decoder, 1)
}

/// A pattern with the matches in a text, and those in its views.
struct Decoded {
    search: Search,
    /// A block without any of these has no views.
    starts: ByteSet,
}

impl Decoded {
    fn pattern(pattern: Pattern, layers: Vec<Layer>, decoder: Decoder, depth: usize) -> Pattern {
        let layers = Vec::from_iter(layers.into_iter().map(|layer| (layer, layer.starts())));
        let starts = layers.iter().fold(ByteSet::default(), |all, layer| all.union(layer.1));
        Pattern::of(Self { search: Search { pattern, decoder, layers, depth }, starts })
    }

    /// Leaves in `room.found` the matches in the views of `block` that are not excepted.
    fn search_views(&self, block: Scan, room: &mut Room) -> Result<(), ScanError> {
        let (Scan { want, excepted, .. }, lines) = (block, &block.text[block.range()]);
        room.found.clear();
        if self.starts.occurs_in(self.options().cpu, lines) {
            let want = if excepted.is_empty() { want } else { want_before_dropping(want) };
            self.search.in_views(lines, want, room)?;
        }
        room.found.retain_mut(|found| {
            *found = found.moved_by(block.start);
            !is_excepted(excepted, found.range())
        });
        Ok(())
    }
}

impl Finder for Decoded {
    fn options(&self) -> &Options {
        self.search.pattern.options()
    }

    fn heeds_exceptions(&self) -> bool {
        true
    }

    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError> {
        let (options, room, mut start) = (self.options(), scratch.get::<Room>(), scan.start);
        while start < scan.end {
            let least = scan.end.min(start + options.sizes.longest_block);
            let block =
                scan.within(start..options.line_ends.next_start(&scan.text[..scan.end], least));
            self.search_views(block, room)?;
            let (mut from, mut last) = (start, None);
            let scan = |take: &mut Take| self.search.pattern.scan(block, &mut room.scratch, take);
            // A view repeats the matches that no escape touches.
            merge(&mut room.found, scan, &mut |found| {
                if last.replace(found) != Some(found) {
                    from = take(found);
                }
                from
            })?;
            start = block.end.max(from);
        }
        Ok(())
    }

    fn share_of_ngrams(&self, line: Scan, scratch: &mut Scratch) -> Option<Share> {
        self.search.pattern.share_of_ngrams(line, &mut scratch.get::<Room>().scratch)
    }

    fn parts(&self) -> Vec<&dyn Finder> {
        vec![&*self.search.pattern]
    }
}

impl Catalogue for Decoded {
    fn wrapped(&self) -> Option<&dyn Catalogue> {
        Some(&*self.search.pattern)
    }

    fn needles(&self) -> &Needles {
        self.search.pattern.needles()
    }

    fn distance(&self, id: usize, matched: &[u8]) -> Option<usize> {
        let as_it_stands = self.search.pattern.distance(id, matched)?;
        Some(as_it_stands.min(self.search.pattern.distance(id, &self.search.decoded(matched))?))
    }

    fn write_canonical(&self, id: usize, matched: &[u8], out: &mut Vec<u8>) {
        self.search.pattern.write_canonical(id, &self.search.decoded(matched), out);
    }
}
