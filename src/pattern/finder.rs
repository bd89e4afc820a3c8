//! Scanning: what every kind of pattern does with a text.

use super::{Catalogue, Options, Want};
use crate::engine::Match;
use std::any::Any;
use std::ops::Range;

/// A needle ran into a limit while it was searched for.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
pub struct ScanError {
    /// `None` if the cause names it.
    pub needle: Option<usize>,
    pub cause: String,
}

/// The whole lines from `start` to `end` of `text`, and which of their matches are needed.
#[derive(Clone, Copy)]
pub struct Scan<'a> {
    pub text: &'a [u8],
    pub start: usize,
    pub end: usize,
    pub want: Want,
    /// A match within one of these stretches does not count. Their starts and their ends ascend.
    pub excepted: &'a [Range<usize>],
    /// The needle that the text itself is. It is searched as if that were not listed, unless a view
    /// makes another needle the same: then both are named.
    pub own_needle: Option<usize>,
}

impl<'a> Scan<'a> {
    pub fn of(text: &'a [u8], want: Want) -> Self {
        Self { text, start: 0, end: text.len(), want, excepted: &[], own_needle: None }
    }

    /// The same search of a rewritten `copy` of the lines, in which nothing is excepted yet.
    pub fn of_copy<'b>(&self, copy: &'b [u8]) -> Scan<'b> {
        Scan { own_needle: self.own_needle, ..Scan::of(copy, self.want) }
    }

    /// Whether some matches do not count.
    pub fn drops_matches(&self) -> bool {
        !self.excepted.is_empty() || self.own_needle.is_some()
    }

    pub fn within(self, Range { start, end }: Range<usize>) -> Self {
        Self { start, end, ..self }
    }

    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// The excepted stretches that start in the lines, from the start of those.
    pub fn own_excepted(&self) -> impl Iterator<Item = Range<usize>> {
        let later = &self.excepted[self.excepted.partition_point(|it| it.start < self.start)..];
        let own = later.iter().take_while(|it| it.start < self.end);
        own.map(|it| it.start - self.start..it.end - self.start)
    }
}

/// Is given a match, and answers with the first position that it still cares about.
pub type Take<'a> = dyn FnMut(Match) -> usize + 'a;

/// One thread's working memory, of a type that only its pattern knows.
#[derive(Default)]
pub struct Scratch(Option<Box<dyn Any + Send>>);

impl Scratch {
    #[inline]
    pub fn get<T: Default + Send + 'static>(&mut self) -> &mut T {
        let memory = self.0.get_or_insert_with(|| Box::<T>::default());
        memory.downcast_mut().expect("a scratch serves one pattern")
    }
}

/// Finds needles in lines. The lines end as [`Options::line_ends`] says, and no match spans two.
///
/// A finder is shared by all threads, and each brings a [`Scratch`] of its own. It may learn from
/// the text that it is shown, which changes its speed and never its matches.
pub trait Finder: Catalogue {
    fn options(&self) -> &Options;

    /// Gives `take` the matches by start, then longest first, then by id. None starts before the
    /// position that `take` last answered with. After an error, the matches so far are incomplete.
    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError>;

    /// All finders that it shows its text to, so that their plans learn from it too.
    fn parts(&self) -> Vec<&dyn Finder>;

    /// Whether it minds [`Scan::excepted`] and [`Scan::own_needle`] itself. For any other, its pattern drops matches.
    fn heeds_exceptions(&self) -> bool {
        false
    }

    /// How many n-grams the one line of the scan has, and how many of those are a needle's and not
    /// excepted. `None` unless n-grams are searched for. A finder that wraps another must ask that.
    fn share_of_ngrams(&self, _: Scan, _: &mut Scratch) -> Option<Share> {
        None
    }

    /// Lets the plan learn from `text`, which is about to be searched.
    fn observe(&self, text: &[u8]) {
        self.parts().iter().for_each(|part| part.observe(text));
    }

    /// Announces a text of `len` bytes. `sample` is called if the plan is to learn from it.
    fn expect(&self, len: u64, sample: &dyn Fn() -> Vec<u8>) {
        self.parts().iter().for_each(|part| part.expect(len, sample));
    }

    /// One line for each fact about the plan and the searches so far.
    fn describe(&self) -> Vec<String> {
        self.parts().into_iter().flat_map(Finder::describe).collect()
    }
}

/// The places in a text where an n-gram starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Share {
    pub all: u64,
    pub listed: u64,
}
