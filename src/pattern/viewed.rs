//! A finder that searches a view of the text, and reports places in the text itself.
//!
//! With accents undone, `in Zürich` has the view `in Zurich`. The inner finder reports 3..9 there,
//! and the caller is given 3..10.

use super::merge::{keeper, merge};
use super::repeats::{Repeats, give_with_repeats, repeat_pairs};
use super::{Catalogue, Finder, Options, Pattern, Scan, ScanError, Scratch, Share, Take, Want};
use crate::engine::saved::StoredIndex;
use crate::engine::{Match, Needles};
use crate::text::View;
use std::ops::Range;
use std::sync::OnceLock;

/// Lines are rewritten about this many bytes at a time, so that the search finds them in the cache.
const BLOCK: usize = 128 << 10;

/// How a text is read. Each method is given whole lines and an empty view, which it need not finish.
pub trait Rewrite: Send + Sync {
    /// One thread's working memory.
    type Scratch: Default + Send + 'static;

    /// Makes the edits. Without any, nothing is copied.
    fn rewrite(&self, lines: &[u8], view: &mut View, scratch: &mut Self::Scratch);

    /// Says whether the lines just rewritten can also be read in a second way, and makes its edits.
    /// Then the matches of both views count.
    fn rewrite_otherwise(&self, _: &[u8], _: &mut View, _: &mut Self::Scratch) -> bool {
        false
    }
}

/// The text as it is, for needles that alone are rewritten.
impl Rewrite for () {
    type Scratch = ();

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
struct ViewedScratch<M> {
    view: View,
    second_matches: Vec<Match>,
    rewrite: M,
    inner: Scratch,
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
        work(view.remake(text, |view| self.rewrite.rewrite(text, view, &mut Default::default())))
    }

    fn has_ngrams(&self) -> bool {
        self.inner.share_of_ngrams(Scan::of(b"", Want::Lines), &mut Scratch::default()).is_some()
    }

    /// The pairs of needles that became alike, if `want` asks for each needle.
    fn alike(&self, want: Want) -> &[(u32, u32)] {
        let names_each = matches!(want, Want::Needles | Want::Overlapping)
            || want == Want::Distinct && !self.has_ngrams();
        let Some(listed) = self.listed.as_ref().filter(|_| names_each) else { return &[] };
        listed.alike.get_or_init(|| {
            let repeats = listed.repeats.of(&listed.needles, self.options());
            let mut pairs = repeat_pairs(self.inner.needles(), self.options());
            pairs.retain(|(_, repeat)| repeats.binary_search(repeat).is_err());
            pairs
        })
    }

    /// Scans one `view` of `block`. Positions count from the block's start.
    fn scan_view(
        &self,
        block: Scan,
        view: &View,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        let (lines, excepted) = (&block.text[block.range()], &excepted_in(view, block));
        let (scan, mut origins) =
            (Scan { excepted, ..block.of_copy(view.text_or(lines)) }, view.origins());
        if !view.has_edits() {
            return self.inner.scan(scan, scratch, take);
        }
        self.inner.scan(scan, scratch, &mut |found| {
            let Range { start, end } = origins.of(found.range());
            match take(Match { start, end, ..found }) {
                from if from <= start => found.start,
                from if from == end => found.end,
                from if from > lines.len() => usize::MAX,
                from => view.position(from).max(found.start),
            }
        })
    }

    /// The same for all its views.
    fn scan_block(
        &self,
        block: Scan,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        let ViewedScratch { view, second_matches, rewrite, inner } = scratch.get();
        let lines = &block.text[block.range()];
        view.remake(lines, |view| self.rewrite.rewrite(lines, view, rewrite));
        let second_view = &mut View::default();
        if !self.rewrite.rewrite_otherwise(lines, second_view, rewrite) {
            return self.scan_view(block, view, inner, take);
        }
        second_view.finish(lines);
        second_matches.clear();
        self.scan_view(
            block,
            second_view,
            inner,
            &mut keeper(self, Scan::of(lines, block.want), second_matches),
        )?;
        merge(second_matches, |take| self.scan_view(block, view, inner, take), take)
    }
}

fn excepted_in(view: &View, block: Scan) -> Vec<Range<usize>> {
    block.own_excepted().map(|own| view.position(own.start)..view.position(own.end)).collect()
}

impl<R: Rewrite> Finder for Viewed<R> {
    fn options(&self) -> &Options {
        self.inner.options()
    }

    fn heeds_exceptions(&self) -> bool {
        true
    }

    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError> {
        let (line_ends, alike) = (self.options().line_ends, self.alike(scan.want));
        let is_alone =
            |&own: &usize| self.alike(Want::Needles).iter().all(|it| it.0 as usize != own);
        let scan = Scan { own_needle: scan.own_needle.filter(is_alone), ..scan };
        let (mut base, mut from, mut last) = (scan.start, scan.start, None);
        while base.max(from) < scan.end {
            let end = line_ends.next_start(&scan.text[..scan.end], base + BLOCK);
            self.scan_block(scan.within(base..end), scratch, &mut |found| {
                let found = found.moved_by(base);
                // Two matches in the views may have one origin.
                if found.start >= from && last.replace(found) != Some(found) {
                    from = give_with_repeats(found, alike, found.needle, &mut *take);
                }
                from.saturating_sub(base)
            })?;
            base = end;
        }
        Ok(())
    }

    fn expect(&self, len: u64, sample: &dyn Fn() -> Vec<u8>) {
        self.inner.expect(len, &|| self.with_view(&sample(), <[u8]>::to_vec));
    }

    fn share_of_ngrams(&self, line: Scan, scratch: &mut Scratch) -> Option<Share> {
        let ViewedScratch { view, rewrite, inner, .. } = scratch.get::<ViewedScratch<R::Scratch>>();
        view.remake(line.text, |view| self.rewrite.rewrite(line.text, view, rewrite));
        let excepted = &excepted_in(view, line);
        self.inner
            .share_of_ngrams(Scan { excepted, ..line.of_copy(view.text_or(line.text)) }, inner)
    }

    fn parts(&self) -> Vec<&dyn Finder> {
        vec![&*self.inner]
    }
}

impl<R: Rewrite> Catalogue for Viewed<R> {
    fn wrapped(&self) -> Option<&dyn Catalogue> {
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

    fn groups(&self) -> Option<&[Vec<u32>]> {
        self.inner.groups().filter(|_| self.alike(Want::Needles).is_empty())
    }

    fn distinct_count(&self) -> usize {
        self.inner.distinct_count() + self.alike(Want::Distinct).len()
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

    fn outline(&self) -> &Needles {
        self.listed.as_ref().map_or_else(|| self.inner.outline(), |listed| &listed.needles)
    }

    /// The inner index is of rewritten needles, which a set does not hold.
    fn stored_index(&self) -> Option<&dyn StoredIndex> {
        None
    }
}
