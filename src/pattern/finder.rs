//! What every kind of pattern provides.

use super::{Options, Want};
use crate::engine::saved::StoredIndex;
use crate::engine::{Match, Needles};
use std::any::Any;
use std::ops::Range;

/// A needle ran into a limit while it was searched for.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
pub struct ScanError {
    pub needle: usize,
    pub cause: String,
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
/// A finder that changes only how another one scans names that as [`Finder::wrapped`], and inherits
/// all that needs no scratch. Any other must give its needles, options, repeats and description.
pub trait Finder: Send + Sync {
    fn wrapped(&self) -> Option<&dyn Finder> {
        None
    }

    /// The needles as reports spell them. A match names one by its place here.
    fn needles(&self) -> &Needles {
        self.wrapped().expect("a finder has needles, or wraps one that has").needles()
    }

    /// The same with only their lengths and contents, which a set knows without unpacking them.
    fn outline(&self) -> &Needles {
        self.needles()
    }

    /// Their number, which a set knows without unpacking them.
    fn needle_count(&self) -> usize {
        self.wrapped().map_or_else(|| self.needles().len(), Finder::needle_count)
    }

    fn options(&self) -> &Options {
        self.wrapped().expect("a finder has options, or wraps one that has").options()
    }

    /// The sorted ids of the needles that repeat an earlier one, and so are never reported.
    fn repeats(&self) -> Vec<u32> {
        self.wrapped().map_or_else(Vec::new, Finder::repeats)
    }

    /// Those among them that repeat needle `id`, where every listing of a needle is reported.
    fn repeats_of(&self, id: usize) -> Vec<u32> {
        self.wrapped().map_or_else(Vec::new, |inner| inner.repeats_of(id))
    }

    /// Gives `take` the matches in the whole lines of `range`, by start, then longest first, then by
    /// id. None starts before the position that `take` last answered with.
    fn scan(
        &self,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError>;

    /// The same without what lies within one of the `excepted` stretches of `text`. They ascend, and
    /// none lies within another.
    #[cfg(feature = "cli")]
    fn scan_outside(
        &self,
        text: &[u8],
        range: Range<usize>,
        excepted: &[Range<usize>],
        want: Want,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        let scan = |want, take: &mut Take| self.scan(text, range.clone(), want, scratch, take);
        super::except::scan_and_drop(scan, text, excepted, want, take)
    }

    /// One line for each fact about the plan and the searches so far.
    fn describe(&self) -> Vec<String> {
        self.wrapped().map_or_else(Vec::new, Finder::describe)
    }

    /// What the user should know about the list, and the needle that shows it.
    fn note(&self) -> Option<(usize, String)> {
        self.wrapped()?.note()
    }

    /// How many different numbers [`Want::Distinct`] can give.
    fn distinct_count(&self) -> usize {
        let own = || self.needle_count() - self.repeats().len();
        self.wrapped().map_or_else(own, Finder::distinct_count)
    }

    /// The sorted ids in each group that [`Want::Groups`] can name. Without any, that is never wanted.
    fn groups(&self) -> Option<&[Vec<u32>]> {
        None
    }

    /// Lets the plan learn from `text`, which is about to be searched.
    fn observe(&self, text: &[u8]) {
        self.wrapped().inspect(|inner| inner.observe(text));
    }

    /// Announces a text of `len` bytes. `sample` is called if the plan is to learn from it.
    fn expect(&self, len: u64, sample: &dyn Fn() -> Vec<u8>) {
        self.wrapped().inspect(|inner| inner.expect(len, sample));
    }

    /// Adds what `scratch` has counted to the statistics.
    fn report(&self, _scratch: &mut Scratch) {}

    /// What a saved set can keep of it, besides the needles.
    fn stored_index(&self) -> Option<&dyn StoredIndex> {
        None
    }

    /// What JSON calls the kind of needle `id`, where needles have kinds.
    fn kind(&self, id: usize) -> Option<&'static str> {
        self.wrapped()?.kind(id)
    }

    /// Whether `matched`, a match of needle `id`, is on the other strand than the needle.
    fn is_reverse(&self, id: usize, matched: &[u8]) -> bool {
        self.wrapped().is_some_and(|inner| inner.is_reverse(id, matched))
    }

    /// How far `matched` is from needle `id`, where matches may be near and not exact.
    fn distance(&self, id: usize, matched: &[u8]) -> Option<usize> {
        self.wrapped()?.distance(id, matched)
    }

    /// Appends what `matched`, a match of needle `id`, stands for, however it was spelled. Equal
    /// values get equal pseudonyms, so this is part of a stored format.
    fn write_canonical(&self, id: usize, matched: &[u8], out: &mut Vec<u8>) {
        match self.wrapped() {
            Some(inner) => inner.write_canonical(id, matched, out),
            None => out.extend_from_slice(self.needles().get(id)),
        }
    }

    /// How many n-grams `line` has, and how many of those are a needle's and not `excepted`. `None`
    /// unless n-grams are searched for.
    fn share_of_ngrams(
        &self,
        _line: &[u8],
        _excepted: &[Range<usize>],
        _scratch: &mut Scratch,
    ) -> Option<Share> {
        None
    }
}

/// The places in a text where an n-gram starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Share {
    pub all: u64,
    pub listed: u64,
}
