//! From the columns that a user asked for to where they are in one file.

use super::blanks::Blanks;
use super::delimited::Csv;
use super::header::{self, Header, RowNames, Search};
use super::joined::Joined;
use super::json_document::{Document, JsonDocuments};
use super::json_lines::JsonLines;
use super::sniff::Sample;
use super::w3c::{self, W3cLog};
use crate::arch::Cpu;
use crate::json::path;
use crate::record::csv::Dialect;
use crate::record::{Head, Parser, RecordError};
use crate::text::LineEnds;
use std::ops::Range;

/// JSON Lines may start with a few lines of something else.
const LINES_BEFORE_JSON: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Column {
    /// From 0.
    Index(usize),
    Name(Vec<u8>),
}

impl Column {
    pub fn parse(text: &[u8]) -> Result<Self, RecordError> {
        match str::from_utf8(text).map(|text| text.trim().parse::<usize>()) {
            Ok(Ok(0)) => Err(RecordError("columns are numbered from 1".into())),
            Ok(Ok(number)) => Ok(Self::Index(number - 1)),
            _ if text.is_empty() => Err(RecordError("a column needs a name or a number".into())),
            _ => Ok(Self::Name(text.to_vec())),
        }
    }

    /// The columns that `text` names or numbers, with commas between them.
    pub fn parse_all(text: &[u8]) -> Result<Vec<Self>, RecordError> {
        text.split(|&byte| byte == b',').map(Self::parse).collect()
    }

    pub(super) fn path(&self) -> Vec<u8> {
        match self {
            Self::Index(index) => (index + 1).to_string().into(),
            Self::Name(name) => path::normalised(name),
        }
    }

    /// Whether the first lines of `head` hold JSON with this path's last key, behind whatever else.
    pub(super) fn is_key_in(&self, head: &[u8], line_ends: LineEnds) -> bool {
        let path = self.path();
        let key = [path.rsplit(|&byte| byte == b'.').next().unwrap_or_default(), b"\":"].concat();
        let mut lines = line_ends.lines(head, 0..head.len()).take(LINES_BEFORE_JSON);
        lines.any(|line| {
            let line = &head[line];
            let ends = memchr::memmem::find_iter(line, &key).map(|at| line[..at].last());
            { ends }.any(|before| path.is_empty() || matches!(before, Some(b'"' | b'.')))
        })
    }

    pub fn name(&self) -> Option<&[u8]> {
        if let Self::Name(name) = self { Some(name) } else { None }
    }
}

/// What kind of table a file is.
pub enum Layout {
    Blanks,
    Delimited {
        dialect: Dialect,
        header: Option<Header>,
        /// See [`Csv::redacted`].
        redacted: Vec<usize>,
    },
    /// See [`JsonLines::remedy`].
    JsonLines {
        remedy: Option<String>,
    },
    /// All of the text is one record.
    JsonDocuments,
}

impl Layout {
    /// The layout in which one of the `choices` of columns exists, and that choice. `None` while more
    /// of the file is needed.
    pub fn by_names<'a>(
        head: Head,
        choices: &[&'a [Column]],
        delimiters: &[&[u8]],
        line_ends: LineEnds,
    ) -> Result<Option<(Self, &'a [Column])>, RecordError> {
        let last = choices.last().copied().unwrap_or_default();
        let json = || Ok(Some((Self::of_json(head.bytes), last)));
        let lines = line_ends
            .lines(head.bytes, 0..head.bytes.len())
            .map(|line| head.bytes[line_ends.content(head.bytes, line)].trim_ascii());
        let mut lines = lines.filter(|line| !line.is_empty()).take(LINES_BEFORE_JSON).peekable();
        let is_json = |line: &&[u8]| {
            let inner = line.strip_prefix(b"[").unwrap_or(line).trim_ascii_start();
            delimiters.len() != 1 && inner.starts_with(b"{")
        };
        if lines.peek().is_some_and(is_json) {
            return json();
        }
        let missing = |header: &Header, columns: &'a [Column]| {
            columns
                .iter()
                .filter_map(Column::name)
                .find(|name| header.columns_named(name).is_empty())
        };
        let choice = |header: &Header| {
            choices.iter().copied().find(|columns| missing(header, columns).is_none())
        };
        let given = if let [delimiter] = *delimiters { Some(delimiter) } else { None };
        let search = match w3c::header(head, given, line_ends) {
            Some(Search::Found(header)) if choice(&header).is_none() => {
                Search::Failed(Some(header))
            }
            Some(search) => search,
            None => header::find(head, delimiters, line_ends, |header| choice(header).is_some()),
        };
        match search {
            Search::Found(header) => {
                let Some(header) = header.with_row_names(head, line_ends) else { return Ok(None) };
                let (dialect, columns) = (
                    dialect_of(head.bytes, header.row.end, &header.delimiter, line_ends),
                    choice(&header).unwrap_or(last),
                );
                Ok(Some((
                    Self::Delimited { dialect, header: Some(header), redacted: Vec::new() },
                    columns,
                )))
            }
            _ if lines.any(|line| is_json(&line)) => json(),
            Search::NeedsMore => Ok(None),
            // An empty file lacks no column.
            Search::Failed(None) => Ok(Some((Self::Blanks, &[]))),
            Search::Failed(Some(header)) => Err(header.lacks(
                missing(&header, last).or(last.iter().find_map(Column::name)).unwrap_or_default(),
            )),
        }
    }

    /// Of `text`, whose rows `delimiter` divides, and which has no header.
    pub(super) fn delimited(text: &[u8], delimiter: &[u8], line_ends: LineEnds) -> Self {
        Self::Delimited {
            dialect: dialect_of(text, 0, delimiter, line_ends),
            header: None,
            redacted: Vec::new(),
        }
    }

    pub(super) fn of_json(head: &[u8]) -> Self {
        let document = Document::starting(head, Cpu::default()).filter(|it| !it.is_one_line);
        Self::JsonLines { remedy: document.map(|document| document.flag()) }
    }

    /// Of `text`, whose columns are given by number.
    pub(super) fn numbered(text: &[u8], delimiter: Option<&[u8]>, line_ends: LineEnds) -> Self {
        delimiter.map_or(Self::Blanks, |delimiter| Self::delimited(text, delimiter, line_ends))
    }

    /// Whether a row may take several lines.
    pub fn has_quoting(&self) -> bool {
        matches!(self, Self::Delimited { dialect, .. } if dialect.has_quoting())
    }

    /// Whether the columns may be named anew further down.
    pub fn has_later_headers(&self) -> bool {
        self.of_w3c_log().is_some()
    }

    /// The place of the row that names the columns, or an empty one at the start.
    pub fn header_row(&self) -> Range<usize> {
        match self {
            Self::Delimited { header: Some(header), .. } => header.row.clone(),
            _ => 0..0,
        }
    }

    /// What to say if the names may belong to other columns.
    pub fn doubt(&self) -> Option<String> {
        let Self::Delimited { header: Some(header), .. } = self else { return None };
        (header.row_names == RowNames::Likely).then(|| {
            "its rows have one cell more than its header, so the first is taken for the row's name, as R writes it; a number names any column".into()
        })
    }

    /// Makes it search all that may be in these `columns`, as `--redact` must.
    pub(super) fn distrust(&mut self, columns: &[Column]) {
        if let Self::Delimited { header: Some(header), .. } = self
            && header.row_names == RowNames::Likely
        {
            header.row_names = RowNames::EitherWay;
        }
        let indices = self.indices(columns);
        if let Self::Delimited { redacted, .. } = self {
            *redacted = indices;
        }
    }

    /// The indices of `columns`, in order. Of columns with one name, each counts.
    fn indices(&self, columns: &[Column]) -> Vec<usize> {
        let mut indices: Vec<_> = columns
            .iter()
            .flat_map(|column| match (column, self) {
                (&Column::Index(index), _) => vec![index],
                (Column::Name(name), Self::Delimited { header: Some(header), .. }) => {
                    header.columns_named(name)
                }
                (Column::Name(_), _) => Vec::new(),
            })
            .collect();
        indices.sort_unstable();
        indices.dedup();
        indices
    }

    pub fn parser(
        &self,
        columns: &[Column],
        padding: Padding,
        line_ends: LineEnds,
        cpu: Cpu,
    ) -> Box<dyn Parser> {
        let rows = self.rows(columns, padding, line_ends, cpu);
        let Some((dialect, header)) = self.of_w3c_log() else { return rows };
        let (dialect, header, columns) = (*dialect, header.clone(), columns.to_vec());
        let rows_below = Box::new(move |cells| {
            let header = Some(Header { cells, ..header.clone() });
            Self::Delimited { dialect, header, redacted: Vec::new() }
                .rows(&columns, padding, line_ends, cpu)
        });
        Box::new(W3cLog { rows, rows_below, line_ends })
    }

    fn rows(
        &self,
        columns: &[Column],
        padding: Padding,
        line_ends: LineEnds,
        cpu: Cpu,
    ) -> Box<dyn Parser> {
        let json_lines = |remedy| JsonLines {
            paths: columns.iter().map(Column::path).collect(),
            remedy,
            line_ends,
            cpu,
        };
        match self {
            Self::Delimited { dialect, redacted, .. } if !dialect.delimiter.is_empty() => {
                Box::new(Csv {
                    dialect: *dialect,
                    columns: self.indices(columns),
                    redacted: redacted.clone(),
                    keeps_padding: padding == Padding::AlsoSearched,
                    cpu,
                })
            }
            Self::JsonLines { remedy } => Box::new(json_lines(remedy.clone())),
            Self::JsonDocuments => Box::new(JsonDocuments(json_lines(None))),
            _ => Box::new(Blanks { columns: self.indices(columns), line_ends, cpu }),
        }
    }

    fn of_w3c_log(&self) -> Option<(&Dialect, &Header)> {
        let Self::Delimited { dialect, header: Some(header), .. } = self else { return None };
        header.is_w3c.then_some((dialect, header))
    }

    /// As [`Layout::parser`], with the cells of a row joined into one key.
    pub fn key_parser(
        &self,
        columns: &[Column],
        padding: Padding,
        line_ends: LineEnds,
        cpu: Cpu,
    ) -> Box<dyn Parser> {
        let parsers = columns.chunks(1).map(|column| self.parser(column, padding, line_ends, cpu));
        match columns.len() {
            0 | 1 => self.parser(columns, padding, line_ends, cpu),
            _ => Box::new(Joined(parsers.collect())),
        }
    }
}

/// The dialect that the first rows of `text` show, from `start` on.
fn dialect_of(text: &[u8], start: usize, delimiter: &[u8], line_ends: LineEnds) -> Dialect {
    let dialect = Dialect::new(delimiter, line_ends);
    let rows = Sample::of(&text[start..], line_ends).text;
    Dialect { has_backslashes: !delimiter.is_empty() && dialect.finds_backslashes(rows), ..dialect }
}

/// What becomes of the blanks around a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Padding {
    Dropped,
    /// The cell is searched with and without them, because some needle has blanks around it.
    AlsoSearched,
}
