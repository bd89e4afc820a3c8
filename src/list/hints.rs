//! Noticing a list that is not what it was taken for.

use crate::engine::Needles;

/// A header and a few rows show a table's shape.
const JUDGED: usize = 20;

/// Whether the first needles are all in quotes, or all have some common delimiter.
pub fn looks_like_table(needles: &Needles) -> bool {
    is_table_from(needles, 0)
}

/// The same for the needles from id `first` on.
pub(super) fn is_table_from(needles: &Needles, first: usize) -> bool {
    let rows = || {
        (first..needles.len()).take(JUDGED).map(|id| needles.get(id)).filter(|row| !row.is_empty())
    };
    let is_quoted = |row: &[u8]| matches!(row, [b'"', .., b'"']);
    let divides = |delimiter: &u8| {
        // A title may stand above the rows.
        let titles = rows().take_while(|row| !row.contains(delimiter)).count();
        titles <= rows().count() / 4 && rows().skip(titles).all(|row| row.contains(delimiter))
    };
    rows().next().is_some() && (rows().all(is_quoted) || b",;\t|".iter().any(divides))
}

/// Whether some needle starts or ends with a blank.
pub fn has_padded(needles: &Needles) -> bool {
    memchr::memchr2(b' ', b'\t', &needles.bytes).is_some()
        && needles.iter().any(|needle| matches!(needle, [b' ' | b'\t', ..] | [.., b' ' | b'\t']))
}

/// The id of the first needle from `first` on that is a rule for git-filter-repo or BFG: `old==>new`.
pub fn first_rule(needles: &Needles, first: usize) -> Option<usize> {
    /// Such lists are written by hand, and a huge one of ids is spared a pass.
    const JUDGED_NEEDLES: usize = 10_000;
    let ids = first..needles.len().min(first + JUDGED_NEEDLES);
    let has_arrow = |text: &[u8]| memchr::memmem::find(text, b"==>").is_some_and(|at| at > 0);
    if ids.is_empty() || memchr::memchr(b'>', needles.run(ids.clone())).is_none() {
        return None;
    }
    { ids }.find(|&id| has_arrow(needles.get(id)))
}
