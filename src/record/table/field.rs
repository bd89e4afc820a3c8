//! Finding one field of a row.

use std::borrow::Cow;
use std::num::NonZeroUsize;
use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub number: NonZeroUsize,
    /// One character. Without it, runs of blanks divide the fields and quotes mean nothing.
    pub delimiter: Option<Vec<u8>>,
}

impl Field {
    /// Where the field lies in `row`, inside its quotes if it has them, and its value.
    #[inline]
    pub fn find<'a>(&self, row: &'a [u8]) -> Option<(Range<usize>, Cow<'a, [u8]>)> {
        let Some(delimiter) = &self.delimiter else {
            let span = between_blanks(row, self.number.get())?;
            return Some((span.clone(), row[span].into()));
        };
        let mut start = 0;
        for _ in 1..self.number.get() {
            start = field_end(row, start, delimiter).0 + delimiter.len();
            if start > row.len() {
                return None;
            }
        }
        Some(match field_end(row, start, delimiter) {
            (end, true) => (start + 1..end - 1, unescape(&row[start + 1..end - 1])),
            (end, false) => (start..end, row[start..end].into()),
        })
    }
}

fn between_blanks(row: &[u8], number: usize) -> Option<Range<usize>> {
    let mut span = 0..0;
    for _ in 0..number {
        let start =
            span.end + row[span.end..].iter().position(|byte| !matches!(byte, b' ' | b'\t'))?;
        let len = memchr::memchr2(b' ', b'\t', &row[start..]);
        span = start..len.map_or(row.len(), |len| start + len);
    }
    Some(span)
}

/// Where the field at `start` ends, and whether it is quoted. A quote that does not close at a
/// field's end is an ordinary character, so that it cannot swallow the fields after it.
fn field_end(row: &[u8], start: usize, delimiter: &[u8]) -> (usize, bool) {
    if row.get(start) == Some(&b'"')
        && let Some(end) = after_closing_quote(row, start + 1)
        && (end == row.len() || row[end..].starts_with(delimiter))
    {
        return (end, true);
    }
    let mut places = memchr::memchr_iter(delimiter[0], &row[start..]).map(|at| start + at);
    let end = places.find(|&at| delimiter.len() == 1 || row[at..].starts_with(delimiter));
    (end.unwrap_or(row.len()), false)
}

fn after_closing_quote(row: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at += memchr::memchr(b'"', &row[at..])? + 1;
        if row.get(at) != Some(&b'"') {
            return Some(at);
        }
        at += 1;
    }
}

fn unescape(quoted: &[u8]) -> Cow<'_, [u8]> {
    if !quoted.contains(&b'"') {
        return quoted.into();
    }
    let mut second_of_pair = true;
    let kept = quoted.iter().copied().filter(|&byte| {
        second_of_pair ^= byte == b'"';
        byte != b'"' || second_of_pair
    });
    kept.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fields(row: &str, delimiter: Option<&str>) -> Vec<String> {
        let value = |number| {
            let field =
                Field { number: NonZeroUsize::new(number)?, delimiter: delimiter.map(Into::into) };
            String::from_utf8(field.find(row.as_bytes())?.1.into()).ok()
        };
        (1..).map_while(value).collect()
    }

    #[test]
    fn blanks_divide_in_runs() {
        assert_eq!(fields(" \ta  \"b\tc\" ", None), ["a", "\"b", "c\""]);
        assert!(fields("  ", None).is_empty());
    }

    #[test]
    fn quotes_follow_csv() {
        assert_eq!(fields(r#"a,"b,c","d""e",,"","#, Some(",")), ["a", "b,c", "d\"e", "", "", ""]);
        assert_eq!(fields("a§¢§\"§\"", Some("§")), ["a", "¢", "§"]);
    }

    #[test]
    fn a_stray_quote_swallows_nothing() {
        assert_eq!(fields(r#""5 inch,id"#, Some(",")), ["\"5 inch", "id"]);
        assert_eq!(fields(r#""a" b,c"d,e"#, Some(",")), ["\"a\" b", "c\"d", "e"]);
    }
}
