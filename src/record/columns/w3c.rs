//! Logs in the W3C's extended format, as IIS, Exchange and CloudFront write them.
//!
//! Lines such as `#Software: IIS` are directives, and `#Fields: time c-ip` names the columns. A server
//! writes them again each time it starts, so they also stand between the rows.

use super::header::{Header, Search};
use crate::record::{Head, Parsed, Parser, Part};
use crate::text::LineEnds;
use std::ops::Range;

/// The names in `line`, if it is the directive that gives them.
fn fields(line: &[u8]) -> Option<Vec<String>> {
    let names = String::from_utf8_lossy(line.strip_prefix(b"#Fields:")?);
    let names = names.split([' ', '\t', ',', '\r']).filter(|name| !name.is_empty());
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
    let delimiter = given.unwrap_or(match () {
        _ if text[line.clone()].contains(&b',') => b",",
        _ if row.contains(&b'\t') => b"\t",
        _ if !row.contains(&b'"') && memchr::memmem::find(row, b"  ").is_some() => b"",
        _ => b" ",
    });
    let row = line.start..text.len().min(line.end + 1);
    Some(Search::Found(Header { delimiter: delimiter.to_vec(), row, cells, is_w3c: true }))
}

/// Reads the rows, and keeps the directives between them from passing for rows.
pub struct W3cLog {
    pub rows: Box<dyn Parser>,
    /// The index and the name of each searched column.
    pub columns: Vec<(usize, String)>,
}

impl W3cLog {
    /// A searched column that `directive` puts elsewhere.
    fn moved_by(&self, directive: &[u8]) -> Option<&str> {
        let names = fields(directive.trim_ascii_end())?;
        let moved = self.columns.iter().find(|(index, name)| names.get(*index) != Some(name));
        moved.map(|(_, name)| name.as_str())
    }
}

impl Parser for W3cLog {
    fn last_end(&self, text: &[u8], known: usize) -> Option<usize> {
        self.rows.last_end(text, known)
    }

    fn parse(&self, text: &[u8], parsed: &mut Parsed) {
        self.rows.parse(text, parsed);
        let (mut directives, mut start) = (Vec::new(), 0);
        for (index, &end) in parsed.ends.iter().enumerate() {
            let row = std::mem::replace(&mut start, end)..end;
            if !is_directive(&text[row.clone()]) {
                continue;
            }
            // Chunks are read apart from each other, so the later ones cannot follow the change.
            if let Some(name) = self.moved_by(&text[row.clone()]) {
                parsed.error = Some(format!(
                    "this #Fields: line moves the column '{name}'; split the log here, as csplit FILE '/^#Fields:/' '{{*}}' does"
                ));
                parsed.ends.truncate(index);
                parsed.unread.retain_mut(|run| {
                    run.end = run.end.min(row.start);
                    run.start < run.end
                });
                directives.push(row.start..usize::MAX);
                break;
            }
            // Only this directive holds free text.
            if text[row.clone()].starts_with(b"#Remark:")
                && !parsed.unread.iter().rev().any(|run| run.contains(&row.start))
            {
                parsed.unread.push(row.clone());
            }
            directives.push(row);
        }
        if !directives.is_empty() {
            parsed.unread.sort_unstable_by_key(|run| run.start);
            parsed.parts.retain(|part| {
                let next = directives.partition_point(|row| row.end <= part.place.start);
                directives.get(next).is_none_or(|row| part.place.start < row.start)
            });
        }
    }

    fn write_value(&self, text: &[u8], cell: &Part, value: &[u8], out: &mut Vec<u8>) {
        self.rows.write_value(text, cell, value, out);
    }

    fn padded(&self, text: &[u8], cell: &Part) -> Range<usize> {
        self.rows.padded(text, cell)
    }

    fn write_cell(&self, text: &[u8], cell: &Part, rewritten: &[u8], out: &mut Vec<u8>) {
        self.rows.write_cell(text, cell, rewritten, out);
    }
}
