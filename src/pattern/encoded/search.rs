//! Searching the decodings of a block: each layer undone, then each layer of the result, and so on.
//!
//! Where long lines are [cut](super::excerpts), two things keep the answer right. The first layer
//! that cuts is also undone without cuts, as often as it nests, so one kind of escape is always seen
//! whole. And a match that reaches a cut is not believed: unless a sure match covers it, its layers
//! are undone again without cuts.

use super::layer::{InLine, Layer};
use super::layers::{Extent, LayerScratch, Layers, MOST_ESCAPES};
use super::source::{Decoding, Source, Step};
use super::strays::may_be_escaped;
use super::wrapping::parts_in_lines;
use crate::engine::Match;
use crate::pattern::excepted::want_before_dropping;
use crate::pattern::{Boundary, Options, Pattern, Scan, ScanError, Scratch, Want};
use crate::text::escape::ESCAPE;
use std::collections::BTreeMap;
use std::ops::Range;

/// What is searched for, and behind which layers.
pub struct Search {
    pub pattern: Pattern,
    /// Under a boundary of words, the same literals without it. An encoder puts letters beside a
    /// needle, or hides what stood there, so the boundary does not bind what it has rewritten.
    pub unbound: Option<Pattern>,
    pub layers: Layers,
    pub options: Options,
}

/// One thread's working memory.
#[derive(Default)]
pub struct SearchScratch {
    pub pattern: Scratch,
    unbound: Scratch,
    layers: LayerScratch,
    /// One for each depth, while it is not in use.
    spare: Vec<Decoding>,
    /// The matches in all decodings of the block, at their places in it.
    pub found: Vec<Match>,
    /// Those that reach a cut, by the layers that they stand behind.
    doubtful: BTreeMap<Vec<Layer>, Vec<Match>>,
}

/// What has become of a match on its way back to the block.
struct Trace {
    place: Range<usize>,
    /// It is too short to count where it was found, or fills only a part of what should be a line.
    is_void: bool,
    /// Its length where it reaches a cut.
    len_at_cut: Option<usize>,
    /// Common escapes were undone within it.
    is_escaped: bool,
    /// It stood in digits, and is too long to be there by chance.
    is_in_digits: bool,
}

impl Search {
    /// Leaves the matches in the decodings of `block` in `scratch.found`.
    pub fn behind_layers(
        &self,
        block: &Source,
        want: Want,
        scratch: &mut SearchScratch,
    ) -> Result<(), ScanError> {
        let line_ends = self.options.line_ends;
        scratch.found.clear();
        scratch.doubtful.clear();
        scratch.layers.seen.clear();
        scratch.layers.joins_lines = self.joins_lines(want);
        self.descend(block, want, scratch)?;
        if !scratch.doubtful.is_empty() {
            let ends: Vec<_> =
                line_ends.lines(block.text, 0..block.text.len()).map(|it| it.end).collect();
            let sure = Cover::of(&scratch.found, want, &ends);
            for (layers, matches) in std::mem::take(&mut scratch.doubtful) {
                if !matches.iter().all(|&found| sure.holds(found)) {
                    self.follow(&layers, block, want, scratch)?;
                }
            }
        }
        Ok(())
    }

    /// Whether a match may wrap across lines. Only a cover can be given line by line.
    pub fn joins_lines(&self, want: Want) -> bool {
        want == Want::Cover && self.options.line_ends.is_end(b'\n')
    }

    /// Searches all that can be made of `from`.
    fn descend(
        &self,
        from: &Source,
        want: Want,
        scratch: &mut SearchScratch,
    ) -> Result<(), ScanError> {
        let mut decoding = scratch.spare.pop().unwrap_or_default();
        for layer in self.layers.next(from) {
            self.layers.undo(layer, from, Extent::Thrifty, &mut scratch.layers, &mut decoding);
            if decoding.text().is_empty() {
                continue;
            }
            let source = Source::after(Step { layer, decoding: &decoding, from });
            if !decoding.cuts.is_empty() && !from.is_cut() {
                self.follow(&[layer; MOST_ESCAPES + 1], from, want, scratch)?;
            } else {
                self.search(&source, want, scratch)?;
            }
            self.descend(&source, want, scratch)?;
        }
        scratch.spare.push(decoding);
        Ok(())
    }

    /// Undoes `layers` one after the other, in whole lines, and searches each result.
    fn follow(
        &self,
        layers: &[Layer],
        from: &Source,
        want: Want,
        scratch: &mut SearchScratch,
    ) -> Result<(), ScanError> {
        let Some((&layer, later)) = layers.split_first() else { return Ok(()) };
        if !self.layers.allows(layer, from) {
            return Ok(());
        }
        let mut decoding = scratch.spare.pop().unwrap_or_default();
        self.layers.undo(layer, from, Extent::Whole, &mut scratch.layers, &mut decoding);
        if !decoding.text().is_empty() {
            let source = Source::after(Step { layer, decoding: &decoding, from });
            self.search(&source, want, scratch)?;
            self.follow(later, &source, want, scratch)?;
        }
        scratch.spare.push(decoding);
        Ok(())
    }

    fn search(
        &self,
        source: &Source,
        want: Want,
        scratch: &mut SearchScratch,
    ) -> Result<(), ScanError> {
        if source.steps().next().is_some_and(|step| step.layer.is_searched()) {
            self.search_with(None, source, want, scratch)?;
            let may_unbind = |layer: Layer| layer.is_common() || matches!(layer, Layer::Digits(_));
            if self.unbound.is_some() && source.has_layer(may_unbind) {
                self.search_with(self.unbound.as_ref(), source, want, scratch)?;
            }
        }
        Ok(())
    }

    /// Searches `source` for the pattern, or for the `unbound` one in its place.
    fn search_with(
        &self,
        unbound: Option<&Pattern>,
        source: &Source,
        want: Want,
        scratch: &mut SearchScratch,
    ) -> Result<(), ScanError> {
        let SearchScratch { found: all, doubtful, layers, .. } = scratch;
        let (pattern, own_scratch) = match unbound {
            Some(unbound) => (unbound, &mut scratch.unbound),
            None => (&self.pattern, &mut scratch.pattern),
        };
        let (options, text) = (&self.options, source.text);
        let block = source.steps().last().map_or(text, |step| step.from.text);
        let is_behind_stray = source.has_layer(|layer| matches!(layer, Layer::Strays(_)));
        let has_gaps = source.has_layer(|layer| layer == Layer::InLine(InLine::ColourAsGap));
        let may_drop = unbound.is_some()
            || is_behind_stray
            || options.boundary == Boundary::Line
            || source.steps().any(|step| step.decoding.passages.may_match_by_chance());
        let own_want = match want {
            // A match is judged by its place, which must then be the right one.
            Want::Lines => Want::Leftmost,
            Want::Cover => want,
            _ if may_drop => want_before_dropping(want),
            _ => want,
        };
        let scan = Scan { excepted: source.excepted, ..Scan::of(text, own_want) };
        pattern.scan(scan, own_scratch, &mut |found| {
            let trace = self.trace(source, found.range());
            let is_escaped =
                || trace.is_escaped && may_be_escaped(self.pattern.needles().get(found.needle));
            let is_dropped = trace.is_void
                || has_gaps && text.get(found.start) == Some(&ESCAPE)
                || is_behind_stray && !is_escaped()
                || unbound.is_some() && !trace.is_in_digits && !is_escaped();
            let Range { start, end } = trace.place;
            let placed = Match { start, end, ..found };
            match trace.len_at_cut {
                _ if is_dropped => {
                    return found.start + usize::from(!own_want.names_every_needle());
                }
                _ if found.start == found.end => {}
                // A short one is far from the edits that led to the cut, and is found without them.
                Some(len) if len < self.layers.context / 2 && !is_by_line(want) => {}
                Some(_) => {
                    let mut path: Vec<_> = source.steps().map(|step| step.layer).collect();
                    path.reverse();
                    doubtful.entry(path).or_default().push(placed);
                    if matches!(want, Want::Leftmost | Want::Submatches) {
                        return found.end;
                    }
                }
                None if layers.joins_lines => {
                    let parts = parts_in_lines(block, start..end);
                    all.extend(parts.map(|Range { start, end }| Match { start, end, ..found }));
                }
                None => all.push(placed),
            }
            match want {
                Want::Lines => options.line_ends.end_of(text, found.end) + 1,
                // Another search's match may end anywhere, so the longest at each start is kept.
                Want::Leftmost | Want::Submatches => found.start + 1,
                _ => found.start,
            }
        })
    }

    fn trace(&self, source: &Source, place: Range<usize>) -> Trace {
        let options = &self.options;
        let mut trace = Trace {
            place,
            is_void: false,
            len_at_cut: None,
            is_escaped: false,
            is_in_digits: false,
        };
        let mut text = source.text;
        for Step { layer, decoding, from } in source.steps() {
            let range = trace.place;
            let (origin, shortest_match) = decoding.origin(range.clone());
            let must_fill_line = options.boundary == Boundary::Line && layer.takes_parts();
            trace.is_void |= range.len() < shortest_match
                || must_fill_line
                    && !options.ends_of_whole_lines().is_line(from.text, origin.clone());
            if decoding.cuts.touch(&range) {
                trace.len_at_cut = trace.len_at_cut.max(Some(range.len()));
            }
            trace.is_in_digits |=
                matches!(layer, Layer::Digits(radix) if range.len() >= radix.shortest_match());
            trace.is_escaped |= layer.is_common()
                && self.layers.is_of_literals()
                && text[range] != from.text[origin.clone()];
            (trace.place, text) = (origin, from.text);
        }
        trace
    }
}

/// Whether it matters only which lines a needle is in.
fn is_by_line(want: Want) -> bool {
    matches!(want, Want::Lines | Want::Needles | Want::Groups | Want::Distinct)
}

/// Says whether a further match would add anything to some that are known.
struct Cover<'a> {
    want: Want,
    line_ends: &'a [usize],
    /// By needle and start. Each end is the furthest of that needle's so far.
    known: Vec<(usize, usize, usize)>,
}

impl<'a> Cover<'a> {
    fn of(matches: &[Match], want: Want, line_ends: &'a [usize]) -> Self {
        let mut cover = Self { want, line_ends, known: Vec::new() };
        let mut known: Vec<_> = matches.iter().map(|&found| cover.essence(found)).collect();
        known.sort_unstable();
        for index in 1..known.len() {
            if known[index - 1].0 == known[index].0 {
                known[index].2 = known[index].2.max(known[index - 1].2);
            }
        }
        cover.known = known;
        cover
    }

    /// As much of the needle, the start and the end as is wanted.
    fn essence(&self, Match { needle, start, end }: Match) -> (usize, usize, usize) {
        let needle = if self.want.names_every_needle() { needle } else { 0 };
        let line = self.line_ends.partition_point(|&line_end| line_end < start);
        if is_by_line(self.want) { (needle, line, line + 1) } else { (needle, start, end) }
    }

    fn holds(&self, found: Match) -> bool {
        let (needle, start, end) = self.essence(found);
        let before =
            &self.known[..self.known.partition_point(|it| (it.0, it.1) <= (needle, start))];
        before.last().is_some_and(|last| last.0 == needle && end <= last.2)
    }
}
