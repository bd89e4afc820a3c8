//! Logs in the W3C's extended format, as IIS, Exchange and CloudFront write them.
//!
//! Lines such as `#Software: IIS` are directives, and `#Fields: time c-ip` names the columns. A server
//! writes them again each time it starts, so they also stand between the rows, and may name other
//! columns there.

use super::header::{Header, RowNames, Search};
use crate::record::{Head, Parsed, Parser};
use crate::text::LineEnds;
use std::ops::Range;

const FIELDS: &[u8] = b"#Fields:";

/// The names in `line`, if it is the directive that gives them.
fn fields(line: &[u8]) -> Option<Vec<String>> {
    let names = String::from_utf8_lossy(line.strip_prefix(FIELDS)?);
    let names = names.split([' ', '\t', ',', '\r', '\n']).filter(|name| !name.is_empty());
    Some(names.map(String::from).collect())
}

fn is_directive(line: &[u8]) -> bool {
    let is_of_name = |byte: &&u8| byte.is_ascii_alphabetic() || **byte == b'-';
    let Some(rest) = line.strip_prefix(b"#") else { return false };
    rest.get(rest.iter().take_while(is_of_name).count()) == Some(&b':')
}

/// The header of a text that is such a log. Its delimiter is empty where runs of blanks divide.
pub fn header(head: Head, given: Option<&[u8]>, line_ends: LineEnds) -> Option<Search> {
    let (text, mut named, mut first_row) = (head.bytes, None, None);
    for line in line_ends.lines(text, 0..text.len()) {
        let content = &text[line_ends.content(text, line.clone())];
        if line.end == text.len() && !head.is_all {
            break;
        } else if let Some(cells) = fields(content) {
            named = Some((line, cells));
        } else if !content.is_empty() && content[0] != b'#' {
            first_row = Some(content);
            break;
        }
    }
    let (line, cells) = named?;
    let Some(row) = first_row.or(head.is_all.then_some(b"")) else {
        return Some(Search::NeedsMore);
    };
    // The names may have spaces between them where the rows have tabs.
    let evident: &[u8] = if text[line.clone()].contains(&b',') {
        b","
    } else if row.contains(&b'\t') {
        b"\t"
    } else if !row.contains(&b'"') && memchr::memmem::find(row, b"  ").is_some() {
        b""
    } else {
        b" "
    };
    let delimiter = given.unwrap_or(evident);
    let row = line.start..text.len().min(line.end + 1);
    Some(Search::Found(Header {
        delimiter: delimiter.to_vec(),
        row,
        cells,
        is_w3c: true,
        row_names: RowNames::None,
    }))
}

/// The lines of `text` that are directives, each with its line end.
fn directives(text: &[u8], line_ends: LineEnds) -> impl Iterator<Item = Range<usize>> {
    let marks = memchr::memchr_iter(b'#', text);
    let starts = marks.filter(move |&at| !line_ends.is_unfinished(&text[..at]));
    starts.filter(|&at| is_directive(&text[at..])).map(move |at| at..line_ends.next_start(text, at))
}

/// The last line of `text` that names columns.
pub fn last_header(text: &[u8], line_ends: LineEnds) -> Option<&[u8]> {
    let lines = directives(text, line_ends).map(|line| &text[line]);
    lines.filter(|line| line.starts_with(FIELDS)).last()
}

/// Makes the parser for rows whose columns have these names.
pub type RowsBelow = Box<dyn Fn(Vec<String>) -> Box<dyn Parser> + Sync>;

/// Reads the rows between directives, each by the last names above it.
pub struct W3cLog {
    /// For those below the first header.
    pub rows: Box<dyn Parser>,
    pub rows_below: RowsBelow,
    pub line_ends: LineEnds,
}

impl Parser for W3cLog {
    fn last_end(&self, text: &[u8], known: usize) -> Option<usize> {
        self.rows.last_end(text, known)
    }

    fn parse(&self, text: &[u8], parsed: &mut Parsed) {
        let mut later = fields(&parsed.later_header).map(&self.rows_below);
        let (mut start, mut stretch) = (0, Parsed::default());
        for directive in
            directives(text, self.line_ends).chain(std::iter::once(text.len()..text.len()))
        {
            let rows = later.as_ref().unwrap_or(&self.rows);
            if start == 0 {
                rows.parse(&text[..directive.start], parsed);
            } else {
                stretch.reset(parsed.parts.separator);
                rows.parse(&text[start..directive.start], &mut stretch);
                parsed.append(start, &stretch);
            }
            let line = &text[directive.clone()];
            later = fields(line).map(&self.rows_below).or(later);
            parsed.ends.extend((!line.is_empty()).then_some(directive.end));
            parsed.lines += u64::from(!line.is_empty());
            start = directive.end;
            // Only this directive holds free text.
            if line.starts_with(b"#Remark:") {
                parsed.add_unread(directive);
            }
        }
    }

    fn wrapped(&self) -> Option<&dyn Parser> {
        Some(&*self.rows)
    }
}
