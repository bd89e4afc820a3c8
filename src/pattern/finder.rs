//! What every kind of pattern provides.

use super::{Options, Want};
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
pub trait Finder: Sync {
    /// The needles as reports spell them. A match names one by its place here.
    fn needles(&self) -> &Needles;

    fn options(&self) -> &Options;

    /// The sorted ids of the needles that repeat an earlier one, and so are never reported.
    fn repeats(&self) -> Vec<u32>;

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

    /// One line for each fact about the plan and the searches so far.
    fn describe(&self) -> Vec<String>;

    /// How many different numbers [`Want::Distinct`] can give.
    fn distinct_count(&self) -> usize {
        self.needles().len() - self.repeats().len()
    }

    /// Lets the plan learn from `text`, which is about to be searched.
    fn observe(&self, _text: &[u8]) {}

    /// Announces a text of `len` bytes. `sample` is called if the plan is to learn from it.
    fn expect(&self, _len: u64, _sample: &dyn Fn() -> Vec<u8>) {}

    /// Adds what `scratch` has counted to the statistics.
    fn report(&self, _scratch: &mut Scratch) {}

    /// What JSON calls the kind of needle `id`, where needles have kinds.
    fn kind(&self, _id: usize) -> Option<&'static str> {
        None
    }

    /// Whether `matched`, a match of needle `id`, is on the other strand than the needle.
    fn is_reverse(&self, _id: usize, _matched: &[u8]) -> bool {
        false
    }

    /// How far `matched` is from needle `id`, where matches may be near and not exact.
    fn distance(&self, _id: usize, _matched: &[u8]) -> Option<usize> {
        None
    }

    /// Appends what `matched`, a match of needle `id`, stands for, however it was spelled. Equal
    /// values get equal pseudonyms, so this is part of a stored format.
    fn write_canonical(&self, id: usize, _matched: &[u8], out: &mut Vec<u8>) {
        out.extend_from_slice(self.needles().get(id));
    }

    /// How many n-grams `line` has, and how many of those are a needle's. `None` unless n-grams are
    /// searched for.
    fn share_of_ngrams(&self, _line: &[u8], _scratch: &mut Scratch) -> Option<Share> {
        None
    }
}

/// The places in a text where an n-gram starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Share {
    pub all: u64,
    pub listed: u64,
}
