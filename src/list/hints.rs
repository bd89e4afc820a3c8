//! Noticing a list that is not what it was taken for.

use crate::engine::Needles;

/// A header and a few rows show a table's shape.
const JUDGED: usize = 20;

/// Whether the first needles are all in quotes, or all have some common delimiter.
pub fn looks_like_table(needles: &Needles) -> bool {
    let rows = || needles.iter().take(JUDGED).filter(|row| !row.is_empty());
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
