//! Matches, with their offsets as Python counts them.

use crate::errors::raise;
use crate::text::TextKind;
use pyo3::prelude::*;
use pyo3::types::PyType;
use rkgrep::Overlap;

/// One occurrence of a needle: `text[match.start:match.end]`.
///
/// `needle` is the needle's index in the list. Offsets count characters in a str, and else bytes.
/// `distance` is the number of mismatches or edits.
#[pyclass(module = "rkgrep", frozen, eq, hash, get_all)]
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Match {
    pub needle: usize,
    pub start: usize,
    pub end: usize,
    pub distance: usize,
}

#[pymethods]
impl Match {
    #[new]
    #[pyo3(signature = (needle, start, end, distance=0))]
    fn new(needle: usize, start: usize, end: usize, distance: usize) -> Self {
        Self { needle, start, end, distance }
    }

    fn __repr__(&self) -> String {
        let Self { needle, start, end, distance } = self;
        let distance =
            if *distance == 0 { String::new() } else { format!(", distance={distance}") };
        format!("Match(needle={needle}, start={start}, end={end}{distance})")
    }

    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> (Bound<'py, PyType>, (usize, usize, usize, usize)) {
        (py.get_type::<Self>(), (self.needle, self.start, self.end, self.distance))
    }
}

/// Every match of a plain `matcher` in `text`, by start.
#[inline]
pub fn find_plain(
    matcher: &rkgrep::Matcher,
    text: &[u8],
    kind: TextKind,
    overlapping: bool,
) -> Vec<Match> {
    let mut offsets = Offsets::new(text, kind);
    let mut matches = Vec::new();
    // Unlike `collect`, `for_each` lets the matcher choose its way of searching once for all matches.
    let keep = |found| matches.push(offsets.convert(found));
    if overlapping {
        matcher.find_overlapping_iter(text).for_each(keep);
    } else {
        matcher.find_iter(text).for_each(keep);
    }
    matches
}

/// The matches of any `matcher` in each of `texts`, as the library gives them.
pub fn find_in_bytes<T: AsRef<[u8]> + Sync>(
    matcher: &rkgrep::Matcher,
    texts: &[T],
    overlapping: bool,
) -> PyResult<Vec<Vec<rkgrep::Match>>> {
    matcher.find_batch(texts, if overlapping { Overlap::All } else { Overlap::None }).map_err(raise)
}

/// Those of one `text`, as Python counts them and with their distances.
pub fn convert_all(
    matcher: &rkgrep::Matcher,
    text: &[u8],
    kind: TextKind,
    matches: &[rkgrep::Match],
) -> Vec<Match> {
    let mut offsets = Offsets::new(text, kind);
    let convert =
        |&found| Match { distance: matcher.distance(text, found), ..offsets.convert(found) };
    matches.iter().map(convert).collect()
}

/// Converts the offsets of matches that come in the order of their starts.
struct Offsets<'a> {
    text: &'a [u8],
    kind: TextKind,
    /// The last start, in both units.
    bytes: usize,
    characters: usize,
}

impl<'a> Offsets<'a> {
    pub fn new(text: &'a [u8], kind: TextKind) -> Self {
        Self { text, kind, bytes: 0, characters: 0 }
    }

    pub fn convert(&mut self, found: rkgrep::Match) -> Match {
        let needle = found.needle();
        if self.kind == TextKind::Bytes {
            return Match { needle, start: found.start(), end: found.end(), distance: 0 };
        }
        self.characters += characters(&self.text[self.bytes..found.start()]);
        self.bytes = found.start();
        // An n-gram of bytes takes in the characters that it cuts.
        let start = self.characters - usize::from(is_continuation(self.text[found.start()]));
        Match {
            needle,
            start,
            end: self.characters + characters(&self.text[found.range()]),
            distance: 0,
        }
    }
}

fn characters(utf8: &[u8]) -> usize {
    if utf8.is_ascii() {
        utf8.len()
    } else {
        utf8.iter().filter(|&&byte| !is_continuation(byte)).count()
    }
}

fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}
