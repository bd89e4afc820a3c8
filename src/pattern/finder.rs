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
}

impl<'a> Scan<'a> {
    pub fn of(text: &'a [u8], want: Want) -> Self {
        Self { text, start: 0, end: text.len(), want, excepted: &[] }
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
/// A finder that changes only how another one scans names that as [`Finder::wrapped`], and inherits
/// all that needs no scratch. Any other must give its needles, options and repeats.
pub trait Finder: Send + Sync {
    fn wrapped(&self) -> Option<&dyn Finder> {
        None
    }

    /// All finders that it shows its text to.
    fn parts(&self) -> Vec<&dyn Finder> {
        self.wrapped().into_iter().collect()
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

    /// Gives `take` the matches by start, then longest first, then by id. None starts before the
    /// position that `take` last answered with.
    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError>;

    /// Whether it minds [`Scan::excepted`] itself. For any other, its pattern drops matches.
    fn heeds_exceptions(&self) -> bool {
        false
    }

    /// One line for each fact about the plan and the searches so far.
    fn describe(&self) -> Vec<String> {
        self.parts().into_iter().flat_map(Finder::describe).collect()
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
        self.parts().iter().for_each(|part| part.observe(text));
    }

    /// Announces a text of `len` bytes. `sample` is called if the plan is to learn from it.
    fn expect(&self, len: u64, sample: &dyn Fn() -> Vec<u8>) {
        self.parts().iter().for_each(|part| part.expect(len, sample));
    }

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

    /// How many n-grams the one line of the scan has, and how many of those are a needle's and not
    /// excepted. `None` unless n-grams are searched for.
    fn share_of_ngrams(&self, _: Scan, _: &mut Scratch) -> Option<Share> {
        None
    }
}

/// The places in a text where an n-gram starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Share {
    pub all: u64,
    pub listed: u64,
}
