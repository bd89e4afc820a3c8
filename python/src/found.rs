//! Matches, with their offsets as Python counts them.

use crate::text::Kind;
use pyo3::prelude::*;
use pyo3::types::PyType;

/// One occurrence of a needle: `text[match.start:match.end]`.
///
/// `needle` is the needle's index in the list. Offsets count characters in a str, and else bytes.
#[pyclass(module = "rkgrep", frozen, eq, hash, get_all)]
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Match {
    pub needle: usize,
    pub start: usize,
    pub end: usize,
}

#[pymethods]
impl Match {
    #[new]
    fn new(needle: usize, start: usize, end: usize) -> Self {
        Self { needle, start, end }
    }

    fn __repr__(&self) -> String {
        format!("Match(needle={}, start={}, end={})", self.needle, self.start, self.end)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (usize, usize, usize)) {
        (py.get_type::<Self>(), (self.needle, self.start, self.end))
    }
}

/// Which of a text's matches are wanted.
#[derive(Clone, Copy)]
pub enum Wanted {
    LeftmostLongest,
    Overlapping,
}

impl Wanted {
    /// Every match in `text`, by start.
    #[inline]
    pub fn find(self, matcher: &rkgrep::Matcher, text: &[u8], kind: Kind) -> Vec<Match> {
        let mut offsets = Offsets::new(text, kind);
        let convert = |found| offsets.convert(found);
        match self {
            Self::LeftmostLongest => matcher.find_iter(text).map(convert).collect(),
            Self::Overlapping => matcher.find_overlapping_iter(text).map(convert).collect(),
        }
    }
}

/// Converts the offsets of matches that come in the order of their starts.
pub struct Offsets<'a> {
    text: &'a [u8],
    kind: Kind,
    /// The last start, in both units.
    bytes: usize,
    characters: usize,
}

impl<'a> Offsets<'a> {
    pub fn new(text: &'a [u8], kind: Kind) -> Self {
        Self { text, kind, bytes: 0, characters: 0 }
    }

    pub fn convert(&mut self, found: rkgrep::Match) -> Match {
        let needle = found.needle();
        if self.kind == Kind::Bytes {
            return Match { needle, start: found.start(), end: found.end() };
        }
        self.characters += characters(&self.text[self.bytes..found.start()]);
        self.bytes = found.start();
        let start = self.characters;
        Match { needle, start, end: start + characters(&self.text[found.range()]) }
    }
}

fn characters(utf8: &[u8]) -> usize {
    if utf8.is_ascii() {
        utf8.len()
    } else {
        utf8.iter().filter(|&&byte| byte & 0xc0 != 0x80).count()
    }
}
