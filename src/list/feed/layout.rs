//! What the first lines of a feed say about all of them.

use super::cells::contents;
use super::columns::Columns;
use super::dialects::adblock::Filters;
use super::dialects::is_comment;
use super::dialects::zone::Zone;
use super::endings::Ending;
use super::error::FeedError;
use super::records::Splitter;
use super::refang::Refanged;
use super::roles::Role;
use super::row::Setting;
use super::schema::Schema;
use super::style::{defangs, has_prose, is_markdown};
use super::words::Words;
use crate::pattern::indicator::Indicator;

/// The lines in which a header and the first rows are looked for. Preambles have a few dozen.
const JUDGED_LINES: usize = 1000;

/// The rows that settle the delimiter.
const JUDGED_ROWS: usize = 50;

/// A tie goes to the earlier one, which is less likely to be part of a cell.
const DELIMITERS: [u8; 4] = *b"\t,;|";

/// A wider header gives no roles, which would take quadratic time to check.
const MOST_NAMES: usize = 256;

/// A message lists this many columns, and this many bytes of each.
const SHOWN: usize = 50;

#[derive(Default)]
pub struct Layout {
    /// `None` stands for blanks.
    pub delimiter: Option<u8>,
    /// How many cells the first row has.
    pub width: Option<usize>,
    /// The indices of the columns that are read, if not all are.
    pub keys: Vec<usize>,
    /// The index of the column that gives the values.
    pub value: Option<usize>,
    /// The records up to the header, if a column was asked for.
    pub skipped_records: usize,
    /// What the header says of each column, if anything.
    pub roles: Vec<Role>,
    /// The header calls two addresses the start and the end.
    pub has_ranges: bool,
    pub splitter: Splitter,
    /// The header is that of a format with rules of its own.
    pub schema: Option<Schema>,
    pub filters: Filters,
    pub is_markdown: bool,
    pub is_report: bool,
    /// It is a report or a table that defangs its indicators.
    pub defangs: bool,
    pub zone: Zone,
}

impl Layout {
    pub fn of(text: &[u8], columns: Columns) -> Result<Self, FeedError> {
        let head_by = |splitter: Splitter| -> Vec<_> {
            splitter.records(text).take(JUDGED_LINES).map(|record| record.text).collect()
        };
        // Where a record ends depends on the delimiter, which the first records must show.
        let splitter = Splitter::of(text);
        let head = head_by(splitter);
        refuse_markup(&head)?;
        let (preamble, rows) = preamble_and_rows(&head);
        let schema = preamble.iter().find_map(|line| Schema::of_header(line));
        let delimiter = schema.as_ref().map(|schema| schema.delimiter);
        let delimiter =
            delimiter.or_else(|| delimiter_of(if rows.is_empty() { preamble } else { &rows }));
        let splitter = splitter.with_delimiter(delimiter);
        let head = head_by(splitter);
        let (preamble, rows) = preamble_and_rows(&head);
        let width = rows.first().map(|row| contents(row, delimiter).count());
        let headers = headers(preamble, delimiter, width);
        let mut layout = Self {
            delimiter,
            width,
            splitter,
            schema,
            filters: Filters::of(text, &head),
            is_markdown: is_markdown(&head),
            is_report: delimiter.is_none() && has_prose(&head),
            defangs: defangs(text, &head),
            zone: Zone::of(&head),
            ..Self::default()
        };
        if let Some(((_, names), row)) = headers.first().zip(rows.first()) {
            layout.has_ranges = names_ranges(names, contents(row, delimiter));
            if delimiter.is_some() && Some(names.len()) == width && names.len() <= MOST_NAMES {
                let is_filled = |column| {
                    rows.iter()
                        .filter_map(|row| contents(row, delimiter).nth(column))
                        .any(may_have_indicator)
                };
                layout.roles = Role::of_header(names, is_filled);
            }
        }
        layout.find_columns(columns, &headers)?;
        Ok(layout)
    }

    fn find_columns(&mut self, columns: Columns, headers: &[Header]) -> Result<(), FeedError> {
        let mut find = |name: &[u8]| {
            let (column, header_line) = find_column(name, headers)?;
            self.skipped_records = self.skipped_records.max(header_line);
            Ok::<_, FeedError>(column)
        };
        let value = columns.value.map(&mut find).transpose()?;
        let keys = match columns.key.map(&mut find) {
            Some(Ok(whole)) => vec![whole],
            _ => columns.keys().map(find).collect::<Result<_, _>>()?,
        };
        (self.keys, self.value) = (keys, value);
        Ok(())
    }

    pub fn setting(&self) -> Setting<'_> {
        let &Self { delimiter, has_ranges, is_report, defangs, .. } = self;
        Setting {
            delimiter,
            roles: &self.roles,
            has_ranges,
            is_report,
            defangs,
            ..Setting::default()
        }
    }

    /// Whether `line`, which looks like a comment, is a row whose first cell is empty.
    pub fn is_row(&self, line: &[u8]) -> bool {
        self.delimiter == Some(b';')
            && matches!(line, [b';', next, ..] if *next != b' ')
            && Some(contents(line, self.delimiter).count()) == self.width
            && self.width > Some(2)
    }
}

/// The records of `head` before the first with an indicator, and the first few that have one.
fn preamble_and_rows<'a, 'b>(head: &'b [&'a [u8]]) -> (&'b [&'a [u8]], Vec<&'a [u8]>) {
    let is_row = |line: &&[u8]| !is_comment(line.trim_ascii()) && may_have_indicator(line);
    let (preamble, rest) = head.split_at(head.iter().position(is_row).unwrap_or(head.len()));
    (preamble, rest.iter().copied().filter(is_row).take(JUDGED_ROWS).collect())
}

fn may_have_indicator(text: &[u8]) -> bool {
    let mut refanged = Refanged::default();
    let text = refanged.of(text);
    Words::of(text.bytes, None).take_while(|word| !word.is_in_remark).any(|word| {
        match word.ending {
            Ending::TopLevel | Ending::Either => true,
            Ending::Unknown => word.span.start <= 1 || text.is_defanged(word.span),
            Ending::FileType => false,
        }
    })
}

/// Whether `line` is the rule under the header of a Markdown table, as `|---|:-:|` is.
#[inline]
pub fn is_table_rule(line: &[u8]) -> bool {
    line.starts_with(b"|") && line.contains(&b'-') && line.iter().all(|byte| b"|-: ".contains(byte))
}

/// Its first indicators would be those of its makers and schemas.
fn refuse_markup(head: &[&[u8]]) -> Result<(), FeedError> {
    let starts = |line: &[u8], tag: &str| {
        line.get(..tag.len()).is_some_and(|start| start.eq_ignore_ascii_case(tag.as_bytes()))
    };
    let is_markup =
        |line| ["<!doctype", "<html", "<head", "<?xml"].iter().any(|tag| starts(line, tag));
    let mut lines = head.iter().map(|line| line.trim_ascii()).filter(|line| !line.is_empty());
    let first = lines.next().unwrap_or_default();
    // Markdown may start with such a comment too.
    if is_markup(first) || starts(first, "<!--") && (!is_markdown(head) || lines.any(is_markup)) {
        return Err(FeedError::Markup);
    }
    Ok(())
}

/// The delimiter that cuts the most `rows`, and over half of them, into equally many cells.
fn delimiter_of(rows: &[&[u8]]) -> Option<u8> {
    let agreeing = |delimiter: u8| {
        let mut widths: Vec<_> =
            rows.iter().map(|row| contents(row, Some(delimiter)).count()).collect();
        widths.retain(|&width| width > 1);
        widths.sort_unstable();
        let alike = widths.chunk_by(|a, b| a == b).map(<[_]>::len).max();
        alike.filter(|_| 2 * widths.len() > rows.len())
    };
    let scored =
        DELIMITERS.iter().rev().filter_map(|&delimiter| Some((agreeing(delimiter)?, delimiter)));
    scored.max_by_key(|&(score, _)| score).map(|(_, delimiter)| delimiter)
}

/// The number of a line, and its cells.
type Header<'a> = (usize, Vec<&'a [u8]>);

/// The lines that could be the header, the likeliest first: as wide as the rows, and near them.
fn headers<'a>(
    preamble: &[&'a [u8]],
    delimiter: Option<u8>,
    width: Option<usize>,
) -> Vec<Header<'a>> {
    let names = |line: &'a [u8]| {
        let mut line = line;
        while let [b'#' | b';' | b'!' | b' ', rest @ ..] | [b'/', b'/', rest @ ..] = line {
            line = rest;
        }
        while let [rest @ .., b'#' | b' '] = line {
            line = rest;
        }
        // Zeek's files have this word before the names.
        contents(line.strip_prefix(b"fields\t").unwrap_or(line), delimiter).collect::<Vec<_>>()
    };
    let numbered = preamble.iter().enumerate().map(|(index, line)| (index + 1, names(line)));
    let mut headers: Vec<_> = numbered
        .rev()
        .filter(|(_, names)| names.iter().any(|name| name.iter().any(|byte| !b"-:".contains(byte))))
        .collect();
    headers.sort_by_key(|(_, names)| (Some(names.len()) != width, names.len() == 1));
    headers
}

fn names_ranges<'a>(names: &[&[u8]], row: impl Iterator<Item = &'a [u8]>) -> bool {
    let has = |name, part: &[u8]| memchr::memmem::find(&loosely(name), part).is_some();
    let mut columns = names.windows(2).zip(row);
    columns.any(|(pair, cell)| {
        has(pair[0], b"start") && has(pair[1], b"end") && Indicator::parse(cell).is_some()
    })
}

fn loosely(name: &[u8]) -> Vec<u8> {
    String::from_utf8_lossy(name).to_lowercase().split_whitespace().collect::<String>().into()
}

/// The index of the column that `key` names or numbers, and the line of the header or 0.
fn find_column(key: &[u8], headers: &[Header]) -> Result<(usize, usize), FeedError> {
    let text = |bytes: &[u8]| {
        String::from_utf8_lossy(&bytes[..bytes.len().min(SHOWN)]).escape_debug().to_string()
    };
    if let Some(number) = str::from_utf8(key).ok().and_then(|key| key.parse::<usize>().ok()) {
        let column = number.checked_sub(1).ok_or(FeedError::ColumnZero)?;
        return Ok((column, headers.first().map_or(0, |header| header.0)));
    }
    let loose_key = loosely(key);
    let found = headers.iter().find_map(|(line, names)| {
        let exact = names.iter().position(|&name| name == key);
        Some((exact.or_else(|| names.iter().position(|name| loosely(name) == loose_key))?, *line))
    });
    found.ok_or_else(|| match headers.first() {
        Some((_, names)) => FeedError::UnknownColumn {
            key: text(key),
            columns: names.iter().take(SHOWN).map(|name| text(name)).collect::<Vec<_>>().join(", "),
        },
        None => FeedError::NoHeader(text(key)),
    })
}
