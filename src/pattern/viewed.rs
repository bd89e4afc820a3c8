//! A finder that searches a view of the text, and reports places in the text itself.
//!
//! With accents undone, `in Zürich` has the view `in Zurich`. The inner finder reports 3..9 there,
//! and the caller is given 3..10.

use super::twins::{Repeats, twins};
use super::{Finder, Pattern, ScanError, Scratch, Share, Take, Want};
use crate::engine::{Match, Needles};
use crate::text::View;
use std::ops::Range;
use std::sync::OnceLock;

/// Lines are rewritten about this many bytes at a time, so that the search finds them in the cache.
const BLOCK: usize = 128 << 10;

/// How a text is read. Each method is given whole lines and an empty view, which it need not finish.
pub trait Rewrite: Send + Sync {
    /// One thread's working memory.
    type Memory: Default + Send + 'static;

    /// Makes the edits. Without any, nothing is copied.
    fn rewrite(&self, lines: &[u8], view: &mut View, memory: &mut Self::Memory);

    /// Says whether the lines just rewritten can also be read in a second way, and makes its edits.
    /// Then the matches of both views count.
    fn rewrite_otherwise(&self, _: &[u8], _: &mut View, _: &mut Self::Memory) -> bool {
        false
    }
}

/// The text as it is, for needles that alone are rewritten.
impl Rewrite for () {
    type Memory = ();

    fn rewrite(&self, _: &[u8], _: &mut View, (): &mut ()) {}
}

pub struct Viewed<R> {
    inner: Pattern,
    rewrite: R,
    listed: Option<Listed>,
}

/// The needles as they were listed, where the inner finder has them rewritten under the same ids.
struct Listed {
    needles: Needles,
    repeats: Repeats,
    /// Of needles that became alike, the inner finder names the first. Here it is paired with each
    /// of the others.
    alike: OnceLock<Vec<(u32, u32)>>,
}

#[derive(Default)]
struct Memory<M> {
    view: View,
    second_view: View,
    second_matches: Vec<Match>,
    rewrite: M,
    inner: Scratch,
}

/// Whole lines that are rewritten together.
#[derive(Clone, Copy)]
struct Block<'a> {
    lines: &'a [u8],
    /// Where they start in the text, and the excepted stretches of all of that.
    base: usize,
    excepted: &'a [Range<usize>],
}

impl Block<'_> {
    fn excepted_in(self, view: &View) -> Vec<Range<usize>> {
        let first = self.excepted.partition_point(|stretch| stretch.start < self.base);
        let own = self.excepted[first..].iter();
        own.take_while(|stretch| stretch.start < self.base + self.lines.len())
            .map(|own| view.position(own.start - self.base)..view.position(own.end - self.base))
            .collect()
    }
}

impl<R: Rewrite> Viewed<R> {
    pub fn new(inner: Pattern, rewrite: R) -> Self {
        Self { inner, rewrite, listed: None }
    }

    /// Reports `needles`, of which those of the inner finder are rewritten copies.
    pub fn reporting(self, needles: Needles) -> Self {
        let listed = Listed { needles, repeats: Repeats::default(), alike: OnceLock::new() };
        Self { listed: Some(listed), ..self }
    }

    fn with_view<T>(&self, text: &[u8], work: impl FnOnce(&[u8]) -> T) -> T {
        let mut view = View::default();
        self.rewrite.rewrite(text, &mut view, &mut R::Memory::default());
        view.finish(text);
        work(view.text_or(text))
    }

    fn has_ngrams(&self) -> bool {
        self.inner.share_of_ngrams(b"", &[], &mut Scratch::default()).is_some()
    }

    /// The pairs of needles that became alike, if `want` asks for each needle.
    fn alike(&self, want: Want) -> &[(u32, u32)] {
        let names_each = matches!(want, Want::Needles | Want::Overlapping)
            || want == Want::Distinct && !self.has_ngrams();
        let Some(listed) = self.listed.as_ref().filter(|_| names_each) else { return &[] };
        listed.alike.get_or_init(|| {
            let repeats = listed.repeats.of(&listed.needles, self.options());
            let mut pairs = twins(self.inner.needles(), self.options());
            pairs.retain(|(_, twin)| repeats.binary_search(twin).is_err());
            pairs
        })
    }

    /// As [`Finder::scan_outside`], for one view of a block.
    fn scan_view(
        &self,
        block @ Block { lines, .. }: Block,
        view: &View,
        want: Want,
        scratch: &mut Scratch,
        mut take: impl FnMut(Match) -> usize,
    ) -> Result<(), ScanError> {
        let (text, mut origins) = (view.text_or(lines), view.origins());
        let excepted = block.excepted_in(view);
        if !view.has_edits() {
            return self.inner.scan_outside(
                text,
                0..text.len(),
                &excepted,
                want,
                scratch,
                &mut take,
            );
        }
        self.inner.scan_outside(text, 0..text.len(), &excepted, want, scratch, &mut |found| {
            let Range { start, end } = origins.of(found.range());
            match take(Match { start, end, ..found }) {
                from if from <= start => found.start,
                from if from == end => found.end,
                from if from > lines.len() => usize::MAX,
                from => view.position(from).max(found.start),
            }
        })
    }

    /// The same for all its views, except that `take` must pass over what it did not ask for.
    fn scan_block(
        &self,
        block @ Block { lines, .. }: Block,
        want: Want,
        Memory { view, second_view, second_matches, rewrite, inner }: &mut Memory<R::Memory>,
        mut take: impl FnMut(Match) -> usize,
    ) -> Result<(), ScanError> {
        view.clear();
        second_view.clear();
        second_matches.clear();
        self.rewrite.rewrite(lines, view, rewrite);
        view.finish(lines);
        if self.rewrite.rewrite_otherwise(lines, second_view, rewrite) {
            second_view.finish(lines);
            self.scan_view(block, second_view, want, inner, |found| {
                second_matches.push(found);
                match want {
                    Want::Lines => self.options().line_ends.end_of(lines, found.start) + 1,
                    _ => want.resume_after(found),
                }
            })?;
        }
        let mut others = second_matches.iter().copied().peekable();
        self.scan_view(block, view, want, inner, |found| {
            while let Some(other) = others.next_if(|other| other.order() <= found.order()) {
                take(other);
            }
            take(found)
        })?;
        others.for_each(|other| _ = take(other));
        Ok(())
    }
}

impl<R: Rewrite> Finder for Viewed<R> {
    fn wrapped(&self) -> Option<&dyn Finder> {
        Some(&*self.inner)
    }

    fn needles(&self) -> &Needles {
        self.listed.as_ref().map_or_else(|| self.inner.needles(), |listed| &listed.needles)
    }

    fn repeats(&self) -> Vec<u32> {
        match &self.listed {
            Some(listed) => listed.repeats.of(&listed.needles, self.options()).to_vec(),
            None => self.inner.repeats(),
        }
    }

    fn scan(
        &self,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        self.scan_outside(text, range, &[], want, scratch, take)
    }

    fn scan_outside(
        &self,
        text: &[u8],
        range: Range<usize>,
        excepted: &[Range<usize>],
        want: Want,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        let (line_ends, alike) = (self.options().line_ends, self.alike(want));
        let (mut base, mut from, mut last) = (range.start, range.start, None);
        while base.max(from) < range.end {
            let end = line_ends.next_start(&text[..range.end], base + BLOCK);
            let block = Block { lines: &text[base..end], base, excepted };
            self.scan_block(block, want, scratch.get(), |found| {
                let found = Match { start: base + found.start, end: base + found.end, ..found };
                // Two matches in the views may have one origin.
                if found.start >= from && last.replace(found) != Some(found) {
                    from = take(found);
                    let first = alike.partition_point(|pair| (pair.0 as usize) < found.needle);
                    for &(id, twin) in &alike[first..] {
                        if id as usize != found.needle || from > found.start {
                            break;
                        }
                        from = take(Match { needle: twin as usize, ..found });
                    }
                }
                from.saturating_sub(base)
            })?;
            base = end;
        }
        Ok(())
    }

    fn groups(&self) -> Option<&[Vec<u32>]> {
        self.inner.groups().filter(|_| self.alike(Want::Needles).is_empty())
    }

    fn distinct_count(&self) -> usize {
        self.inner.distinct_count() + self.alike(Want::Distinct).len()
    }

    fn expect(&self, len: u64, sample: &dyn Fn() -> Vec<u8>) {
        self.inner.expect(len, &|| self.with_view(&sample(), <[u8]>::to_vec));
    }

    fn report(&self, scratch: &mut Scratch) {
        self.inner.report(&mut scratch.get::<Memory<R::Memory>>().inner);
    }

    fn is_reverse(&self, id: usize, matched: &[u8]) -> bool {
        self.with_view(matched, |matched| self.inner.is_reverse(id, matched))
    }

    fn distance(&self, id: usize, matched: &[u8]) -> Option<usize> {
        self.with_view(matched, |matched| self.inner.distance(id, matched))
    }

    fn write_canonical(&self, id: usize, matched: &[u8], out: &mut Vec<u8>) {
        match &self.listed {
            Some(listed) if !self.has_ngrams() => out.extend_from_slice(listed.needles.get(id)),
            _ => self.with_view(matched, |matched| self.inner.write_canonical(id, matched, out)),
        }
    }

    fn share_of_ngrams(
        &self,
        line: &[u8],
        excepted: &[Range<usize>],
        scratch: &mut Scratch,
    ) -> Option<Share> {
        let Memory { view, rewrite, inner, .. } = scratch.get::<Memory<R::Memory>>();
        view.clear();
        self.rewrite.rewrite(line, view, rewrite);
        view.finish(line);
        let excepted = Block { lines: line, base: 0, excepted }.excepted_in(view);
        self.inner.share_of_ngrams(view.text_or(line), &excepted, inner)
    }
}
